"""Ctrl-C as a request to stop, backed by force."""

import _thread
import contextlib
import dataclasses
import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

_GRACE_SECONDS = 0.4
_IMPATIENT_AFTER_SECONDS = 2.0
AGAIN_WITHIN_SECONDS = 5.0
_ECHO_SECONDS = 0.1  # a launcher may pass on a signal that the terminal has also sent
_last_pressed = -math.inf
_is_searching: ContextVar[bool] = ContextVar("is_searching", default=False)


@dataclasses.dataclass
class CtrlC:
    """Whether it was pressed during a run; and whether soon after another press, in any run."""

    pressed: bool = False
    repeated: bool = False
    has_other_handler: bool = False

    def note(self) -> None:
        """Count a press."""
        global _last_pressed
        since = time.monotonic() - _last_pressed
        self.pressed = True
        self.repeated = self.repeated or _ECHO_SECONDS < since < AGAIN_WITHIN_SECONDS
        _last_pressed = time.monotonic()


@contextlib.contextmanager
def searching() -> Iterator[None]:
    """Marks the work that may be cut short. Checking the best solution may not."""
    token = _is_searching.set(True)
    try:
        yield
    finally:
        _is_searching.reset(token)


@contextlib.contextmanager
def catching_ctrl_c(stop: threading.Event) -> Iterator[CtrlC]:
    """Inside, Ctrl-C sets `stop`, and a search that does not heed it soon is interrupted.

    Signals belong to the main thread, and to whoever has already installed a handler.
    """
    ctrl_c = CtrlC()
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        ctrl_c.has_other_handler = is_main and callable(signal.getsignal(signal.SIGINT))
        yield ctrl_c
        return
    main = threading.get_ident()
    left = threading.Event()
    first_pressed: float | None = None
    is_own_signal = False

    def insist() -> None:
        nonlocal is_own_signal
        # Repeated, because an exception raised inside one of LLVM's callbacks is dropped.
        while not left.wait(_GRACE_SECONDS):
            is_own_signal = True
            if hasattr(signal, "pthread_kill"):  # a real signal also ends a sleep or a read
                signal.pthread_kill(main, signal.SIGINT)
            else:
                _thread.interrupt_main()

    watcher = threading.Thread(target=insist, daemon=True)

    def on_signal(_number: int, _frame: Any) -> None:
        nonlocal first_pressed, is_own_signal
        if not is_own_signal:
            ctrl_c.note()
        if first_pressed is None:
            first_pressed = time.monotonic()
            stop.set()
            watcher.start()
        elif is_own_signal:
            is_own_signal = False
            if _is_searching.get():
                raise KeyboardInterrupt
        elif time.monotonic() - first_pressed > _IMPATIENT_AFTER_SECONDS and not left.is_set():
            raise KeyboardInterrupt

    report_dropped = sys.unraisablehook

    def on_dropped(dropped: Any) -> None:
        if dropped.exc_type is not KeyboardInterrupt:
            report_dropped(dropped)

    signal.signal(signal.SIGINT, on_signal)
    sys.unraisablehook = on_dropped
    try:
        yield ctrl_c
    finally:
        sys.unraisablehook = report_dropped
        left.set()
        if watcher.is_alive():
            watcher.join()
        signal.signal(signal.SIGINT, signal.default_int_handler)
