"""New sentence pairs for an example-based model, without training or tuning."""

from collections.abc import Iterable
from dataclasses import replace

from fst_mt.align import Link
from fst_mt.decode.examples import ExampleDecoder
from fst_mt.errors import InputError
from fst_mt.rules import Grammar
from fst_mt.rules.starting_order import StartingOrder
from fst_mt.settings import override
from fst_mt.tagging import Tagger
from fst_mt.text import Sentence
from fst_mt.text.codec import TextCodec
from fst_mt.training.corpus import Corpus
from fst_mt.training.settings import Settings
from fst_mt.training.steering import steer
from fst_mt.translating.model import Model


def add_examples(
    model: Model,
    sources: Iterable[str | Sentence],
    targets: Iterable[str | Sentence],
    alignments: Iterable[str | Iterable[Link]] | None = None,
) -> Model:
    """A model that also has these pairs, which are written as its training data was.

    Its language models and weights stay as they are.
    """
    return add_corpus(model, Corpus.from_text(sources, targets, alignments, tokenized=True))


def add_corpus(model: Model, written: Corpus) -> Model:
    """`add_examples` for a corpus that was read with `tokenized=True`, and so is as written."""
    if written.source_codec.tokenizer:
        raise InputError("the model must tokenise new pairs itself", "Read with tokenized=True.")
    decoder = model.decoder
    if not isinstance(decoder, ExampleDecoder):
        problem = f"a model of the {model.system} system cannot take new examples"
        raise InputError(problem, "Train it again with them, or use --system ebmt.")
    corpus = replace(
        written,
        source=[_encode(model.source_codec, one, model.tagger) for one in written.source],
        target=[_encode(model.target_codec, one) for one in written.target],
    )
    if corpus.alignments:
        for number in range(len(corpus)):
            before, after = written[number], corpus[number]
            if (len(before.source), len(before.target)) != (len(after.source), len(after.target)):
                problem = f"the model tokenises pair {number + 1}, which would move its links"
                raise InputError(problem, "Put spaces between its tokens, or leave --align out.")
    limit = (one for one in model.settings if one.startswith("max_length="))
    corpus = corpus.cleaned(override(Settings(), limit).max_length)
    if any(isinstance(step, StartingOrder) for step in model.cascade):
        grammars = [step for step in model.builder.added if isinstance(step, Grammar)]
        corpus = steer(corpus, grammars, has_next_word=False, jobs=1).corpus
    examples = decoder.examples.with_pairs(corpus.source, corpus.target, corpus.alignments)
    return replace(model, decoder=decoder.with_examples(examples))


def _encode(codec: TextCodec, sentence: Sentence, tagger: Tagger | None = None) -> Sentence:
    return codec.encode(
        sentence if sentence.layers else str(sentence), tagger.tag if tagger else None
    )
