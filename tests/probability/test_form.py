"""FORM's search by itself, with no probes."""

import numpy as np
import pytest

from calibrate.probability import form
from calibrate.probability.form import Status
from calibrate.probability.functions import RandomFunction


def searched(margin, **constants):
    count = max(map(len, constants.values()))
    standard = dict.fromkeys("xy", lambda u, rows: u)
    function = RandomFunction(lambda values: margin(**values), standard, constants, count)
    return form.solve(function, np.zeros((2, count)), np.arange(count), 2e-5)


def test_searches_that_end_at_different_times_keep_their_columns():
    # The parabola y = 3 + c·(x − 1)², in more than one block. With c = 0 it takes one step.
    c = np.tile([0, 0.05, 2, 0, 0.5], 1000)
    found = searched(lambda x, y, c: 3 + c * (x - 1) ** 2 - y, c=c)
    x = np.linspace(0, 1, 100_001)[:, None]
    nearest = np.hypot(x, 3 + c[:5] * (x - 1) ** 2).min(axis=0)
    assert found.beta == pytest.approx(np.tile(nearest, 1000), abs=1e-7)


def test_a_search_that_creeps_along_a_corner_is_given_up_early():
    found = searched(
        lambda x, y, c: np.maximum(3 - x + c * y, 2.5 - y), c=np.array([-0.5, -0.3, 0.3])
    )
    assert (found.status == Status.STALLED).all()
    assert np.isnan(found.beta).all()


def test_numpys_settings_are_left_as_they_were():
    with np.errstate(all="raise"):
        before = np.geterr(), np.getbufsize()
        found = searched(lambda x, y, c: np.log(c - x), c=np.array([3.0, -1.0]))
        assert (np.geterr(), np.getbufsize()) == before
    assert found.status.tolist() == [Status.CONVERGED, Status.NOT_FINITE]
