import resource
from random import Random

import numpy as np
import pytest

from fst_mt.align import AlignmentSettings, WordAligner, align_words, words
from fst_mt.errors import FstMtError, InputError, ModelError
from fst_mt.text import Ragged, Sentence, Vocabulary

SWAPPED = [(0, 1), (1, 0), (2, 2), (3, 3), (4, 4)]
NOUNS = ["apfel", "birne", "gurke", "honig", "kuchen", "milch", "nudel", "quark", "reis", "torte"]


def cipher(pairs=200):
    random = Random(0)
    rows = [random.sample(range(20), 5) for _ in range(pairs)]
    swapped = ([second, first, *rest] for first, second, *rest in rows)
    return Ragged.from_rows(rows), Ragged.from_rows(swapped)


def spelt_backwards():
    """Pairs whose order says nothing."""
    random = Random(0)
    source = [random.sample(NOUNS, 3) for _ in range(200)]
    return source, [[word[::-1] for word in random.sample(row, 3)] for row in source]


@pytest.fixture(scope="module")
def aligner():
    return WordAligner.train(*spelt_backwards(), jobs=1)


@pytest.mark.parametrize("effort", [0, 0.01, 2])
def test_a_cipher_is_aligned(effort):
    assert list(align_words(*cipher(), AlignmentSettings(effort), jobs=1)) == [SWAPPED] * 200


def test_any_jobs_give_the_same_counts(monkeypatch, tmp_path):
    monkeypatch.setattr(words, "_SHARD_CELLS", 100)
    for jobs in 1, 3:
        WordAligner.train(*spelt_backwards(), jobs=jobs).save(tmp_path / str(jobs))
    one, three = (np.load(tmp_path / name) for name in "13")
    assert len(one) == 6 and all(np.array_equal(one[name], three[name]) for name in one)


@pytest.mark.parametrize(
    ("effort", "sample", "shards"),
    [(0, 200, [50] * 9), (0.25, 200, [50] * 4), (0, 20, [5] * 5 + [6, 17, 50, 50])],
)
def test_the_shards_that_each_pass_sees(monkeypatch, effort, sample, shards):
    monkeypatch.setattr(words, "_SHARD_CELLS", 100)
    monkeypatch.setattr(words, "_SAMPLE_PAIRS", sample)
    seen, each = [], words._each
    monkeypatch.setattr(words, "_each", lambda *call: seen.append(len(call[1])) or each(*call))
    found = align_words(*cipher(199), AlignmentSettings(effort), jobs=1)
    assert seen[:-1] == shards
    assert list(found) == [SWAPPED] * 199


def test_links_stay_inside_the_longest_and_the_shortest_pair():
    source, target = Ragged.from_rows([range(1000), [0]]), Ragged.from_rows([[0, 1], [0]])
    long, short = align_words(source, target, AlignmentSettings(effort=0.01), jobs=1)
    assert all(at < 1000 and word < 2 for at, word in long)
    assert short == [(0, 0)]


def test_new_pairs_are_aligned_in_any_form(aligner):
    source = ["reis milch", ["reis", "milch"], Sentence(["reis", "milch"])]
    assert list(aligner.align(source, ["hclim sier"] * 3)) == [[(0, 1), (1, 0)]] * 3


def test_a_new_word_is_known_by_its_stem(aligner):
    found = aligner.align(["Äpfeln gurken"] * 2, ["lefpas ekrugs", "ekrugs lefpas"])
    assert list(found) == [[(0, 0), (1, 1)], [(0, 1), (1, 0)]]


def test_new_words_that_are_spelt_alike_are_linked(aligner):
    found = aligner.align(["Bamako 1960"] * 2, ["Bamakɔ 1960", "1960 Bamakɔ"])
    assert list(found) == [[(0, 0), (1, 1)], [(0, 1), (1, 0)]]


def test_an_empty_or_huge_pair_gets_no_links(aligner):
    source, target = ["", "reis", "reis " * 1001, "reis"], ["sier", "", "sier", "sier"]
    assert list(aligner.align(source, target)) == [[], [], [], [(0, 0)]]


@pytest.mark.parametrize("sentences", [[], [""]])
def test_nothing_to_learn_from(sentences):
    trained = WordAligner.train(sentences, sentences)
    assert list(trained.align(sentences, sentences)) == [[]] * len(sentences)
    assert list(trained.align(["ja"], ["ja"])) == [[(0, 0)]]


@pytest.mark.parametrize(
    ("source", "target", "problem"),
    [(["a"], [], "the source has 1 sentences, and the target 0"), ("a", "b", "not one string")],
)
def test_what_is_no_list_of_pairs_is_refused(aligner, source, target, problem):
    with pytest.raises(InputError, match=problem):
        aligner.align(source, target)


def test_a_loaded_aligner_gives_the_links_of_training(aligner, tmp_path):
    aligner.save(path := tmp_path / "aligner.npz")
    (source_words, source), (target_words, target) = map(Vocabulary.encode, spelt_backwards())
    expected = align_words(source, target, words=(source_words, target_words))
    assert list(WordAligner.load(path).align(*spelt_backwards())) == list(expected)


def test_a_failed_save_leaves_the_older_aligner(aligner, tmp_path):
    aligner.save(path := tmp_path / "aligner.npz")
    before, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) // 2, limits[1]))
    try:
        with pytest.raises((FstMtError, OSError)):
            aligner.save(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == before


def test_a_missing_or_cut_aligner_is_named(aligner, tmp_path):
    with pytest.raises(InputError, match="No such file"):
        WordAligner.load(path := tmp_path / "aligner.npz")
    aligner.save(path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(ModelError, match="not a whole saved aligner"):
        WordAligner.load(path)


@pytest.mark.parametrize(
    ("table", "damage"),
    [
        ("jumps", lambda array: array[:, 1:]),
        ("unlinked", lambda array: array[:, 1:]),
        ("links", lambda array: array[1:]),
        ("links", lambda array: array + 1000),
        ("jump_rows", lambda array: array + 1000),
        ("jump_rows", lambda array: -array),
    ],
)
def test_a_damaged_aligner_is_refused(aligner, tmp_path, table, damage):
    aligner.save(path := tmp_path / "aligner.npz")
    arrays = dict(np.load(path))
    np.savez(path, **arrays | {table: damage(arrays[table])})
    with pytest.raises(ModelError, match="damaged"):
        WordAligner.load(path).align(["reis"], ["sier"])


def test_a_verb_is_found_at_the_far_end_of_its_clause(sample):
    source, target = (
        (sample / f"tok.train.{one}").read_text().splitlines() for one in ("de", "en")
    )
    found = WordAligner.train(source, target).align(
        ["ich habe gestern frisches brot gekauft ."], ["i bought fresh bread yesterday ."]
    )
    assert {(5, 1), (3, 2), (4, 3)} <= set(found[0])


@pytest.mark.parametrize("copies", [1, 3, 100])
def test_a_corpus_of_one_sentence_is_aligned_in_order(copies):
    source, target = ["das haus ist rot"] * copies, ["the house is red"] * copies
    links = WordAligner.train(source, target, jobs=1).align(source, target, jobs=1)[0]
    assert list(links) == [(at, at) for at in range(4)]
