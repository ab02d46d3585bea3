import gzip
import random
from itertools import islice

import pytest
import pywrapfst

from fst_mt import InputError, Sentence
from fst_mt.lattice import Lattice
from fst_mt.lattice.formats import detect_format, read_inputs, read_lattices, write_lattices

SENTENCES = [
    "",
    "\n\n",
    "a house\n",
    "1\n2\n3\n",
    "0\n",
    "1 2 3\n4\n",
    "10 20 people died\n",
    "2 3 cups flour\n1\n",
    "version 2.0\nchapter 1\n",
    "from 0.5 to 0.7\nis a rise\n",
    "rate 0.5\n",
    "( ( ( laughter ) ) )\n",
    "()\nempty brackets\n",
    "(('tis so))\n",
    "N=3 L=2\n",
    "E=mc2\n",
    "# a heading\nVERSION=1.0 is out\n",
]


@pytest.mark.parametrize("name", ["text", "train.cn", "train.lat"])
@pytest.mark.parametrize("text", SENTENCES)
def test_sentences_are_not_lattices(text, name, tmp_path):
    if name == "train.cn" and "0.5" in text:
        text = "价格 3.5\n"  # with that name, a word and a probability would be a network
    (tmp_path / name).write_text(text)
    assert detect_format(tmp_path / name) is None
    assert list(read_inputs(tmp_path / name, from_text=str)) == text.splitlines()


def test_a_pipe_may_hold_text_conllu_or_lattices(pipe):
    pipe(b"a b\n\nc\n")
    assert list(read_inputs("-")) == [Sentence("a b"), Sentence(""), Sentence("c")]
    pipe(b"# sent_id = 1\n1\tgo\t_\tVERB\t_\t_\t_\t_\t_\t_\n")
    assert list(read_inputs("-")) == [Sentence("go", tags="VERB")]
    pipe(b"\n((('a',1,1),),)\n")
    assert [lattice.best_path().text for lattice in read_inputs("-")] == ["", "a"]


@pytest.mark.parametrize("format", ["far", "att", "plf", "slf"])
def test_reading_is_lazy(format, negation, tmp_path):
    write_lattices([negation] * 3, tmp_path / "a", format)
    (tmp_path / "a").write_bytes((tmp_path / "a").read_bytes() + b"((( and then nonsense")
    lattices = read_lattices(tmp_path / "a")
    assert [lattice.arcs for lattice in islice(lattices, 2)] == [negation.arcs] * 2
    with pytest.raises(InputError):
        list(lattices)


@pytest.mark.parametrize("format", ["att", "plf", "slf", "kaldi"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_text_as_windows_saves_it(format, encoding, read, tmp_path):
    write_lattices([Sentence("à b").acceptor()] * 2, tmp_path / "a", format)
    data = (tmp_path / "a").read_text().replace("\n", "\r\n").rstrip().encode(encoding)
    assert read(data, encoding="cp1252") == [{"à b": 0}] * 2


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a house", {}, "input: .*not look like a lattice.*translate"),
        ("a house", {"name": "a.far"}, "neither OpenFst's binary"),
        ("a house", {"format": "far"}, "no OpenFst archive"),
        ("a house", {"format": "fst"}, "no binary OpenFst machine"),
        (b"\xd6\xfd\xb2~", {"format": "plf"}, "in the format fst"),
        ("()", {"format": "paths"}, "cannot read the format"),
        ("()", {"weights": "odds"}, "probability, log, cost"),
        ("()", {"symbols": __file__}, r"test_reading\.py:1: .*symbol table"),
    ],
)
def test_wrong_files_and_options(text, options, message, read):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("format", ["far", "fst", "att", "plf", "slf", "cn", "kaldi"])
def test_damage_gives_lattices_or_an_input_error(format, negation, tmp_path):
    batch = [negation, Sentence("").acceptor(), Sentence("a \\ é").acceptor()]
    batch = {"fst": batch[:1], "cn": batch[1:]}.get(format, batch)
    write_lattices(batch, tmp_path / "a", format)
    sound, generator = (tmp_path / "a").read_bytes(), random.Random(format)
    pieces = [*(bytes([byte]) for byte in b"\0\x01\x7f\xff\n ()',\"\\=#@;^-.09"), b""]
    pieces += [b"nan", b"inf", b"-inf", b"1e999", b"9" * 5000, "²".encode(), b"\xff" * 8]
    outcomes = set()
    for _ in range(300):
        data = bytearray(sound)
        for _ in range(generator.randint(1, 3)):
            at, other = generator.randrange(len(data)), generator.randrange(len(sound))
            piece = generator.choice([*pieces, sound[other : other + 12]])
            data[at : at + generator.choice([0, 1, min(len(piece), 8)])] = piece
        (tmp_path / "a").write_bytes(data)
        try:
            for lattice in read_lattices(tmp_path / "a", generator.choice([format, None])):
                outcomes.add(type(lattice.best_path().lattice))
        except InputError as error:
            assert error.path == tmp_path / "a"
            outcomes.add(InputError)
    assert outcomes == {Lattice, InputError}


@pytest.mark.parametrize(
    ("name", "format", "size"),
    [
        ("formats/plf/moses.plf", "plf", 4),
        ("formats/plf/cdec-compounds.plf", "plf", 5),
        ("formats/slf/theanolm.slf", "slf", 1),
        ("formats/moses/confusion-network.txt", "cn", 3),
        ("corpora/fisher/dev.es.plf", "plf", 1000),
        ("corpora/fisher/test.es.plf", "plf", 2961),
    ],
)
def test_other_tools_files(name, format, size, shared, pipe, tmp_path):
    pipe((shared / name).read_bytes())
    assert detect_format("-") == format
    lattices = list(read_lattices(shared / name))
    assert len(lattices) == size
    for other in "far", "att", "plf", "slf":
        write_lattices(lattices[:30], tmp_path / "a", other)
        assert [a.arcs for a in read_lattices(tmp_path / "a")] == [a.arcs for a in lattices[:30]]


@pytest.mark.parametrize(
    "text", ["2\n0 1 a\n1 2 b\n", "start=1 end=1\nN=2 L=1\nJ=0 S=0 E=1 W=a\n", "u\n1\n0 1 a 1,1,\n"]
)
def test_words_on_no_path_are_not_lost_in_silence(text, read, caplog):
    assert read(text) == [{"": 0}]
    (warning,) = caplog.messages
    assert "input:1: none of its words is on a path" in warning


def test_a_machine_without_a_start_is_named(negation, read, caplog):
    machine = pywrapfst.VectorFst().set_output_symbols(negation.fst.output_symbols())
    machine.add_states(2)
    machine.add_arc(0, pywrapfst.Arc(1, 1, 0, 1)).set_final(1)
    assert read(machine.write_to_string()) == [{"": 0}]
    assert "which state is the start" in caplog.text


def test_fishers_scores_are_logs(shared):
    lines = (shared / "corpora/fisher/dev.es").read_text().splitlines()
    lattices = read_lattices(shared / "corpora/fisher/dev.es.plf")
    same = [a.best_path().text == line for a, line in zip(lattices, lines, strict=True)]
    assert sum(same) > 0.5 * len(same)


def test_other_tools_machines(shared, tmp_path):
    folder = shared / "formats/openfst"
    for name in "sphinx-A.fst", "sphinx-A.fst.txt":
        for symbols in None, folder / "sphinx-A.output.syms":
            with pytest.raises(InputError, match=r"state [013] is on a cycle"):
                list(read_lattices(folder / name, symbols=symbols))
    with pytest.raises(InputError, match="--symbols"):
        list(read_lattices(folder / "hifst.fst.gz"))
    fst = pywrapfst.Fst.read_from_string(gzip.decompress((folder / "hifst.fst.gz").read_bytes()))
    labels = {arc.olabel for state in fst.states() for arc in fst.arcs(state)}
    (tmp_path / "words").write_text("".join(f"w{label} {label}\n" for label in labels))
    (lattice,) = read_lattices(folder / "hifst.fst.gz", symbols=tmp_path / "words")
    cheapest = pywrapfst.shortestdistance(fst, reverse=True)[fst.start()]
    assert lattice.best_path().cost == pytest.approx(float(cheapest))
