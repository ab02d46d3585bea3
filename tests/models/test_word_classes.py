import math
import random
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fst_mt.errors import InputError, ModelError
from fst_mt.models import WordClasses
from fst_mt.text import Ragged, Sentence, Vocabulary
from fst_mt.text.files import read_lines

KINDS = [["the", "a"], ["red", "old", "big"], ["cat", "dog", "hen", "fox"], ["runs", "sits"]]
CORPORA = st.lists(st.lists(st.integers(0, 7), max_size=8), min_size=1, max_size=10)


def perplexity(rows, classes):
    """The definition: p(word | previous) = p(its class | previous class) p(word | its class)."""
    class_of = {**dict(enumerate(classes)), None: None}
    bigrams = [bigram for row in rows for bigram in pairwise([None, *row, None])]
    words = Counter(word for _, word in bigrams)
    sizes = Counter(class_of[word] for _, word in bigrams)
    pairs = Counter((class_of[previous], class_of[word]) for previous, word in bigrams)
    total = 0
    for previous, word in bigrams:
        before, own = class_of[previous], class_of[word]
        total += math.log(pairs[before, own] / sizes[before] * words[word] / sizes[own])
    return math.exp(-total / len(bigrams))


def learn(sentences, count, seed=0):
    vocabulary, corpus = Vocabulary.encode(sentences)
    return WordClasses.learn(corpus, vocabulary, count, seed)


@pytest.fixture(scope="module")
def animals():
    rng = random.Random(0)
    sentences = [[rng.choice(kind) for kind in KINDS] for _ in range(200)]
    return learn([*sentences, ["the", "old", "yak", "sits"], ["a", "red", "elk", "runs"]], 4)


@given(CORPORA, st.lists(st.integers(0, 2), min_size=8, max_size=8))
def test_perplexity_follows_the_definition(rows, assigned):
    classes = WordClasses(Vocabulary("abcdefgh"), np.array(assigned, np.int32), 3, 0)
    assert classes.perplexity(Ragged.from_rows(rows)) == pytest.approx(perplexity(rows, assigned))


@given(CORPORA, st.integers(1, 10), st.integers(-2, 2))
def test_no_single_move_improves_what_was_learned(rows, count, seed):
    learned = WordClasses.learn(Ragged.from_rows(rows), Vocabulary("abcdefgh"), count, seed)
    classes = learned.classes.tolist()
    assert set(classes) <= set(range(count))
    reached = perplexity(rows, classes)
    for word in range(8):
        for target in range(count):
            moved = [*classes[:word], target, *classes[word + 1 :]]
            assert perplexity(rows, moved) > reached * 0.999


def test_parts_of_speech_are_found(animals):
    tags = [set(animals.tags(kind)) for kind in KINDS]
    assert sorted(map(sorted, tags)) == [["C0"], ["C1"], ["C2"], ["C3"]]


def test_an_unknown_word_joins_the_singletons(animals):
    assert animals.tags(["gnu"]) == animals.tags(["yak"]) == (f"C{animals.unknown_class}",)


def test_tagging_adds_a_layer(animals):
    tagged = animals.tag(Sentence("the gnu", tags="DET NOUN"))
    assert tagged.layers == {"pos": ("DET", "NOUN"), "class": animals.tags(["a", "cat"])}


def test_the_seed_decides_the_result():
    rng = random.Random(1)
    sentences = [[str(rng.randrange(100)) for _ in range(8)] for _ in range(100)]
    first, again, other = (learn(sentences, 5, seed).classes.tolist() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("sentences", [[], [[]], [["a"]], [["a", "b"], ["c"]]])
def test_fewer_words_than_classes(sentences):
    classes = learn(sentences, 625)
    assert classes.count == 625
    assert len(set(classes.classes)) == len(classes.vocabulary)
    assert classes.tags(["unseen"]) == ("C0",)


@pytest.mark.parametrize(
    ("row", "count", "message"), [([0], 0, "0 word"), ([0], 10**6, "Use 1 to"), ([1], 2, "outside")]
)
def test_bad_arguments_are_refused(row, count, message):
    with pytest.raises(InputError, match=message):
        WordClasses.learn(Ragged.from_rows([row]), Vocabulary("a"), count)


def test_saved_and_written_classes_are_the_same(animals, tmp_path):
    animals.save(tmp_path)
    animals.write(tmp_path / "classes.gz")
    words = [*animals.vocabulary, "gnu"]
    for copy in WordClasses.load(tmp_path), WordClasses.read(tmp_path / "classes.gz"):
        assert (copy.count, copy.tags(words)) == (4, animals.tags(words))


@pytest.mark.parametrize("damage", [lambda array: array[1:], lambda array: array - 9])
def test_damaged_classes_are_an_error(animals, damage, tmp_path):
    animals.save(tmp_path)
    np.save(tmp_path / "classes.npy", damage(animals.classes))
    with pytest.raises(ModelError):
        WordClasses.load(tmp_path).tags(["cat"])


def test_an_untidy_file_is_read(tmp_path):
    (tmp_path / "classes").write_bytes("cafe\u0301 2\r\n\r\n 7\t17 \r\n#\t2".encode("utf-16"))
    classes = WordClasses.read(tmp_path / "classes")
    assert classes.tags(["café", "7", "#", "unseen"]) == ("C2", "C17", "C2", "C2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\t1\nb\n", ":2: expected a word and a class"),
        ("a\t1\n2\tb\n", ":2: expected a word and a class"),
        ("a\t-1\n", ":1: expected a word and a class"),
        ("a\t1\na\t2\n", ":2: 'a' is already in class 1"),
        ("\n", "no word classes"),
    ],
)
def test_a_bad_file_is_refused(text, message, tmp_path):
    (tmp_path / "classes").write_text(text)
    with pytest.raises(InputError, match=message):
        WordClasses.read(tmp_path / "classes")


def test_classes_are_as_good_as_those_of_mkcls(shared):
    sentences = [line.split() for line in read_lines(shared / "corpora/multi30k/train.de")]
    theirs = WordClasses.read(shared / "formats/moses/multi30k.de.mkcls50")
    target = theirs.perplexity(Ragged.from_rows(map(theirs.vocabulary.find, sentences)))
    assert target == pytest.approx(64.10, abs=0.005)
    vocabulary, corpus = Vocabulary.encode(sentences)
    assert WordClasses.learn(corpus, vocabulary, 50).perplexity(corpus) < 1.01 * target


def test_members_are_listed_by_tag(tmp_path):
    (tmp_path / "classes").write_text("cat\t7\nthe\t2\ndog\t7\n")
    assert WordClasses.read(tmp_path / "classes").members() == {"C2": ["the"], "C7": ["cat", "dog"]}
