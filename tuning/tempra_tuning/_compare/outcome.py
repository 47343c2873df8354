"""From a folder's runs to the analysis, and the files that show it."""

import dataclasses
import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tempra import toolkit
from tempra_tuning._compare.grid import Grid, lay_out, run_rows
from tempra_tuning._references import FOUND, KNOWN, is_reference_run, reference_words
from tempra_tuning._runs.code import change_note, mixes_problems
from tempra_tuning._runs.folder import Folder, summary_version
from tempra_tuning._words import budget_words, counted, duration, listed, printable

_MOST_CODE_NOTES = 3


@dataclass(frozen=True, repr=False)
class Comparison:
    """What `compare` found. `winner` is None unless one algorithm significantly beats all others.

    `rows` are those of results.csv.
    """

    out: Path
    verdict: str
    winner: str | None
    rows: list[dict[str, Any]]
    _summary: Mapping[str, Any]

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `--json` prints."""
        return dict(self._summary)

    def to_pandas(self) -> Any:
        """The rows of results.csv, one for each run, as a `pandas.DataFrame`."""
        import pandas

        return pandas.DataFrame(self.rows)

    def __repr__(self) -> str:
        return printable(self.verdict)


def conclude(folder: Folder, target_gap: float | None = None) -> Comparison:
    """Analyse the folder and write its tables and report."""
    from tempra_tuning._compare.ranking import rank
    from tempra_tuning._compare.targets import examine_targets
    from tempra_tuning._report import comparison_page, latex

    plan = folder.plan
    assert plan is not None
    target_gap = plan["target_gap"] if target_gap is None else target_gap
    grids = lay_out(plan, folder.runs)
    rows = list(run_rows(plan, folder.runs, grids))
    toolkit.replace_file(folder.path / "results.csv", toolkit.csv_text(rows))

    labels, ranked = _common_ground(grids)
    overall = rank([block for grid in ranked for block in grid.blocks], labels)
    overall = dataclasses.replace(overall, **_withheld(folder, ranked))
    problems = {
        grid.name: dataclasses.asdict(
            overall if len(grids) == 1 else rank(grid.blocks, grid.labels)
        )
        | _withheld(folder, [grid])
        | {
            "budget": listed(
                {budget_words(i["budget"]): 0 for i in grid.plan["instances"].values()}
            ),
            "references": dict(Counter(reference.kind for reference in grid.references.values())),
            "not_applicable": dict(grid.misfits),
            "time_to_target": dataclasses.asdict(examine_targets(grid, target_gap)),
        }
        | _of_several(grid)
        for grid in grids
    }
    summary = {
        "format_version": summary_version(grid.goals for grid in grids),
        **dataclasses.asdict(overall),
        "ranked_problems": [grid.name for grid in ranked],
        "algorithms": plan["algorithms"],
        "seeds": plan["seeds"],
        "runs": len(rows),
        "failed": sum(row["objective"] is None for row in rows),
        "missing": sum(grid.missing for grid in grids),
        "target_gap": target_gap,
        "notes": _notes(folder, grids, rows, labels, ranked),
        "problems": problems,
    }
    toolkit.replace_file(folder.path / "summary.json", json.dumps(summary, indent=1) + "\n")
    toolkit.replace_file(folder.path / "results.tex", latex.results_table(summary))
    page = comparison_page.render(summary, grids, ranked, rows)
    toolkit.replace_file(folder.path / "report.html", page)
    return Comparison(folder.path, overall.verdict, overall.winner, rows, summary)


def _of_several(grid: Grid) -> dict[str, Any]:
    """What a problem of several objectives adds to the summary."""
    from tempra_tuning._statistics.in_order import mean_gap

    if grid.goals is None:
        return {}
    found: dict[str, Any] = {"objectives": list(grid.goals.names), "front": grid.goals.is_front}
    if not grid.goals.is_front:
        gaps, count = [block.stacked(grid.labels) for block in grid.blocks], len(grid.goals.names)
        found["mean_gaps"] = {
            label: [mean_gap(gaps, objective, column) for objective in range(count)]
            for column, label in enumerate(grid.labels)
        }
    return found


def _common_ground(grids: list[Grid]) -> tuple[list[str], list[Grid]]:
    """The algorithms and problems of the overall ranking, where all must have met on all.

    These are the algorithms common to the problems with a contest; failing two such, the problem's
    line-up that covers the most.
    """
    started = [grid for grid in grids if grid.blocks]
    contests = [grid for grid in started if len(grid.labels) > 1] or started
    if not contests:
        return [], []

    def covered(labels: list[str]) -> list[Grid]:
        return [grid for grid in contests if set(labels) <= set(grid.labels)]

    labels = [x for x in contests[0].labels if all(x in grid.labels for grid in contests)]
    if len(labels) < 2:
        lineups = (grid.labels for grid in contests)
        labels = max(lineups, key=lambda x: len(x) * sum(len(g.blocks) for g in covered(x)))
    return labels, covered(labels)


def _withheld(folder: Folder, grids: list[Grid]) -> dict[str, Any]:
    """What replaces a ranking's verdict where the runs may have had different objectives."""
    made = [(key.problem, run.code) for key, run in folder.runs.items() if run.status != "failed"]
    for grid in grids:
        if mixes_problems(code for problem, code in made if problem == grid.name):
            verdict = (
                f"No verdict: the code of {grid.name} changed between these runs, so their "
                "objectives may not be comparable. A new --out starts afresh."
            )
            return {"verdict": verdict, "winner": None}
    return {}


def code_notes(folder: Folder) -> list[str]:
    """What to say of each algorithm whose code, or whose problem's, has changed."""
    stamps: dict[tuple[str, str], list[str]] = {}
    for key, record in folder.runs.items():
        if record.status != "failed":
            stamps.setdefault((key.problem, key.algorithm), []).append(record.code)
    notes = (
        change_note(f"'{label}' on {name}", stamps.get((name, label), ()), setup.get("code"))
        for name, problem in (folder.plan or {}).get("problems", {}).items()
        for label, setup in problem["algorithms"].items()
    )
    return _first_few([note for note in notes if note])


def _first_few(notes: list[str]) -> list[str]:
    if len(notes) <= _MOST_CODE_NOTES:
        return notes
    return [*notes[:2], f"The like holds for {len(notes) - 2} more algorithms and problems."]


def _notes(
    folder: Folder,
    grids: list[Grid],
    rows: list[dict[str, Any]],
    labels: list[str],
    ranked: list[Grid],
) -> list[str]:
    notes = [reference_words(r for grid in grids for r in grid.references.values())]
    notes += [grid.goals.note(grid.name) for grid in grids if grid.goals]
    notes += code_notes(folder)
    if folder.plan and folder.plan.get("is_time_up"):
        reached = sum(len(grid.blocks) for grid in grids)
        listed_instances = sum(len(grid.plan["instances"]) for grid in grids)
        notes.append(
            f"The total time of {duration(folder.plan['total_time'])} allowed {reached:,} of "
            f"{counted(listed_instances, 'instance')}, with up to "
            f"{counted(folder.plan['seeds'], 'seed')}."
        )
    if missing := sum(grid.missing for grid in grids):
        notes.append(
            f"Unfinished: {counted(missing, 'run')} missing. The statistics use only the seeds "
            "that every algorithm has finished on an instance."
        )
    if failed := [row for row in rows if row["objective"] is None]:
        by_label = Counter(row["algorithm"] for row in failed)
        counts = ", ".join(f"{label} {count:,}" for label, count in by_label.items())
        notes.append(
            f"Ranked last for want of a solution: {counted(len(failed), 'run')} ({counts})."
        )
    if errors := [row for row in failed if row["status"] == "failed"]:
        notes.append(f"The first error, on {errors[0]['instance']}: {errors[0]['message']}")
        notes.append("--retry-failed makes the runs that ended in an error again.")
    for key, record in folder.runs.items():
        if record.status == "failed" and is_reference_run(key):
            notes.append(f"A reference run failed: {record.message}")
            break
    beaten = {
        (row["problem"], row["instance"])
        for row in rows
        if row["reference_kind"] == KNOWN and (row["gap"] or 0) < 0
    }
    if beaten:
        notes.append(f"Runs beat the best known on {counted(len(beaten), 'instance')} (gap < 0).")
    unused = {
        grid.name
        for grid in grids
        for key, reference in grid.references.items()
        if grid.plan["instances"][key]["best_known"] and reference.kind == FOUND
    }
    if unused:
        notes.append(
            f"The runs do not show which objective the best-known metrics of "
            f"{listed(sorted(unused))} stand for. Give that file a column 'value'."
        )
    everyone = dict.fromkeys(label for grid in grids for label in grid.labels)
    left_out = [label for label in everyone if label not in labels]
    left_out += [grid.name for grid in grids if all(grid is not other for other in ranked)]
    if left_out and ranked:
        notes.append(
            "The overall ranking needs each algorithm on each problem, so it leaves out "
            f"{listed(left_out)}. See the results by problem."
        )
    return notes
