"""Ctrl-C as a request to stop, backed by force."""

import _thread
import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

_GRACE_SECONDS = 0.5


@contextlib.contextmanager
def catching_ctrl_c(stop: threading.Event) -> Iterator[None]:
    """Inside, Ctrl-C sets `stop`. If the block is still going soon after, it is interrupted.

    Signals belong to the main thread, and to whoever has already installed a handler.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    main = threading.get_ident()
    left = threading.Event()
    forced = threading.Event()

    def insist() -> None:
        # Repeated, because an exception raised inside one of LLVM's callbacks is dropped.
        while not left.wait(_GRACE_SECONDS):
            forced.set()
            if hasattr(signal, "pthread_kill"):  # a real signal also ends a sleep or a read
                signal.pthread_kill(main, signal.SIGINT)
            else:
                _thread.interrupt_main()

    watcher = threading.Thread(target=insist, daemon=True)

    def on_signal(_number: int, _frame: Any) -> None:
        if not stop.is_set():
            stop.set()
            watcher.start()
        elif forced.is_set() and not left.is_set():
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, on_signal)
    try:
        yield
    finally:
        left.set()
        if watcher.is_alive():
            watcher.join()
        signal.signal(signal.SIGINT, signal.default_int_handler)
