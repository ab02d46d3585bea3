"""Tags from plain text.

- `tagger`: `Tagger`, what all kinds can do.
- `crf`: `CrfTagger`, which is trained on a treebank; `lexicon` and `agreement`: its lemmas and
  features.
- `pipelines`: spaCy and Stanza.
- `accuracy`: how many tags are right.
"""

from pathlib import Path

from fst_mt.errors import InputError
from fst_mt.tagging.accuracy import Accuracy, score_tagger
from fst_mt.tagging.crf import CrfTagger, read_treebank
from fst_mt.tagging.pipelines import PIPELINES, SETTINGS, load_pipeline
from fst_mt.tagging.tagger import Tagger
from fst_mt.text.files import PathArgument

__all__ = ["Accuracy", "CrfTagger", "Tagger", "read_tagger", "read_treebank", "score_tagger"]


def read_tagger(name: PathArgument) -> Tagger:
    """A file from `train-tagger`, a model that has a tagger, `spacy:NAME` or `stanza:CODE`."""
    path, (library, _, pipeline) = Path(name), str(name).partition(":")
    if path.is_file():
        return CrfTagger.read(name)
    if pipeline and library.lower() in PIPELINES:
        return PIPELINES[library.lower()](pipeline).loaded()
    if (path / "config.cfg").is_file():
        return PIPELINES["spacy"](str(path)).loaded()
    if (path / "model.json").is_file() and (path / "tagger").is_dir():
        return load_tagger(path / "tagger")
    remedy = (
        "Give a file from `fst-mt train-tagger`, a model that was trained with --tagger, "
        "spacy:NAME or stanza:CODE."
    )
    raise InputError("there is no tagger here", remedy, name)


def load_tagger(folder: Path) -> Tagger:
    """What `Tagger.save` wrote."""
    return load_pipeline(folder) if (folder / SETTINGS).exists() else CrfTagger.load(folder)
