"""Preordering: a corpus in the best order of its lattices, to train on or for another system."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack

from fst_mt.align.links import Alignments, Link, format_links, read_alignments
from fst_mt.errors import located
from fst_mt.lattice import Lattice, Token
from fst_mt.lattice.paths import cut_words
from fst_mt.parallel import map_in_processes
from fst_mt.progress import track
from fst_mt.rules.orders import best_order
from fst_mt.text import line_up
from fst_mt.text.files import PathArgument
from fst_mt.text.output import open_text_output
from fst_mt.text.parts import is_tied

__all__ = ["best_order", "carry_links", "preorder_corpus"]


def carry_links(tokens: Sequence[Token], links: Iterable[Link]) -> list[Link]:
    """Links of the original sentence as links of a path. Parts of a word share its links out."""
    targets: dict[int, list[int]] = {}
    for source, target in sorted(links):
        targets.setdefault(source, []).append(target)
    parts = {token.begin: token.part for token in sorted(tokens, key=lambda token: token.part)}
    carried = []
    for position, token in enumerate(tokens):
        own = targets.get(token.begin, [])
        if token.part:
            own = own[token.part - 1 : None if token.part == parts[token.begin] else token.part]
        carried += [(position, target) for target in own]
    return carried


def preorder_corpus(
    inputs: Iterable[Lattice],
    build: Callable[[Lattice], Lattice],
    output: PathArgument,
    align: PathArgument | None = None,
    align_output: PathArgument | None = None,
    closest: bool = False,
    encoding: str | None = None,
    jobs: int | None = None,
) -> None:
    """Write each input's `best_order`, or with `closest` the order nearest to its alignment."""

    def reorder(entry: tuple[int, tuple[Lattice, Sequence[Link]]]) -> tuple[str, str]:
        number, (source, links) = entry
        with located(None, number):
            lattice = build(source).in_source_positions()
        path = lattice.closest(links) if closest else best_order(lattice)
        cut = cut_words(path)  # such a word goes whole to the place of its first part
        tokens = [
            one._replace(word=cut.get(one.begin, one.word))
            for one in path.tokens
            if not (one.begin in cut and is_tied(one.word))
        ]
        return " ".join(one.label for one in tokens), format_links(carry_links(tokens, links))

    entries: Iterable[tuple[Lattice, Sequence[Link]]] = ((one, ()) for one in inputs)
    if align:
        inputs, links = line_up(("the source", inputs), (align, read_alignments(align, encoding)))
        alignments = Alignments.from_links(links)
        alignments.check([(one.native.length(), None) for one in inputs], align)
        entries = zip(inputs, alignments, strict=True)
    with ExitStack() as stack:
        files = [
            stack.enter_context(open_text_output(one)) for one in (output, align_output) if one
        ]
        for lines in track(
            map_in_processes(reorder, enumerate(entries, 1), jobs), "Preordering", beside=output
        ):
            for file, line in zip(files, lines, strict=False):
                print(line, file=file)
