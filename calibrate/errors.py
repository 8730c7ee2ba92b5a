"""The two ways to fail: bad input (exit status 2) and a failed analysis (exit status 1)."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from calibrate.phrases import Phrase, joined


class InputError(ValueError):
    """The input is wrong or ambiguous.

    Parameters
    ----------
    *faults
        One message for each fault. The attribute `faults` has them, without repeats.
    """

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = tuple(dict.fromkeys(faults))

    def __str__(self) -> str:
        return "\n".join(self.faults)


class AnalysisError(RuntimeError):
    """The input is valid, but the analysis has no trustworthy answer."""


class Faults(list[str]):
    """Gathers faults, so that users see all of them in one go."""

    @contextmanager
    def gather(self, place: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.extend(joined(": ", [place, fault]) for fault in error.faults)

    def raise_if_any(self) -> None:
        if self:
            raise InputError(*self)


def suggest(found: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest choice, and the list if short."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(found.lower(), by_lower, n=1)
    parts = [Phrase("Did you mean {name}?", name=repr(by_lower[nearest[0]]))] if nearest else []
    if by_lower and (len(by_lower) <= 20 or not nearest):
        parts.append(Phrase("The choices are: {names}.", names=", ".join(by_lower.values())))
    return joined(" ", parts)
