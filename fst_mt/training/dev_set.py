"""`DevSet`: inputs with their references, to tune on."""

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Self

from fst_mt.errors import InputError, inputs_from
from fst_mt.lattice.formats import read_inputs
from fst_mt.text import Sentence, line_up, read_raw
from fst_mt.text.files import PathArgument
from fst_mt.text.pairs import Columns, Languages, is_one_file, read_pairs
from fst_mt.translating.model import Source


@dataclass(frozen=True, eq=False)
class DevSet:
    """Inputs and, for each, its references; all as the user wrote them."""

    sources: Sequence[Source]
    references: Sequence[Sequence[str | Sentence]]
    path: PathArgument | None = None
    """The file of the sources, for errors to name."""
    places: Sequence[int | str] = ()
    """Where in it each source is, unless they are its lines."""

    def located(self) -> AbstractContextManager[None]:
        """Inside, an error that has the number of one of `sources` gets its file and place."""
        return inputs_from(self.path, self.places)

    @classmethod
    def read(
        cls,
        source: PathArgument,
        references: Sequence[PathArgument] = (),
        encoding: str | None = None,
        sources: Iterable[Source] | None = None,
        *,
        languages: Languages = (None, None),
        columns: Columns = None,
    ) -> Self:
        """`source` holds text or lattices. `sources` stands in for the usual way to read it.

        Without `references`, it holds both sides, and the other options are as for `read_pairs`.
        """
        if all(is_one_file(source, path, encoding) for path in references):
            rows = read_pairs(source, encoding, languages, columns).texts
            pairs = {f"pair {number}": pair for number, pair in enumerate(rows, 1) if all(pair)}
            inputs, outputs = zip(*pairs.values(), strict=True)
            return cls(list(inputs), [[text] for text in outputs], source, list(pairs))
        if sources is None:
            sources = read_inputs(source, encoding=encoding, from_text=str)
        files = ((path, read_raw(path, encoding)) for path in references)
        sources, *texts = line_up((source, sources), *files)
        if not sources:
            raise InputError("there are no sentences to tune on", "Give a few hundred.", source)
        return cls(sources, list(zip(*texts, strict=True)), source)
