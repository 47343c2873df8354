"""Where tasks go: joblib's worker processes on this machine, or a Dask cluster."""

import concurrent.futures
import logging
import os
import warnings
from collections.abc import Callable
from typing import Any

import joblib

import tempra
from tempra import toolkit
from tempra_tuning._runs.task import GivenUp, Task, perform

_CONNECT_SECONDS = 10
_LEAST_IN_FLIGHT_ON_A_CLUSTER = 32


class Pool(joblib.ParallelBackendBase):  # type: ignore[misc]
    """A joblib backend that answers (task, None) for a task whose worker died.

    joblib's own would drop every run in flight (loky), or wait for ever (Dask's `KilledWorker`).
    `size` is how many tasks run at once, and `in_flight` how many to hand over at a time.
    """

    supports_retrieve_callback = True
    size: int
    in_flight: int
    work: Callable[[Task], bytes | GivenUp]
    lost_one = False

    def effective_n_jobs(self, n_jobs: int) -> int:
        # Given 1, joblib would do the work in this process.
        return max(2, self.size)

    def submit(self, func: Any, callback: Any = None) -> Any:
        [(_, (task,), _)] = func.items
        try:
            future = self._send(func)
        except Exception as error:
            future = concurrent.futures.Future()
            future.set_exception(error)
        future.add_done_callback(lambda done: callback((task, done)))
        return future

    def retrieve_result_callback(self, out: Any) -> list[tuple[Task, bytes | GivenUp | None]]:
        task, future = out
        try:
            return [(task, future.result()[0])]
        except (Exception, concurrent.futures.CancelledError) as error:
            if not self._is_death(error):
                raise
            self.lost_one = True
            return [(task, None)]

    def _send(self, batch: Any) -> Any:
        raise NotImplementedError

    def _is_death(self, error: BaseException) -> bool:
        raise NotImplementedError

    def recover(self) -> None:
        """Get ready for more tasks after a worker's death."""
        self.lost_one = False

    def close(self) -> None:
        """Stop all work."""


class Processes(Pool):
    """Worker processes that end with this one, however it ends."""

    work = staticmethod(perform)

    def __init__(self, jobs: int) -> None:
        super().__init__()
        self.size, self.in_flight = jobs, 2 * jobs
        self._executor = toolkit.worker_pool(self.size)

    def _send(self, batch: Any) -> Any:
        return self._executor.submit(batch)

    def _is_death(self, error: BaseException) -> bool:
        return isinstance(error, concurrent.futures.BrokenExecutor)

    def recover(self) -> None:
        if self.lost_one:
            self.close()
            self._executor = toolkit.worker_pool(self.size)
        super().recover()

    def close(self) -> None:
        self._executor.shutdown()


def _perform_on_dask(task: Task) -> bytes | GivenUp:
    """Dask cannot stop a running task, so the run asks whether anybody still waits for it."""
    import distributed

    worker = distributed.get_worker()
    state = worker.state.tasks.get(worker.get_current_task())
    try:
        return perform(task, lambda: state is not None and state.state == "cancelled")
    except KeyboardInterrupt:
        # Passed on, it would shut the worker down.
        raise distributed.Reschedule from None


class Cluster(Pool):
    """The workers of a Dask scheduler, which itself gives a dead worker's tasks to the others."""

    work = staticmethod(_perform_on_dask)

    def __init__(self, address: str) -> None:
        super().__init__()
        try:
            import distributed
        except ImportError as error:
            raise tempra.InputError(
                "--cluster needs Dask: install Tempra with its extra 'cluster'."
            ) from error
        self._address = address
        self._killed = distributed.KilledWorker
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise tempra.InputError(f"No Dask scheduler answers at {address}: {error}.") from error
        threads = list(self._client.nthreads().values())
        if not threads:
            warnings.warn(f"The cluster at {address} has no workers yet; waiting.", stacklevel=1)
        elif max(threads) > 1:
            warnings.warn(
                "Runs in threads of one worker slow each other. Start workers with --nthreads 1.",
                stacklevel=1,
            )
        self.size = max(1, sum(threads))
        self.in_flight = max(2 * self.size, _LEAST_IN_FLIGHT_ON_A_CLUSTER)

    def _send(self, batch: Any) -> Any:
        return self._client.submit(batch, key=f"tempra-{os.urandom(16).hex()}")

    def _is_death(self, error: BaseException) -> bool:
        if isinstance(error, self._killed | tempra.PluginError):
            return isinstance(error, self._killed)
        raise tempra.InputError(
            f"The cluster at {self._address} failed: {error!r}. Finished runs are kept; the same "
            "command carries on."
        ) from error

    def close(self) -> None:
        # Closed while it tries to reach a lost scheduler, the client logs a long traceback.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        try:
            self._client.close()
        finally:
            log.disabled = was_disabled
