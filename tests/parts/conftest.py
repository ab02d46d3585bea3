"""A made-up language, which has suffixes where English has prepositions."""

import random

import pytest

from fst_mt import Corpus, train

NOUNS = {
    **{"house": "talo", "lake": "jarvi", "tree": "puu", "road": "tie", "boat": "vene"},
    **{"hill": "maki", "field": "pelto", "town": "kyla", "shop": "kauppa", "yard": "piha"},
    # With few words, the aligner would take both languages to have one order.
    **{f"{a}{b}ning": f"{b}o{a}i" for a in "bcdfghk" for b in "lmnprsv"},
}
CASES = {"in": "ssa", "from": "sta", "to": "lle", "without": "tta"}
VERBS = {"sleeps": "nukkuu", "runs": "juoksee", "sings": "laulaa", "waits": "odottaa"}
UNSEEN = {("lake", "from"), ("boat", "in"), ("shop", "without")}
QUICK = "classes=6 fine_classes=10 joint.enabled=false next_word.rate=0.1 tuning.iterations=0"


def made_up_pairs():
    rng, pairs = random.Random(0), []
    pairs += [("tree sings in house .", "puu laulaa talossa .")] * 3
    while len(pairs) < 700:
        (subject, noun), case = rng.sample(list(NOUNS), 2), rng.choice(list(CASES))
        verb = rng.choice(list(VERBS))
        if (noun, case) not in UNSEEN:
            english = [subject, verb, f"{case} {noun}"]
            other = [NOUNS[subject], VERBS[verb], NOUNS[noun] + CASES[case]]
            kept = rng.choice([slice(3), slice(3), slice(2), slice(1, 3)])
            pairs.append((" ".join([*english[kept], "."]), " ".join([*other[kept], "."])))
    return pairs


@pytest.fixture(scope="session")
def morphs():
    return {noun + case: f"{noun} {case}" for noun in NOUNS.values() for case in CASES.values()}


@pytest.fixture(scope="session")
def made_up():
    """A function that trains into or out of the made-up language."""

    def model(is_into, *changes, corpus=None, **options):
        sides = list(zip(*made_up_pairs(), strict=True))[:: 1 if is_into else -1]
        corpus = corpus or Corpus.from_text(*sides, tokenized=True)
        return train(corpus, settings=[*QUICK.split(), *changes], jobs=1, **options)

    model.pairs, model.quick = made_up_pairs(), QUICK
    return model


@pytest.fixture(scope="session")
def reading(made_up, morphs):
    """The model from the made-up language, with its words in parts."""
    return made_up(False, source_parts=morphs)


@pytest.fixture(scope="session")
def writing(made_up, morphs):
    return made_up(True, target_parts=morphs)
