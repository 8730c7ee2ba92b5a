"""What the `calibrate` on the path gives for each study in a folder, all in one process.

    answers.py STUDIES OUT [RUNS...]

OUT gets a run folder for each study, and answers.json. Each of RUNS is the OUT of a release: the
studies of its run folders are solved again, as `verify` would read them. To save time, that is
done for the studies that were searched, and for those whose β is not the release's.
"""

import json
import sys
from pathlib import Path

import calibrate

try:
    from calibrate.reports.folders.run_folder import data_files, read_run
except ModuleNotFoundError:  # both releases of version 0.1.0
    from calibrate.reports.run_folder import data_files, read_run

SEARCHED_EVERY = 5  # studies; the others are only evaluated


def answer(solve, *arguments):
    try:
        result = solve(*arguments)
    except (calibrate.InputError, calibrate.AnalysisError) as error:
        return {"error": str(error)}
    found = result.summary["factor_sets"].get("calibrated")
    return {
        "beta": result.points["beta_current"].tolist(),
        "gamma_L": found["factors"]["gamma_L"] if found else None,
        "warnings": result.summary["warnings"],
    }


def of_study(folder, out):
    work = calibrate.evaluate if int(folder.name) % SEARCHED_EVERY else calibrate.run
    result = work(calibrate.load_study(folder))
    out.mkdir(parents=True, exist_ok=True)
    for name, content in data_files(result).items():
        (out / name).write_bytes(content)
    return result


def of_run(folder):
    from calibrate.study.cache import Cache  # the first release has these elsewhere
    from calibrate.study.study import build_study

    return calibrate.evaluate(build_study(read_run(folder).source, Cache()))


def differs(then, now):
    return "error" in now or any(
        abs(a - b) > 1e-3 for a, b in zip(then["beta"], now["beta"], strict=False)
    )


if __name__ == "__main__":
    studies, out, *releases = map(Path, sys.argv[1:])
    answers = {f.name: answer(of_study, f, out / f.name) for f in sorted(studies.iterdir())}
    for runs in releases:
        for key, then in json.loads((runs / "answers.json").read_text()).items():
            if "beta" in then and (then["gamma_L"] or differs(then, answers[key])):
                answers[f"{runs.name}/{key}"] = answer(of_run, runs / key)
    (out / "answers.json").write_text(json.dumps(answers))
