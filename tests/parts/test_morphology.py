import pickle
import re

import pynini
import pytest

from fst_mt import InputError, Model, Morphology

# As foma writes it: analyses are read, and words written. Only "cat" takes a plural.
FOMA = """0 1 @P.N.YES@ @P.N.YES@
1 2 cat cat
0 2 rice rice
2 3 @R.N.YES@ @R.N.YES@
3 4 +Pl s
2 4 +Sg @0@
4
""".replace(" ", "\t")
# As HFST writes a segmenter: any letters, then a boundary before a last s.
HFST = """0 0 @_IDENTITY_SYMBOL_@ @_IDENTITY_SYMBOL_@ 0.000000
0 1 @0@ > 0.500000
1 2 s s 0.000000
2 0.250000
""".replace(" ", "\t")


@pytest.fixture
def read(tmp_path):
    def read(content, name="parts.txt"):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / name).write_bytes(data)
        return Morphology.read(tmp_path / name)

    return read


@pytest.mark.parametrize(
    "text",
    [
        *("walking\twalk ing\n", "word\tparts\nwalking\twalk+ing\tverb\n", "walking,walk-ing\r\n"),
        *('"walking";"walk ing"', "# notes, at first\nwalk ing\n", "12 walk + ing", "walk-ing"),
        *(
            "walking,walk,ing",
            "walking walk ing",
            "walk-ing\t12",
            "walking\twalk+ing\nword\tword+?",
        ),
        *("walk@@ ing", "walking\twalk @@ing\t100", "walking\twalk ing".encode("utf-16")),
    ],
)
def test_lists_in_the_usual_layouts(read, text):
    morphology = read(text)
    assert morphology.cuts("walking") == morphology.cuts("Walking") == {("walk", "‿ing"): 0}
    assert morphology.cuts("word") == {}


def test_a_list_has_alternatives_and_real_hyphens(read):
    morphology = read("lies\tlie s, li es\nlies\tlies\ne-mails\te-mail s\n")
    assert list(morphology.cuts("lies")) == [("lie", "‿s"), ("li", "‿es"), ("lies",)]
    assert list(morphology.cuts("e-mails")) == [("e-mail", "‿s")]


def test_a_dictionary_may_list_parts_and_have_curly_apostrophes():
    morphology = Morphology({"talossa": ["talo", "ssa"], "jach’a": "jach’ a"})
    assert [*morphology.cuts("talossa"), *morphology.cuts("jach'a")] == [
        ("talo", "‿ssa"),
        ("jach'", "‿a"),
    ]
    with pytest.raises(InputError, match="Give a string"):
        Morphology({"a": None})


def test_epsilon_is_a_letter_in_greek(read):
    assert read("0 1 λ λ\n1 2 ε ε\n2 3 ω +ω\n3").cuts("λεω") == {("λε", "‿ω"): 0}
    assert read("0 1 a a\n1 2 ε +Sg\n2").cuts("a") == {("a", "‿Sg"): 0}


def test_the_one_path_that_many_flags_allow_is_found(read):
    sets = [f"{n} {n + 1} @P.F{n}.{v}@ @P.F{n}.{v}@ {v}" for n in range(9) for v in (0, 1)]
    asks = [f"{n + 9} {n + 10} @R.F{n}.1@ @R.F{n}.1@" for n in range(9)]
    assert read("\n".join([*sets, *asks, "18 19 a a+b", "19"])).cuts("a") == {("a", "‿b"): 9}


def test_a_generator_is_run_backwards_and_obeys_its_flags(read):
    morphology = read(FOMA)
    assert morphology.cuts("cats") == {("cat", "‿Pl"): 0}
    assert (morphology.cuts("rice"), morphology.cuts("rices")) == ({("rice", "‿Sg"): 0}, {})


def test_a_segmenter_passes_other_letters_and_has_weights(read, tmp_path):
    read(HFST).save(tmp_path / "stored")
    morphology = pickle.loads(pickle.dumps(Morphology.load(tmp_path / "stored")))
    assert morphology.cuts("ᎠᎹés") == {("ᎠᎹé", "‿s"): 0.75}


@pytest.mark.parametrize("kind", ["byte", "utf8"])
def test_a_pynini_machine_in_memory_or_in_a_file(read, kind):
    with pynini.default_token_type(kind):
        machine = pynini.union("café", "thé") + pynini.cross("s", "[Pl]")
    for morphology in Morphology(machine), read(machine.write_to_string(), "parts.fst"):
        assert morphology.cuts("thés") == {("thé", "‿Pl"): 0}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "parts.txt: there are no words"),
        ("a\ta\nice cream\tice cream\n", "parts.txt:2: the first column"),
        ("0\t1\ta\tb\n1\t2\ta\n", "parts.txt:2: this is neither an arc"),
        ("0\t1\ta\tb\tnan\n", "parts.txt:1: this is neither an arc"),
        (b"HFST\0\x33\0\0version", "hfst-fst2txt"),
    ],
)
def test_a_bad_file_is_named_with_its_line(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_the_command_trains_with_an_analyser_that_the_model_keeps(
    made_up, morphs, fst_mt, tmp_path
):
    tags = pynini.string_map(
        [(word, f"{cut.split()[0]}+{cut[-3:].upper()}") for word, cut in morphs.items()]
    )
    tags.write(tmp_path / "analyser.fst")
    (tmp_path / "corpus.tsv").write_text("".join(f"{b}\t{a}\n" for a, b in made_up.pairs))
    run = fst_mt(
        *("train --tokenized --jobs 1 --corpus", tmp_path / "corpus.tsv", "-o", tmp_path / "model"),
        *("--src-parts", tmp_path / "analyser.fst", "--set", made_up.quick),
    )
    assert re.search(r"analyser.fst cuts \d+ of \d+ different words", run.errors)
    (tmp_path / "analyser.fst").unlink()
    found = Model.load(tmp_path / "model").translate("puu laulaa jarvista .")
    assert (found.text, "‿STA" in found.path.words) == ("tree sings from lake .", True)
