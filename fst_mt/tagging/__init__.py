"""Tags from plain text."""

from abc import ABC, abstractmethod
from pathlib import Path

from fst_mt.text import Sentence
from fst_mt.text.files import PathArgument


class Tagger(ABC):
    @abstractmethod
    def tag(self, sentence: Sentence) -> Sentence: ...
    @abstractmethod
    def save(self, folder: Path) -> None: ...


def read_tagger(name: PathArgument) -> Tagger:
    raise NotImplementedError


def load_tagger(folder: Path) -> Tagger:
    raise NotImplementedError
