"""Multi30k de-en from raw text to readable text, scored by sacrebleu's defaults."""

from harness import make_parser, print_table
from sacrebleu import corpus_bleu

from fst_mt import Corpus, DevSet, train
from fst_mt.text.files import read_lines


def in_fives(lines):
    return [" ".join(lines[at : at + 5]) for at in range(0, len(lines), 5)]


def main() -> None:
    options = make_parser(__doc__).parse_args()
    raw = options.data / "corpora" / "multi30k" / "raw"
    corpus = Corpus.read(raw / "train.de.gz", raw / "train.en.gz")
    dev = DevSet.read(raw / "dev.de.gz", [raw / "dev.en.gz"])
    model = train(corpus, dev, jobs=options.jobs, work=options.work / "stages")
    sources, references = (
        list(read_lines(raw / f"{options.part}.{one}.gz")) for one in ("de", "en")
    )

    def translate(lines):
        return [one.text for one in model.translate_all(lines, options.jobs)]

    def row(name, texts, references):
        return name, *(
            corpus_bleu(texts, [references], lowercase=one).score for one in (False, True)
        )

    model.save(options.work / "raw.default")
    texts = translate(sources)
    rows = [
        row("lines", texts, references),
        row("lines, joined in fives afterwards", in_fives(texts), in_fives(references)),
        row("paragraphs of five", translate(in_fives(sources)), in_fives(references)),
    ]
    print_table(["input", "cased BLEU", "lower-cased BLEU"], rows)


if __name__ == "__main__":
    main()
