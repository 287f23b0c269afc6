"""Holding Ctrl-C back while a finished plan is scored and saved."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from aedmodel.notices import log


@contextmanager
def deferring_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event; a second one interrupts as usual."""
    pressed = threading.Event()
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return

    def note(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        log.info("Finishing, to keep the plan. Ctrl-C again abandons it.")

    signal.signal(signal.SIGINT, note)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
