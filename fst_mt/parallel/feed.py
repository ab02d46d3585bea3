"""Items in batches of what has come, for a consumer that also waits for other things."""

import threading
from collections.abc import Iterable, Iterator, Sized
from itertools import islice
from typing import Generic, TypeVar

Item = TypeVar("Item")

_TIME_TO_STOP = 0.05


class Feed(Generic[Item]):
    """Holds up to one batch. `changed` guards it, and is notified when there is news.

    Items that have a length are all there. Any others may be slow to come, so a thread reads them.
    """

    def __init__(self, items: Iterable[Item], size: int, changed: threading.Condition) -> None:
        self._items, self._size, self._changed = iter(items), size, changed
        self._reader: threading.Thread | None = None
        self.ready: list[Item] = []
        self.ended = False
        self.error: BaseException | None = None
        """What ended the items, if it was not their end."""
        if isinstance(items, Sized):
            self._refill()
        else:
            # A daemon, because nothing can interrupt it while it waits for a pipe.
            self._reader = threading.Thread(target=self._read, args=[self._items], daemon=True)
            self._reader.start()

    def take(self) -> list[Item]:
        with self._changed:
            batch, self.ready = self.ready, []
            self._changed.notify_all()
        if not self._reader:
            self._refill()
        return batch

    def close(self) -> None:
        self._end()
        if self._reader:
            self._reader.join(_TIME_TO_STOP)

    def _refill(self) -> None:
        self.ready = list(islice(self._items, self._size))
        self.ended = not self.ready

    def _read(self, items: Iterator[Item]) -> None:
        try:
            for item in items:
                with self._changed:
                    self.ready.append(item)
                    if len(self.ready) == 1:
                        self._changed.notify_all()
                    while len(self.ready) == self._size and not self.ended:
                        self._changed.wait()
                    if self.ended:
                        break
        except BaseException as error:
            self.error = error
        self._end()

    def _end(self) -> None:
        with self._changed:
            self.ended = True
            self._changed.notify_all()
