import pytest
import pywrapfst

from fst_mt import InputError
from fst_mt.lattice import Lattice
from fst_mt.lattice.formats import write_lattices


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0 1 a\n1 2 b 0.5\n2\n", [{"a b": 0.5}]),
        ("0 1 a 2\n0 1 b 0.5\n1 1\n", [{"a": 3, "b": 1.5}]),
        ("0 1 a x\n1 2 b 7\n2\n", [{"x 7": 0}]),
        ("0 1 a x 0.5\n1 2 b <eps>\n2 3 <epsilon> <epsilon>\n3\n", [{"x": 0.5}]),
        ("7 3 a\n3 5 b\n7 9 dead\n5\n3 0.5\n9 Infinity\n", [{"a b": 0, "a": 0.5}]),
        ("0 1 a Infinity\n0 1 b 1\n1\n", [{"b": 1}]),
        ("0 1 a\n1\n\n\n0\n\n0 1 b\n1", [{"a": 0}, {"": 0}, {"": 0}, {"b": 0}]),
        ("0 1 a\n1\n\n0 1 1984 2\n1\n", [{"a": 0}, {"1984": 2}]),
        ("0\t1\t@0\t12\n1\n", [{"12": 0}]),
    ],
)
def test_reads(text, expected, read):
    assert read(text) == expected


def test_integer_labels(read, tmp_path, caplog):
    (tmp_path / "words").write_text("<null> 0\nhouse\t1\nblue 2\n")
    text = "0 1 2 2\n1 2 0 0 0.5\n2 3 1 1\n3\n"
    with pytest.raises(InputError, match="--symbols"):
        read(text)
    assert read(text, symbols=tmp_path / "words") == [{"blue house": 0.5}]
    assert read("0 1 <null>\n1 2 red\n2\n", symbols=tmp_path / "words") == [{"red": 0}]
    assert not caplog.messages
    assert read("0 1 1 2\n1\n", symbols=tmp_path / "words") == [{"blue": 0}]
    assert "fourth column" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 a a 1\n1 2 b b one\n2\n", "a.att:2: this is neither"),
        ("0 1 a a 1\n1 2 b\n2\n", "a.att:2: this is neither"),
        ("0 1 a\n1\n\n0 x b\n", "a.att:4: this is neither"),
        ("0 1 a\n1\n\n0 1 a\n1 1 b\n1\n", "a.att:4: state 1 is on a cycle"),
        ("0 1 a\n", "a.att:1: no path"),
        ("0 1 a a nan\n1\n", "a.att:1: .* cost nan"),
    ],
)
def test_errors_name_the_line(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text, "a.att")


def test_openfst_compiles_our_text_and_we_read_what_it_prints(negation, tmp_path, read):
    write_lattices([negation], tmp_path / "a.att")
    fst = negation.fst
    # The compiler keeps no reference to its tables, so they need names.
    inputs, outputs = fst.input_symbols().copy(), fst.output_symbols().copy()
    compiler = pywrapfst.Compiler(
        isymbols=inputs,
        osymbols=outputs,
        keep_isymbols=True,
        keep_osymbols=True,
        keep_state_numbering=True,
    )
    compiler.write((tmp_path / "a.att").read_text())
    assert Lattice.from_fst(compiler.compile()).arcs == negation.arcs
    assert read(str(fst)) == [{"don't want": 0, "don't^1 want don't^2": 1.386}]
