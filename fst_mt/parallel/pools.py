"""`Pool`: workers that apply one function to batches of items. Two kinds are on this machine."""

import gc
import logging
import math
import os
import signal
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any, Generic, Self, TypeVar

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


class Processes(Pool[Item, Result]):
    """Forked, so they inherit the function and share the pages of all that it refers to."""

    def __init__(self, function: Callable[[Item], Result], cores: int) -> None:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import active_children, get_context

        super().__init__()
        self._cores, others = cores, set(active_children())
        self._executor = ProcessPoolExecutor(cores, get_context("fork"), _Forked.start, (function,))
        # Fork now, before a thread reads items, and hold SIGINT until workers are ready for it.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self._executor.submit(int)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        self._workers = set(active_children()) - others

    def count_cores(self) -> int:
        return self._cores

    def submit(self, batch: list[Item]) -> Future[Outcome[Result]]:
        return self._executor.submit(_Forked.run, batch)

    def close(self) -> None:
        for worker in self._workers:
            with suppress(ProcessLookupError):
                if worker.pid and worker.is_alive():
                    os.kill(worker.pid, signal.SIGINT)
        self._executor.shutdown(cancel_futures=True)


class _Forked:
    """SIGINT ends a worker at once and silently, but never while it sends half a result."""

    _function: Callable[[Any], Any]

    @classmethod
    def start(cls, function: Callable[[Any], Any]) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        gc.freeze()  # to look at the parent's objects would copy their pages
        cls._function = function
        _logger.handlers, _logger.propagate = [], False
        threading.Thread(target=_exit_with_parent, daemon=True).start()

    @classmethod
    def run(cls, batch: list[Any]) -> Outcome[Any]:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        try:
            return run_batch_elsewhere(cls._function, batch)
        finally:
            signal.signal(signal.SIGINT, signal.SIG_IGN)


class _Collector(logging.Handler):
    """Keeps what the thread that made it logs."""

    def __init__(self) -> None:
        super().__init__()
        self.notices: list[tuple[str, int, str]] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.notices.append((record.name, record.levelno, record.getMessage()))


def _exit_with_parent() -> None:
    """A parent that is killed cannot shut its pool down, whose workers would wait for ever."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)
