import pytest

from fst_mt import InputError, Sentence
from fst_mt.lattice.formats import read_lattices, write_lattices

ON_NODES = """# words on nodes, in the long spelling and out of order
VERSION=1.0
NODES=5 LINKS=5
I=4 time=0.0 WORD=<s>
I=0 WORD=!SENT_END
I=1 WORD=yes
I=2 WORD=no
I=3 WORD=!NULL
J=0 START=4 END=1 acoustic=-1 language=-2
J=1 START=4 END=2 acoustic=-5
J=2 START=1 END=3
J=3 START=2 END=3
J=4 START=3 END=0 acoustic=-0.5
"""


def one_link(fields, header=""):
    return f"VERSION=1.0\n{header}\nN=2 L=1\nI=0\nI=1\nJ=0 S=0 E=1 {fields}\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (ON_NODES, {"yes": 3.5, "no": 5.5}),
        (ON_NODES.replace("<s>", "oh"), {"oh yes": 3.5, "oh no": 5.5}),
        (one_link("W=a a=-10 l=-1 r=-1", "lmscale=3 acscale=0.1 wdpenalty=-0.5"), {"a": 5.5}),
        (
            one_link("W=a ngram=-2 ds=-1 x1=-1 x12=-4", "ngscale=3 duscale=2 x12scale=0.5"),
            {"a": 11},
        ),
        (one_link("l=-1 r=-1").replace("I=1", "I=1 W=a a=-4 r=-9"), {"a": 6}),
        (one_link("W=a a=-1 l=-2 p=0.5"), {"a": 3}),
        (one_link("W=a a=-1 p=1"), {"a": 1}),
        (one_link("W=!NULL a=-1", "wdpenalty=-0.5"), {"": 1}),
        (one_link("W=a l=-1", "base=10"), {"a": 2.303}),
        (one_link("W=a a=0.5 l=0.5", "base=0 lmscale=2 wdpenalty=0"), {"a": 2.079}),
        (one_link('W="new york" d=:n,0.1:y,0.2: # a remark'), {"new_york": 0}),
        (one_link("W='em a=-1"), {"'em": 1}),
        (one_link(r"W=caf\303\251\'s"), {"café's": 0}),
        ("VERSION=1.0\nN=0 L=0\n", {"": 0}),
    ],
)
def test_reads_one_or_several(text, expected, read, caplog):
    assert read(text) == [expected]
    assert read(f"{text}{text}.\n{text}") == [expected] * 3
    assert not caplog.messages


def test_several_ends(read, caplog):
    text = "N=3 L=2\nI=0\nI=1\nI=2\nJ=0 S=0 E=1 W=a\nJ=1 S=0 E=2 W=b\n"
    assert read("start=0 end=2\n" + text) == [{"b": 0}]
    assert not caplog.messages
    assert read(text * 2) == [{"a": 0, "b": 0}] * 2
    assert len(caplog.messages) == 1


def test_posteriors_stand_in_for_a_missing_language_model(read):
    links = ["0 E=1 W=a a=-9 p=0.8", "0 E=2 W=b a=-1 p=0.2", "1 E=3 W=c p=0.6", "1 E=2 p=0.2"]
    lines = [f"J={at} S={link}\n" for at, link in enumerate([*links, "2 E=3 W=d p=0.4"])]
    assert read("N=4 L=5\n" + "".join(lines)) == [{"a c": 0.511, "a d": 1.609, "b d": 1.609}]


def test_the_acoustic_scale_replaces_the_headers(read, tmp_path):
    assert read(one_link("W=a a=-10 l=-1", "acscale=2"), acoustic_scale=0.5) == [{"a": 6}]
    (lattice,) = read_lattices(tmp_path / "input")
    assert (lattice.arcs[0].scores.input, lattice.arcs[0].scores.acoustic) == (21, 20)


def test_an_unknown_field_is_named(read, caplog):
    assert read(one_link("W=a q=-3") * 2) == [{"a": 0}] * 2
    (warning,) = caplog.messages
    assert "q=" in warning


def test_origins_as_a_field_are_still_read(read, tmp_path):
    read(one_link("W=a l=-2 origin=@3;rules=2"))
    (lattice,) = read_lattices(tmp_path / "input")
    assert lattice.arcs[0].origin == "@3;rules=2"


def test_what_we_write_suits_htk_and_srilm(negation, tmp_path):
    for lattice in negation, negation | Sentence("").acceptor(), Sentence("").acceptor():
        write_lattices([lattice], tmp_path / "a.slf")
        lines = (tmp_path / "a.slf").read_text().splitlines()
        links = [
            dict(field.split("=") for field in line.partition("#")[0].split())
            for line in lines
            if line.startswith("J=")
        ]
        assert {name for link in links for name in link} == set("JSEWl")
        starts, ends = ({link[side] for link in links} for side in "SE")
        assert len({(link["E"], link["W"]) for link in links}) == len(ends)
        assert len(starts - ends) == len(ends - starts) == 1


def test_octal_bytes_follow_the_encoding(read):
    with pytest.raises(InputError, match=r"input:6: .*--encoding"):
        read(one_link(r"W=caf\351"))
    assert read(one_link(r"W=caf\351"), encoding="cp1252") == [{"café": 0}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ON_NODES.rpartition("J=4")[0], "2: the header promises 5 links, but 4 follow"),
        (one_link("W=a a=loud"), "6: a=loud is no number"),
        (one_link("W=two words"), "6: expected name=value, not 'words'"),
        (one_link("W=a").replace("E=1", ""), "6: expected a field E="),
        (one_link("W=a").replace("L=1", ""), "1: expected a field L="),
        (one_link("W=a").replace("E=1", "E=0"), "1: state 0 is on a cycle"),
        (one_link("W=a", "base=1"), "1: base=1"),
        (one_link("W=a", "SUBLAT=digits"), "2: cannot read sub-lattices"),
    ],
)
def test_errors_name_the_line(text, message, read):
    with pytest.raises(InputError, match=rf"a\.slf:{message}"):
        read(text, "a.slf")
