"""`tempra compare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import tempra
import tempra_tuning
from tempra import cli
from tempra_tuning._cli import shared


def _compare(
    out: shared.OutOption,
    experiment: Annotated[
        Path | None, Argument(metavar="[EXPERIMENT.toml]", help="Flags override what it says.")
    ] = None,
    problems: Annotated[
        list[str] | None,
        Option(
            "--problem",
            "-p",
            metavar="PROBLEM[=INSTANCES]",
            help="Files, folders or quoted globs, split by commas; by default the example.",
        ),
    ] = None,
    algorithms: Annotated[
        list[str] | None,
        Option(
            "--algorithm",
            "-a",
            metavar="ALGORITHM",
            help="[LABEL=]NAME[:PARAMETER=VALUE]..., or [LABEL=]FILE.json from `tempra tune`.",
        ),
    ] = None,
    params: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Add the algorithm of a parameter file.")
    ] = None,
    set_: cli.SetOption = None,
    with_: cli.WithOption = None,
    count: Annotated[
        int | None, Option(metavar="N", help="Generate N instances where none are named.")
    ] = None,
    seeds: Annotated[
        int | None, Option(metavar="N", help="Runs an instance and algorithm; by default 5.")
    ] = None,
    time: cli.TimeOption = None,
    iterations: cli.IterationsOption = None,
    total_time: shared.TotalTimeOption = None,
    seed: Annotated[int | None, Option(metavar="N", help="The random seed.")] = None,
    best_known: shared.BestKnownOption = None,
    reference: shared.ReferenceOption = None,
    target_gap: shared.TargetGapOption = None,
    jobs: cli.JobsOption = 1,
    cluster: shared.ClusterOption = None,
    retry_failed: shared.RetryFailedOption = False,
    as_json: cli.JsonOption = False,
    no_compile: shared.NoCompileOption = False,
    plugin: cli.PluginOption = None,
    column: cli.ColumnOption = None,
    encoding: cli.EncodingOption = None,
    front: shared.FrontOption = False,
    front_size: shared.FrontSizeOption = None,
) -> None:
    """Compare algorithms on problems, instances and seeds, under equal budgets (by default 1 s)."""
    shared.carry_out(
        lambda: tempra_tuning.compare(
            experiment,
            out=out,
            problems=problems,
            algorithms=[*(algorithms or ()), *(params or ())],
            params=cli.pairs(set_),
            settings=cli.pairs(with_),
            columns=cli.pairs(column),
            encoding=encoding,
            count=count,
            seeds=seeds,
            time=time,
            iterations=iterations,
            total_time=total_time,
            retry_failed=retry_failed,
            seed=seed,
            best_known=best_known,
            reference=reference,
            target_gap=target_gap,
            front=(front or None) if front_size is None else front_size,
            jobs=jobs,
            cluster=cluster,
            compile=not no_compile,
            plugins=cli.load_registry(plugin),
        ),
        as_json,
    )


COMPARE = tempra.Command("compare", _compare, help="Compare algorithms across problems.")
