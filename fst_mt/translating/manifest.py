"""`model.json`: what a model is, and the sizes and checksums by which damage to it shows."""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from fst_mt.errors import RECOPY, ModelError
from fst_mt.storage import checksum, load_json, reading_model, save_json
from fst_mt.text.files import read_lines

FORMAT = 2
MANIFEST = "model.json"

_UNLISTED = (
    "source/text.json",
    "target/text.json",
    "decoder/chart.json",
    "decoder/chunking/settings.json",
    "decoder/distortion/settings.json",
    "decoder/examples/settings.json",
    "lattices/*.compiled/checksum",
)
"""With its grammars, all that a model has besides tables if its manifest has no `other_files`."""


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
    other_files: dict[str, int] = field(default_factory=dict)
    """The CRC-32 of each file that is no table. These may be edited; see `own_files`."""

    def write(self, folder: Path) -> None:
        """With the sizes and checksums of the files that are in the folder by now."""
        paths = sorted(filter(Path.is_file, folder.rglob("*")))
        others = {path.relative_to(folder).as_posix(): checksum(path) for path in paths}
        checksums = {name: others.pop(name) for name in list(others) if name.endswith(".npy")}
        files = {name: (folder / name).stat().st_size for name in checksums}
        entries = asdict(replace(self, files=files, checksums=checksums, other_files=others))
        save_json(folder / MANIFEST, {"fst_mt_format": FORMAT, **entries})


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
            dict(entries.get("other_files", {})),
        )
    if not 0 < manifest.beam < 2**31:
        raise ModelError(f"the beam cannot be {manifest.beam}", "Give 1 or more.", path)
    for name, size in manifest.files.items():
        file = f"{folder}/{name}"  # a hundred `Path`s would be felt in a short command
        if not os.path.isfile(file):  # noqa: PTH113
            raise ModelError("this part of the model is missing", RECOPY, folder / name)
        if (found := os.path.getsize(file)) != size:  # noqa: PTH202
            problem = f"this part of the model is truncated or changed: {found} bytes, not {size}"
            raise ModelError(problem, RECOPY, folder / name)
    return manifest


def verify(folder: Path) -> None:
    """Read every table, and name the first that is not as it was written."""
    for name, expected in read_manifest(folder).checksums.items():
        if checksum(folder / name) != expected:
            raise ModelError("this part of the model is damaged", RECOPY, folder / name)


def own_files(folder: Path) -> set[Path]:
    """The files that saving wrote, less those that were edited since. The model may be damaged."""
    own, others = {folder / MANIFEST}, None
    with suppress(ModelError), reading_model(folder):
        entries = load_json(folder / MANIFEST)
        own |= {folder / name for name in entries["files"]}
        others = {folder / name: crc for name, crc in dict(entries["other_files"]).items()}
    if others is None:
        own |= {path for pattern in _UNLISTED for path in folder.glob(pattern)}
        others = {}
        for path in folder.glob("lattices/*.compiled/checksum"):
            with suppress(OSError, ValueError):
                others[path.parent.with_suffix(".rules")] = int(path.read_bytes())
    for path, expected in others.items():
        with suppress(OSError):
            if path.is_file() and checksum(path) == expected:
                own.add(path)
    return own
