import logging
import pickle

import pytest

from fst_mt import InputError, Sentence
from fst_mt.lattice.formats import detect_format, read_lattices, write_lattices

WORDS = "<eps> 0\nla 1\nmaison 2\nraison 3\n<s> 4\n"
BODY = "0\t1\t1\t1.1,300.7,5_5_6\n1\t2\t2\t1,50,7\n1\t2\t3\t3,40,\n2\t0.5,2,\n"
COMPACT = f"call-1 \n{BODY}\n"
PLAIN = """call-1
7 1 5 4
1 2 5 1 1.1,200
2 3 6 0 0,100.7
3 4 7 2 1,50
3 4 8 3 3,40
3 5 9 3
4 0.5,2
5 Infinity,Infinity
"""
NAMED = "call-1\n0 1 la 1.1,300.7,5_5_6\n1 2 maison 1,50,7\n1 2 raison 3,40,\n2 0.5,2,\n"
PATHS = {"la maison": 355.3, "la raison": 347.3}


@pytest.fixture
def words(tmp_path):
    (tmp_path / "words.txt").write_text(WORDS)
    return tmp_path / "words.txt"


@pytest.fixture
def archive(tmp_path):
    (tmp_path / "archive").write_text(f"silence \n\n{COMPACT}17 \n0 1 2\n1 \n\n")
    return tmp_path / "archive"


@pytest.mark.parametrize("text", [COMPACT, PLAIN, NAMED, BODY, COMPACT.replace("call-1", "2")])
def test_every_form_has_the_same_paths(text, words, read):
    assert read(text, symbols=words) == [PATHS]
    assert read(f"{text}\n{text}", symbols=words) == [PATHS] * 2
    scaled = read(text, symbols=words, acoustic_scale=0.1)
    assert scaled == [{"la maison": 37.87, "la raison": 38.87}]


def test_names_and_the_two_costs_are_kept(archive, words, caplog):
    caplog.set_level(logging.INFO)
    lattices = list(read_lattices(archive, symbols=words))
    assert [one.name for one in lattices] == ["silence", "call-1", "17"]
    assert [one.best_path().text for one in lattices] == ["", "la raison", "maison"]
    assert pickle.loads(pickle.dumps(lattices[1].prune(1))).name == "call-1"
    scores = lattices[1].arcs[0].scores
    assert (scores.input, scores.acoustic, scores.cost) == pytest.approx((301.8, 300.7, 301.8))
    (notice,) = caplog.messages
    assert "--acoustic-scale" in notice


def test_writing_with_the_recognisers_table(archive, words, tmp_path):
    write_lattices(read_lattices(archive, symbols=words), tmp_path / "a.ark", symbols=words)
    assert (tmp_path / "a.ark").read_text().split("\n\n")[:2] == [
        "silence \n0\t0,0,",
        "call-1 \n0\t1\t1\t1.1,300.7,\n1\t2\t2\t1.5,52,\n1\t2\t3\t3.5,42,\n2\t0,0,",
    ]


def test_new_words_need_a_new_table(words, tmp_path):
    lattices, path, table = [Sentence("la 2").acceptor()], tmp_path / "a.ark", tmp_path / "new"
    with pytest.raises(InputError, match=r"'2' is not in the symbol table.*--symbols-out"):
        write_lattices(lattices, path, symbols=words)
    write_lattices(lattices, path, symbols=words, symbols_output=table)
    assert table.read_text() == WORDS + "2 5\n"
    (lattice,) = read_lattices(path, symbols=table)
    assert (lattice.name, lattice.best_path().text) == ("0000000000", "la 2")


@pytest.mark.parametrize("format", ["far", "att", "plf", "slf"])
def test_acoustic_costs_pass_through_other_formats(format, archive, words, tmp_path):
    lattices = list(read_lattices(archive, symbols=words))
    write_lattices(lattices, tmp_path / "a", format)
    assert [one.arcs for one in read_lattices(tmp_path / "a")] == [one.arcs for one in lattices]


def test_the_acoustic_cost_has_a_weight_of_its_own(trained, read, tmp_path):
    from fst_mt import Model

    read("u\n0 1 haus 0,90,\n0 1 buch 80,0,\n1\n")
    (lattice,) = read_lattices(tmp_path / "input")
    model = Model.load(trained("default")).with_weights({"input": -10})
    assert model.decode(lattice).path.text == "buch"
    assert model.with_weights({"acoustic": 9}).decode(lattice).path.text == "haus"


def test_the_lattice_command_keeps_names(fst_mt, archive, words, tmp_path):
    (rules := tmp_path / "a.rules").write_text('"la" "maison" -> "maison" "la" @ 0.5\n')
    options = "--format kaldi --jobs 1 --acoustic-scale 0.5 --grammar"
    run = fst_mt("lattice", archive, options, rules, "--symbols", words)
    (tmp_path / "out").write_bytes(run.data)
    _, lattice, _ = read_lattices(tmp_path / "out", symbols=words)
    assert lattice.name == "call-1"
    assert sum(arc.scores.acoustic for arc in lattice.find("maison la").arcs) == pytest.approx(
        176.35
    )


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("0 1 1,000,000 1,000,000\n1\n", "att"),
        ("0 1 half 0,5\n1\n", "att"),
        ("yes\n\nno\n", None),
        ("prices\n1 3,5\n", None),
        ("utterance\n0 1 7\n1\n", "kaldi"),
    ],
)
def test_what_only_looks_like_kaldi(text, format, tmp_path):
    (tmp_path / "a").write_text(text)
    assert detect_format(tmp_path / "a") == format


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (COMPACT, {"symbols": None}, "input:1: .*numbers without names.*words.txt"),
        (COMPACT.replace("2\t3\t", "2\t9\t"), {}, "input:1: word 9 is not in"),
        (COMPACT.replace("3,40,", "3,BadNumber,"), {}, "input:4: .*no pair of costs"),
        (COMPACT.replace("2\t0.5,2,\n", ""), {}, "input:1: no path"),
        (COMPACT.replace("\n\n", "\ncall-2\n"), {}, "input:6: .*blank line"),
        (BODY, {"format": "att"}, "--format kaldi"),
        (COMPACT, {"acoustic_scale": -1}, "acoustic scale"),
        (b"call-1 \xd6\xfd\xb2~\x06\0\0\0vector", {}, "input: .*binary.*lattice-copy"),
    ],
)
def test_errors(text, options, message, words, read):
    with pytest.raises(InputError, match=message):
        read(text, **{"symbols": words} | options)


def test_names_come_through_decode(fst_mt, trained, tmp_path):
    (path := tmp_path / "a.ark").write_text("u1\n0 1 Anna 0,9,\n0 1 Otto 8,0,\n1\n\nu2\n\n")

    def decode(options):
        return fst_mt("decode", trained("default"), path, "--jobs 1", options).lines

    assert decode("--acoustic-scale 0") == ["u1 Anna", "u2 "]
    assert decode("--acoustic-scale 9") == ["u1 Otto", "u2 "]
    assert decode("--nbest 1")[0].startswith("u1 ||| ")
    assert decode("--json")[1].startswith('{"name": "u2"')
    assert decode("--lattices kaldi")[0] == "u1 "
