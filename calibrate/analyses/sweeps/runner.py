"""Running a sweep's cases on the local cores or on Dask, and saving each as it ends.

A saved case is named by a digest of all its inputs and of the program, so it is reused only for
the very same calibration. A failed case is not saved: it is tried again.
"""

import contextlib
import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent import futures
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import calibrate
from calibrate.analyses.sweeps.cases import Case
from calibrate.bundled import DATA
from calibrate.calibration.run import run
from calibrate.errors import AnalysisError, InputError
from calibrate.inputs.source import Source
from calibrate.phrases import PORTUGUESE, Bilingual, Phrase, joined, say
from calibrate.study.cache import Cache, fingerprint
from calibrate.study.study import build_study
from calibrate.workers import cores, process_pool

Outcome = dict[str, Any]  # a run's summary; or `changes`, `error` and `bad_input`
Finished = Iterator[tuple[str, Outcome]]
_CONNECT_SECONDS = 10
_PORTUGUESE_WARNINGS = "warnings_in_portuguese"  # saved, as a sweep may resume in either language


@cache
def _program() -> str:
    """A digest of the code and data. A version number misses changes between releases."""
    code = sorted(Path(calibrate.__file__).parent.rglob("*.py"), key=Path.as_posix)
    data = sorted(DATA.rglob("*.csv"), key=Path.as_posix)
    return fingerprint(*(path.read_text(encoding="utf-8") for path in code + data))


@cache
def _workers_cache() -> Cache:
    """One for each process, so that a worker's cases share the work that they have in common."""
    return Cache()


def _failure(source: Source, error: BaseException) -> Outcome:
    known = isinstance(error, InputError | AnalysisError)
    faults = dict.fromkeys(error.args) if known else [f"{type(error).__name__}: {error}"]
    message = joined("\n", faults)
    return {"changes": source.changes, "error": message, "bad_input": isinstance(error, InputError)}


def calibrate_case(source: Source, program: str) -> Outcome:
    try:
        if program != _program():
            raise AnalysisError(Phrase("The worker has another version of calibrate."))
        result = run(build_study(source, _workers_cache()))
        portuguese = [say(warning, PORTUGUESE) for warning in (*result.alarms, *result.notes)]
        return result.summary | {_PORTUGUESE_WARNINGS: portuguese}
    except Exception as error:  # one case must not stop the rest
        return _failure(source, error)


def _self_contained(base: Source, case: Case) -> Source:
    """The case with every file that it names read in, since a worker may not see them."""
    source = base.changed(case)
    files = {entry: base.file(entry) for entry in source.named_files()}
    return replace(source, folder=None, files=files)


def _locally(sources: Mapping[str, Source], workers: int | None) -> Finished:
    workers = min(workers or cores(), len(sources))
    if workers <= 1:
        yield from ((key, calibrate_case(source, _program())) for key, source in sources.items())
        return
    pool = process_pool(workers)
    try:
        keys = {pool.submit(calibrate_case, s, _program()): key for key, s in sources.items()}
        for future in futures.as_completed(keys):
            error = future.exception()
            yield keys[future], _failure(sources[keys[future]], error) if error else future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _on_dask(sources: Mapping[str, Source], address: str) -> Finished:
    """The scheduler gives a lost worker's cases to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            Phrase('--scheduler needs Dask. In the checkout, run: pip install ".[dask]"')
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            Phrase(
                "--scheduler: there is no Dask scheduler at {address} ({error}).",
                address=address,
                error=str(error),
            )
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
        except TimeoutError:
            raise AnalysisError(
                Phrase("The Dask scheduler at {address} has no workers.", address=address)
            ) from None
        keys = {
            client.submit(calibrate_case, s, _program(), pure=False): k for k, s in sources.items()
        }
        for future in distributed.as_completed(list(keys), loop=client.loop):
            key = keys.pop(future)
            try:
                outcome = future.result()
            except Exception as error:
                outcome = _failure(sources[key], error)
            yield key, outcome


def sweep(
    base: Source,
    cases: Sequence[Case],
    store: Path,
    on_progress: Callable[[int, int], None],
    workers: int | None = None,
    scheduler: str | None = None,
) -> list[Outcome]:
    """An outcome for each case. `on_progress` is told how many are done, and were reused."""
    sources = [_self_contained(base, case) for case in cases]
    keys = [fingerprint(_program(), s.name, s.document, s.changes, s.files)[:32] for s in sources]
    outcomes: dict[str, Outcome] = {}
    for key in keys:
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):  # then it is run again
            saved = json.loads((store / f"{key}.json").read_text(encoding="utf-8"))
            if saved["digest"] == fingerprint(key, saved["summary"]):
                outcomes[key] = saved["summary"]
    reused = len(outcomes)
    on_progress(reused, reused)

    pending = {
        key: source for key, source in zip(keys, sources, strict=True) if key not in outcomes
    }
    for key, outcome in (
        _on_dask(pending, scheduler) if scheduler and pending else _locally(pending, workers)
    ):
        outcomes[key] = json.loads(json.dumps(outcome, default=str))
        if "error" in outcome:
            outcomes[key]["error"] = outcome["error"]  # which still has its translation
        else:
            outcome = outcomes[key]
            store.mkdir(parents=True, exist_ok=True)
            partial = store / f"{key}.{os.getpid()}.partial"
            partial.write_text(
                json.dumps({"digest": fingerprint(key, outcome), "summary": outcome})
            )
            partial.replace(store / f"{key}.json")
        on_progress(len(outcomes), reused)
    return [_in_both_languages(outcomes[key]) for key in keys]


def _in_both_languages(saved: Outcome) -> Outcome:
    outcome = dict(saved)
    if portuguese := outcome.pop(_PORTUGUESE_WARNINGS, None):
        outcome["warnings"] = list(map(Bilingual, outcome["warnings"], portuguese))
    return outcome
