"""Progress of long work, on standard error. Silent until `show_progress` turns it on."""

import logging
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from operator import length_hint
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from rich.progress import Progress

Item = TypeVar("Item")

_logger = logging.getLogger("fst_mt")
_check: ContextVar[Callable[[], None] | None] = ContextVar("check", default=None)


def show_progress() -> None:
    """Print stages and notices, and on a terminal draw progress bars."""
    if not _logger.handlers:
        _logger.addHandler(_StandardError())
    _logger.setLevel(logging.INFO)


def track(
    items: Iterable[Item], description: str, total: int | None = None, beside: object = None
) -> Generator[Item, None, None]:
    """Yield `items`, with a progress bar that disappears at the end.

    `beside` is where results go meanwhile. If that is the terminal too, there is no bar.
    """
    if check := _check.get():
        total, items = total or length_hint(items), _checked(items, check)
    is_in_the_way = beside == "-" and sys.stdout.isatty()
    if is_in_the_way or not (_logger.isEnabledFor(logging.INFO) and sys.stderr.isatty()):
        yield from items
        return
    with _Bars.add(description, total or length_hint(items) or None) as advance:
        for item in items:
            yield item
            advance()


@contextmanager
def checking(check: Callable[[], None]) -> Iterator[None]:
    """Have `track` call `check` before each item. By raising, that can stop this thread's work."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)


def _checked(items: Iterable[Item], check: Callable[[], None]) -> Iterator[Item]:
    for item in items:
        check()
        yield item


class _Bars:
    """The one display that a terminal has room for, with a line for each piece of work."""

    _lock = threading.RLock()
    _display: "Progress | None" = None

    @classmethod
    @contextmanager
    def add(cls, description: str, total: int | None) -> Iterator[Callable[[], None]]:
        from rich.console import Console
        from rich.progress import MofNCompleteColumn, Progress

        with cls._lock:
            if cls._display is None:
                columns = (*Progress.get_default_columns(), MofNCompleteColumn())
                console = Console(stderr=True)
                cls._display = Progress(
                    *columns, console=console, transient=True, redirect_stdout=False
                )
                cls._display.start()
            display = cls._display
            task = display.add_task(description, total=total)
        try:
            yield lambda: display.advance(task)
        finally:
            with cls._lock:
                if len(display.tasks) == 1:
                    cls._display = None
                    display.stop()
                display.remove_task(task)


class _StandardError(logging.Handler):
    """Looks `sys.stderr` up for each message, because a progress bar replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr)
