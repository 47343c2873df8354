"""The optuna study on disk. It gets each trial once that has ended, so none is ever half stored."""

import contextlib
import sqlite3
import warnings
from collections.abc import Iterator
from pathlib import Path

import optuna

import tempra

STUDY_FILE = "study.db"
_STUDY_NAME = "tempra"


@contextlib.contextmanager
def open_study(folder: Path) -> Iterator[optuna.Study]:
    """The folder's study, made if need be. optuna keeps quiet inside."""
    from sqlalchemy.exc import SQLAlchemyError

    path = folder / STUDY_FILE
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        if not path.exists():
            _create(path)
        with _storage(path) as storage, warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            try:
                study = optuna.load_study(study_name=_STUDY_NAME, storage=storage)
            except KeyError as error:
                raise _fault(path, "it has no study") from error
            yield study
    except (SQLAlchemyError, optuna.exceptions.StorageInternalError) as error:
        cause = getattr(error, "orig", None) or getattr(error.__cause__, "orig", error)
        raise _fault(path, str(cause)) from error
    finally:
        optuna.logging.set_verbosity(verbosity)


def _fault(path: Path, cause: str) -> tempra.InputError:
    return tempra.InputError(
        f"{path}: cannot use it: {cause}. If it is damaged, delete it: `tune` rebuilds it from the "
        "stored runs."
    )


def _create(path: Path) -> None:
    """Under another name, as making the tables takes many transactions."""
    partial = path.with_name(f".{path.name}.partial")
    for stale in (partial, Path(f"{partial}-journal"), Path(f"{path}-journal")):
        stale.unlink(missing_ok=True)
    with _storage(partial) as storage:
        optuna.create_study(storage=storage, study_name=_STUDY_NAME, direction="minimize")
    partial.replace(path)


@contextlib.contextmanager
def _storage(path: Path) -> Iterator[optuna.storages.RDBStorage]:
    # The file is opened here, as a URL would misread a path with ? or % in it.
    connect = {"creator": lambda: sqlite3.connect(path, timeout=60, check_same_thread=False)}
    try:
        storage = optuna.storages.RDBStorage(f"sqlite:///{STUDY_FILE}", engine_kwargs=connect)
    except RuntimeError as error:
        raise _fault(path, str(error)) from error
    try:
        yield storage
    finally:
        storage.remove_session()
        storage.engine.dispose()
