import gzip
import math
import re

import pytest

from fst_mt import InputError, Model, evaluate
from fst_mt.moses.importing import import_moses
from fst_mt.units.moses_tables import write_table

INI = """\
# a comment
[distortion-limit]
3

[feature]
UnknownWordPenalty
WordPenalty
PhrasePenalty
PhraseDictionaryMemory name=Table num-features=4 path=/moved/away/table input-factor=0
LexicalReordering num-features=6 type=wbe-msd-bidirectional-fe-allff path=reordering
Distortion
KENLM name=LM0 factor=0 path=lm.arpa order=2

[weight]
LexicalReordering0= 0.1 0.2 0.3 0.4 0.5 0.6
Distortion0= 0.1
LM0= 1
WordPenalty0= -0.5
PhrasePenalty0= 0.2
Table= 0.1 0.2 0.3 0.4
UnknownWordPenalty0= 1
"""
TABLE = """\
bleue ||| blue ||| 0.5 1 1 1 ||| 0-0 ||| 2 1 1
maison ||| home ||| 0.1 1 0.2 1 ||| 0-0
maison ||| house ||| 1 1 0.8 1 ||| 0-0
"""
REORDERING = "maison ||| house ||| 0.25 0.5 0.25 0.5 0.25 0.25\n"
ARPA = """\
\\data\\
ngram 1=6
ngram 2=3

\\1-grams:
-99 <s> 0
-3 </s>
-5 <unk>
-3 blue 0
-3 house 0
-2 Paris

\\2-grams:
-0.1 <s> blue
-0.1 blue house
-0.1 house </s>

\\end\\
"""


@pytest.fixture
def ini(tmp_path):
    (tmp_path / "table.gz").write_bytes(gzip.compress(TABLE.encode()))
    for name, text in {"moses.ini": INI, "reordering": REORDERING, "lm.arpa": ARPA}.items():
        (tmp_path / name).write_text(text)
    return tmp_path / "moses.ini"


def test_the_score_is_the_one_worked_out_from_the_files(ini, tmp_path):
    import_moses(ini).save(tmp_path / "model")
    translation = Model.load(tmp_path / "model").translate("maison bleue")
    assert translation.text == "blue house"
    tables = 0.1 * math.log(0.5) + 0.3 * math.log(0.8) + 0.2 * math.log(0.5)
    counts = 0.5 * 2 + 0.2 * 2 - 0.1 * (1 + 2)
    assert translation.score == pytest.approx(tables + counts - 0.3 * math.log(10), abs=1e-4)


def test_an_unknown_word_costs_100_and_the_language_model_may_know_it(ini):
    score = import_moses(ini).translate("Paris").score
    assert score == pytest.approx(-100 + 0.5 + 0.2 - 5 * math.log(10), abs=1e-3)


def test_table_limit(ini):
    ini.write_text(INI.replace("name=Table", "name=Table table-limit=1"))
    assert [unit.target for unit in import_moses(ini).decoder.table.lookup("maison")] == [
        ("house",)
    ]


def test_later_sections_overwrite_and_harmless_ones_pass(ini):
    added = "[weight-overwrite]\nLM0= 0.25 Table= x x 1 x\n[weight-add]\nDistortion0= 9\n"
    added += "[feature-overwrite]\nTable table-limit=1\n[stack]\n9\n[drop-unknown]\nfalse\n"
    ini.write_text(added + INI)
    model = import_moses(ini)
    names = "target_lm", "backward", "forward", "distortion"
    assert [model.weights[name] for name in names] == [0.25, 0.1, 1, -0.1]
    assert len(model.lookup("maison")) == 1


def test_max_phrase_length(ini, tmp_path):
    (tmp_path / "table").write_text(f"{TABLE}maison bleue ||| villa ||| 1 1 1 1\n")
    assert import_moses(ini).lookup("maison bleue")
    ini.write_text(f"{INI}[max-phrase-length]\n1\n")
    model = import_moses(ini)
    assert (len(model.lookup("maison bleue")), len(model.lookup("maison"))) == (0, 2)


@pytest.mark.parametrize(("kind", "log10"), [("SRILM", -6), ("IRSTLM", -6), ("KENLM", -4.1)])
def test_order_counts_where_it_does_in_moses(ini, tmp_path, kind, log10, caplog):
    (tmp_path / "lm.arpa").write_text(ARPA.replace("blue 0", "blue -1"))
    ini.write_text(INI.replace("KENLM", kind).replace("order=2", "order=1"))
    features = import_moses(ini).translate("bleue").features
    assert features["target_lm"] == pytest.approx(log10 * math.log(10))
    assert ("ignores order=1" in caplog.text) == (kind == "KENLM")


@pytest.mark.parametrize("header", ["iARPA", "qARPA 2 256 256"])
def test_irstlms_own_formats_are_not_taken_for_arpa(ini, tmp_path, header):
    (tmp_path / "lm.arpa").write_text(f"{header}\n\n{ARPA}")
    with pytest.raises(InputError, match=f"lm.arpa:1: .*{header[:5]}.*-lm"):
        import_moses(ini)


def test_exported_tables_import_as_the_same_model(ini, tmp_path):
    model = import_moses(ini)
    write_table(model.decoder.table, tmp_path / "table.gz", tmp_path / "reordering")
    assert list(import_moses(ini).decoder.table) == list(model.decoder.table)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "Distortion\n",
            "Distortion\nOpSequenceModel\n",
            "moses.ini:12: .*feature OpSequenceModel",
        ),
        (
            "PhraseDictionaryMemory",
            "PhraseDictionaryCompact",
            ":9: .*PhraseDictionaryCompact.*as text",
        ),
        ("wbe-msd", "hier-mslr", ":10: .*type hier-mslr"),
        ("input-factor=0", "input-factor=0,1", ":9: .*input-factor=0,1"),
        ("LM0= 1", "LM0= 1 2", ":12: KENLM has 2 weights, not 1"),
        ("LM0= 1", "LM9= 1", ":17: .*LM9"),
        ("path=lm.arpa", "path=gone", ":12: there is no file gone"),
        ("\n3\n", "\nfar\n", ":3: 'far' is no distortion limit"),
        ("[weight]", "[search-algorithm]\n3\n[weight]", r":15: .*\[search-algorithm\] 3"),
        ("[weight]", "[feature-add]\nWordPenalty\n[weight]", r":15: .*\[feature-add\]"),
        ("[weight]", "[drop-unknown]\n[weight]", r":14: .*\[drop-unknown\]"),
        ("[weight]", "[never-seen]\n1\n[weight]", r":15: .*\[never-seen\]"),
        ("[weight]", "[feature-overwrite]\nLM1 order=1\n[weight]", ":15: .*LM1"),
        ("order=2", "dub=1000", ":12: .*dub=1000"),
        ("order=2", "order=two", ":12: .*order=two"),
        ("[feature]", "[ttable-file]", r"no \[feature\] section"),
    ],
)
def test_what_we_lack_is_refused_by_name(ini, old, new, message):
    ini.write_text(INI.replace(old, new))
    with pytest.raises(InputError, match=message):
        import_moses(ini)


@pytest.mark.parametrize(
    "line", ["a ||| b", "a ||| b ||| 1 1", "a ||| b ||| 1 1 1 -1", "a ||| b ||| 1 1 1 1 ||| 0-1"]
)
def test_a_bad_line_of_the_table_is_named(ini, tmp_path, line):
    (tmp_path / "table").write_text(f"{TABLE}{line}\n")
    with pytest.raises(InputError, match="table:4: "):
        import_moses(ini)


def test_the_stock_system_scores_as_in_moses(shared):
    folder, corpus = shared / "moses/models/de-en.stock", shared / "corpora/multi30k"
    ours = list(
        import_moses(folder / "moses.ini").translate_all(
            (corpus / "test.de").read_text().splitlines()
        )
    )
    theirs = [line.split("|||") for line in (folder / "test.1best").read_text().splitlines()]
    names = [
        f"{side}_{kind}"
        for side in ("before", "after")
        for kind in ("monotone", "swap", "jump_forward")
    ]
    names += [
        "distortion",
        "target_lm",
        "words",
        "units",
        "backward",
        "lexical_backward",
        "forward",
        "lexical_forward",
    ]
    as_good = same = 0
    for translation, (_, text, features, total) in zip(ours, theirs, strict=True):
        as_good += translation.score > float(total) - 1e-3
        if translation.text == text.strip() and translation.score == pytest.approx(
            float(total), 2e-5
        ):
            same += 1
            signs = {"distortion": -1, "words": -1}
            values = [signs.get(name, 1) * translation.features[name] for name in names]
            assert values == pytest.approx(
                list(map(float, re.sub(r"\S+=", "", features).split())), abs=2e-3
            )
    assert as_good >= 990
    assert same >= 800
    references = [[line] for line in (corpus / "test.en").read_text().splitlines()]
    bleu = evaluate.score([one.text for one in ours], references, "bleu", "none")["bleu"].value
    assert bleu == pytest.approx(40.31, abs=0.1)


def test_the_commands_import_translate_and_export(fst_mt, ini, tmp_path):
    model, orientations = tmp_path / "model", tmp_path / "orientations"
    fst_mt("import-moses", ini, "-o", model)
    assert fst_mt("translate", model, "--jobs 1", stdin="maison bleue").lines == ["blue house"]
    exported = fst_mt("export-table", model, "--reordering", orientations).lines
    assert sorted(line.split(" ||| ")[:4] for line in exported) == [
        line.split(" ||| ")[:4] for line in TABLE.splitlines()
    ]
    assert REORDERING in orientations.read_text()


def test_a_refused_import_leaves_no_model(fst_mt, ini, tmp_path):
    ini.write_text(INI.replace("\nDistortion\n", "\nDistortion\nOpSequenceModel\n"))
    run = fst_mt("import-moses", ini, "-o", tmp_path / "model", status=2)
    assert "OpSequenceModel" in run.errors and not (tmp_path / "model").exists()
