from random import Random

import numpy as np
import pytest

from fst_mt import Lattice, Rule, Sentence
from fst_mt.decode import Decoder
from fst_mt.decode.features import JointFeature
from fst_mt.lattice import Arc, Scores, Token
from fst_mt.models.joint import list_events
from fst_mt.text import Ragged
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages


@pytest.fixture(scope="module")
def decoder(aligned):
    """What `bank` becomes, or whether it is dropped, depends on the word two places after it."""
    random, pairs = Random(0), []
    for _ in range(300):
        filler = random.choice("fgh")
        cue, word = random.choice([("river", "shore"), ("money", "firm"), ("holiday", "")])
        links = "0-0 1-1 2-2" if word else "1-0 2-1"
        pairs.append((f"bank {filler} {cue}", f"{word} {filler} {cue}", links))
    stages = Stages(aligned(*pairs), Settings(classes=3, fine_classes=5))
    joint = JointFeature.build(stages.joint_model, stages.tuple_table)
    return Decoder(stages.tuple_table, [], {"joint": 1}, joint)


@pytest.mark.parametrize("expected", ["shore g river", "firm f money", "h holiday"])
def test_it_sees_source_words_that_are_not_translated_yet(decoder, expected):
    assert decoder.decode(Sentence(["bank", *expected.split()[-2:]]).acceptor()).text == expected


def test_the_source_is_seen_in_its_own_order(decoder):
    sentence = Sentence("bank f river")
    moved = decoder.force(sentence @ Rule('"f" "river" -> $2 $1'), ["shore", "river", "f"])
    plain = decoder.force(sentence.acceptor(), ["shore", "f", "river"])
    assert moved.translation.steps[0].score == pytest.approx(plain.translation.steps[0].score)


def test_a_word_off_the_cheapest_path_is_seen_in_that_path(decoder):
    arcs = [Arc(at, at + 1, Token(word)) for at, word in enumerate(["g", "f", "river"])]
    lattice = Lattice.from_arcs([*arcs, Arc(0, 1, Token("bank"), Scores(1))], [3])
    among, alone = (
        decoder.force(one, ["shore", "f", "river"]).translation.steps[0].score
        for one in (lattice, Sentence("bank f river").acceptor())
    )
    assert among == pytest.approx(alone, abs=1e-4)


def test_a_lattice_whose_cheapest_path_is_empty(decoder):
    lattice = Lattice.from_arcs([Arc(0, 1, None), Arc(0, 1, Token("river"), Scores(1))], [1])
    assert {one.text for one in decoder.nbest(lattice, 5)} == {"", "river"}


def test_events_name_each_target_word_and_each_dropped_source_word():
    targets, links = Ragged.from_rows([[7, 8, 9], []]), Ragged.from_rows([[1, 1], []])
    events = list_events(np.array([3, 1]), targets, links)
    assert list(events) == [[0, -1, 1, 7, 1, 8, 1, 9, 2, -1], [0, -1]]
