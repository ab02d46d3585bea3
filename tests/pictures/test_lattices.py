import base64
import re
from xml.etree import ElementTree

import pynini
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fst_mt import InputError, Lattice, Rule, Sentence
from fst_mt.lattice import Arc, Scores, Token
from fst_mt.pictures import fonts
from fst_mt.pictures import picture as drawing

SWAP = Rule("* * -> $2 $1 @ 0.5")
HOSTILE = [
    "<script>",
    '"];',
    r"\N",
    r"\G\l",
    "&amp;",
    "&#65;",
    "&lt;b&gt;",
    "x\\",
    "</font>",
    "--",
    "猫",
]


@pytest.fixture
def picture():
    return (Sentence("maison bleue") @ SWAP).draw()


@pytest.mark.parametrize("word", HOSTILE)
def test_a_word_stays_text(word, texts_in):
    # Labels with a cost are markup, and those without are plain.
    lattice = Sentence(["a", word]) @ SWAP
    for thing in (lattice, lattice.paths()[1]):
        assert texts_in(thing.draw()).count(word) == 2
        page = ElementTree.fromstring(thing._repr_html_())
        zoom = ["fieldset", *["label", "input"] * 3]
        assert [node.tag for node in page.iter()] == ["form", "style", *zoom, "div", "img"]
        data = page.find(".//img").get("src").partition(",")[2]
        assert base64.b64decode(data).decode() == thing._repr_svg_()


def test_characters_without_a_shape_are_spelt_out(texts_in):
    lattice = Sentence(["a\x07\x00\x1b", "\u202eb\uffff", "x" * 500]).acceptor()
    assert {r"a\x07\x00\x1b", r"\u202eb\uffff", "x" * 40 + "…"} <= set(texts_in(lattice.draw()))


@settings(max_examples=25)
@given(st.lists(st.text("\\&;#<>\"'Nl \u200d\u0301", max_size=5) | st.text(max_size=3), max_size=3))
def test_any_words_are_drawn(texts_in, words):
    lattice = Sentence(words) @ SWAP
    for thing in (lattice, lattice.paths()[-1]):
        assert set(map(drawing.legible, lattice.sentence)) <= set(texts_in(thing.draw()))


def test_a_picture_is_saved_as_its_name_ends(picture, tmp_path):
    starts = {"a.svg": b"<svg", "a.PNG": b"\x89PNG", "a.pdf": b"%PDF", "a.dot": b"digraph"}
    for name, start in starts.items():
        picture.save(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    with pytest.raises(InputError, match=r"a\.jpg: .*\.svg, \.png, \.pdf or \.dot"):
        picture.save(tmp_path / "a.jpg")
    assert len(list(tmp_path.iterdir())) == 4


def test_a_picture_has_its_own_ground(picture):
    assert re.search(r'<polygon fill="white"', picture.svg())


@pytest.mark.parametrize("format", ["png", "pdf"])
def test_a_missing_font_is_reported_but_for_svg(monkeypatch, caplog, format):
    monkeypatch.setattr(fonts, "_font_ranges", lambda: {range(0x3000)})
    picture = Sentence("été 猫").acceptor().draw()
    picture.svg()
    assert not caplog.messages
    getattr(picture, format)()
    assert "no installed font has 猫," in caplog.text


def test_words_costs_and_parts_are_shown(texts_in):
    lattice = Sentence("don't go") @ Rule(""""don't" * -> $1^1 * $1^2 @ 0.5""")
    texts = [text for text in texts_in(lattice.draw()) if " " not in text and text.strip(" ●\xa0")]
    assert sorted(texts) == ["0.69", "don't", "don't²", "don't¹", "go", "go"]


def marked(picture, colour):
    return re.findall(rf'a\d+ \[label=[<"](\w+).*fillcolor="{colour.fill}"', picture.dot())


def test_the_original_and_the_best_path_stand_out():
    a, b = Token("a", 0, 1), Token("b", 1, 2)
    arcs = [Arc(0, 1, a, Scores(9)), Arc(1, 3, b), Arc(0, 2, b), Arc(2, 3, a)]
    picture = Lattice.from_arcs(arcs, [3]).draw(max_arcs=0)
    assert marked(picture, drawing.DARK) == ["a", "b"]
    assert marked(picture, drawing.BLUE) == ["b", "a"]


def test_a_recognisers_lattice_has_no_original_order():
    arcs = [Arc(0, 1, Token("a"), Scores(1)), Arc(0, 1, Token("b")), Arc(0, 1, None, Scores(2))]
    picture = Lattice.from_arcs(arcs, [1]).draw()
    assert marked(picture, drawing.BLUE) == ["b"]
    assert "original" not in picture.dot()
    assert "ε" in picture.dot()


def test_a_path_can_be_highlighted():
    lattice = Sentence("a b c") @ SWAP
    for path in ("c b a", lattice.find("c b a")):
        assert marked(lattice.draw(0, path), drawing.GREEN) == ["c", "b", "a"]
    with pytest.raises(InputError, match="no path 'c'"):
        lattice.draw(highlight="c")


def test_a_huge_lattice_shows_its_best_part_and_says_so(texts_in):
    lattice = Sentence([f"w{at}" for at in range(30)]) @ SWAP
    texts = texts_in(lattice.draw())
    shown = sum(text.startswith("w") for text in texts)
    assert 30 < shown <= 30 + 60
    assert f"showing the best {shown} of {lattice.num_arcs:,} arcs" in " ".join(texts)


def test_a_document_shows_its_beginning(texts_in):
    lattice = Sentence(["word"] * 2000).acceptor()
    assert "for the first 60 words" in " ".join(texts_in(lattice.draw()))
    assert "showing the first 60 of 2,000 words" in texts_in(lattice.best_path().draw())


def test_a_path_shows_its_source_and_its_rules(texts_in):
    path = (Sentence("a b") @ SWAP).find("b a")
    assert texts_in(path.draw()) == ["b", "a", "a", "b", "cost 0.69", f"rule: {SWAP}"]
    bare = Lattice.from_fst(path.lattice.fst).find("b a")
    assert texts_in(bare.draw()) == ["b", "a", "a", "b", "cost 0.69"]


def test_a_lattice_without_the_original_words_says_so_and_marks_new_ones(texts_in):
    rewrite = pynini.string_map([("zum", "zu dem"), ("ja", "")])
    lattice = Sentence("geh ja zum Arzt") @ rewrite @ Rule('"geh" * -> * "geh" @ 0.5')
    picture = lattice.draw()
    assert "original" not in picture.dot() and "no path is the input as it was" in picture.dot()
    assert set(marked(picture, drawing.PURPLE)) == {"zu", "dem"}
    picture = lattice.best_path().draw()
    assert re.findall(r'label="(\w+)", style="[\w,]*dashed', picture.dot()) == ["ja"]
    assert "purple words are new" in texts_in(picture)


def test_a_sentence_that_was_deleted_whole_is_drawn(texts_in):
    lattice = Sentence("ja") @ pynini.cross("ja", "")
    assert "ε" in texts_in(lattice.draw())
    assert "ja" in texts_in(lattice.best_path().draw())
