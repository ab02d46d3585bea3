"""`Cluster`: the workers of a Dask scheduler, wherever `jobs` is asked for.

A function is pickled with all that it refers to, and each worker unpickles it once. A model goes as
the name of its folder.
"""

import logging
import os
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Self, cast

from fst_mt.errors import ClusterError, InputError
from fst_mt.parallel.pools import Item, Outcome, Pool, Result
from fst_mt.parallel.tasks import Task

_POLL = 0.5
_MOST_BATCHES = 1024

_logger = logging.getLogger(__name__)


class Cluster:
    """A connection to the scheduler at `address`, such as `tcp://head:8786`, until `close`.

    `timeout` is how many seconds to wait for the scheduler, and for a worker whenever there is
    none. By default it is Dask's setting `distributed.comm.timeouts.connect`.
    """

    def __init__(self, address: str, timeout: float | None = None) -> None:
        try:
            import dask
            from distributed import Client
            from distributed.comm.addressing import resolve_address
        except ImportError as error:
            remedy = "Install it with: pip install 'dask[distributed]'"
            raise InputError("a cluster needs Dask", remedy) from error
        setting = dask.config.get("distributed.comm.timeouts.connect")
        self.address, self.timeout = address, timeout or dask.utils.parse_timedelta(setting)
        try:
            if not address:  # Dask would start a cluster of its own
                raise ValueError("the address is empty")
            resolve_address(address)  # a client that fails over this cannot be closed
            self.client = cast(Any, Client)(address, timeout=self.timeout, set_as_default=False)
        except (OSError, ValueError) as error:
            remedy = "Give the address that it printed, such as tcp://head:8786."
            raise InputError(f"no Dask scheduler answers at {address!r}", remedy) from error
        self._lock, self._cores, self._counted = threading.Lock(), 0, 0.0
        if not self.cores:
            _logger.info("The scheduler at %s has no workers yet", address)

    @property
    def cores(self) -> int:
        """The workers' threads, which come and go."""
        with self._lock, self.reporting():
            if (now := time.monotonic()) > self._counted + _POLL:
                self._cores, self._counted = sum(self.client.nthreads().values()), now
            return self._cores

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Report a lost connection inside in the user's terms."""
        try:
            yield
        except Exception as error:
            if self.client.status == "running" and not isinstance(error, _lost_connection()):
                raise
            raise ClusterError(f"lost the connection to the scheduler at {self.address}") from error

    def close(self) -> None:
        """Disconnect. The scheduler and its workers go on."""
        self.client.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()


class Workers(Pool[Item, Result]):
    """A thread here sees each batch through. Dask repeats those of a worker that dies."""

    batch_size = 256

    def __init__(self, function: Callable[[Item], Result], cluster: Cluster) -> None:
        import cloudpickle

        super().__init__()
        self._cluster, self._closed = cluster, threading.Event()
        self._name, self._function = os.urandom(16).hex(), cloudpickle.dumps(function)
        self._executor = ThreadPoolExecutor(_MOST_BATCHES)

    def count_cores(self) -> int:
        return max(1, min(self._cluster.cores, _MOST_BATCHES // 2))

    def submit(self, batch: list[Item]) -> Future[Outcome[Result]]:
        return self._executor.submit(self._run, batch)

    def close(self) -> None:
        self._closed.set()
        self._executor.shutdown(cancel_futures=True)

    def _run(self, batch: list[Item]) -> Outcome[Result]:
        items = pickle.dumps(batch)
        # The function may be large, so it only goes to a worker that turns out to lack it.
        answer = self._ask(Task(self._name, None, items))
        outcome: Outcome[Result] = pickle.loads(
            answer or self._ask(Task(self._name, self._function, items))
        )
        return outcome

    def _ask(self, task: Task) -> bytes:
        from distributed import KilledWorker

        with self._cluster.reporting():
            # Dask sees only bytes, so a worker without fst-mt fails as it would in any task.
            key = f"fst_mt-{os.urandom(16).hex()}"
            future = self._cluster.client.submit(pickle.loads, pickle.dumps(task), key=key)
            try:
                self._wait(future)
                answer: bytes = future.result()
                return answer
            except ImportError as error:
                remedy = "Start the workers in an environment like this one."
                raise ClusterError(f"a worker cannot run fst-mt ({error}). {remedy}") from error
            except KilledWorker as error:
                problem = "several workers died on the same batch, perhaps for lack of memory"
                raise ClusterError(f"{problem}. See their logs.") from error
            finally:
                future.release()

    def _wait(self, future: Any) -> None:
        cluster, done, last_worker = self._cluster, threading.Event(), time.monotonic()
        future.add_done_callback(lambda _: done.set())
        while not done.wait(_POLL):
            if self._closed.is_set():
                raise ClusterError("the work was given up")
            if cluster.cores:
                last_worker = time.monotonic()
            elif time.monotonic() > last_worker + cluster.timeout:
                problem = f"the scheduler has had no workers for {cluster.timeout:g} s"
                raise ClusterError(f"{problem}. Start one with `dask worker {cluster.address}`.")


def _lost_connection() -> tuple[type[Exception], ...]:
    from distributed.comm.core import CommClosedError

    return CommClosedError, CancelledError
