"""`DevSet`: inputs with their references, to tune on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from fst_mt.errors import InputError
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
            pairs = list(filter(all, read_pairs(source, encoding, languages, columns).texts))
            return cls([text for text, _ in pairs], [[text] for _, text in pairs])
        if sources is None:
            sources = read_inputs(source, encoding=encoding, from_text=str)
        files = ((path, read_raw(path, encoding)) for path in references)
        sources, *texts = line_up((source, sources), *files)
        if not sources:
            raise InputError("there are no sentences to tune on", "Give a few hundred.", source)
        return cls(sources, list(zip(*texts, strict=True)))
