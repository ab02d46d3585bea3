import pickle
from pathlib import Path

import pytest

from fst_mt import Corpus, Sentence
from fst_mt.errors import InputError
from fst_mt.tagging import CrfTagger, load_tagger, read_tagger, read_treebank, score_tagger
from fst_mt.tagging.lexicon import edit_between, edited
from fst_mt.tagging.tagger import as_in_treebanks
from fst_mt.text import TextCodec, Tokenizer


@pytest.mark.parametrize("case", [str, str.lower, str.upper])
def test_it_tags_in_any_case(tagger, case):
    tagged = tagger.tag(Sentence(case("Das Kind hat das Brot gelesen .")))
    assert " ".join(tagged.layers["pos"]) == "DET NOUN AUX DET NOUN VERB PUNCT"
    assert " ".join(tagged.layers["xpos"]) == "ART NN VAFIN ART NN VVPP $."
    assert " ".join(tagged.layers["lemma"]).lower() == "der kind haben der brot lesen ."
    assert [tagged.layers["feats"][at] for at in (0, 3)] == ["Case=Nom", "Case=Acc"]


def test_an_unknown_word_goes_by_its_ending(tagger):
    layers = tagger.tag(Sentence("Er macht .")).layers
    assert (layers["xpos"][1], layers["lemma"][1]) == ("VVFIN", "machen")


@pytest.mark.parametrize(
    ("word", "lemma"), [("Häuser", "Haus"), ("Ist", "sein"), ("USA", "USA"), ("x", "_")]
)
def test_an_edit_gives_the_lemma(word, lemma):
    assert edited(word, edit_between(word, lemma)) == lemma


def test_multiword_tokens_are_as_the_tokeniser_gives_them(tmp_path):
    rows = ["1-2 wakataba _ _", "1 wa CCONJ 2", "2 kataba VERB 0"]
    rows += ["3-4 don't _ _", "3 do AUX 2", "4 n't PART 2"]
    line = "{}\t{}\t_\t{}\t_\t_\t{}\t_\t_\t_\n".format
    (path := tmp_path / "t").write_text("".join(line(*row.split()) for row in rows))
    assert read_treebank(path) == [Sentence("wakataba don 't", "VERB AUX PART")]
    path.write_text("".join(line(*row.split()) for row in rows[:-1]))
    with pytest.raises(InputError, match="t:1: the sentence has no words 3-4"):
        read_treebank(path)


def test_tokens_and_annotations_stay(tagger):
    assert as_in_treebanks(["doesn", "&apos;t", "n", "'t"]) == ["does", "n't", "n", "'t"]
    given = Sentence("&quot; er lacht", heads="3 3 0", chunks="O B-NP O")
    tagged = tagger.tag(given)
    assert (tagged.words, tagged.heads, tagged.chunks) == (given.words, given.heads, given.chunks)
    assert tagged.layers["xpos"] == ("$(", "PPER", "VVFIN")
    assert tagger.tag(Sentence("er", "X")).tags == ("X",) and not tagger.tag(Sentence("")).words
    marked = TextCodec(Tokenizer()).encode("Er <b>lacht</b>", tagger.tag)
    assert (marked.tags, len(marked.marked)) == (("PRON", "VERB"), 4)


def test_it_gives_only_the_layers_of_its_treebank():
    tags = [f"{'nv'[n % 2]}{n}" for n in range(60)]  # more than can be labels
    gold = [Sentence([f"w{tag}"], layers={"xpos": [tag]}) for tag in tags]
    tagger = CrfTagger.train(gold)
    assert str(score_tagger(tagger, gold)) == "XPOS 100.0% of 60 words"
    assert CrfTagger.train([Sentence("a", "X")]).tag(Sentence("b")) == Sentence("b", "X")


def test_it_is_stored_in_three_ways(tagger, tagger_file):
    tagger.save(Path("folder"))
    sentence = Sentence("Er geht ins Haus .")
    copies = read_tagger("de.tagger"), load_tagger(Path("folder"))
    for copy in (*copies, pickle.loads(pickle.dumps(tagger))):
        assert (copy.tag(sentence), copy.language) == (tagger.tag(sentence), "de")
    Path("cut").write_bytes(Path("de.tagger").read_bytes()[:-99])
    for name, problem in ("cut", "no tagger, or it is damaged"), ("missing", "spacy:NAME"):
        with pytest.raises(InputError, match=problem):
            read_tagger(name)


def test_a_corpus_is_tagged_before_it_is_truecased(tagger, monkeypatch):
    seen, annotate = [], tagger.annotate
    monkeypatch.setattr(tagger, "annotate", lambda words: seen.append(words) or annotate(words))
    sources = ["Er lacht, er geht.", Sentence("er", "X")]
    corpus = Corpus.from_text(sources, ["a", "b"], tagger=tagger, jobs=1)
    assert (seen[0][0], corpus.source[0].words[0], len(seen)) == ("Er", "er", 1)
    assert [one.tags[0] for one in corpus.source] == ["PRON", "X"]
    assert corpus[:1].tagger is tagger and not corpus.target[0].tags
    linked = Corpus.from_text(["Er lacht."], ["He laughs."], ["1-1"], tagger=tagger)
    assert len(linked.source[0].tags) == 2
