"""The commands `train-chunker` and `chunk`."""

from typing import Annotated

import typer

from fst_mt.cli import options
from fst_mt.cli.options import flag, option
from fst_mt.cli.tagging import named_tagger, without_model


def train_chunker(
    file: options.Input = "-",
    *,
    output: Annotated[str, option("The chunker's file.", "-o", "--output", metavar="CHUNKER")],
    no_tags: Annotated[
        bool, flag("Read only words, so as to chunk plain text.", "--no-tags")
    ] = False,
    test: Annotated[str | None, option("Chunked sentences to score it on.")] = None,
    encoding: options.Encoding = None,
) -> None:
    """Train a chunker on a CoNLL-2000 file, or on CoNLL-U with trees or chunks."""
    from fst_mt.errors import located
    from fst_mt.evaluate.chunks import score_chunks
    from fst_mt.models.crf import CrfChunker
    from fst_mt.text.chunk_files import read_chunked
    from fst_mt.text.output import check_writable

    check_writable(output)
    gold = list(read_chunked(test, encoding)) if test else []
    with located(file):
        chunker = CrfChunker.train(read_chunked(file, encoding), tags=not no_tags)
    chunker.write(output)
    if test:
        with located(test):
            print(score_chunks(map(chunker.chunks, gold), (one.chunks for one in gold)))


def chunk(
    chunker_path: Annotated[str, typer.Argument(metavar="CHUNKER", help="From train-chunker.")],
    file: options.Input = "-",
    *,
    output: options.Output = "-",
    tagger_name: options.Tagger = None,
    tokenized: options.Tokenized = False,
    encoding: options.Encoding = None,
) -> None:
    """Chunk tokenised text or CoNLL-U, and write CoNLL-U for training and for chunk rules."""
    from fst_mt.errors import located
    from fst_mt.models.crf import CrfChunker
    from fst_mt.text.chunk_files import read_chunked_raw
    from fst_mt.text.conllu import format_conllu
    from fst_mt.text.output import open_text_output

    chunker = CrfChunker.read(chunker_path)
    entries = read_chunked_raw(file, encoding)
    sentences = without_model(entries, file, named_tagger(tagger_name), tokenized)
    with open_text_output(output) as stream, located(file):
        for sentence in sentences:
            stream.write(format_conllu(sentence.with_chunks(chunker.chunks(sentence))))
