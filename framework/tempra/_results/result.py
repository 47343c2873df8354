"""What a run gives, and its file format."""

import contextlib
import copy
import dataclasses
import functools
import importlib.metadata
import json
import platform
import textwrap
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tempra._base.errors import InputError
from tempra._base.files import PathLike, replace_file
from tempra._base.plain import csv_text, jsonable
from tempra._base.stored import read_stored
from tempra._base.words import number, printable
from tempra._contracts.problem import Problem
from tempra._contracts.schema import Instance, ids_of, rows_of, tables_of
from tempra._results.display import as_html, as_pandas
from tempra._results.figures import save_figure
from tempra._results.fronts import front_lines, front_table, labels
from tempra._results.pictures import draw_result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEVER_JSON = {".xlsx", ".xls", ".ods", ".tsv", ".pdf", ".html", ".png", ".svg", ".zip"}
FORMAT_VERSION = 2
_OF_ONE_OBJECTIVE = 1  # such a result needs nothing newer, so the first release can read it
_OF_SEVERAL = ("objectives", "objective_names", "maximized", "front")
_FEWEST_FOR_A_RATE = 100
_MOST_SHOWN = 600


@functools.cache
def library_versions() -> dict[str, str]:
    """The versions on which repeating a run depends."""
    found = {name: importlib.metadata.version(name) for name in ("tempra", "numpy", "numba")}
    return found | {"python": platform.python_version()}


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A checked result. `status` is optimal (proven), feasible, infeasible (proven) or unknown.

    `trace` holds (seconds, iteration, objective) for the improvements; `settings` what was given
    with `--with`; `statistics` what the algorithm counted, per neighbourhood and otherwise.

    Several `objectives` have `objective_names`, and `maximized` for each; `objective`, `bound` and
    `trace` are then the first one's. A `front` lists `{"objectives": [...], "solution": ...}` in
    ranked order, and `solution` is that of its first point.
    """

    problem: str
    instance: str
    settings: dict[str, Any] = field(default_factory=dict)
    algorithm: str
    parameters: dict[str, Any]
    seed: int
    status: str
    objective: float | None
    bound: float | None
    maximize: bool = False
    metrics: dict[str, Any]
    iterations: int
    seconds: float
    stop_reason: str
    message: str = ""
    compiled: bool = False
    solution: dict[str, Any] | None
    statistics: dict[str, Any] = field(default_factory=dict)
    trace: list[list[float]] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    objectives: Sequence[float] = ()
    objective_names: Sequence[str] = ()
    maximized: Sequence[bool] = ()
    front: list[dict[str, Any]] | None = None
    _source: tuple[Problem, Any] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name in ("objectives", "objective_names", "maximized"):  # JSON has made lists of them
            object.__setattr__(self, name, tuple(getattr(self, name)))

    @property
    def feasible(self) -> bool:
        """Whether there is a solution that breaks no constraint."""
        return self.status in ("optimal", "feasible")

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `--json` prints."""
        is_of_one = not self.objective_names
        names = (f.name for f in dataclasses.fields(self) if not f.name.startswith("_"))
        told = (name for name in names if not (is_of_one and name in _OF_SEVERAL))
        version = _OF_ONE_OBJECTIVE if is_of_one else FORMAT_VERSION
        return {"format_version": version} | {name: jsonable(getattr(self, name)) for name in told}

    @classmethod
    def load(cls, path: PathLike) -> "Result":
        """A result that `save` wrote as JSON."""
        stored = read_stored(path, "result", FORMAT_VERSION)
        known = {f.name for f in dataclasses.fields(cls) if not f.name.startswith("_")}
        try:
            return cls(**{name: stored[name] for name in known & stored.keys()})
        except TypeError as error:
            raise InputError(f"{path}: not a whole result: {error}.") from error

    def save(self, path: PathLike) -> None:
        """Write JSON or, by the suffix, the schedule as `.csv` or in a format of the problem's."""
        suffix = Path(path).suffix.lower()
        writers = self._source[0].writers if self._source else {}
        if suffix != ".csv" and suffix not in writers:
            replace_file(path, json.dumps(self.to_dict(), indent=1) + "\n")
            if suffix in _NEVER_JSON:
                offered = ", ".join([".json", ".csv", *writers])
                warnings.warn(
                    f"{path} holds JSON, whatever its name says. This problem writes {offered}.",
                    stacklevel=2,
                )
        elif self.solution is None:
            raise InputError(f"{path}: not written, as there is no solution.")
        elif self._source and suffix in writers:
            replace_file(path, writers[suffix](self._source[1], self.solution))
        else:
            replace_file(path, csv_text(self.table()))

    def table(self) -> list[dict[str, Any]]:
        """The solution as rows; or, for a front, a row for each point."""
        if self.front:
            return front_table(self)
        if self.solution is None:
            return []
        if self._source and self._source[0].table:
            return list(self._source[0].table(self._source[1], self.solution))
        lists = ((key, value) for key, value in self.solution.items() if isinstance(value, list))
        key, items = next(lists, ("", [self.solution]))
        if key == "values" and self._source and (ids := _row_ids(self._source[1], len(items))):
            return [{"id": name, "value": item} for name, item in zip(ids, items, strict=True)]
        return [
            item if isinstance(item, dict) else {"position": position, key: item}
            for position, item in enumerate(items, 1)
        ]

    def to_pandas(self) -> Any:
        """The solution's table as a `pandas.DataFrame`."""
        return as_pandas(self.table())

    def _repr_html_(self) -> str:
        return as_html(repr(self), self.table())

    def plot(self, path: PathLike | None = None) -> "Figure":
        """The problem's picture above the convergence curve, or a front. A path saves it too."""
        figure = draw_result(self, *(self._source or (None, None)))
        if path is not None:
            save_figure(figure, path)
        return figure

    def __copy__(self) -> "Result":
        return dataclasses.replace(self)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Result":
        """The problem and the instance never change, so a copy shares them."""
        fields: dict[str, Any] = copy.deepcopy(vars(self) | {"_source": None}, memo)
        return dataclasses.replace(type(self)(**fields), _source=self._source)

    def __getstate__(self) -> dict[str, Any]:
        """The problem goes along by value, if it can and if `table`, `plot` or `save` need it."""
        packed = None
        if self._source:
            problem = self._source[0]
            if problem.table or problem.picture or problem.writers or tables_of(problem.schema):
                import cloudpickle

                with contextlib.suppress(Exception):
                    packed = cloudpickle.dumps(self._source)
        return vars(self) | {"_source": packed}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _source=None)
        if state["_source"]:
            import cloudpickle

            with contextlib.suppress(Exception):  # its plugin may not be installed here
                vars(self)["_source"] = cloudpickle.loads(state["_source"])

    def __repr__(self) -> str:
        is_long = self.seconds > 0.01 and self.iterations >= _FEWEST_FOR_A_RATE
        rate = f", {self.iterations / self.seconds:,.0f} a second" if is_long else ""
        search = (
            f"{self.iterations:,} iteration{'' if self.iterations == 1 else 's'} "
            f"in {self.seconds:.2f} s{rate}, "
            f"{'compiled' if self.compiled else 'not compiled'}; stopped: {self.stop_reason}"
        )
        lines = {"status": self.status + (f": {self.message}" if self.message else "")}
        if self.front:
            return self._summary(lines | front_lines(self) | {"search": search})
        if self.objectives:
            named = zip(labels(self), self.objectives, strict=True)
            lines["objectives"] = ", ".join(f"{name} {number(value)}" for name, value in named)
        elif self.objective is not None:
            lines["objective"] = number(self.objective) + (" (maximised)" if self.maximize else "")
        metrics = dict(self.metrics)
        if self.bound and self.status != "optimal":  # a bound of 0 is mostly the trivial one
            lines["bound"] = number(self.bound)
            if self.objective:
                lines["bound"] += f" (gap {abs(1 - self.bound / self.objective):.2%})"
                metrics.pop("gap", None)  # it would say the same again
        violations = metrics.pop("violations", []) if not self.feasible else []
        lines |= {f"broken {n}": _brief(text) for n, text in enumerate(violations[:10], 1)}
        lines |= {name: _brief(value) for name, value in metrics.items()}
        lines["search"] = search
        for name, value in (self.solution or {}).items():
            lines[f"{name} " if name in lines else name] = _brief(value)
        return self._summary(lines)

    def _summary(self, lines: dict[str, str]) -> str:
        width = max(map(len, lines))
        title = f"{self.problem}, {self.instance}: {self.algorithm}, seed {self.seed}"
        body = (f"  {name:<{width}}  {text}" for name, text in lines.items())
        return printable("\n".join([title, *body]))


def _row_ids(instance: Instance, count: int) -> list[str] | None:
    """The ids of the one table that has a row for each entry of a vector."""
    tables = (rows_of(instance, name) for name in tables_of(type(instance)))
    fitting = [rows for rows in tables if len(rows) == count]
    return ids_of(fitting[0]) if len(fitting) == 1 else None


def _brief(value: Any) -> str:
    if isinstance(value, dict):
        text = ", ".join(f"{key} {_brief(item)}" for key, item in value.items()) or "-"
    elif isinstance(value, list):
        if any(isinstance(item, dict | list) for item in value):
            return f"{len(value)} listed (see --json or --out)"
        text = " ".join(map(number, value[:_MOST_SHOWN])) or "-"
    else:
        text = number(value)
    return textwrap.shorten(text, _MOST_SHOWN, placeholder=" ...")
