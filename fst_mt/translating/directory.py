"""Where a model is written. Its directory appears whole or not at all."""

import fcntl
import glob
import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from fst_mt.errors import InputError, writing
from fst_mt.text.files import PathArgument
from fst_mt.text.output import flush_to_disk
from fst_mt.translating.manifest import MANIFEST, Manifest, own_files

_PARTS = ("lattices", "decoder", "source", "target", "tagger", "neural")
_FOUND_BY_LOADING = (
    "*.npy",
    "*.compiled",
    "added-*.rules",
    "added-*.fst",
    "added-*.csv",
    "added-*.classes",
    "cascade.json",
    "pipeline.json",
)
"""Inside the parts, loading takes these for the model's, whoever put them there."""
_OPTIONS = {".rules": "--grammar", ".fst": "--grammar", ".csv": "--glossary"}

_logger = logging.getLogger(__name__)


def work_folder(path: PathArgument) -> Path:
    """Where the command line keeps the finished stages of the model at `path`."""
    folder = Path(path).resolve()
    return folder.with_name(f".{folder.name}.work")


def check_destination(path: PathArgument) -> None:
    """Refuse, before any work, a place where a model cannot be written or would destroy files."""
    folder = Path(path).resolve()
    if folder.exists() and not (folder.is_dir() and _is_replaceable(folder)):
        raise InputError("this exists, and is not a model", "Name a new folder.", path)
    # A model takes its place by a rename, which these would refuse or not survive.
    if folder.is_mount() or folder == Path.cwd():
        problem = "a model cannot take the place of the current folder or a mounted one"
        raise InputError(problem, "Name a new folder inside it, or run from outside.", path)
    parent = next(parent for parent in folder.parents if parent.exists())
    if not (parent.is_dir() and os.access(parent, os.W_OK)):
        raise InputError(f"cannot write in {parent}", "Name a folder somewhere else.", path)


@contextmanager
def new_directory(path: PathArgument, manifest: Manifest) -> Iterator[Path]:
    """A draft to fill. At the end it gets the manifest, and takes the place of any older model.

    Whatever the user added to the older model, or edited in it, moves into the new one.
    """
    check_destination(path)
    folder = Path(path).resolve()
    stem = f".{folder.name}.{os.urandom(4).hex()}"  # in a container, process numbers repeat
    draft, old = folder.with_name(f"{stem}.new"), folder.with_name(f"{stem}.old")
    new_parents = sum(not parent.exists() for parent in folder.parents)
    try:
        _delete_abandoned_drafts(folder)
        with writing(path):
            draft.mkdir(parents=True)
        with writing(path), _claimed(draft):
            yield draft
            manifest.write(draft)
            for entry in (*draft.rglob("*"), draft):
                flush_to_disk(entry)
            if folder.exists():
                shutil.copymode(folder, draft)
                folder.rename(old)
            draft.rename(folder)
            for parent in folder.parents[: new_parents + 1]:
                flush_to_disk(parent)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        if old.exists() and not folder.exists():
            old.rename(folder)
        if old.exists():
            _move_users_files(old, folder)
            shutil.rmtree(old)


def _move_users_files(old: Path, new: Path) -> None:
    """Each to the same place, unless that is taken or gone, or the new model would read it there.

    Those go into a new folder `kept-N`. So does a grammar that the new model took over from the
    old one: its copy is the model's own, and goes when that is replaced in turn.
    """
    names = (f"kept-{number}" for number in count(1))
    kept = new / next(name for name in names if not os.path.lexists(old / name))
    for entry in _users_entries(old, own_files(old)):
        name = entry.relative_to(old)
        place = new / name
        if os.path.lexists(place) or not place.parent.is_dir() or _would_be_loaded(entry, name):
            place = kept / name
            place.parent.mkdir(parents=True, exist_ok=True)
            message = "your %s is now %s, where the new model does not read it"
            if name.parent.name == "lattices" and name.suffix in _OPTIONS:
                option = _OPTIONS[name.suffix]
                message += f". Tuning keeps a copy in use; for training, give it with {option}"
            _logger.warning(message, name, place)
        entry.rename(place)


def _users_entries(folder: Path, own: set[Path]) -> Iterator[Path]:
    """Files, links and whole folders."""
    for entry in sorted(set(folder.iterdir()) - own):
        if not entry.is_symlink() and entry.is_dir() and any(entry in one.parents for one in own):
            yield from _users_entries(entry, own)
        else:
            yield entry


def _would_be_loaded(entry: Path, name: Path) -> bool:
    """A folder of tables counts: under a damaged manifest, it may well be the older model's."""
    return name.parts[0] in _PARTS and (
        name in (Path("tagger"), Path("neural"))
        or any(map(name.match, _FOUND_BY_LOADING))
        or any(entry.rglob("*.npy"))
    )


@contextmanager
def _claimed(draft: Path) -> Iterator[bool]:
    """Whether this process now holds the draft's lock, which ends with the process."""
    descriptor, is_held = os.open(draft, os.O_RDONLY), False
    try:
        with suppress(OSError):  # another holds it, or the file system has no locks
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_held = True
        yield is_held
    finally:
        os.close(descriptor)


def _delete_abandoned_drafts(folder: Path) -> None:
    """A process that is killed while it saves leaves its draft."""
    for draft in folder.parent.glob(f".{glob.escape(folder.name)}.{'[0-9a-f]' * 8}.new"):
        with suppress(OSError), _claimed(draft) as is_abandoned:
            if is_abandoned:
                shutil.rmtree(draft)


def _is_replaceable(folder: Path) -> bool:
    manifest = folder / MANIFEST
    if manifest.is_file():
        return b"fst_mt_format" in manifest.read_bytes()
    return not any(folder.iterdir())
