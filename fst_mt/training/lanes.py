"""Lanes: threads that share a few cores, and give theirs up while they wait for each other."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

from fst_mt.parallel import without_forking
from fst_mt.progress import checking


class _Stopped(BaseException):
    """Ends a lane because another has failed, or the user has interrupted."""


class Lanes:
    """One lane for each task. No more than `cores` run at once, and the earlier go first.

    The last is the calling thread, which a Ctrl-C reaches at once. The others stop when they next
    wait or report progress.
    """

    def __init__(self, tasks: Sequence[Callable[[], Any]], cores: int) -> None:
        self._tasks, self._cores = tasks, cores
        self._results: list[Any] = [None] * len(tasks)
        self._errors: list[BaseException] = []
        self._own = threading.local()
        self._changed = threading.Condition()
        self._running = 0
        self._waiting: dict[int, Callable[[], bool]] = dict.fromkeys(range(len(tasks)), _always)
        """The lanes that have no core, and whether each could go on."""

    def run(self) -> list[Any]:
        """The tasks' results, or the first error. Either way, no thread is left."""
        *others, last = range(len(self._tasks))
        threads = [threading.Thread(target=self._drive, args=[n], daemon=True) for n in others]
        try:
            for thread in threads:
                thread.start()
            self._drive(last)
            with self._changed:
                self._changed.wait_for(lambda: self._errors or not (self._running or self._waiting))
        except BaseException as error:
            self._fail(error)
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()
        if self._errors:
            raise self._errors[0]
        return self._results

    def wait(self, is_ready: Callable[[], bool]) -> None:
        """Give up the core until `is_ready`, and until no earlier lane wants it.

        A lane that changes the answer must then wait too, or end.
        """
        with self._changed:
            self._running -= 1
            self._waiting[self._own.number] = is_ready
            self._changed.notify_all()
            self._take_turn(self._own.number)

    def _drive(self, number: int) -> None:
        self._own.number = number
        try:
            with self._changed:
                self._take_turn(number)
            with without_forking(), checking(self._check):
                self._results[number] = self._tasks[number]()
            with self._changed:
                self._running -= 1
                self._changed.notify_all()
        except BaseException as error:
            self._fail(error)

    def _take_turn(self, number: int) -> None:
        def is_its_turn() -> bool:
            self._check()
            ready = sorted(lane for lane, is_ready in self._waiting.items() if is_ready())
            return number in ready[: self._cores - self._running]

        self._changed.wait_for(is_its_turn)
        del self._waiting[number]
        self._running += 1

    def _check(self) -> None:
        if self._errors:
            raise _Stopped

    def _fail(self, error: BaseException) -> None:
        with self._changed:
            self._errors.append(error)
            self._changed.notify_all()


def _always() -> bool:
    return True
