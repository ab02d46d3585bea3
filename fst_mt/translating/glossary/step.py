"""`Glossary`: the step that finds terms in a lattice, and notes what the decoder owes them."""

from __future__ import annotations

import csv
import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import lru_cache
from itertools import chain, groupby
from typing import TYPE_CHECKING, Any, Self

from fst_mt.cascade import Step
from fst_mt.errors import InputError, display_name
from fst_mt.lattice import Lattice, Token
from fst_mt.lattice.terms import Phrase, Term
from fst_mt.text import Sentence, split_tokens
from fst_mt.text.casing import sentence_starts
from fst_mt.text.codec import TextCodec
from fst_mt.text.files import PathArgument
from fst_mt.text.output import open_text_output
from fst_mt.text.pairs import Languages, read_terms
from fst_mt.text.pairs.sides import one_line
from fst_mt.text.pairs.terms import TermColumns
from fst_mt.text.verbatim import SPACE
from fst_mt.translating.glossary.entries import (
    FORCING,
    KEEP,
    NEVER,
    NO_DROP,
    OFFER,
    Entries,
    Entry,
    check_together,
    key_of,
    spelling,
)
from fst_mt.translating.glossary.joining import gather, join, runs

if TYPE_CHECKING:
    import pynini

_CACHED = 1 << 16

_logger = logging.getLogger(__name__)


class Glossary(Step):
    """Terms and their translations: `Glossary({"Dachs": "badger"})`, or rows of a source, a target
    and a kind. A list of targets gives alternatives. docs/glossaries.md explains the kinds.

    As a step, it joins the words of a term into one token, and leaves notes for the decoder.
    """

    def __init__(
        self, entries: Mapping[str, str | Sequence[str]] | Iterable[Sequence[Any]] = ()
    ) -> None:
        if isinstance(entries, str):
            raise InputError("a glossary is not made of a string", "Use Glossary.read(path).")
        if isinstance(entries, Mapping):
            entries = [
                (source, target)
                for source, some in entries.items()
                for target in (some if isinstance(some, list | tuple) else [some])
            ]
        self._set([_listed(_cells(row, number) for number, row in enumerate(entries, 1))])

    @classmethod
    def read(
        cls, path: PathArgument, encoding: str | None = None, languages: Languages = (None, None)
    ) -> Self:
        """From any file that `read_pairs` reads. `languages` picks among those that it names."""
        if not (entries := Entries(read_terms(path, encoding, languages), str(path))):
            _logger.warning("%s: the glossary has no entries", display_name(path))
        return cls()._set([entries])

    def save(self, path: PathArgument) -> None:
        """As CSV, which `read` takes."""
        with open_text_output(path) as stream:
            writer = csv.writer(stream, quoting=csv.QUOTE_ALL, lineterminator="\n")
            writer.writerows([("source", "target", "kind"), *(entry[:3] for entry in self)])

    @property
    def name(self) -> str:
        return "the glossary"

    def __or__(self, other: Glossary) -> Self:
        """The entries of both."""
        return copy(self)._set([*self._parts, *other._parts])

    def updated(self, newer: Glossary) -> Self:
        """With the entries of `newer`, in place of any for the same terms."""
        kept = (entry[:3] for entry in self if not newer._look_up(entry.source)[0])
        return copy(self)._set([_listed(kept), *newer._parts])

    def with_codecs(self, source: TextCodec, target: TextCodec) -> Self:
        """For a model that tokenises and cases text so. A `Model` calls this itself."""
        if self._codecs == (source, target):
            return self
        other = copy(self)
        other._codecs = source, target
        other._forget()
        return other

    def apply(self, lattice: Lattice) -> Lattice:
        joined, sentence = lattice, lattice.reordered_sentence
        if sentence is not None and lattice.num_arcs == len(sentence) and not lattice.grammars:
            if not (phrases := self._phrases_in(sentence.words)):
                return self._noted(lattice, ())
        else:
            phrases = self._phrases(lattice)
            for term in self._scattered(lattice):
                joined = gather(joined, term)
        joined = self._join_forced(joined, phrases)
        if offered := {words for words in phrases if self._has(words, OFFER)}:
            joined = join(joined, offered, obligatory=False)
        return self._noted(joined, phrases)

    def _noted(self, lattice: Lattice, phrases: Iterable[Phrase]) -> Lattice:
        """`apply`, for a lattice whose terms are joined already. It has these `phrases`."""
        terms = {}
        for word in lattice.native.words():
            if self._find(word)[0] and (term := self._term(word, self._is_inside(word, lattice))):
                terms[word] = term
        # Such a phrase may be translated word by word, so each word answers for it.
        for words in phrases:
            whole = self._term(SPACE.join(words), False)
            if whole and (whole.forbidden or whole.is_needed) and not self._has(words, *FORCING):
                avoided = tuple((max(one, key=len),) for one in whole.forbidden)
                for word in words:
                    term = terms.get(word, Term((word,)))
                    is_needed = not term.is_forced and (term.is_needed or whole.is_needed)
                    terms[word] = term._replace(
                        forbidden=term.forbidden + avoided, is_needed=is_needed
                    )
        return lattice.with_notes(terms={**terms, **lattice.notes.terms}) if terms else lattice

    def check_after(self, before: Step | None, sample: Sequence[Lattice]) -> None:
        for lattice in sample if before else ():
            terms = self.apply(lattice).notes.terms
            kept = self.apply(before.apply(lattice)).notes.terms if before and terms else {}
            for word, term in terms.items():
                if term.is_binding and word not in kept and self._is_first(word):
                    _logger.warning(
                        "a rule or a transducer changes %r before the glossary sees it. "
                        "Write the entry as they leave it, or make an exception for it.",
                        " ".join(term.source),
                    )

    def transducer(self, source: Sentence | Lattice) -> pynini.Fst:
        """It joins the words of terms. What they are to become is no part of a machine."""
        from fst_mt.lattice.fst import FstBuilder

        lattice, builder = Lattice.of(source), FstBuilder()
        result, final = self.apply(lattice), builder.add_state()
        for path in lattice.paths():
            arcs = (arc._replace(source=at, target=at + 1) for at, arc in enumerate(path.arcs))
            alone = lattice.derived(Lattice.from_arcs(arcs, [len(path.arcs)]).native)
            for made in filter(result.__contains__, self.apply(alone)):
                builder.add_path(0, final, path.words, made.words)
        return builder.finish(final)

    def __iter__(self) -> Iterator[Entry]:
        return chain.from_iterable(self._parts)

    def __len__(self) -> int:
        return sum(map(len, self._parts))

    def __getstate__(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in ("_parts", "_codecs")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._forget()

    def __repr__(self) -> str:
        return f"<Glossary of {len(self):,} entries>"

    def _set(self, parts: list[Entries]) -> Self:
        self._parts = parts
        self._codecs: tuple[TextCodec, TextCodec] = TextCodec(), TextCodec()
        self._forget()

        def keys(*kinds: str) -> set[str]:
            return {key for part in parts for kind in kinds for key in part.keys_of(kind)}

        # Only a ban or an offer can contradict another entry.
        never, offered = keys(NEVER), keys(OFFER)
        forced = keys("", *FORCING) if never or offered else set()
        for key in sorted((never & offered) | (forced & (never | offered))):
            check_together([entry for part in parts for entry in part.find(key)[0]])
        return self

    def _forget(self) -> None:
        self._find = lru_cache(_CACHED)(self._look_up)
        self._term = lru_cache(_CACHED)(self._make_term)

    def _look_up(self, text: str) -> tuple[Sequence[Entry], bool]:
        """Its entries in any case, and whether a longer term may begin with it."""
        key, entries, goes_on = key_of(text), list[Entry](), False
        if len(self._parts) == 1:
            return self._parts[0].find(key)
        for part in self._parts:
            found, is_beginning = part.find(key)
            entries, goes_on = entries + found, goes_on or is_beginning
        return entries, goes_on

    def _has(self, words: Phrase, *kinds: str) -> bool:
        return any(entry.kind in kinds for entry in self._entries_for(SPACE.join(words), False))

    def _phrases(self, lattice: Lattice) -> list[Phrase]:
        """The terms of several words that a path spells."""
        found = runs(lattice, lambda words: self._find(SPACE.join(words))[1])
        distinct = dict.fromkeys(words for words, _ in found)
        return [words for words in distinct if self._find(SPACE.join(words))[0]]

    def _phrases_in(self, words: Sequence[str]) -> list[Phrase]:
        """The same for one sentence, and faster."""
        find, phrases = self._find, []
        for begin, text in enumerate(words):
            end = begin + 1
            while end < len(words) and find(text)[1]:
                text, end = text + SPACE + words[end], end + 1
                if find(text)[0]:
                    phrases.append(tuple(words[begin:end]))
        return phrases

    def _join_forced(self, lattice: Lattice, phrases: Iterable[Phrase]) -> Lattice:
        forced = (words for words in phrases if self._has(words, *FORCING))
        for _, alike in groupby(sorted(forced, key=len, reverse=True), len):
            lattice = join(lattice, set(alike), obligatory=True)
        return lattice

    def _scattered(self, lattice: Lattice) -> Iterator[list[Token]]:
        """The forced terms of the input, which some paths may have in another order or split."""
        if not (words := _input_words(lattice)):
            return
        plain = Sentence(words).acceptor()
        for word, begin, end, _ in self._join_forced(plain, self._phrases_in(words)).tokens:
            is_at_risk = end - begin > 1 or lattice.has_score("compounds")
            if is_at_risk and self._has((word,), *FORCING):
                yield [Token(words[at], at, at + 1) for at in range(begin, end)]

    def _is_inside(self, word: str, lattice: Lattice) -> bool:
        """Whether it begins no sentence, and so still has the case that it was typed in."""
        words = lattice.sentence.words if lattice.sentence else ()
        return all(words[at] != word for at in sentence_starts(words))

    def _entries_for(self, word: str, is_inside: bool) -> Sequence[Entry]:
        """Those in the word's own case; or else in any, unless that makes it another word."""
        entries, truecaser = self._find(word)[0], self._codecs[0].truecaser
        if exact := [entry for entry in entries if spelling(entry.source) == spelling(word)]:
            return exact
        if not (is_inside and truecaser and truecaser.cased and truecaser.is_attested(word)):
            return entries
        return [e for e in entries if e.kind != KEEP and not truecaser.is_attested(e.source)]

    def _make_term(self, word: str, is_inside: bool) -> Term | None:
        if not (entries := self._entries_for(word, is_inside)):
            return None

        def of(*kinds: str) -> list[str]:
            return [entry.translation for entry in entries if entry.kind in kinds]

        def tokenised(texts: Iterable[str]) -> tuple[Phrase, ...]:
            return tuple(dict.fromkeys(map(self._target_tokens, texts)))

        source, targets = (
            tuple(filter(None, word.split(SPACE))),
            tokenised(of(*FORCING) or of(OFFER)),
        )
        never = (form for one in of(NEVER) for form in (one, one.lower(), one.capitalize()))
        mixed = (one for target in targets for one in target if not one.islower())
        # An offer of several words has a path of its own, on which it is taken.
        is_forced = bool(of(*FORCING) or (targets and len(source) > 1))
        return Term(
            source if len(source) > 1 else (word,),
            targets,
            is_forced,
            tokenised(never),
            bool(of(NO_DROP)) and not of(*FORCING),
            (*mixed, *(one for name in tokenised(of(KEEP)) for one in name)),
        )

    def _target_tokens(self, text: str) -> Phrase:
        """As the model has them, unless that would change the text or end a sentence: `Inc.`"""
        tokenizer = self._codecs[1].tokenizer
        if tokenizer and text[-1] not in ".!?":
            tokens = tokenizer.tokenize(text)
            if tokenizer.detokenize(tokens) == text:
                return tuple(tokens)
        return tuple(split_tokens(text))


def _listed(rows: Iterable[Sequence[str]]) -> Entries:
    sources, targets, kinds = [*map(list, zip(*rows, strict=True))] or ([], [], [])
    return Entries(TermColumns(sources, targets, kinds, 1))


def _cells(row: Sequence[Any], number: int) -> list[str]:
    cells = row[:3] if isinstance(row, Entry) else row
    is_row = isinstance(cells, list | tuple) and len(cells) in (2, 3)
    if not (is_row and all(isinstance(cell, str | None) for cell in cells)):
        remedy = "Give a source, a target and perhaps a kind, as strings."
        raise InputError(f"{row!r} is no entry of a glossary", remedy, line=number)
    return [one_line(cell or "") for cell in (*cells, "")][:3]


def _input_words(lattice: Lattice) -> Sequence[str]:
    """A lattice from a file has no sentence. If it only reorders and splits one, it tells which."""
    if lattice.sentence is not None:
        return lattice.sentence.words
    if lattice.has_score("input") or not any(map(lattice.has_score, ("rules", "next_word"))):
        return ()
    words = {one.begin: one.word for one in sorted(lattice.tokens, key=lambda one: len(one.word))}
    return [words[at] for at in range(len(words))] if max(words) < len(words) else ()
