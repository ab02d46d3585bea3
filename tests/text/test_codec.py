from pathlib import Path

import pytest

from fst_mt.errors import ModelError
from fst_mt.text import Sentence, TextCodec, Tokenizer
from fst_mt.text.files import read_lines

DATA = Path(__file__).parents[2] / "data"
LINES = ["Der Mann isst, weil der Fisch gut ist.", "", "Heute isst der Mann."]


def reloaded(codec, folder):
    codec.save(folder / "codec")
    return TextCodec.load(folder / "codec")


def test_raw_text_in_and_out(tmp_path):
    codec, corpus = TextCodec.learn(iter(LINES), "de")
    codec = reloaded(codec, tmp_path)
    assert corpus == [codec.encode(line) for line in LINES]
    assert codec.encode("Der Fisch, gut!") == Sentence("der Fisch , gut !")
    assert codec.decode(["der", "Fisch", "."]) == "Der Fisch."


def test_learning_tokenises_each_line_once(monkeypatch):
    seen = []
    monkeypatch.setattr(Tokenizer, "tokenize", lambda _, line: seen.append(line) or line.split())
    TextCodec.learn(LINES, "de")
    assert seen == LINES


def test_tokenized_text_is_not_changed(tmp_path):
    codec, corpus = TextCodec.learn(["Der Mann, der\xa0&apos;s ."], "de", tokenized=True)
    codec = reloaded(codec, tmp_path)
    assert corpus[0].words == ("Der", "Mann,", "der", "&apos;s", ".")
    assert codec.encode("Der 男人.").words == ("Der", "男人.")
    assert codec.decode(["der", "."]) == "der ."


def test_a_tagged_sentence_keeps_its_tokens_and_tags():
    codec, _ = TextCodec.learn(LINES, "de")
    sentence = Sentence("Der Mann,", tags="DET NOUN")
    assert codec.encode(sentence) == Sentence("der Mann,", tags="DET NOUN")


def test_a_lower_cased_target_gets_no_capitals():
    codec, _ = TextCodec.learn(["a man runs."], "en")
    assert codec.decode(["a", "man", "."]) == "a man."


def test_a_corpus_of_characters_is_remembered(tmp_path, caplog):
    codec, corpus = TextCodec.learn(["你好。", "谢谢。", "你好 朋友"], "zh")
    assert len(caplog.records) == 1
    assert str(corpus[2]) == "你 好 朋 友"
    assert str(reloaded(codec, tmp_path).encode("谢谢 朋友")) == "谢 谢 朋 友"


@pytest.mark.parametrize(("language", "notices"), [("de", 0), (None, 0), ("ja", 1)])
def test_a_few_lines_of_characters_are_noticed_only_in_their_language(language, notices, caplog):
    _, corpus = TextCodec.learn([*LINES, "你好。"], language)
    assert (str(corpus[-1]), len(caplog.records)) == ("你 好 。", notices)


@pytest.mark.parametrize("name", ["text.json", "case/usual.npy", "case/forms/text.npy"])
@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_bytes(b"{")])
def test_damage_is_reported(tmp_path, name, damage):
    TextCodec.learn(LINES, "de")[0].save(tmp_path)
    damage(tmp_path / name)
    with pytest.raises(ModelError, match="damaged"):
        TextCodec.load(tmp_path)


@pytest.mark.parametrize("language", ["de", "en"])
def test_the_sample_comes_back_unchanged(language):
    lines = list(read_lines(DATA / f"train.{language}"))
    codec, corpus = TextCodec.learn(lines, language)
    assert [codec.decode(sentence.words) for sentence in corpus] == lines


@pytest.mark.parametrize("language", ["de", "en"])
def test_real_text_comes_back_unchanged(shared, language):
    lines = list(read_lines(shared / f"corpora/multi30k/raw/dev.{language}.gz"))
    codec, corpus = TextCodec.learn(lines, language)
    back = (codec.decode(sentence.words) for sentence in corpus)
    assert sum(map(str.__eq__, back, lines)) > 0.99 * len(lines)
