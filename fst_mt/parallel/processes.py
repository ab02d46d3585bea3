"""`Processes`: a pool of forked workers that end with their parent, and quietly on Ctrl-C."""

import gc
import logging
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from fst_mt.parallel.pools import Item, Outcome, Pool, Result, run_batch_elsewhere

_logger = logging.getLogger("fst_mt")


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


def _exit_with_parent() -> None:
    """A parent that is killed cannot shut its pool down, whose workers would wait for ever."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)
