"""What `TextCodec.learn` takes from a corpus. The sentences are model-written."""

import json
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fst_mt import Glossary
from fst_mt.evaluate import compare, score
from fst_mt.text import TextCodec, Tokenizer, restore_case
from fst_mt.text.characters import ends_sentence

KHMER = ["ខ្ញុំ\u200bអាន\u200bសៀវភៅ។", "គាត់\u200bអាន\u200bសំបុត្រ ខ្ញុំ\u200bដេក។"]
THAI = ["เขาอ่านหนังสือ", "ฉันดื่มน้ำเย็น เขาดื่มชาร้อน"]


def learned(lines, tmp_path, language=None):
    TextCodec.learn(lines, language)[0].save(tmp_path)
    return TextCodec.load(tmp_path)


@pytest.mark.parametrize(
    ("corpus", "line", "tokens"),
    [
        (["Ie' dör ala'.", "Sa' mìne."], "Ala' ie' sa'.", "Ala' ie' sa' ."),
        (["Ie’ dör ala’.", "Sa’ mìne."], "Ala’ ie’ sa’.", "Ala' ie' sa' ."),
        (["'Oku 'alu ia."], "'Oku 'ita 'a Sione", "'Oku 'ita 'a Sione"),
        (["Tog‘ baland.", "Bog‘ ko‘k."], "Yog‘ yo‘q.", "Yog‘ yo‘q ."),
        (["Ha:l o ge:g.", "Ba: o ki:."], "Ki: o to:n.", "Ki: o to:n ."),
        (["He said 'no' and 'yes'."], "Say 'hi'.", "Say ' hi ' ."),
        (["It’s late."], "He’s at %'d.", "He 's at %'d ."),
        (["A y’a ye.", "U b’a fɔ, a ko."], "N’a nana.", "N' a nana ."),
        (["Wer ? Ich !", "Wo ? Da !"], "Was ? Das !", "Was ? Das !"),
        (["Oui: non?", "Non: oui?"], "Qui: moi?", "Qui : moi ?"),
        (["有 3 个。", "有 5 本。"], "买 7 张。", "买 7 张 。"),
        (["有3个。", "有5本。"], "买7张。", "买 7 张 。"),
        (["ሰው፡መጣ።", "ውሻ፡በላ።"], "ሰው፡በላ።", "ሰው በላ ።"),
        (KHMER, "គាត់\u200bដេក ខ្ញុំ\u200bអាន។", "គាត់ ដេក ␠ ខ្ញុំ អាន ។"),
        (["เขา อ่าน หนังสือ"], "โรงพยาบาล", "โรงพยาบาล"),
        (THAI, "ฉันอ่าน เขาดื่ม", "ฉั น อ่ า น ␠ เ ข า ดื่ ม"),
    ],
)
def test_a_new_line_is_split_and_joined_as_the_corpus_is(corpus, line, tokens, tmp_path):
    tokenizer = learned(corpus, tmp_path, "fr" if "Oui" in corpus[0] else None).tokenizer
    assert tokenizer.tokenize(line) == tokens.split()
    assert pickle.loads(pickle.dumps(tokenizer)).detokenize(tokens.split()) == line


@pytest.mark.parametrize(
    ("line", "tokens"),
    [
        ("ሰው መጣ፤ ውሻ በላ፧", "ሰው መጣ ፤ ውሻ በላ ፧"),
        ("ሰው መጣ፡፡", "ሰው መጣ ፡፡"),
        ("ᱟᱢ ᱪᱮᱫ᱾", "ᱟᱢ ᱪᱮᱫ ᱾"),
        ('צה"ל col·legi ٣٫٥', 'צה"ל col·legi ٣٫٥'),
        ("# See #5 and #tag", "# See # 5 and # tag"),
        ("* A **big** _red_ __old__ *dog*.", "* A ** big ** _ red _ __ old __ * dog * ."),
        ("See **https://a.org/b**, 2 * 3 * 4", "See ** https://a.org/b ** , 2 * 3 * 4"),
        ('"A ""big"" dog"', '" A "" big "" dog "'),
    ],
)
def test_marks_need_no_corpus(line, tokens):
    assert Tokenizer().tokenize(line) == tokens.split()
    assert Tokenizer().detokenize(tokens.split()) == line


def test_marks_that_the_corpus_lacks_are_read_as_its_own(tmp_path):
    codec = learned(["ሰው መጣ።"], tmp_path)
    assert str(codec.encode("\u200fሰው፡መጣ፡፡ ሰው\u2069 መጣ፧ መጣ。")) == "ሰው መጣ ። ሰው መጣ ? መጣ ።"


def test_capitals():
    words = ["ẹ̀gbọ́n", "።", "o‘quvchi", "?", "ʻōlelo", ".", "'oku", ".", "'t"]
    assert restore_case(words)[::2] == ["Ẹ̀gbọ́n", "O‘quvchi", "ʻŌlelo", "'Oku", "'t"]


def test_which_marks_end_a_sentence():
    ends = filter(ends_sentence, [".", "...", "?!", "។", "။", "၊", "。", "，", "Dr.", "؟"])
    assert list(ends) == [".", "?!", "។", "။", "。", "؟"]


def test_an_older_model_keeps_its_tokeniser(tmp_path):
    settings = {"tokenizer": {"language": "en", "by_character": False}, "truecase": False}
    (tmp_path / "text.json").write_text(json.dumps(settings))
    TextCodec.load(tmp_path).save(tmp_path)
    codec = TextCodec.load(tmp_path)
    words = codec.encode("#5 **a** o‘q ខ្ញុំ\u200bដេក។ 好。").words
    assert " ".join(words) == "#5 **a** o ‘ q ខ្ញុំដេក។ 好 。"
    assert codec.decode(["a", "#", "ក", "ខ"]) == "a # ក ខ"


def test_a_glossary_finds_terms_without_spaces(tmp_path):
    codec = learned(THAI, tmp_path)
    glossary = Glossary([("น้ำเย็น เขา", "it")]).with_codecs(codec, codec)
    lattice = codec.encode(THAI[1]).acceptor() @ glossary
    assert [term.targets for term in lattice.notes.terms.values()] == [(("it",),)]


def test_scripts_without_spaces_are_scored_by_graphemes():
    ours = ["เขาอ่านจดหมาย", THAI[1]]
    apart = ["เ ข า อ่ า น จ ด ห ม า ย", "ฉั น ดื่ ม น้ำ เ ย็ น เ ข า ดื่ ม ช า ร้ อ น"]
    expected = score(apart, ["เ ข า อ่ า น ห นั ง สื อ", apart[1]], tokenize="none")
    scores = score(ours, THAI)
    assert [one.value for one in scores.values()] == [one.value for one in expected.values()]
    assert "tok:grapheme" in scores["bleu"].signature
    comparison = compare(ours, {"same": THAI}, THAI, "bleu", trials=1, resamples=1)
    assert comparison["baseline"]["bleu"].value == scores["bleu"].value
    unparted = [line.replace("\u200b", "") for line in KHMER]
    assert score(unparted, KHMER, "bleu")["bleu"].value == pytest.approx(100)


TEXT = st.text("aé1 .,:'’‘\"*_#(中。กัក្\u200b\u200f፡።", max_size=12)


@given(st.lists(TEXT, max_size=4), TEXT)
def test_whatever_is_learned_no_letter_is_lost(corpus, line):
    tokenizer = TextCodec.learn(corpus, None)[0].tokenizer
    tokens = tokenizer.tokenize(line)
    assert " ".join(tokens).split() == tokens
    back = tokenizer.detokenize(tokens)
    assert list(filter(str.isalnum, back)) == list(filter(str.isalnum, line))
