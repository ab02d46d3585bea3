"""A model's cascade on disk: a file or a folder for each step, and their order."""

import logging
from pathlib import Path

from fst_mt.cascade import Step, Transducer
from fst_mt.cascade.files import load_transducer
from fst_mt.errors import RECOPY, InputError, ModelError
from fst_mt.models import WordClasses
from fst_mt.models.compounds import CompoundSplitter
from fst_mt.models.next_word import NextWordModel
from fst_mt.parts.step import WordParts
from fst_mt.rules import Grammar
from fst_mt.rules.starting_order import StartingOrder
from fst_mt.storage import load_json, save_json
from fst_mt.translating.cascade import ModelCascade, Trained, is_glossary
from fst_mt.translating.speller import Speller

_ORDER, _LEARNED = "cascade.json", "learned.rules"
_ADDED = ".rules", ".fst", ".csv"
_TRAINED: dict[str, type[Trained]] = {
    "starting_order": StartingOrder,
    "next_word": NextWordModel,
    "compounds": CompoundSplitter,
    "parts": WordParts,
    "speller": Speller,
}

_logger = logging.getLogger(__name__)


def save_cascade(cascade: ModelCascade, folder: Path) -> None:
    folder.mkdir()
    cascade.learned.save(folder / _LEARNED)
    if cascade.classes:
        cascade.classes.save(folder / "classes")
    names: list[str] = []
    for step in cascade:
        added = f"added-{1 + sum(name.startswith('added-') for name in names)}"
        trained = next((name for name, kind in _TRAINED.items() if isinstance(step, kind)), "")
        if step is cascade.learned:
            name = _LEARNED
        elif isinstance(step, Grammar):
            step.save(folder / (name := f"{added}.rules"))
            if step.classes and step.classes is not cascade.classes:
                step.classes.save(folder / f"{added}.classes")
        elif isinstance(step, Transducer):
            (folder / (name := f"{added}.fst")).write_bytes(step.fst.write_to_string())
        elif is_glossary(step):
            step.save(folder / (name := f"{added}.csv"))
        elif isinstance(step, Trained) and trained not in names:
            step.save(folder / (name := trained))
        else:
            remedy = "It holds rules, transducers, glossaries, and one of each trained step."
            raise InputError(f"a model's folder cannot hold the step {step.name}", remedy)
        names.append(name)
    save_json(folder / _ORDER, names)


def load_cascade(folder: Path) -> ModelCascade:
    """Files that the order does not list, as in format 1, come before the model's own steps."""
    classes = _load_classes(folder / "classes")
    learned = Grammar.load(folder / _LEARNED, classes)

    def load(name: str) -> Step:
        path = folder / name
        if name in _TRAINED:
            return _TRAINED[name].load(path)
        if path.suffix == ".fst":
            return load_transducer(path)
        if path.suffix == ".csv":
            from fst_mt.translating.glossary import Glossary

            return Glossary.read(path)
        if name == _LEARNED:
            return learned
        return Grammar.load(path, _load_classes(path.with_suffix(".classes")) or classes)

    added = [path.name for path in folder.glob("added-*") if path.suffix in _ADDED]
    added.sort(key=lambda name: (len(Path(name).stem), name))
    names = _read_order(folder, added)
    at = next((at for at, name in enumerate(names) if name not in added), len(names))
    names[at:at] = [name for name in (*added, _LEARNED) if name not in names]
    return ModelCascade(map(load, names), learned)


def _read_order(folder: Path, added: list[str]) -> list[str]:
    if not (path := folder / _ORDER).exists():
        return [name for name in _TRAINED if (folder / name).is_dir()]
    listed = load_json(path)
    if not (isinstance(listed, list) and all(isinstance(name, str) for name in listed)):
        raise ModelError("this is no list of steps", RECOPY, path)
    known = {*added, _LEARNED, *_TRAINED}
    for name in set(listed) - known:
        _logger.warning("%s lists %s, which is no step in that folder and is left out", path, name)
    return [name for name in listed if name in known]


def _load_classes(folder: Path) -> WordClasses | None:
    return WordClasses.load(folder) if folder.is_dir() else None
