"""`read_step`: whatever `--grammar` names."""

from fst_mt.cascade import Transducer
from fst_mt.cascade.files import is_openfst, parse_transducer, split_key
from fst_mt.models import WordClasses
from fst_mt.rules.bundled import find_grammar
from fst_mt.rules.grammar import Grammar
from fst_mt.text.files import PathArgument, decode_lines, open_bytes


def read_step(
    name: PathArgument, encoding: str | None = None, classes: WordClasses | None = None
) -> Grammar | Transducer:
    """A file of rules, a bundled grammar, an OpenFst machine, or `archive.far:NAME`."""
    file, key = split_key(name)
    path = find_grammar(file)
    with open_bytes(path) as stream:
        if key is not None or is_openfst(stream, path):
            return parse_transducer(stream, path, key, encoding)
        return Grammar.parse(decode_lines(stream, path, encoding), path, classes, encoding)
