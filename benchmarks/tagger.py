"""The tagger, trained on the dev file of UD German-GSD: its accuracy and speed, and how many plain
sentences the grammar `de-en` applies to with it."""

import time
from collections.abc import Iterator

from harness import make_parser, print_table

from fst_mt import Sentence
from fst_mt.rules import read_step
from fst_mt.tagging import CrfTagger, read_treebank, score_tagger
from fst_mt.text import Tokenizer, read_raw, read_sentences

FOLDS = 4


def rows(tagger: CrfTagger, name: str, gold: list[Sentence]) -> Iterator[list[object]]:
    lower = [one.with_words([word.lower() for word in one]) for one in gold]
    for label, sentences in (name, gold), (f"{name}, lower case", lower):
        yield [label, *score_tagger(tagger, sentences).layers.values(), cases(tagger, sentences)]


def cases(tagger: CrfTagger, gold: list[Sentence]) -> float:
    """Of the words that have a case, the percentage that get it."""
    right = [
        feature in ours.split("|")
        for one in gold
        for ours, theirs in zip(
            tagger.tag(Sentence(one.words)).layers["feats"],
            one.layers.get("feats", ()),
            strict=False,
        )
        for feature in theirs.split("|")
        if feature.startswith("Case=")
    ]
    return 100 * sum(right) / len(right)


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--folds", action="store_true", help="cross-validate within dev instead")
    options = parser.parse_args()
    corpora, columns = options.data / "corpora", ["", "UPOS", "XPOS", "features", "lemmas", "Case"]
    dev = read_treebank(corpora / "ud-german/dev.conllu.gz", language="de")
    if options.folds:
        table = []
        for fold in range(FOLDS):
            begin, end = (len(dev) * one // FOLDS for one in (fold, fold + 1))
            table += rows(CrfTagger.train(dev[:begin] + dev[end:]), f"fold {fold}", dev[begin:end])
        return print_table(columns, table)

    start = time.process_time()
    tagger = CrfTagger.train(dev, "de")
    training = time.process_time() - start
    test = corpora / "ud-german/test.conllu.gz"
    written = rows(tagger, "as written", read_treebank(test, language="de"))
    print_table(columns, [*written, *rows(tagger, "treebank's words", list(read_sentences(test)))])

    tokenize, grammar = Tokenizer("de").tokenize, read_step("de-en")
    plain = [Sentence(tokenize(line)) for line in read_raw(corpora / "multi30k/raw/dev.de.gz")]
    start = time.process_time()
    tagged = list(tagger.tag_all(plain, jobs=1))
    each = (time.process_time() - start) / len(plain) * 1000
    changed = [
        sum(grammar.apply(one.acceptor()).count_paths() > 1 for one in side)
        for side in (plain, tagged)
    ]
    return print_table(
        ["training, CPU s", "ms a sentence", "sentences", "with a new path, plain", "tagged"],
        [[training, each, len(plain), *changed]],
    )


if __name__ == "__main__":
    main()
