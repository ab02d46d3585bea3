import pytest

from fst_mt import Rule, Sentence
from fst_mt.decode import Decoder
from fst_mt.training.settings import Settings
from fst_mt.training.stages import Stages

RULE = Rule('"maison" "bleue" -> $2 $1 @ 0.5')


@pytest.fixture(scope="module")
def decoder(aligned):
    corpus = aligned(("maison bleue", "blue house", "0-1 1-0"), ("chat", "cat", "0-0"))
    weights = {"rules": 1, "words": 0.5, "unknown": -2}
    return Decoder(Stages(corpus, Settings()).tuple_table, [], weights)


def test_a_trace_and_an_nbest_line(decoder):
    translation = decoder.decode(Sentence("maison bleue |||") @ RULE)
    assert translation.nbest_line(3).split(" ||| ") == [
        "3",
        "blue house &#124;&#124;&#124;",
        "rules= 0.693147 words= 3 unknown= 1",
        "0.193147",
    ]
    assert [" ".join(line.split()) for line in translation.trace().splitlines()] == [
        "blue house |||",
        "1.193 1 bleue => blue",
        "0.500 0 maison => house",
        "-1.500 2 ||| => ||| (unknown)",
        f"rule: {RULE}",
        "alignment: 0-1 1-0 2-2",
        "0.693 rules = 0.6931 x 1",
        "1.500 words = 3 x 0.5",
        "-2.000 unknown = 1 x -2",
        "0.193 total",
    ]


@pytest.mark.parametrize(
    ("reference", "verdict"),
    [
        ("house blue", "reachable, with score 1"),
        ("blue hut", "unreachable after 1 of 2 words; not in the model: hut"),
        ("cat", "unreachable after 0 of 1 words; no unit for this input gives: cat"),
        ("blue blue", "no order and choice of them goes on to: blue"),
        ("blue", "source words are left over that no unit deletes"),
    ],
)
def test_forced_decoding_says_what_is_missing(decoder, reference, verdict):
    assert str(decoder.force(Sentence("maison bleue") @ RULE, reference.split())).endswith(verdict)
