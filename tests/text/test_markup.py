from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fst_mt.align.links import parse_links
from fst_mt.text.markup import place_markup, tag_pairs


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ("<b> a <i> b </i> </B>", {0: 5, 2: 4}),
        ("<p> a <br> b </p>", {0: 4}),
        ('<a␣href="x/"> a </a> <b/> </b>', {0: 2}),
        ("<b> <i> </b> </i>", {0: 2}),
        ("</b> a <b>", {}),
    ],
)
def test_pairs(text, pairs):
    assert tag_pairs(text.split()) == pairs


@pytest.mark.parametrize(
    ("source", "target", "links", "placed"),
    [
        ("a <b> b </b> c", "B <b> </b> A C", "0-3 2-0 4-4", "<b> B </b> A C"),
        ("<b> a b </b> c", "</b> A C B <b>", "1-1 2-3 4-2", "<b> A C B </b>"),
        (
            "<b> a b </b> c",
            "<b> </b> A A C C C B",
            "1-2 1-3 2-7 4-4 4-5 4-6",
            "<b> A A </b> C C C B",
        ),
        (
            "<b> a <i> b </i> </b> c",
            "C <i> </i> B A <b> </b>",
            "1-4 3-3 6-0",
            "C <b> <i> B </i> A </b>",
        ),
        ("<b> a </b> <b> b </b>", "<b> <b> B A </b> </b>", "1-3 4-2", "<b> B </b> <b> A </b>"),
        ("<p> a </p>", "The <p> A </p> .", "1-2", "<p> The A . </p>"),
        ("a <b> b </b> c", "A <b> C </b>", "0-0 4-2", "A <b> </b> C"),
        ("• a b", "A • B", "0-1 1-0 2-2", "• A B"),
        ("a • b", "B • A", "0-2 1-1 2-0", "B • A"),
        ("<b> a </b>", "A </b>", "1-0", "A </b>"),
    ],
)
def test_tags_go_around_the_translation_of_what_they_held(source, target, links, placed):
    assert place_markup(source.split(), target.split(), parse_links(links)) == placed.split()


def element(children):
    return st.builds(
        lambda name, parts: [
            f"<{name}>",
            *(token for part in parts for token in part),
            f"</{name}>",
        ],
        st.sampled_from("bi"),
        st.lists(children, max_size=3),
    )


@given(st.lists(st.recursive(st.just(["w"]), element, max_leaves=8), max_size=4), st.randoms())
def test_any_translation_is_well_formed_and_keeps_its_words(parts, random):
    source = [token for part in parts for token in part]
    target = [f"w{at}" if token == "w" else token for at, token in enumerate(source)]
    random.shuffle(target)
    links = [(random.randrange(len(source)), random.randrange(len(source))) for _ in source]
    placed = place_markup(source, target, links)
    assert sorted(placed) == sorted(target)
    text = "".join(ElementTree.fromstring(f"<r>{' '.join(placed)}</r>").itertext())
    assert text.split() == [token for token in target if token[0] == "w"]
