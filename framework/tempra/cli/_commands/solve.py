"""`tempra solve`."""

import contextlib
import dataclasses
import functools
import gc
import json
import tempfile
import uuid
from pathlib import Path
from typing import Annotated, NoReturn

import typer
from typer import Argument, Option

import tempra
from tempra import cli, toolkit
from tempra._base.errors import InputError, PluginError, describe
from tempra._base.words import number


def _solve(
    problem: cli.ProblemArgument,
    instance: Annotated[
        str | None,
        Argument(metavar="[INSTANCE]", help="A file, FILE#N or a folder; by default the example."),
    ] = None,
    algorithm: cli.AlgorithmOption = "auto",
    set_: cli.SetOption = None,
    with_: cli.WithOption = None,
    time: cli.TimeOption = None,
    iterations: cli.IterationsOption = None,
    patience: Annotated[
        int | None, Option(metavar="N", help="Stop after N iterations without improvement.")
    ] = None,
    target: Annotated[
        float | None, Option(metavar="VALUE", help="Stop at an objective this good.")
    ] = None,
    seed: cli.SeedOption = 0,
    jobs: cli.JobsOption = 1,
    as_json: cli.JsonOption = False,
    out: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Save the result as JSON, or the schedule as .csv."),
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the result (.png, .svg, .pdf).")
    ] = None,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="Start from a result, solution or checkpoint.")
    ] = None,
    params: Annotated[
        Path | None, Option(metavar="FILE", help="A parameter file from `tempra tune`.")
    ] = None,
    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Save the run here; resume it if it exists.")
    ] = None,
    observe: Annotated[list[str] | None, Option(metavar="NAME", help="Add an observer.")] = None,
    no_compile: Annotated[bool, Option("--no-compile", help="Run as plain Python.")] = False,
    plugin: cli.PluginOption = None,
    column: cli.ColumnOption = None,
    encoding: cli.EncodingOption = None,
    front: Annotated[
        bool, Option("--front", help="Search for the Pareto front of several objectives.")
    ] = False,
    front_size: Annotated[
        int | None, Option(metavar="N", help="Search for a front of at most N points.")
    ] = None,
) -> None:
    """Solve an instance and check the solution."""
    registry = cli.load_registry(plugin)
    values, settings = cli.pairs(set_), cli.pairs(with_)
    if params:
        algorithm, stored = toolkit.read_parameters(params, algorithm)
        values, settings = stored | values, toolkit.read_tuned_settings(params) | settings
    _check_outputs([*(out or ())], plot, instance)
    chosen = registry.problem(problem)
    loaded = toolkit.load_instance(
        chosen, instance, settings, columns=cli.pairs(column), encoding=encoding
    )
    gc.freeze()  # a large instance would slow every later collection
    for suffix in chosen.writers.keys() & {path.suffix.lower() for path in out or ()}:
        chosen.writers[suffix](loaded, None)
    solving = functools.partial(
        tempra.solve,
        chosen,
        loaded,
        algorithm,
        params=values,
        time=time,
        iterations=iterations,
        patience=patience,
        target=target,
        seed=seed,
        jobs=jobs,
        start=start,
        checkpoint=checkpoint,
        observers=dict.fromkeys(["progress", *(observe or ())]),
        compile=not no_compile,
        plugins=registry,
        front=front if front_size is None else front_size,
    )
    try:
        result = solving()
    except KeyboardInterrupt as error:
        if "result" not in vars(error):
            raise
        result = dataclasses.replace(vars(error)["result"], stop_reason="interrupted")
    except (InputError, PluginError, SystemExit) as error:
        _fail(error, vars(error).get("result"), out)
    # Saved first, as a closed pipe must not lose the files; shown even if saving fails.
    try:
        for path in out or ():
            if result.solution is not None or path.suffix.lower() not in (".csv", *chosen.writers):
                result.save(path)
    except Exception as error:
        _fail(error, result, out)
    finally:
        try:
            print(json.dumps(result.to_dict()) if as_json else result, flush=True)
        finally:
            if plot:
                result.plot(plot)
    raise typer.Exit(130 if result.stop_reason == "interrupted" else 0 if result.feasible else 1)


def _fail(error: BaseException, result: "tempra.Result | None", out: list[Path] | None) -> NoReturn:
    """Raise the error, naming a new file with the solution: beside `--out`, or a temporary one."""
    if result is None or result.solution is None:
        raise error
    path = _kept(result, [path.parent for path in out or () if not path.exists() or path.is_file()])
    if path is None:
        raise error
    is_worded = isinstance(error, InputError | PluginError)
    cause = (str(error) if is_worded else describe(error)).rstrip(".")
    value = "" if result.objective is None else f", of objective {number(result.objective)},"
    kind = InputError if isinstance(error, InputError) else PluginError
    raise kind(f"{cause}. The best solution so far{value} is saved in {path}") from error


def _kept(result: "tempra.Result", folders: list[Path]) -> Path | None:
    for folder in (*folders, None):
        with contextlib.suppress(InputError, OSError):
            path = Path(folder or tempfile.gettempdir(), f"tempra-best-{uuid.uuid4().hex[:8]}.json")
            toolkit.replace_file(path, json.dumps(result.to_dict(), indent=1) + "\n")
            return path
    return None


def _check_outputs(out: list[Path], plot: Path | None, instance: str | None) -> None:
    for path in [*out, plot] if plot else out:
        if instance and path.resolve() == Path(instance).resolve():
            raise InputError(f"{path}: this is the instance; name another file to write.")
        toolkit.require_writable(path, picture=path is plot)


SOLVE = tempra.Command("solve", _solve, help="Solve an instance and check the solution.")
