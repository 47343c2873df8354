"""`tempra tune`."""

from typing import Annotated, Any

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
    trials: Annotated[
        int | None, Option(metavar="N", help="Configurations to try in all; by default 40.")
    ] = None,
    only: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Tune just this parameter, setting or slot (as cooling)."),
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
        int | None, Option(metavar="N", help="Seeds an instance; by default enough for 40 cases.")
    ] = None,
    race: Annotated[bool, Option(help="Give more runs only to trials that may win.")] = True,
    time: cli.TimeOption = None,
    iterations: cli.IterationsOption = None,
    total_time: shared.TotalTimeOption = None,
    seed: cli.SeedOption = 0,
    best_known: shared.BestKnownOption = None,
    reference: shared.ReferenceOption = None,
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
    """Tune an algorithm's parameters, then test them against the defaults on held-out instances."""
    counted: dict[str, Any] = {} if trials is None else {"trials": trials}
    shared.carry_out(
        lambda: tempra_tuning.tune(
            problem,
            instances,
            algorithm,
            out=out,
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
            total_time=total_time,
            retry_failed=retry_failed,
            seed=seed,
            best_known=best_known,
            reference=reference,
            front=front if front_size is None else front_size,
            jobs=jobs,
            cluster=cluster,
            compile=not no_compile,
            plugins=cli.load_registry(plugin),
            **counted,
        ),
        as_json,
    )


TUNE = tempra.Command("tune", _tune, help="Tune an algorithm's parameters.")
