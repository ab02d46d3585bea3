"""`Tagger`: what gives a sentence its tags."""

import html
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from pathlib import Path

from fst_mt.parallel import Jobs, map_in_processes
from fst_mt.text import Sentence
from fst_mt.text.tokens import as_token


class Tagger(ABC):
    """It never changes a sentence's tokens, nor the tags, tree or chunks that it already has."""

    @property
    @abstractmethod
    def language(self) -> str | None:
        """For tokenising its input, if it is known."""

    @abstractmethod
    def annotate(self, words: list[str]) -> Sentence:
        """These words, at least one, with all that it can tell about them."""

    @abstractmethod
    def save(self, folder: Path) -> None: ...

    def tag(self, sentence: Sentence) -> Sentence:
        """A sentence that has parts of speech comes back as it is."""
        if sentence.tags or not sentence.words:
            return sentence
        found = self.annotate(as_in_treebanks(sentence.words))
        if sentence.is_plain and found.words == sentence.words:
            return found
        of_tree = ("deprel", "dep") if sentence.heads else ()
        layers = {name: tags for name, tags in found.layers.items() if name not in of_tree}
        heads = sentence.heads or found.heads
        tagged = Sentence(sentence.words, heads=heads, layers=layers | sentence.layers)
        tagged.marked, tagged.starts = sentence.marked, sentence.starts
        return tagged.with_chunks(sentence.chunks) if sentence.chunks else tagged

    def tag_all(self, sentences: Iterable[Sentence], jobs: Jobs = None) -> Iterator[Sentence]:
        """`tag` lazily, in order, on `jobs` cores (by default, all)."""
        return map_in_processes(self.tag, sentences, jobs)


def as_in_treebanks(tokens: Iterable[str]) -> list[str]:
    """As many words, but `"` for Moses' `&quot;`, and `does n't` for `doesn 't`."""
    words = [as_token(html.unescape(word)) if ";" in word else word for word in tokens]
    for at, word in enumerate(words[1:]):
        if word.lower() == "'t" and words[at][1:].lower().endswith("n"):
            words[at : at + 2] = words[at][:-1], words[at][-1] + word
    return words
