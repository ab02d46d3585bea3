"""The model directory: a readable manifest beside the parts, which appear whole or not at all."""

import fcntl
import glob
import json
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from fst_mt.errors import RECOPY, InputError, ModelError, writing
from fst_mt.storage import reading_model
from fst_mt.text.files import PathArgument, open_text_output, read_lines

FORMAT = 1
MANIFEST = "model.json"


@dataclass(frozen=True)
class Manifest:
    system: str
    beam: int
    weights: dict[str, float]
    settings: list[str] = field(default_factory=list)
    """What the model was trained with, as arguments of `--set`."""
    files: dict[str, int] = field(default_factory=dict)
    """The size of each table, by which a truncated copy shows."""
    checksums: dict[str, int] = field(default_factory=dict)
    """The CRC-32 of each. Loading does not wait for them; see `verify`."""

    def write(self, folder: Path) -> None:
        with open_text_output(folder / MANIFEST) as file:
            print(json.dumps({"fst_mt_format": FORMAT, **asdict(self)}, indent=2), file=file)


def read_manifest(folder: Path) -> Manifest:
    """Also checks that the model is all there."""
    path = folder / MANIFEST
    if not path.is_file():
        problem = f"this is no model: it has no {MANIFEST}" if folder.exists() else "no such model"
        raise ModelError(problem, "Give the folder that `fst-mt train` wrote.", folder)
    with reading_model(path):
        try:
            entries = json.loads("\n".join(read_lines(path)))
        except json.JSONDecodeError as error:
            problem = f"the manifest is truncated or wrongly edited ({error.msg})"
            raise ModelError(problem, "Mend it, or copy it again.", path, error.lineno) from error
        if (version := entries["fst_mt_format"]) > FORMAT:
            problem = f"the model has format {version}, newer than this fst-mt's {FORMAT}"
            raise ModelError(problem, "Upgrade fst-mt.", folder)
        manifest = Manifest(
            str(entries["system"]),
            int(entries["beam"]),
            {name: float(weight) for name, weight in dict(entries["weights"]).items()},
            list(entries["settings"]),
            dict(entries["files"]),
            dict(entries["checksums"]),
        )
    if not 0 < manifest.beam < 2**31:
        raise ModelError(f"the beam cannot be {manifest.beam}", "Give 1 or more.", path)
    for name, size in manifest.files.items():
        if not (folder / name).is_file():
            raise ModelError("this part of the model is missing", RECOPY, folder / name)
        if (found := (folder / name).stat().st_size) != size:
            problem = f"this part of the model is truncated or changed: {found} bytes, not {size}"
            raise ModelError(problem, RECOPY, folder / name)
    return manifest


def verify(folder: Path) -> None:
    """Read every table, and name the first that is not as it was written."""
    for name, expected in read_manifest(folder).checksums.items():
        if _checksum(folder / name) != expected:
            raise ModelError("this part of the model is damaged", RECOPY, folder / name)


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            checksum = zlib.crc32(block, checksum)
    return checksum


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

    Files of the user's that were kept in the older model's folder move into the new one.
    """
    check_destination(path)
    folder = Path(path).resolve()
    stem = f".{folder.name}.{os.urandom(4).hex()}"  # in a container, process numbers repeat
    draft, old = folder.with_name(f"{stem}.new"), folder.with_name(f"{stem}.old")
    try:
        _delete_abandoned_drafts(folder)
        with writing(path):
            draft.mkdir(parents=True)
        with writing(path), _claimed(draft):
            yield draft
            tables = sorted(draft.rglob("*.npy"))
            files = {one.relative_to(draft).as_posix(): one.stat().st_size for one in tables}
            checksums = {name: _checksum(draft / name) for name in files}
            replace(manifest, files=files, checksums=checksums).write(draft)
            if folder.exists():
                folder.rename(old)
            draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        if old.exists() and not folder.exists():
            old.rename(folder)
        if old.exists():
            for entry in old.iterdir():
                if not (folder / entry.name).exists():
                    entry.rename(folder / entry.name)
            shutil.rmtree(old)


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
