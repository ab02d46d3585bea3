"""The commands `tokenize`, `train-tagger` and `tag`, and how other commands use `--tagger`."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated, TypeVar

from fst_mt.cli import options
from fst_mt.cli.options import argument, option
from fst_mt.errors import InputError, located

if TYPE_CHECKING:
    from fst_mt.tagging import Tagger
    from fst_mt.text import Sentence

Entry = TypeVar("Entry")

Language = Annotated[
    str | None,
    option("For tokenising. By default, from the file's name.", "--lang", metavar="CODE"),
]

_HELD_OUT = 10  # one sentence in so many


def tokenize(
    file: options.Input = "-",
    *,
    output: options.Output = "-",
    model: Annotated[
        str | None, option("Split and case it as this model does.", "--model", metavar="MODEL")
    ] = None,
    language: Language = None,
    encoding: options.Encoding = None,
) -> None:
    """Split raw text into tokens, with spaces between them."""
    import logging

    from fst_mt.text import TextCodec, Tokenizer, guess_language, read_sentences
    from fst_mt.text.output import open_text_output

    if model and language:
        raise InputError("a model knows its language", "Give --model or --lang, not both.")
    if model:
        from fst_mt.translating.model import Model

        codec = Model.load(model).source_codec
        if not codec.tokenizer:
            message = "%s was trained with --tokenized, so it splits only at spaces"
            logging.getLogger(__name__).warning(message, model)
    else:
        codec = TextCodec(Tokenizer(language or guess_language(file)))
    with open_text_output(output) as stream:
        for sentence in read_sentences(file, encoding, codec.split):
            print(codec.encode(sentence), file=stream)


def train_tagger(
    file: options.Input = "-",
    *,
    output: Annotated[str, option("The tagger's file.", "-o", "--output")],
    test: Annotated[
        str | None, option("CoNLL-U to score it on. By default, a tenth is held out.")
    ] = None,
    language: Language = None,
    encoding: options.Encoding = None,
) -> None:
    """Train a tagger on a treebank in CoNLL-U, and say how good it is."""
    import logging
    from pathlib import Path

    from fst_mt.tagging import CrfTagger, read_treebank, score_tagger
    from fst_mt.text.languages import guess_language, named_language
    from fst_mt.text.output import check_writable

    if output == "-":
        raise InputError("a tagger cannot go to standard output", "Give -o a file's name.")
    check_writable(output)
    # Universal Dependencies has names such as de_gsd-ud-train.conllu.
    language = language or guess_language(file) or named_language(Path(file).name.split("_")[0])
    gold = read_treebank(test, encoding, language) if test else []
    sentences = [one for one in read_treebank(file, encoding, language) if one.tags]
    logger = logging.getLogger(__name__)
    logger.info("Training a tagger on %d sentences", len(sentences))
    tagger = CrfTagger.train(sentences, language)
    tagger.write(output)
    if test:
        print(score_tagger(tagger, gold))
    elif size := len(sentences) // _HELD_OUT:
        logger.info("Training another without the last %d, to score it on those", size)
        print(score_tagger(CrfTagger.train(sentences[:-size], language), sentences[-size:]))
    else:
        logger.warning("there are too few sentences to hold some out, so it is not scored")


def tag(
    name: Annotated[
        str, argument("From train-tagger, a model with one, spacy:NAME or stanza:CODE.", "TAGGER")
    ],
    file: options.Input = "-",
    *,
    output: options.Output = "-",
    tokenized: options.Tokenized = False,
    language: Language = None,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
) -> None:
    """Tag raw or tokenised text, and write CoNLL-U."""
    from fst_mt.tagging import read_tagger
    from fst_mt.text import read_raw
    from fst_mt.text.conllu import format_conllu
    from fst_mt.text.output import open_text_output

    tagger = read_tagger(name)
    sentences: Iterator[Sentence] = _split(
        read_raw(file, encoding), file, tagger, tokenized, language
    )
    with open_text_output(output) as stream, located(file):
        for sentence in tagger.tag_all(_noting_tags(sentences), jobs):
            stream.write(format_conllu(sentence, chunks="chunk" in sentence.layers))


def named_tagger(name: str | None) -> "Tagger | None":
    """What `--tagger` asks for."""
    if name is None:
        return None
    from fst_mt.tagging import read_tagger

    return read_tagger(name)


def without_model(
    entries: "Iterable[str | Entry]", path: str, tagger: "Tagger | None", tokenized: bool = False
) -> "Iterator[Sentence | Entry]":
    """A file's lines as sentences, for a command that has no model to read them with.

    With a tagger they are tokenised and tagged. Without one they are split at spaces, with a
    warning for raw text. Lattices stay as they are.
    """
    from fst_mt.text import Sentence

    for entry in _split(entries, path, tagger, tokenized):
        if tagger and not isinstance(entry, Sentence):
            raise InputError("a lattice cannot be tagged", "Give text, or no --tagger.", path)
        yield tagger.tag(entry) if tagger and isinstance(entry, Sentence) else entry


def _noting_tags(sentences: "Iterator[Sentence]") -> "Iterator[Sentence]":
    import logging

    for sentence in sentences:
        yield sentence
        if sentence.tags:
            logging.getLogger(__name__).warning("the input has tags already, and they are kept")
            break
    yield from sentences


def _split(
    entries: "Iterable[str | Entry]",
    path: str,
    tagger: "Tagger | None",
    tokenized: bool,
    language: str | None = None,
) -> "Iterator[Sentence | Entry]":
    from fst_mt.text import TextCodec, Tokenizer, guess_language
    from fst_mt.text.untokenized import watched

    if tagger and not tokenized:
        codec = TextCodec(Tokenizer(language or guess_language(path) or tagger.language))
    else:
        codec, entries = TextCodec(), watched(entries, path)
    return (codec.split(one) if isinstance(one, str) else one for one in entries)
