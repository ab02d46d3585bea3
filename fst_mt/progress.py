"""Progress of long work, on standard error. Silent until `show_progress` turns it on."""

import logging
import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")

_logger = logging.getLogger("fst_mt")


def show_progress() -> None:
    """Print stages and notices, and on a terminal draw progress bars."""
    if not _logger.handlers:
        _logger.addHandler(_StandardError())
    _logger.setLevel(logging.INFO)


def track(
    items: Iterable[Item], description: str, total: int | None = None, beside: object = None
) -> Iterator[Item]:
    """Yield `items`, with a progress bar that disappears at the end.

    `beside` is where results go meanwhile. If that is the terminal too, there is no bar.
    """
    is_in_the_way = beside == "-" and sys.stdout.isatty()
    if is_in_the_way or not (_logger.isEnabledFor(logging.INFO) and sys.stderr.isatty()):
        yield from items
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        yield from bar.track(items, total=total, description=description)


class _StandardError(logging.Handler):
    """Looks `sys.stderr` up for each message, because a progress bar replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr)
