"""From a folder's study and runs to the analysis, and the files that show it."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tempra
from tempra import toolkit
from tempra_tuning._references import reference_words
from tempra_tuning._runs.folder import FORMAT_VERSION, Folder
from tempra_tuning._tune.cases import FAILED, training_cases
from tempra_tuning._words import budget_words, counted, printable

_EDGE = 0.03
_MUCH_SLOWER = 3
_NOISE_SECONDS = 0.05


@dataclass(frozen=True, repr=False)
class Tuning:
    """What `tune` found. `parameters`, tuned and pinned, suit `tempra.solve(params=...)`.

    `test` has `default_gap` and `tuned_gap` in percent, `p_value` and `helped`; it is None in the
    report of an unfinished folder.
    """

    out: Path
    verdict: str
    parameters: dict[str, Any]
    trials: int
    test: dict[str, Any] | None
    _summary: Mapping[str, Any]
    _rows: Sequence[Mapping[str, Any]] = ()

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `--json` prints."""
        return dict(self._summary)

    def to_pandas(self) -> Any:
        """The rows of trials.csv, one for each trial, as a `pandas.DataFrame`."""
        import pandas

        return pandas.DataFrame(list(self._rows))

    def __repr__(self) -> str:
        return printable(self.verdict)


def conclude(folder: Folder) -> Tuning:
    """Analyse the folder and write its parameter file, tables and report."""
    from tempra_tuning._report import tuning_page
    from tempra_tuning._tune.dimensions import Dimension
    from tempra_tuning._tune.held_out import held_out, judge
    from tempra_tuning._tune.influence import influence
    from tempra_tuning._tune.race import best_trial
    from tempra_tuning._tune.study import open_study

    plan = folder.plan
    assert plan is not None
    with open_study(folder.path) as study:
        trials = study.get_trials(deepcopy=False)
    if not trials:
        raise tempra.InputError(f"{folder.path}: no trial has ended yet. Carry on with `tune`.")
    best = best_trial(trials)
    parameters = best.user_attrs["pinned"] | best.user_attrs["parameters"]
    path = folder.path / "parameters.json"
    toolkit.write_parameters(path, plan["problem"], plan["algorithm"], parameters)

    space = {key: Dimension(**dimension) for key, dimension in plan["space"].items()}
    tested = held_out(plan, folder.runs, best.user_attrs["parameters"])
    test = tested.test if tested else None
    scores = [score for trial in trials for score in trial.intermediate_values.values()]
    summary = {
        "format_version": FORMAT_VERSION,
        "problem": plan["problem"],
        "algorithm": plan["algorithm"],
        "verdict": judge(test, best.number, len(trials)),
        "parameters": parameters,
        "defaults": trials[0].user_attrs["pinned"] | plan["defaults"],
        "trials": len(trials),
        "dropped": sum(trial.state.name == "PRUNED" for trial in trials),
        "best_trial": best.number,
        "runs": len(scores),
        "failed": scores.count(FAILED),
        "test": test,
        "influence": influence(space, trials),
    }
    summary["notes"] = [
        *([reference_words(tested.references.values())] if tested else []),
        *_notes(folder, summary),
        *(_edge_notes(space, best.params) if best.number else []),
    ]
    toolkit.replace_file(folder.path / "summary.json", json.dumps(summary, indent=1) + "\n")
    rows = _trial_rows(trials)
    toolkit.replace_file(folder.path / "trials.csv", toolkit.csv_text(rows))
    page = tuning_page.render(summary, plan, space, trials, tested)
    toolkit.replace_file(folder.path / "report.html", page)
    return Tuning(folder.path, summary["verdict"], parameters, len(trials), test, summary, rows)


def _trial_rows(trials: Sequence[Any]) -> list[dict[str, Any]]:
    return [
        {
            "trial": trial.number,
            "state": trial.state.name.lower(),
            "score": trial.user_attrs["score"],
            "runs": len(trial.intermediate_values),
        }
        | {f"params_{name}": value for name, value in trial.user_attrs["parameters"].items()}
        for trial in trials
    ]


def _notes(folder: Folder, summary: Mapping[str, Any]) -> list[str]:
    plan, test = folder.plan, summary["test"]
    assert plan is not None
    notes = [
        f"{counted(summary['trials'], 'trial')} on {counted(len(plan['train']), 'instance')} with "
        f"{counted(plan['seeds'], 'seed')} each. Budget of a run: {budget_words(plan['budget'])}."
    ]
    if summary["dropped"]:
        whole = summary["trials"] * len(training_cases(plan))
        notes.append(
            f"Racing dropped {counted(summary['dropped'], 'trial')} early, and needed "
            f"{summary['runs']:,} of {whole:,} runs."
        )
    if summary["failed"]:
        notes.append(f"Scored last for want of a solution: {counted(summary['failed'], 'run')}.")
    if errors := [record for record in folder.runs.values() if record.status == "failed"]:
        notes.append(f"An error in a run: {min(record.message for record in errors)}")
    if test and not plan["budget"].get("time") and _is_much_slower(test):
        notes.append(
            f"A tuned run takes {test['tuned_seconds']:.2g} s and a default one "
            f"{test['default_seconds']:.2g} s, so a gain may come from the time alone. "
            "--time gives them the same."
        )
    if test and not test["held_out"]:
        notes.append("No instance was held out, so the test cannot show overfitting to them.")
    if test and test["unit"] == "run":
        notes.append(
            "With so few test instances the p-value pairs runs, and holds for these instances only."
        )
    return notes


def _is_much_slower(test: Mapping[str, Any]) -> bool:
    tuned, default = test["tuned_seconds"], test["default_seconds"]
    return bool(tuned and default and tuned > max(_MUCH_SLOWER * default, _NOISE_SECONDS))


def _edge_notes(space: Mapping[str, Any], params: Mapping[str, Any]) -> list[str]:
    notes = []
    for key, value in params.items():
        dimension = space[key]
        if not dimension.choices:
            scale: Any = math.log if dimension.log else float
            low, high, x = map(scale, (dimension.low, dimension.high, value))
            if min(x - low, high - x) < _EDGE * (high - low):
                notes.append(f"{key} is at an end of its range, {dimension}; --range widens it.")
    return notes
