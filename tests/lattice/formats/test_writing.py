"""What is written comes back exactly, so that `lattice | decode` gives what `translate` gives."""

import pickle
import sys

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fst_mt import InputError, Sentence
from fst_mt.lattice import Arc, Lattice, Scores, Token
from fst_mt.lattice.formats import detect_format, read_lattices, write_lattices
from fst_mt.text import split_tokens

EXACT = ["far", "fst", "att", "plf", "slf"]
ODD_WORDS = split_tokens(
    r"""<eps> \<eps> \\<eps> <epsilon> *EPS* \*EPS* !NULL \!NULL !EXIT <s> </s> <unk> NULL | |||
    ' " \ \\ \' 'em 'a' "a" "]; a^1 ^ # #a 0 1 -2.5 1e3 inf nan Infinity ( ) () , ('a',1,1) [x]
    145[=xx] = W=a \303\251 . @ @0 @1 @0^1 @0;rules=1 é 猫 origins: escaped:
    &#124; |&#124;&amp; 1,2,3 #0"""
)

words = st.sampled_from(ODD_WORDS) | st.text(
    st.characters(codec="utf-8", exclude_characters="\0"), min_size=1, max_size=4
).filter(lambda word: split_tokens(word) == [word])
tokens = st.builds(
    lambda word, begin, length, part: Token(word, begin, begin + length, part),
    words,
    *[st.integers(0, 2)] * 3,
)
numbers = st.just(0.0) | st.floats(-4, 4, width=32) | st.floats(-(2.0**30), 2.0**30, width=32)
scores = st.just(Scores()) | st.builds(Scores, *[numbers] * len(Scores._fields))


@st.composite
def lattices(draw):
    final = draw(st.integers(0, 4))
    steps = [(state, state + 1) for state in range(final)]
    pairs = [(source, target) for target in range(final + 1) for source in range(target)]
    steps += draw(st.lists(st.sampled_from(pairs), max_size=4)) if pairs else []
    arcs = [Arc(*step, draw(st.none() | tokens | tokens), draw(scores)) for step in steps]
    return Lattice.from_arcs(draw(st.permutations(arcs)), [final])


def exactly(lattice):
    return lattice.num_states, lattice.arcs


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lattices")


@settings(max_examples=60)
@given(st.lists(lattices(), min_size=1, max_size=3))
@example([Sentence(ODD_WORDS).acceptor()])
@example([Sentence("").acceptor(), Sentence("1 2").acceptor(), Sentence("").acceptor()])
@example([Lattice.from_arcs([Arc(0, 1, Token("@7", 7, 8))], [1])])
@example([Lattice.from_arcs([Arc(0, 1, Token("a"), Scores(1e9 / 3, -1e9 / 3, 0.1))], [1])])
@example([Lattice.from_arcs([Arc(0, 1, Token("a"), Scores(c)) for c in (79.9995, 80.1, -99)], [1])])
def test_every_format_gives_lattices_back_exactly(folder, batch):
    for format in EXACT:
        written = batch[:1] if format == "fst" else batch
        write_lattices(written, folder / "unnamed", format)
        assert detect_format(folder / "unnamed") == format
        assert list(map(exactly, read_lattices(folder / "unnamed"))) == list(map(exactly, written))


@settings(max_examples=60)
@given(lattices())
def test_so_do_pynini_and_pickle(lattice):
    assert lattice.fst.verify()
    assert exactly(Lattice.from_fst(lattice.fst)) == exactly(lattice)
    assert exactly(pickle.loads(pickle.dumps(lattice))) == exactly(lattice)


@pytest.mark.parametrize("format", [*EXACT, "cn", "kaldi"])
def test_each_odd_word_alone(format, tmp_path):
    for word in ODD_WORDS:
        write_lattices([Sentence([word]).acceptor()], tmp_path / "word", format)
        (lattice,) = read_lattices(tmp_path / "word", format)
        assert lattice.tokens == (Token(word, 0, 1),)


@pytest.mark.parametrize("format", EXACT)
def test_from_standard_output_to_standard_input(format, negation, capsysbinary, pipe):
    batch = [negation] if format == "fst" else [Sentence("").acceptor(), negation, negation]
    write_lattices(batch, "-", format)
    pipe(capsysbinary.readouterr().out)
    assert list(map(exactly, read_lattices("-"))) == list(map(exactly, batch))


@pytest.mark.parametrize("compression", ["", ".gz", ".bz2", ".xz"])
@pytest.mark.parametrize(
    ("name", "format"), [*zip(EXACT, EXACT, strict=True), ("fst.txt", "att"), ("out", "plf")]
)
def test_the_name_gives_format_and_compression(name, format, compression, negation, tmp_path):
    write_lattices([negation], tmp_path / f"a.{name}{compression}")
    unnamed = (tmp_path / f"a.{name}{compression}").rename(tmp_path / "unnamed")
    assert detect_format(unnamed) == format
    assert list(map(exactly, read_lattices(unnamed))) == [exactly(negation)]


@pytest.mark.parametrize("format", ["far", "att", "plf", "slf", "cn", "kaldi"])
@pytest.mark.parametrize("size", [0, 1, 3])
def test_batches_of_nothing_but_empty_sentences(format, size, tmp_path):
    write_lattices([Sentence("").acceptor()] * size, tmp_path / "empty", format)
    assert [lattice.num_arcs for lattice in read_lattices(tmp_path / "empty")] == [0] * size


def test_a_failure_leaves_the_old_file(negation, tmp_path):
    def failing():
        yield negation
        raise InputError("no more")

    (tmp_path / "a.far").write_text("old")
    with pytest.raises(InputError, match="no more"):
        write_lattices(failing(), tmp_path / "a.far")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("size", [0, 2])
def test_an_fst_file_holds_one_lattice(size, negation, tmp_path):
    with pytest.raises(InputError, match=r"exactly one.*far"):
        write_lattices([negation] * size, tmp_path / "a.fst")


def test_refuses_unknown_formats_and_binary_on_a_terminal(monkeypatch):
    with pytest.raises(InputError, match=r"'xml'.*plf"):
        write_lattices([], "-", "xml")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    with pytest.raises(InputError, match="terminal"):
        write_lattices([], "-", "far")
