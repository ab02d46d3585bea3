import math

import pytest

from fst_mt import Rule, Sentence
from fst_mt.models.compounds import CompoundSettings, CompoundSplitter
from fst_mt.text import Vocabulary

COMMON = "Arbeit Zeit Platz Tag Apfel Kuchen rot Wein Zeitplatz 火车 站 किताब घर".split()  # noqa: SIM905
RARE = ["Arbeitszeit", "Arbeitsplatz", "Arbeitstag", "Apfelwein", "Rotwein", "Kuchentag", "Weintag"]


def learn(**settings):
    words, corpus = Vocabulary.encode([COMMON] * 5 + [RARE])
    return CompoundSplitter.learn(corpus, words, CompoundSettings(**settings))


@pytest.fixture(scope="module")
def splitter(tmp_path_factory):
    learn().save(folder := tmp_path_factory.mktemp("compounds"))
    return CompoundSplitter.load(folder)


def test_fillers_are_learned_with_their_costs(splitter):
    assert list(splitter.fillers) == ["", "s"]
    assert 0 == splitter.fillers[""] < splitter.fillers["s"]


@pytest.mark.parametrize(
    ("word", "parts"),
    [
        ("Apfelkuchen", "Apfel Kuchen"),
        ("Rotweinkuchen", "Rotwein Kuchen"),
        ("Arbeitswein", "Arbeit Wein"),
        ("Weins", "Wein"),
        ("火车站", "火车 站"),
        ("किताबघर", "किताब घर"),
        ("Apfelxkuchen", None),
        ("Apfel2", None),
        ("Apfel" * 11, None),
    ],
)
def test_the_best_split(splitter, word, parts):
    assert next((" ".join(split.parts) for split in splitter.splits(word)), None) == parts


def test_only_rare_words_get_paths_and_those_lead_back_to_them(splitter):
    lattice = splitter.apply(Sentence("Zeitplatz Apfelwein").acceptor())
    whole, split = lattice.paths()
    assert (whole.cost, split.text, split.positions) == (0, "Zeitplatz Apfel Wein", (0, 1, 1))
    cost = 2 * math.log((5 * len(COMMON) + len(RARE)) / 5)
    assert sum(arc.scores.compounds for arc in split.arcs) == pytest.approx(cost)
    assert learn(max_count=5).apply(Sentence("Zeitplatz").acceptor()).count_paths() == 2


def test_applying_it_equals_composing_with_its_transducer(splitter):
    sentence = Sentence("Rotweinkuchen Zeitplatz [x] Arbeitswein", tags="A B A B")
    lattice = sentence @ Rule("A B -> B A @ 0.5")
    composed = lattice @ splitter.transducer(sentence.words)
    assert composed.count_paths() == 4 * 3 * 2
    assert dict(splitter.apply(lattice).paths()) == pytest.approx(dict(composed.paths()), abs=1e-4)


def splitter_of(*lines):
    words, corpus = Vocabulary.encode([line.split() for line in lines * 5] + [RARE])
    return CompoundSplitter.learn(corpus, words, CompoundSettings())


@pytest.mark.parametrize(
    ("text", "is_split"),
    [
        ("der Mannheim", True),
        ("in Mannheim", False),
        ("Mannheim", False),
        ("in Arbeitsmann", True),
        ("Herr Arbeitsmann", False),
        ("Dr. Arbeitsmann", False),
    ],
)
def test_where_all_nouns_have_capitals_the_context_tells_a_name(text, is_split, monkeypatch):
    monkeypatch.setattr("fst_mt.models.names._ENOUGH", 5)
    splitter = splitter_of(
        *(f"der {word}" for word in [*COMMON, "Mann", "Heim"]), "in der Herr Zeit"
    )
    lattice = Sentence(text).acceptor()
    assert ((lattice @ splitter).count_paths() > 1) == is_split
    assert ((lattice @ splitter.transducer(lattice)).count_paths() > 1) == is_split


def test_elsewhere_a_capital_or_a_tag_does():
    splitter = splitter_of("the black wood " * 20)
    assert (Sentence("the blackwood") @ splitter).count_paths() == 2
    assert (Sentence("the Blackwood") @ splitter).count_paths() == 1
    assert (Sentence("Arbeitswein", "PROPN") @ learn()).count_paths() == 1
