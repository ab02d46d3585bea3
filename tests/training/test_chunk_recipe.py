"""`chunk` from training to translation, on a language whose verb comes after a long object."""

import json
import random

import pytest

from fst_mt import DevSet, Model, train

NOUNS = [f"n{number}" for number in range(12)]


def clause(rng):
    """Source, target and links. No language model can tell the object from its mirror image."""
    subject, verb = rng.choice(["ich", "du", "er"]), rng.choice(["sehen", "kaufen", "holen"])
    source = [subject, "muss", *rng.choices(NOUNS, k=rng.randint(7, 9)), verb, "."]
    last = len(source) - 1
    order = [0, 1, last - 1, *range(2, last - 1), last]
    links = [(position, turn) for turn, position in enumerate(order)]
    return " ".join(source), " ".join(source[at].upper() for at in order), links


@pytest.fixture(scope="module")
def data(aligned):
    rng = random.Random(0)
    corpus = aligned(*(clause(rng) for _ in range(80)))
    dev, test = ([clause(rng)[:2] for _ in range(12)] for _ in range(2))
    return corpus, DevSet([source for source, _ in dev], [[target] for _, target in dev]), test


def tuned(data, *settings):
    settings = ["classes=5", "beam=30", "tuning.nbest=20", "tuning.iterations=3", *settings]
    return train(*data[:2], system="chunk", settings=settings, jobs=1)


def test_a_tuned_model_still_moves_the_verb_and_reverses_nothing(data):
    model = tuned(data, "phrases.lexical_reordering=false")
    assert model.weights["leftward"] < 0
    for source, target in data[2]:
        translation = model.translate(source)
        assert translation.text == target
        assert len(translation.chunks) == 4


def test_leftward_chunks_stay_switched_off_in_a_stored_model(data, tmp_path):
    def reversed_words():
        model = Model.load(tmp_path / "model").with_weights({"leftward": 50})
        return model.translate("n1 n2 n3").features["leftward"]

    tuned(data, "chunks.leftward=false", "tuning.iterations=0").save(tmp_path / "model")
    assert reversed_words() == 0

    path = tmp_path / "model/decoder/chunking/settings.json"
    stored = json.loads(path.read_text("utf-8"))
    del stored["leftward"], stored["jump_estimate"]  # as in format 1
    path.write_text(json.dumps(stored), "utf-8")
    assert reversed_words() == 3
    assert Model.load(tmp_path / "model").decoder.reordering.settings.jump_estimate == 0
