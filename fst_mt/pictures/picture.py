"""`Picture`, and what all drawings share: colours and escaping."""

import base64
import html
import logging
import os
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fst_mt.drawable import Drawable
from fst_mt.errors import InputError
from fst_mt.pictures.fonts import without_glyph
from fst_mt.text.files import PathArgument, suffix
from fst_mt.text.output import open_output

FONT = "DejaVu Sans,Helvetica,Arial,sans-serif"
INK, FAINT = "#1f2933", "#66727f"
MAX_WORDS = 60
"""A longer sentence is drawn up to here."""

_LONGEST_WORD = 40
_JOINERS = "\u200c\u200d"
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_ZOOM = "".join(
    # Without the last attribute, JupyterLab takes the arrow keys for itself.
    f'<label><input type="radio" name="zoom" {state} data-lm-suppress-shortcuts=""/>{name}</label>'
    for name, state in {"fit": 'checked=""', "2×": 'value="2"', "4×": 'value="4"'}.items()
)

_logger = logging.getLogger(__name__)


class Colour(NamedTuple):
    line: str
    fill: str


PLAIN = Colour("#a3adb8", "#ffffff")
GREY = Colour("#cfd6dd", "#f3f5f7")
DARK = Colour("#3e4c59", "#e9edf1")
BLUE = Colour("#2b6cb0", "#e1eefb")
ORANGE = Colour("#c8620f", "#fdeedd")
GREEN = Colour("#27855a", "#e0f4e9")
PURPLE = Colour("#7552b8", "#eee8fa")
RED = Colour("#c23b3b", "#fbe4e4")


class Dot(str):
    """An attribute's value as it stands in DOT: escaped, and in quotes or angle brackets."""


class Picture(Drawable):
    """A drawing, as DOT statements. It has its own white ground, so it suits a dark page too."""

    def __init__(self, description: str, statements: Iterable[str]) -> None:
        self.description = legible(description, 200)
        self._statements = (
            statement("graph", bgcolor="white", pad=0.2, fontname=FONT, outputorder="edgesfirst"),
            statement("node", fontname=FONT, fontsize=12, fontcolor=INK),
            *statements,
        )

    def draw(self) -> "Picture":
        return self

    def dot(self) -> str:
        return "digraph {\n" + "".join(f"  {line}\n" for line in self._statements) + "}\n"

    def svg(self) -> str:
        """Text stays text, so the viewer's fonts serve."""
        document = self._render("svg").decode()
        return document[document.index("<svg") :]

    def png(self) -> bytes:
        """At 144 dots an inch. Warns of characters that no installed font has."""
        self._check_fonts()
        # The size, in inches, keeps a very wide picture within what a bitmap can hold.
        return self._render("png", dpi="144", size="150,50")

    def pdf(self) -> bytes:
        """One page of the picture's size, with its fonts embedded. Warns as `png` does."""
        self._check_fonts()
        return self._render("pdf", margin="0", size="190,190")  # viewers stop at 200 inches

    def save(self, path: PathArgument) -> None:
        """Write SVG, PNG, PDF or DOT, as the name ends. `-` writes SVG to standard output."""
        formats: dict[str, Callable[[], str | bytes]] = {
            ".svg": self.svg,
            ".png": self.png,
            ".pdf": self.pdf,
            ".dot": self.dot,
            ".gv": self.dot,
        }
        ending = ".svg" if str(path) == "-" else suffix(path)
        if ending not in formats:
            remedy = "End the name in .svg, .png, .pdf or .dot."
            raise InputError("cannot tell the format", remedy, path)
        content = formats[ending]()
        with open_output(path) as file:
            file.write(content.encode() if isinstance(content, str) else content)

    def _check_fonts(self) -> None:
        if missing := without_glyph(self.dot()):
            _logger.warning(
                "no installed font has %s, so the picture shows boxes. Install one (Noto has most "
                "scripts), or save it as SVG.",
                " ".join(missing[:5]),
            )

    def _render(self, format: str, **settings: str) -> bytes:
        graph = _pygraphviz().AGraph(string=self.dot())
        graph.graph_attr.update(settings)
        return bytes(graph.draw(format=format, prog="dot"))

    def _repr_html_(self) -> str:
        svg = self.svg()
        width, data = svg.split('"')[1], base64.b64encode(svg.encode()).decode()
        style = Path(__file__).with_suffix(".css").read_text("utf-8")
        return (
            f'<form class="fst-mt-picture"><style>{style}</style>'
            f'<fieldset aria-label="Zoom">{_ZOOM}</fieldset>'
            f'<div><img alt="{html.escape(self.description)}" '
            f'style="--width:{width};max-width:100%" src="data:image/svg+xml;base64,{data}"/></div>'
            "</form>"
        )

    def __repr__(self) -> str:
        return f"<Picture of {self.description}>"


def statement(subject: str, **attributes: object) -> str:
    """A line of DOT. Whatever a value holds is shown as it is, unless it is `Dot`."""
    values = (
        f"{name}={value}" if isinstance(value, Dot) else f'{name}="{escape(str(value))}"'
        for name, value in attributes.items()
    )
    return f"{subject} [{', '.join(values)}];"


def escape(text: str) -> str:
    """For a label of either kind. Graphviz reads entities in both, and then backslashes."""
    return html.escape(text, quote=False).replace('"', "&quot;").replace("\\", "\\\\")


def legible(text: str, longest: int = _LONGEST_WORD) -> str:
    """Shortened, and with characters that have no shape spelt out: `\\x07`."""
    shown = "".join(
        char if char.isprintable() or char in _JOINERS else ascii(char)[1:-1]
        for char in text[:longest]
    )
    return shown + "…" * (len(text) > longest)


def with_part(word: str, part: int) -> str:
    """A word for a picture: `don't¹` for a part."""
    return legible(word) + (str(part).translate(_SUPERSCRIPTS) if part else "")


def number(value: float, decimals: int = 2) -> str:
    """Rounded, with a real minus sign."""
    return f"{value:z.{decimals}f}".replace("-", "−")


@cache
def _pygraphviz() -> Any:
    """With its fonts loaded. Its fontconfig grumbles at a newer system's settings, harmlessly."""
    import pygraphviz

    with Path(os.devnull).open("w") as nowhere:
        errors = os.dup(2)
        os.dup2(nowhere.fileno(), 2)
        try:
            pygraphviz.AGraph(string="graph { a }").draw(format="svg", prog="dot")
        finally:
            os.dup2(errors, 2)
            os.close(errors)
    return pygraphviz
