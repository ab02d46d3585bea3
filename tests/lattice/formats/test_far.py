"""Archives and single machines, against OpenFst itself."""

import gzip
import struct

import pynini
import pytest
import pywrapfst

from fst_mt import InputError, Sentence
from fst_mt.lattice import Lattice
from fst_mt.lattice.formats import write_lattices

NAMES = ["<eps>", "a", "b", "c"]
# The start is not 0, there are two final states and a dead one, and one arc is epsilon.
ARCS = [(3, 1, 1, 0.5), (3, 1, 2, 1.5), (1, 0, 0, 0.25), (0, 2, 3, 0), (3, 4, 3, 0)]
PATHS = {"a c": 0.75, "b c": 1.75, "a": 2.5, "b": 3.5}


def table(names=NAMES):
    symbols = pywrapfst.SymbolTable()
    for name in names:
        symbols.add_symbol(name)
    return symbols


def machine(arc_type="standard", named=True):
    fst = pywrapfst.VectorFst(arc_type)
    fst.add_states(5)
    for source, target, label, cost in ARCS:
        weight = pywrapfst.Weight(fst.weight_type(), cost)
        fst.add_arc(source, pywrapfst.Arc(label, label, weight, target))
    fst.set_start(3).set_final(2).set_final(1, 2)
    return fst.set_input_symbols(table()).set_output_symbols(table()) if named else fst


def archive(path, machines, far_type="sttable"):
    writer = pywrapfst.FarWriter.create(str(path), far_type=far_type)
    for key, fst in machines.items():
        writer[key] = fst
    del writer
    return path.read_bytes()


@pytest.mark.parametrize("piped", [False, True])
def test_openfst_reads_our_archives(piped, negation, tmp_path, capfdbinary):
    batch = [negation, Sentence("").acceptor()] * 6
    write_lattices(batch, "-" if piped else tmp_path / "a.far", "far")
    if piped:
        (tmp_path / "a.far").write_bytes(capfdbinary.readouterr().out)
    entries = list(pywrapfst.FarReader.open(str(tmp_path / "a.far")))
    assert [key for key, _ in entries] == [f"{number:010}" for number in range(12)]
    for (_, fst), lattice in zip(entries, batch, strict=True):
        assert fst.verify()
        assert fst.input_symbols().find(0) == fst.output_symbols().find(0) == "<eps>"
        assert Lattice.from_fst(fst).arcs == lattice.arcs
    assert capfdbinary.readouterr().err == b""


def test_openfst_looks_keys_up_in_a_long_archive(tmp_path):
    write_lattices((Sentence(f"w{n}").acceptor() for n in range(9000)), tmp_path / "a.far")
    fst = pynini.Far(str(tmp_path / "a.far"))["0000008765"]
    assert fst.string(fst.output_symbols()) == "w8765"


@pytest.mark.parametrize("layout", ["vector", "const"])
@pytest.mark.parametrize("arc_type", ["standard", "log", "log64"])
def test_reads_openfsts_machines(layout, arc_type, read):
    data = pywrapfst.convert(machine(arc_type), layout).write_to_string()
    assert read(data) == read(gzip.compress(data), format="far") == [PATHS]


def test_reads_a_machine_that_does_not_know_its_size(read):
    data = machine().write_to_string().replace(struct.pack("<qq", 3, 5), struct.pack("<qq", 3, -1))
    assert read(data) == [PATHS]


@pytest.mark.parametrize("far_type", ["sttable", "stlist"])
def test_reads_openfsts_archives_also_when_joined(far_type, read, tmp_path):
    # Only the first has symbols, and the keys' lengths equal the number of entries before them.
    machines = {"a": machine(), "b": pywrapfst.VectorFst(), "cc": machine(named=False)}
    data = archive(tmp_path / "theirs.far", machines, far_type)
    assert read(data) == [PATHS, {"": 0}, PATHS]
    assert read(data + data) == [PATHS, {"": 0}, PATHS] * 2


@pytest.mark.parametrize("write", ["write", "write_text"])
def test_integer_labels_need_symbols(write, read, tmp_path):
    data = machine(named=False).write_to_string()
    with pytest.raises(InputError, match=r"input: the labels are numbers.*--symbols"):
        read(data)
    getattr(table(), write)(str(tmp_path / "words"))
    assert read(data, symbols=tmp_path / "words") == [PATHS]
    getattr(table(NAMES[:3]), write)(str(tmp_path / "words"))
    with pytest.raises(InputError, match="label 3 is not in the symbol table"):
        read(data, symbols=tmp_path / "words")


def test_a_cycle_is_refused_by_key_and_state(read, tmp_path):
    cyclic = machine().add_arc(2, pywrapfst.Arc(1, 1, 0, 2))
    with pytest.raises(InputError, match="input: key 'second': state 2 is on a cycle"):
        read(archive(tmp_path / "theirs.far", {"first": machine(), "second": cyclic}))


def test_other_layouts_are_refused_with_a_remedy(read):
    with pytest.raises(InputError, match=r"compact_acceptor.*fstconvert"):
        read(pywrapfst.convert(machine(), "compact_acceptor").write_to_string())


@pytest.mark.parametrize("far_type", ["sttable", "stlist"])
def test_an_archive_that_is_cut_short_is_refused(far_type, read, tmp_path):
    data = archive(tmp_path / "theirs.far", {"a": machine(), "b": machine()}, far_type)
    for size in [*range(0, len(data), 11), *range(len(data) - 40, len(data))]:
        with pytest.raises(InputError, match="cut short"):
            read(data[:size], format="far")


def test_a_weight_that_another_tool_changed_becomes_input_cost(negation):
    changed = Lattice.from_fst(pynini.arcmap(negation.fst, map_type="times", weight=1))
    assert changed.find("don't^1 want don't^2").arcs[0].scores[:2] == pytest.approx((1, 1.386294))
