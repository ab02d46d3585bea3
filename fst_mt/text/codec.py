"""Raw text in, readable text out: what a model holds for each of its two languages."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from fst_mt.progress import track
from fst_mt.storage import load_json, reading_model, save_json
from fst_mt.text.casing import Truecaser, restore_case
from fst_mt.text.markup import place_markup, word_positions
from fst_mt.text.sentence import Sentence
from fst_mt.text.sentences import Sentences
from fst_mt.text.tokenizer import Tokenizer, sampled

_SETTINGS = "text.json"


@dataclass(frozen=True, eq=False)
class TextCodec:
    """Tokenises and truecases, and undoes both.

    `TextCodec()` is for text that is already tokenised: it splits and joins at spaces, and changes
    nothing. Wherever a line is expected, a `Sentence` (from CoNLL-U, say) may stand; it keeps its
    tokens and tags, and only its case changes.
    """

    tokenizer: Tokenizer | None = None
    truecaser: Truecaser | None = None

    @classmethod
    def learn(
        cls,
        lines: Iterable[str | Sentence],
        language: str | None,
        tokenized: bool = False,
        tag_all: Callable[[Sentences], Sentences] = Sentences.of,
    ) -> tuple[Self, Sentences]:
        """The codec for a training corpus, and that corpus encoded, so it is tokenised once.

        `tag_all` gets the sentences while they still have their own case.
        """
        if tokenized:
            return cls(), tag_all(Sentences(map(cls().encode, lines)))
        lines = list(lines)
        tokenizer = Tokenizer.for_corpus([one for one in lines if isinstance(one, str)], language)
        split = Sentences(map(cls(tokenizer).encode, track(lines, "Tokenising")))
        tokenizer.learn_spacing(
            (line, sentence.marked or sentence.words)
            for line, sentence in zip(lines[sampled(lines)], split[sampled(lines)], strict=True)
            if isinstance(line, str)
        )
        codec = cls(tokenizer, Truecaser.learn(sentence.words for sentence in split))
        return codec, Sentences(map(codec.encode, tag_all(split)))

    @property
    def language(self) -> str | None:
        return self.tokenizer.language if self.tokenizer else None

    def split(self, line: str) -> Sentence:
        """All of its tokens, as they are cased."""
        return (
            Sentence.of_tokens(self.tokenizer.tokenize(line)) if self.tokenizer else Sentence(line)
        )

    def encode(
        self, line: str | Sentence, tag: Callable[[Sentence], Sentence] | None = None
    ) -> Sentence:
        """A line of raw text also has its markup set aside, in `Sentence.marked`.

        A sentence that has no tags gets them from `tag`, while it still has its own case.
        """
        if isinstance(line, str):
            line = _unmarked(self.split(line)) if self.tokenizer else self.split(line)
        if tag and not line.tags:
            line = tag(line)
        if not self.truecaser:
            return line
        words = self.truecaser.apply(line.words)
        return Sentence.of_tokens(words) if line.is_plain else line.with_words(words)

    def decode(
        self,
        tokens: Sequence[str],
        marked: Sequence[str] = (),
        links: Iterable[tuple[int, int]] = (),
    ) -> str:
        """Readable text, whose sentences begin with a capital if those of the corpus do.

        For a translation, `marked` is its source's, and `links` is its alignment.
        """
        if not self.tokenizer:
            return " ".join(tokens)
        if self.truecaser and self.truecaser.cased:
            tokens = restore_case(tokens, self.tokenizer.language)
        return self.tokenizer.detokenize(place_markup(marked, tokens, links) if marked else tokens)

    def save(self, folder: Path) -> None:
        tokenizer = self.tokenizer and self.tokenizer.settings()
        settings = {"tokenizer": tokenizer, "truecase": self.truecaser is not None}
        save_json(folder / _SETTINGS, settings)
        if self.truecaser:
            self.truecaser.save(folder / "case")

    @classmethod
    def load(cls, folder: Path) -> Self:
        with reading_model(folder / _SETTINGS):
            settings = load_json(folder / _SETTINGS)
            return cls(
                Tokenizer.from_settings(settings["tokenizer"]) if settings["tokenizer"] else None,
                Truecaser.load(folder / "case") if settings["truecase"] else None,
            )


def _unmarked(sentence: Sentence) -> Sentence:
    positions = word_positions(sentence.words)
    if len(positions) == len(sentence):
        return sentence
    bare = Sentence([sentence.words[at] for at in positions])
    bare.marked = sentence.words
    return bare
