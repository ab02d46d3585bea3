"""The CRF chunker on the test set of the CoNLL-2000 shared task."""

import time

from harness import make_parser, print_table

from fst_mt.evaluate.chunks import score_chunks
from fst_mt.models.crf import CrfChunker
from fst_mt.text.chunk_files import read_chunked


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--no-tags", action="store_true", help="read only the words")
    options = parser.parse_args()
    folder = options.data / "corpora" / "conll2000"
    train, test = (list(read_chunked(folder / f"{part}.txt.gz")) for part in ("train", "test"))
    start = time.process_time()
    chunker = CrfChunker.train(train, tags=not options.no_tags)
    trained = time.process_time()
    score = score_chunks(map(chunker.chunks, test), (one.chunks for one in test))
    each = (time.process_time() - trained) / len(test) * 1000
    columns = ["precision", "recall", "F1", "training, CPU s", "ms a sentence"]
    print_table(columns, [[*score, trained - start, each]])


if __name__ == "__main__":
    main()
