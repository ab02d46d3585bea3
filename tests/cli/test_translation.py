import gzip
from pathlib import Path

import pytest

from fst_mt import Grammar, Model

ODD = r"""ich | ||| ] x [ 145[=xx] \ ' " <s> <unk> <eps> NULL a^1 *EPS* @0 # Käsebrotsuppe"""
GERMAN = "Ich habe den Kuchen gegessen."


@pytest.fixture
def text(sample, files):
    lines = (sample / "test.de").read_text("utf-8").splitlines()[:5]
    files(text="\n".join(["", *lines, " ", "", ODD, "käsebrotsuppe", "", ""]))


@pytest.mark.parametrize("tokenized", [False, True])
@pytest.mark.parametrize("system", ["default", "ngram"])
def test_lattice_then_decode_is_translate(fst_mt, trained, sample, text, files, system, tokenized):
    model = trained(system, tokenized)
    more = (sample / "tok.test.de").read_bytes().splitlines(keepends=True)[:5] if tokenized else []
    lines = Path("text").read_bytes()
    files(text=b"".join([lines if tokenized else lines.replace(b"*", b""), *more]))  # no markup
    expected = fst_mt("translate", model, "text --nbest 3").data
    for format in "far", "att", "plf", "slf":
        fst_mt("lattice text --jobs 1 --model", model, f"-o in.{format}")
        assert fst_mt("decode", model, f"in.{format} --nbest 3").data == expected, format


@pytest.mark.parametrize("format", ["far", "att", "plf", "slf"])
def test_lattices_go_through_a_pipe(fst_mt, trained, text, format):
    piped = fst_mt("lattice text --jobs 1 --model", trained(), f"--format {format}").data
    assert (
        fst_mt("decode", trained(), stdin=piped).data == fst_mt("translate", trained(), "text").data
    )


def test_the_output_does_not_depend_on_jobs(fst_mt, trained, text, files, monkeypatch):
    monkeypatch.setattr("fst_mt.parallel.HEAD_START", 0)
    files(text=Path("text").read_bytes() * 5)
    for command in ("translate", trained(), "text --nbest 2"), ("lattice text --model", trained()):
        assert fst_mt(*command, "--jobs 1") == fst_mt(*command, "--jobs 3")


@pytest.mark.parametrize("tokenized", [False, True])
def test_one_line_out_for_each_line_in(fst_mt, trained, tokenized):
    model = trained("default", tokenized)
    lines = fst_mt("translate", model, stdin="\n \nXx\u2028Yy\x0cZz\x85Uu\rVv\r\n\nQq").lines
    assert [sorted(line.split()) for line in lines] == [
        [],
        [],
        ["Uu", "Vv", "Xx", "Yy", "Zz"],
        [],
        ["Qq"],
    ]
    assert fst_mt("translate", model) == fst_mt("decode", model) == (b"", "")


def test_encodings_and_accents(fst_mt, trained, files):
    line = "Der Käse ist süß.\n"
    expected = fst_mt("translate", trained(), stdin=line)
    assert b"cheese" in expected.data
    for data in line.replace("ä", "a\u0308"), line.encode("utf-16"), gzip.compress(line.encode()):
        assert fst_mt("translate", trained(), stdin=data) == expected
    assert (
        fst_mt("translate", trained(), "--encoding cp1252", stdin=line.encode("cp1252")) == expected
    )


def test_a_document_on_one_line(fst_mt, trained, files):
    [line] = fst_mt("translate", trained(), stdin=f"{GERMAN} " * 100).lines
    assert line.count("cake") == 100
    lattice = fst_mt("lattice --model", trained(), stdin=f"{GERMAN} " * 100).data
    assert fst_mt("decode", trained(), stdin=lattice).lines == [line]


def test_nbest_lists_traces_lattices_and_mbr(fst_mt, trained, files):
    def run(options):
        return fst_mt("translate", trained(), options, stdin=f"\n{GERMAN}\n").lines

    empty, best = run("")
    entries = [line.split(" ||| ") for line in run("--nbest 3")]
    assert [entry[0] for entry in entries] == ["0", "1", "1", "1"]
    assert [entry[1] for entry in entries[:2]] == [empty, best]
    assert any("cake" in line.partition("=>")[2] for line in run("--trace"))
    cheapest = next(line for line in run("--lattices paths --beam 50") if line[0] == "1").split(
        "\t"
    )
    assert cheapest[2].replace(" .", ".") == best
    assert run("--mbr --mbr-size 1") == run("--mbr-scale 1e6") == [empty, best]
    assert len(run("--mbr")) == 2
    assert run("-o out.gz") == []
    assert gzip.decompress(Path("out.gz").read_bytes()).decode() == f"\n{best}\n"


def test_decode_with_mbr_is_translate_with_mbr(fst_mt, trained, text):
    lattices = fst_mt("lattice text --model", trained()).data
    chosen = fst_mt("decode", trained(), "--mbr --mbr-scale 0", stdin=lattices)
    assert chosen == fst_mt("translate", trained(), "text --mbr --mbr-scale 0")
    assert chosen != fst_mt("translate", trained(), "text")


def test_rules_are_applied_to_lattices_only_on_request(fst_mt, trained, files):
    files(rules='"Xx" "Yy" -> $2 $1\n', lattice="((('Xx',1,1),),(('Yy',1,1),),)\n")

    def texts(*command):
        return {line.split(" ||| ")[1] for line in fst_mt(*command, "--nbest 9").lines}

    assert texts("decode", trained(), "lattice") == {"Xx Yy"}
    assert texts("decode", trained(), "lattice --grammar rules") == {"Xx Yy", "Yy Xx"}
    Model.load(trained("ngram")).with_grammars(Grammar.read("rules")).save("model")
    assert texts("decode model lattice") == {"Xx Yy"}
    assert texts("decode model lattice --reorder") == {"Xx Yy", "Yy Xx"}


def test_the_weights_of_a_lattice_decide(fst_mt, trained):
    for scores, word in ("0.999999 0.000001", "bread"), ("0.000001 0.999999", "soup"):
        network = "((('Brot',{},1),('Suppe',{},1),),)".format(*scores.split())
        assert word in fst_mt("decode", trained(), stdin=network).lines[0].lower()


def test_a_grammar_that_misses_its_tags_says_so_once(fst_mt, trained, text):
    for command in ("translate", trained(), "text"), ("lattice text --model", trained()):
        assert fst_mt(*command, "--grammar fr-en").errors.count("warning: ") == 1


def test_force(fst_mt, trained, files):
    files(text=f"{GERMAN}\n{GERMAN}\n", odd="Quux.\nQuux.\n")
    files(own=fst_mt("translate", trained(), stdin=GERMAN).data + b"Quux.\n")
    run = fst_mt("force", trained(), "text --ref odd own")
    assert run.lines[0].startswith("reachable") and run.lines[1].endswith("not in the model: Quux")
    assert run.errors == "1 of 2 are reachable\n"
    assert fst_mt("force", trained(), "text --ref own --trace").data.count(b"total") == 1


@pytest.mark.parametrize(
    ("command", "options", "message"),
    [
        ("translate", "missing", "missing: cannot read it"),
        ("translate", "latin -o out", "latin:2: this is not utf-8 text"),
        ("translate", "text --grammar text", "text:1"),
        ("translate", "text -o missing/out", "cannot write it"),
        ("translate", "text --lattices xml", "cannot write the format 'xml'"),
        ("translate", "text --lattices plf --trace", "writes no text"),
        ("translate", "text --mbr --nbest 3", "--mbr-size"),
        ("translate", "text --mbr-size 0", "cannot compare 0"),
        ("translate", "text --mbr-scale nan", "cannot be nan"),
        ("decode", "text", "use `fst-mt translate`"),
        ("decode", "broken -o out", "broken:2: the brackets"),
        ("decode", "broken --weights heavy", "no weights of the kind"),
        ("decode", "cycle --format att", "is on a cycle"),
        ("force", "text --ref broken", "text has 1 sentences, but broken has 2"),
        ("tune", "--dev-src text --dev-ref broken", "text has 1 sentences, but broken has 2"),
        ("tune", "--dev-src text --dev-ref text --optimizer luck", "optimizer cannot be 'luck'"),
        ("tune", "--dev-src text --dev-ref text -o latin", "is not a model"),
    ],
)
def test_a_mistake_is_one_message(fst_mt, trained, files, command, options, message):
    files(text="Brot\n", latin=b"a\nb\xe9\n", cycle="0 1 a\n1 0 b\n1\n")
    files(broken="((('a',1,1),),)\n((('a',1,1),\n")
    errors = fst_mt(command, trained(), options, status=2).errors
    assert errors.count("error: ") == 1 and message in errors
    assert not Path("out").exists()
