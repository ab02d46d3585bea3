"""Stages that run on demand, run once, and are kept on disk for the next run.

A stage notes which settings it reads, itself or through other stages. Its stored result is used
again while those settings, the data and the code are the same, so no dependency is written down.
Nor is any order: a stage that asks for the result of one that runs beside it waits for that.
"""

import hashlib
import logging
import shutil
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Generic, Protocol, Self, TypeVar, cast

from fst_mt.errors import ModelError, writing
from fst_mt.storage import checksum, load_json, release_memory, save_json
from fst_mt.training.lanes import Lanes
from fst_mt.training.settings import Settings

Result = TypeVar("Result")
Owner = TypeVar("Owner", bound="Pipeline")

_RECORD = "stage.json"

_logger = logging.getLogger(__name__)


class Stored(Protocol):
    def save(self, folder: Path, /) -> None: ...
    @classmethod
    def load(cls, folder: Path, /) -> Self: ...


@dataclass
class _Run:
    """What one stage has read, and the time that went to other stages meanwhile."""

    settings: set[str] = field(default_factory=set)
    stages: set[Path] = field(default_factory=set)
    waited: float = 0.0


class Pipeline:
    """`folder` keeps results for one set of training data; None keeps nothing."""

    def __init__(self, settings: Settings, folder: Path | None, cores: int = 1) -> None:
        self._settings, self.folder, self.cores = settings, folder, cores
        self._results: dict[str, tuple[Any, _Run]] = {}
        self._whole = _Run()
        self._stacks: dict[int, list[_Run]] = {}
        self._lanes: Lanes | None = None
        self._claims: dict[str, int] = {}  # the lane that has taken each stage on

    @property
    def settings(self) -> Settings:
        return cast(Settings, _Watched(self._settings, lambda: self._running[-1]))

    @property
    def own_settings(self) -> Settings:
        """For a stage whose `inputs` tell all that it rests on."""
        return self._settings

    def side_by_side(self, *tasks: Callable[[], Any]) -> None:
        """Get ahead with the stages that these ask for, on as many cores as there are for them.

        Give the longest first. They are threads, so all but the last should be mostly native code.
        """
        if self.cores == 1 or self._lanes:
            for task in tasks:
                task()
            return

        def in_lane(task: Callable[[], Any]) -> None:
            self._running.append(caller)
            try:
                task()
            finally:
                self._running.pop()

        caller = self._running[-1]
        self._lanes = Lanes([partial(in_lane, task) for task in tasks], self.cores)
        try:
            self._lanes.run()
        finally:
            self._lanes, self._claims = None, {}

    def run(
        self, name: str, compute: Callable[[], Result], kind: type[Stored] | None, inputs: str = ""
    ) -> Result:
        """The result of a stage. Without a `kind` to load it as, it is not stored.

        `inputs` is a digest of whatever it rests on besides the training data and the settings.
        """
        start = time.perf_counter()
        if name not in self._results:
            lane = threading.get_ident()
            if not self._lanes or self._claims.setdefault(name, lane) == lane:
                self._results[name] = self._load(name, kind, inputs) or self._compute(
                    name, compute, kind, inputs
                )
            if self._lanes:
                self._lanes.wait(lambda: name in self._results)
        result, run = self._results[name]
        caller = self._running[-1]
        caller.settings |= run.settings
        caller.stages |= run.stages
        caller.waited += time.perf_counter() - start
        return cast(Result, result)

    def discard_unused(self) -> None:
        """Delete the stored results that this run did not rest on, also those of other data."""
        if self.folder and self.folder.is_dir():
            stale = {*self.folder.iterdir(), *self.folder.parent.iterdir()} - {self.folder}
            for entry in stale - {self.folder / one for one in self._whole.stages}:
                shutil.rmtree(entry, ignore_errors=True)

    @property
    def _running(self) -> list[_Run]:
        """This thread's stages, each of which has asked for the next."""
        return self._stacks.setdefault(threading.get_ident(), [self._whole])

    def _compute(
        self, name: str, compute: Callable[[], Any], kind: type[Stored] | None, inputs: str
    ) -> tuple[Any, _Run]:
        start, run = time.perf_counter(), _Run()
        self._running.append(run)
        try:
            result = compute()
        finally:
            self._running.pop()
        if kind and self.folder:
            entry = self.folder / self._entry(name, run.settings, inputs)
            run.stages.add(Path(entry.name))
            with writing(self.folder):
                _store(result, run, entry)
            result = kind.load(entry / "result")  # mapped from disk, so it holds no memory
        release_memory()
        if kind:
            _logger.info("%s: %.1f s", name, time.perf_counter() - start - run.waited)
        return result, run

    def _load(self, name: str, kind: type[Stored] | None, inputs: str) -> tuple[Any, _Run] | None:
        if not (kind and self.folder):
            return None
        for entry in self.folder.glob(f"{_slug(name)}.*"):
            try:
                record = load_json(entry / _RECORD)
                run = _Run(set(record["settings"]), set(map(Path, record["stages"])))
                is_current = entry.name == self._entry(name, run.settings, inputs)
                if is_current and record["checksums"] == _checksums(entry):
                    result = kind.load(entry / "result")
                    _logger.info("%s: kept from an earlier run", name)
                    return result, run
            except (ModelError, OSError, ValueError, LookupError, AttributeError, TypeError):
                continue  # damaged, or from another version: it is made again
        return None

    def _entry(self, name: str, settings: set[str], inputs: str) -> str:
        values = [(key, getattr(self._settings, key)) for key in sorted(settings)]
        return f"{_slug(name)}.{hashlib.sha256(repr((values, inputs)).encode()).hexdigest()[:16]}"


@dataclass(frozen=True)
class Stage(Generic[Owner, Result]):
    """A property if it is defined in a class, and otherwise a function of the pipeline."""

    name: str
    compute: Callable[[Owner], Result]
    kind: type[Stored] | None

    def __call__(self, pipeline: Owner) -> Result:
        return pipeline.run(self.name, lambda: self.compute(pipeline), self.kind)

    def __get__(self, pipeline: Owner, owner: object = None) -> Result:
        return self(pipeline)


def stage(
    name: str, kind: type[Stored] | None = None
) -> Callable[[Callable[[Owner], Result]], Stage[Owner, Result]]:
    """Make a function a stage. `kind` is the class of its result, if that is worth storing."""
    return lambda compute: Stage(name, compute, kind)


def _store(result: Stored, run: _Run, entry: Path) -> None:
    """The entry appears whole or not at all."""
    entry.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=entry.parent) as scratch:
        (draft := Path(scratch, "draft")).mkdir()
        result.save(draft / "result")
        record = {"settings": sorted(run.settings), "stages": sorted(map(str, run.stages))}
        save_json(draft / _RECORD, {**record, "checksums": _checksums(draft)})
        shutil.rmtree(entry, ignore_errors=True)
        draft.rename(entry)


def _checksums(entry: Path) -> list[int]:
    """Models share these files, so whatever overwrites one there changes it here."""
    return [checksum(path) for path in sorted(entry.rglob("*.npy"))]


class _Watched:
    """Charges a setting to the stage that is running when it is read."""

    def __init__(self, settings: Settings, running: Callable[[], _Run]) -> None:
        self._settings, self._running = settings, running

    def __getattr__(self, name: str) -> Any:
        self._running().settings.add(name)
        return getattr(self._settings, name)


def _slug(name: str) -> str:
    return name.lower().replace(" ", "-")
