"""From a folder's study and runs to the analysis, and the files that show it."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tempra
from tempra import toolkit
from tempra_tuning._references import goals_of, is_reference_run, reference_words
from tempra_tuning._runs.code import change_note
from tempra_tuning._runs.folder import Folder, summary_version
from tempra_tuning._tune.cases import FAILED, Scorer, run_key, training_cases
from tempra_tuning._tune.command import PARAMETERS_FILE, solve_command
from tempra_tuning._tune.dimensions import dimensions_of
from tempra_tuning._words import budget_words, counted, duration, fixed, p_value, printable

if TYPE_CHECKING:
    from tempra_tuning._tune.trials import Trial

_EDGE = 0.03
_MUCH_SLOWER = 3
_NOISE_SECONDS = 0.05
_RANKED_SCORE = "In the search, a run's score is the percentage of runs that rank before it."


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

    @property
    def settings(self) -> dict[str, Any]:
        """The tuned settings of the instance, for `tempra.solve(settings=...)`."""
        return dict(self._summary["settings"])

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
    from tempra_tuning._tune.held_out import held_out, judge
    from tempra_tuning._tune.influence import influence
    from tempra_tuning._tune.plan import upgraded
    from tempra_tuning._tune.trials import History

    plan = upgraded(folder)
    history = History.read(plan["search"]).judged()
    if not (trials := history.trials):
        raise tempra.InputError(f"{folder.path}: no trial has ended yet. Carry on with `tune`.")
    best = rival = trials[plan["tested"]["trial"] if plan["tested"] else history.best]
    tested = held_out(plan, folder.runs, rival.values) if plan["tested"] else None
    test = tested.test if tested else None
    if not (test and test["helped"]):
        best = trials[history.best]
    parameters, settings = _apart(plan, best)
    path = folder.path / PARAMETERS_FILE
    toolkit.write_parameters(path, plan["problem"], plan["algorithm"], parameters, settings)

    space, scores = dimensions_of(plan), _scores(plan, folder, trials)
    goals = goals_of(folder.runs.values())
    summary: dict[str, Any] = {
        "format_version": summary_version([goals]),
        "problem": plan["problem"],
        **({"objectives": list(goals.names), "front": goals.is_front} if goals else {}),
        "algorithm": plan["algorithm"],
        "verdict": judge(test, best.number, len(trials)),
        "parameters": parameters,
        "settings": settings,
        "defaults": trials[0].pinned | plan["defaults"],
        "command": solve_command(plan, folder.path),
        "trials": len(trials),
        "dropped": sum(trial.is_dropped for trial in trials),
        "best_trial": best.number,
        "tested_trial": rival.number if test else None,
        "runs": sum(map(len, scores)),
        "failed": sum(score == FAILED for own in scores for score in own.values()),
        "test": test,
        "influence": influence(space, trials, bool(test and test["helped"])),
    }
    summary["notes"] = [
        *([reference_words(tested.references.values())] if tested else []),
        *([goals.note(plan["problem"])] if goals else []),
        *([_RANKED_SCORE] if goals and not goals.is_front else []),
        *_search_notes(plan, summary, scores),
        *_notes(folder, plan, summary),
        *(_edge_notes(space, best.params) if best.number else []),
    ]
    toolkit.replace_file(folder.path / "summary.json", json.dumps(summary, indent=1) + "\n")
    rows = _trial_rows(trials, scores)
    toolkit.replace_file(folder.path / "trials.csv", toolkit.csv_text(rows))
    if plan["format_version"] > 1:
        from tempra_tuning._tune.study import write_study

        write_study(folder.path, space, trials, scores)
    page = tuning_page.render(summary, plan, space, trials, tested)
    toolkit.replace_file(folder.path / "report.html", page)
    return Tuning(folder.path, summary["verdict"], parameters, len(trials), test, summary, rows)


def _apart(plan: Mapping[str, Any], trial: "Trial") -> tuple[dict[str, Any], dict[str, Any]]:
    """The algorithm's values, and the instance's settings."""
    values = trial.pinned | trial.values
    settings = {name: values.pop(name, None) for name in plan["settings"]}
    return values, {name: value for name, value in settings.items() if value is not None}


def _scores(
    plan: Mapping[str, Any], folder: Folder, trials: Sequence["Trial"]
) -> list[dict[int, float]]:
    """Each trial's, by the steps that have been run."""
    cases, runs = training_cases(plan), folder.runs
    keys = [{step: run_key(plan, t.values, cases[step]) for step in t.steps} for t in trials]
    score = Scorer(plan, {key: runs[key] for own in keys for key in own.values() if key in runs})
    return [{step: score(key) for step, key in own.items() if key in runs} for own in keys]


def _trial_rows(
    trials: Sequence["Trial"], scores: Sequence[Mapping[int, float]]
) -> list[dict[str, Any]]:
    return [
        {
            "trial": trial.number,
            "state": "pruned" if trial.is_dropped else "complete",
            "score": trial.score,
            "runs": len(own),
        }
        | {f"params_{name}": value for name, value in trial.values.items()}
        for trial, own in zip(trials, scores, strict=True)
    ]


def code_note(folder: Folder) -> str | None:
    """What to say if the code has changed under the folder."""
    plan, runs = folder.plan or {}, folder.runs.items()
    stamps = (r.code for key, r in runs if r.status != "failed" and not is_reference_run(key))
    return change_note("this tuning", stamps, plan.get("code"))


def _search_notes(
    plan: Mapping[str, Any], summary: Mapping[str, Any], scores: Sequence[Mapping[int, float]]
) -> list[str]:
    steps = {step for own in scores for step in own}
    instances = len({step % len(plan["train"]) for step in steps})
    notes = [
        f"{counted(summary['trials'], 'trial')} in {counted(summary['runs'], 'run')} on "
        f"{counted(instances, 'instance')}; the best had {len(scores[summary['best_trial']]):,}. "
        f"Budget of a run: {budget_words(plan['budget'])}."
    ]
    if plan["total_time"]:
        notes.append(f"The total time was {duration(plan['total_time'])}.")
    if plan["search"].get("is_used_up"):
        notes.append("The search space is used up: every configuration in it has been tried.")
    if plan.get("idle"):
        notes.append(f"Not tuned: {'; '.join(plan['idle'].values())}.")
    outcomes = {(step, score) for own in scores for step, score in own.items()}
    if len(outcomes) == len(steps) < summary["runs"]:
        notes.append("All trials tied on every case: these parameters change nothing here.")
    return notes


def _notes(folder: Folder, plan: Mapping[str, Any], summary: Mapping[str, Any]) -> list[str]:
    notes, test = list(filter(None, [code_note(folder)])), summary["test"]
    if test and summary["tested_trial"] != summary["best_trial"]:
        notes.append(
            f"The defaults led the search, so the test was of the closest rival, trial "
            f"{summary['tested_trial']}: a mean gap of {fixed(test['tuned_gap'])} % against their "
            f"{fixed(test['default_gap'])} % (p = {p_value(test['p_value'])})."
        )
    if summary["failed"]:
        notes.append(f"Scored last for want of a solution: {counted(summary['failed'], 'run')}.")
    if errors := [record for record in folder.runs.values() if record.status == "failed"]:
        message = min(record.message for record in errors)
        notes.append(f"An error in a run, which --retry-failed makes again: {message}")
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
