"""`tempra tune`."""

from typing import Annotated

from typer import Argument, Option

import tempra
import tempra_tuning
from tempra import cli
from tempra_tuning._cli import shared


def _tune(
    problem: cli.ProblemArgument,
    out: shared.OutOption,
    instances: Annotated[
        list[str] | None,
        Argument(metavar="[INSTANCE]...", help="Files, folders or globs; by default generated."),
    ] = None,
    algorithm: cli.AlgorithmOption = "auto",
    trials: Annotated[int, Option(metavar="N", help="Configurations to try in all.")] = 40,
    only: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Tune just this parameter, or this slot (such as cooling)."),
    ] = None,
    ranges: Annotated[
        list[str] | None,
        Option("--range", metavar="NAME=RANGE", help="LOW:HIGH[:log|:linear], or choices A,B,C."),
    ] = None,
    components: Annotated[
        bool, Option("--components", help="Also choose acceptance, cooling and neighbourhood.")
    ] = False,
    set_: cli.SetOption = None,
    with_: cli.WithOption = None,
    count: Annotated[
        int | None, Option(metavar="N", help="Instances to generate; by default 60.")
    ] = None,
    holdout: Annotated[
        float | None,
        Option(metavar="SHARE", help="The instances kept for the test; by default a third."),
    ] = None,
    seeds: Annotated[
        int | None, Option(metavar="N", help="Runs an instance; by default enough for 40 a trial.")
    ] = None,
    race: Annotated[bool, Option(help="Drop a trial once it is significantly worse.")] = True,
    time: cli.TimeOption = None,
    iterations: cli.IterationsOption = None,
    seed: cli.SeedOption = 0,
    best_known: shared.BestKnownOption = None,
    reference: shared.ReferenceOption = None,
    jobs: cli.JobsOption = 1,
    cluster: shared.ClusterOption = None,
    as_json: cli.JsonOption = False,
    no_compile: shared.NoCompileOption = False,
    plugin: cli.PluginOption = None,
    column: cli.ColumnOption = None,
    encoding: cli.EncodingOption = None,
) -> None:
    """Tune an algorithm's parameters, then test them against the defaults on held-out instances."""
    shared.carry_out(
        lambda: tempra_tuning.tune(
            problem,
            instances,
            algorithm,
            out=out,
            trials=trials,
            only=only,
            ranges=cli.pairs(ranges),
            components=components,
            params=cli.pairs(set_),
            settings=cli.pairs(with_),
            columns=cli.pairs(column),
            encoding=encoding,
            count=count,
            holdout=holdout,
            seeds=seeds,
            race=race,
            time=time,
            iterations=iterations,
            seed=seed,
            best_known=best_known,
            reference=reference,
            jobs=jobs,
            cluster=cluster,
            compile=not no_compile,
            plugins=cli.load_registry(plugin),
        ),
        as_json,
        plugin or (),
    )


TUNE = tempra.Command("tune", _tune, help="Tune an algorithm's parameters.")
