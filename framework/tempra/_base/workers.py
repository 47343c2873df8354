"""joblib's worker processes, made to leave Ctrl-C to their parent and never to outlive it."""

import concurrent.futures
import contextlib
import os
import signal
import threading
from multiprocessing import Pipe, resource_tracker
from typing import Any

from joblib.externals import loky

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def worker_pool(count: int) -> concurrent.futures.Executor:
    """Processes that take plugins by value. `shutdown()` ends whatever they are doing."""
    limits = {name: os.environ.get(name, "1") for name in _THREAD_LIMITS}
    lifeline, held = Pipe(duplex=False)
    pool = _Pool(count, initializer=_follow_parent, initargs=(os.getpid(), lifeline), env=limits)
    pool.held = held  # nothing is sent: the system closes this end when the process dies
    return pool


class _Pool(loky.ProcessPoolExecutor):  # type: ignore[misc]
    def submit(self, function: Any, /, *arguments: Any, **keywords: Any) -> Any:
        if not hasattr(signal, "pthread_sigmask"):
            return super().submit(function, *arguments, **keywords)
        # Workers start here and inherit the mask, so Ctrl-C cannot catch one half started.
        # The tracker must be up before, as its start clears the mask.
        resource_tracker.ensure_running()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return super().submit(function, *arguments, **keywords)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def shutdown(self, wait: bool = True, **_others: bool) -> None:
        super().shutdown(wait=wait, kill_workers=True)


def _follow_parent(parent: int, lifeline: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        # On Windows the parent's id outlives it; elsewhere a fork may hold the pipe open.
        first_parent = parent if os.name == "posix" else os.getppid()
        with contextlib.suppress(OSError):  # how Windows tells of a closed pipe
            while os.getppid() == first_parent and not lifeline.poll(0.1):
                pass
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
