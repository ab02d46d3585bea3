"""Multi30k de-en from raw text to readable text, scored by sacrebleu's defaults."""

from harness import make_parser, print_table
from sacrebleu import corpus_bleu

from fst_mt import Corpus, DevSet, train
from fst_mt.text.files import read_lines


def main() -> None:
    options = make_parser(__doc__).parse_args()
    raw = options.data / "corpora" / "multi30k" / "raw"
    corpus = Corpus.read(raw / "train.de.gz", raw / "train.en.gz")
    dev = DevSet.read(raw / "dev.de.gz", [raw / "dev.en.gz"])
    model = train(corpus, dev, jobs=options.jobs, work=options.work / "stages")
    texts = [one.text for one in model.translate_all(read_lines(raw / "test.de.gz"), options.jobs)]
    references = [list(read_lines(raw / "test.en.gz"))]
    scores = [corpus_bleu(texts, references, lowercase=lower).score for lower in (False, True)]
    print_table(["cased BLEU", "lower-cased BLEU"], [scores])


if __name__ == "__main__":
    main()
