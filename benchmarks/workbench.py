"""How long the workbench takes to answer an edit, and how wide its lattices are drawn.

Needs a model of raw Multi30k de-en. Each sentence of the dev set gets a rule and a term of its own,
beside the bundled `de-en` grammar and 100 other terms. An answer includes its picture and its JSON,
but not the browser's work.
"""

import json
import time
from pathlib import Path

import numpy as np
from harness import make_parser, print_table

from fst_mt import Grammar, Model
from fst_mt.pictures.lattices import draw_lattice
from fst_mt.text.files import read_lines
from fst_mt.workbench import Workbench
from fst_mt.workbench.display import VIEWS


def milliseconds(bench: Workbench, **texts: str) -> float:
    start = time.process_time()
    bench.widget.set_state(texts)  # what a message from the page does
    json.dumps(bench.widget.shown)
    assert not bench.errors and all(getattr(bench, name) == texts[name] for name in texts)
    return (time.process_time() - start) * 1000


def edits(model: Model, lines: list[str], view: str) -> list[str]:
    """For each kind of edit, the median and the longest time."""
    grammar, times = "\n".join([*Grammar.read("de-en").lines, ""]), []
    terms = "".join(f"Wort{number}, word\n" for number in range(100))
    bench = Workbench(model, lines[-1], grammar, terms)
    bench.view = view
    for line in lines:
        words = [word for word in model.sentence(line) if word.isalpha()]
        rule = f'"{words[1]}" * "{words[-1]}" -> $1 $3 $2 @ 0.5'
        times.append(
            [
                milliseconds(bench, sentence=line),
                milliseconds(bench, rules=f"{grammar}{rule}"),
                milliseconds(bench, glossary=f"{terms}{words[1]}, thing"),
            ]
        )
    return [f"{np.median(kind):.0f}, {max(kind):.0f}" for kind in zip(*times, strict=True)]


def pixels(model: Model, lines: list[str], wrap: bool) -> str:
    pictures = (draw_lattice(model.lattice(line), wrap=wrap).svg() for line in lines)
    widths = [float(svg.split('"')[1].removesuffix("pt")) * 4 / 3 for svg in pictures]
    return f"{np.median(widths):.0f}, {max(widths):.0f}"


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("--sentences", type=int, default=12, help="of each length")
    options = parser.parse_args()
    model = Model.load(options.model)
    lines = list(read_lines(options.data / "corpora/multi30k/raw/dev.de.gz"))
    groups = {
        name: [line for line in lines if len(line.split()) in lengths][: options.sentences]
        for name, lengths in {"8 to 15": range(8, 16), "20 or more": range(20, 999)}.items()
    }
    print("CPU milliseconds: the median and the most")
    print_table(
        ["words", "view", "sentence", "rule", "term"],
        ([name, view, *edits(model, groups[name], view)] for name in groups for view in VIEWS),
    )
    print("pixels: the median and the most")
    print_table(
        ["words", "in one row", "wrapped"],
        ([name, *(pixels(model, groups[name], wrap) for wrap in (False, True))] for name in groups),
    )


if __name__ == "__main__":
    main()
