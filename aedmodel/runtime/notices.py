"""What the user is told while work goes on: warnings, findings and progress."""

import logging
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from aedmodel.runtime.interrupts import check_interrupt, report_progress

log = logging.getLogger("aedmodel")

PROGRESS_SECONDS = 5.0
# The kernels being compiled. Work that waits for them says so, and not that it stands still.
compiling: list[str] = []


@dataclass
class Notices:
    """What a run has said so far. It goes into the result and the report."""

    quiet: bool = False
    warnings: list[str] = field(default_factory=list)
    findings: list[str] = field(default_factory=list)

    def followed_by(self, later: "Notices") -> "Notices":
        return Notices(self.quiet, self.warnings + later.warnings, self.findings + later.findings)


# The collections that are open, from the outermost in. Each gets every notice.
_open: ContextVar[tuple[Notices, ...]] = ContextVar("notices", default=())


@contextmanager
def collecting(quiet: bool = False) -> Iterator[Notices]:
    """Keep the notices of a block. `quiet` hides them from the user and from outer blocks."""
    notices = Notices(quiet)
    token = _open.set((notices,) if quiet else (*_open.get(), notices))
    try:
        yield notices
    finally:
        _open.reset(token)


def warn(message: str) -> None:
    """Tell of something that may make the answer worse. Call it from the calling thread."""
    if not _open.get():
        warnings.warn(message, UserWarning, stacklevel=2)
    elif _keep("warnings", message):
        log.warning("Warning: %s", message)


def tell(message: str) -> None:
    """Tell of a finding or an assumption that belongs with the result."""
    if _keep("findings", message):
        log.info(message)


def repeat(earlier: Notices) -> None:
    """Keep what was said before, without showing it again."""
    for kind in ("warnings", "findings"):
        for message in getattr(earlier, kind):
            _keep(kind, message)


def _keep(kind: str, message: str) -> bool:
    """Whether it is news to the user."""
    lacking = [said for notices in _open.get() if message not in (said := getattr(notices, kind))]
    for said in lacking:
        said.append(message)
    return len(lacking) == len(_open.get()) and not _is_quiet()


def _is_quiet() -> bool:
    return any(notices.quiet for notices in _open.get())


class Progress:
    """A line every few seconds. Short work prints nothing, and a cluster's log stays readable."""

    def __init__(self, label: str) -> None:
        self._quiet = _is_quiet()
        self._label = label
        self._started = self._shown = time.monotonic()

    def update(self, state: str) -> None:
        """The work may also be stopped here."""
        check_interrupt()
        if self._quiet:
            return
        state = "compiling its kernels" if compiling else state
        report_progress(f"{self._label}: {state}")
        now = time.monotonic()
        if now - self._shown >= PROGRESS_SECONDS:
            self._shown = now
            log.info("  %s: %s (%.0f s)", self._label, state, now - self._started)


@contextmanager
def showing_notices(prefix: str = "", file: logging.Handler | None = None) -> Iterator[None]:
    """Notices go to the terminal, each line after `prefix`, and to `file`, which is then closed."""
    terminal = logging.StreamHandler(sys.stderr)
    terminal.setFormatter(logging.Formatter(prefix.replace("%", "%%") + "%(message)s"))
    handlers, level, propagate = log.handlers, log.level, log.propagate
    log.handlers, log.propagate = [terminal, file] if file else [terminal], False
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.handlers, log.propagate = handlers, propagate
        log.setLevel(level)
        if file:
            file.close()
