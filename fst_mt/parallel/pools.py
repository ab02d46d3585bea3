"""`Pool`: workers that apply one function to batches of items. `Threads` is the plainest."""

import logging
import math
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from typing import Generic, Self, TypeVar

from fst_mt.errors import FstMtError
from fst_mt.parallel.feed import Feed

Item = TypeVar("Item")
Result = TypeVar("Result")

_MAX_REMEMBERED_NOTICES = 1000

_logger = logging.getLogger("fst_mt")


@dataclass
class Outcome(Generic[Result]):
    """Of a batch: the results up to any error, and what was logged in another process."""

    results: list[Result] = field(default_factory=list)
    error: FstMtError | None = None
    notices: list[tuple[str, int, str]] = field(default_factory=list)


def run_batch(function: Callable[[Item], Result], batch: list[Item]) -> Outcome[Result]:
    outcome: Outcome[Result] = Outcome()
    try:
        for item in batch:
            outcome.results.append(function(item))
    except FstMtError as error:
        outcome.error = error
    return outcome


def run_batch_elsewhere(function: Callable[[Item], Result], batch: list[Item]) -> Outcome[Result]:
    """`run_batch` where the user sees no log."""
    _logger.addHandler(collector := _Collector())
    try:
        outcome = run_batch(function, batch)
    finally:
        _logger.removeHandler(collector)
    outcome.notices = collector.notices
    return outcome


class Pool(ABC, Generic[Item, Result]):
    batch_size = 32
    """Enough sentences to make up for the cost of sending them."""

    def __init__(self) -> None:
        self._logged: deque[str] = deque(maxlen=_MAX_REMEMBERED_NOTICES)

    @abstractmethod
    def count_cores(self) -> int: ...

    @abstractmethod
    def submit(self, batch: list[Item]) -> Future[Outcome[Result]]: ...

    @abstractmethod
    def close(self) -> None:
        """Give up any work that is left."""

    def results(self, future: Future[Outcome[Result]]) -> Iterator[Result]:
        """Wait for a batch, log its notices that are new, and raise its error last."""
        outcome = future.result()
        for name, level, message in outcome.notices:
            if message not in self._logged:
                self._logged.append(message)
                logging.getLogger(name).log(level, message)
        yield from outcome.results
        if outcome.error:
            raise outcome.error

    def map(self, items: Iterable[Item], batch_size: int | None = None) -> Iterator[Result]:
        """The results in order. A batch holds the items that have come. Closes the pool."""
        pending: deque[Future[Outcome[Result]]] = deque()
        changed = threading.Condition()

        def notify(_: object) -> None:
            with changed:
                changed.notify_all()

        def can_submit() -> bool:
            return bool(feed.ready) and len(pending) < limit

        def can_answer() -> bool:
            return pending[0].done() if pending else feed.ended

        size = batch_size or self.batch_size
        if isinstance(items, Sized):
            size = max(1, min(size, math.ceil(len(items) / (4 * self.count_cores()))))
        with self, closing(Feed(items, size, changed)) as feed:
            while True:
                limit = 2 * self.count_cores()
                with changed:
                    changed.wait_for(lambda: can_submit() or can_answer())
                if can_submit():
                    pending.append(self.submit(feed.take()))
                    pending[-1].add_done_callback(notify)
                elif pending:
                    yield from self.results(pending.popleft())
                elif feed.error:
                    raise feed.error
                else:
                    return

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self.close()
        if isinstance(error, BrokenExecutor):
            problem = "a worker process was killed, perhaps for lack of memory"
            raise FstMtError(f"{problem}. Try fewer --jobs.") from error


class Threads(Pool[Item, Result]):
    def __init__(self, function: Callable[[Item], Result], cores: int) -> None:
        super().__init__()
        self._cores, self._function, self._executor = cores, function, ThreadPoolExecutor(cores)

    def count_cores(self) -> int:
        return self._cores

    def submit(self, batch: list[Item]) -> Future[Outcome[Result]]:
        return self._executor.submit(run_batch, self._function, batch)

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)


class _Collector(logging.Handler):
    """Keeps what the thread that made it logs."""

    def __init__(self) -> None:
        super().__init__()
        self.notices: list[tuple[str, int, str]] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.notices.append((record.name, record.levelno, record.getMessage()))
