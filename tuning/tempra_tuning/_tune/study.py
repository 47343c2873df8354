"""The trials as an optuna study on disk, for its dashboard. Format 1 kept them nowhere else."""

import contextlib
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import optuna
from optuna import distributions
from optuna.trial import FrozenTrial, TrialState, create_trial

import tempra
from tempra_tuning._tune.dimensions import Dimension

if TYPE_CHECKING:
    from tempra_tuning._tune.trials import Trial

STUDY_FILE = "study.db"
_STUDY_NAME = "tempra"
_MOST_STEPS, _MOST_STEPS_IN_ALL = 50, 2000
_SECONDS, _SECONDS_A_TRIAL, _SECONDS_A_STEP = 1.0, 0.025, 0.0012


def writing_seconds(trials: Sequence["Trial"]) -> float:
    """About how long `write_study` takes."""
    steps = sum(min(len(trial.steps), _steps_kept(len(trials))) for trial in trials)
    return _SECONDS + _SECONDS_A_TRIAL * len(trials) + _SECONDS_A_STEP * steps


def _steps_kept(trials: int) -> int:
    return min(_MOST_STEPS, _MOST_STEPS_IN_ALL // trials)


def read_study(folder: Path) -> list[FrozenTrial]:
    """Its trials."""
    path = folder / STUDY_FILE
    advice = "If it is damaged, delete it: `tune` rebuilds it from the stored runs."
    with _storage(path, f"cannot use it: {{}}. {advice}") as storage:
        return optuna.load_study(study_name=_STUDY_NAME, storage=storage).get_trials(deepcopy=False)


def write_study(
    folder: Path,
    space: Mapping[str, Dimension],
    trials: Sequence["Trial"],
    scores: Sequence[Mapping[int, float]],
) -> None:
    """Whole or not at all. `scores` has each trial's by step."""
    path = folder / STUDY_FILE
    partial = path.with_name(f".{path.name}.partial")
    for stale in (partial, Path(f"{partial}-journal"), Path(f"{path}-journal")):
        stale.unlink(missing_ok=True)
    with _storage(partial, "cannot write it: {}.") as storage:
        study = optuna.create_study(storage=storage, study_name=_STUDY_NAME, direction="minimize")
        for trial, own in zip(trials, scores, strict=True):
            frozen = create_trial(
                state=TrialState.PRUNED if trial.is_dropped else TrialState.COMPLETE,
                value=None if trial.is_dropped else trial.score,
                params=trial.params,
                distributions={key: _distribution(space[key]) for key in trial.params},
                intermediate_values=dict(list(own.items())[: _steps_kept(len(trials))]),
                user_attrs={
                    "parameters": trial.values,
                    "pinned": trial.pinned,
                    "score": trial.score,
                },
            )
            study.add_trial(frozen)
    partial.replace(path)


def _distribution(dimension: Dimension) -> distributions.BaseDistribution:
    if dimension.choices:
        return distributions.CategoricalDistribution(dimension.choices)
    kind = distributions.IntDistribution if dimension.whole else distributions.FloatDistribution
    return kind(dimension.low, dimension.high, log=dimension.log)


@contextlib.contextmanager
def _storage(path: Path, fault: str) -> Iterator[optuna.storages.RDBStorage]:
    """optuna keeps quiet inside. `fault` words an error, whose cause goes in its braces."""
    from sqlalchemy.exc import SQLAlchemyError

    def connect() -> Any:
        # The file is opened here, as a URL would misread a path with ? or % in it.
        connection = sqlite3.connect(path, timeout=60, check_same_thread=False)
        connection.execute("PRAGMA synchronous = OFF")  # the plan has all that it holds
        return connection

    faults = (SQLAlchemyError, sqlite3.Error, optuna.exceptions.OptunaError, RuntimeError, KeyError)
    with contextlib.ExitStack() as stack:
        stack.callback(optuna.logging.set_verbosity, optuna.logging.get_verbosity())
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        try:
            url = f"sqlite:///{STUDY_FILE}"
            storage = optuna.storages.RDBStorage(url, engine_kwargs={"creator": connect})
            stack.callback(storage.engine.dispose)
            stack.callback(storage.remove_session)
            yield storage
        except faults as error:
            cause = getattr(error, "orig", None) or getattr(error.__cause__, "orig", error)
            raise tempra.InputError(f"{path}: {fault.format(cause)}") from error
