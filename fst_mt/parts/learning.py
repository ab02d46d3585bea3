"""Finding the parts of a language's words, by merging the commonest neighbours again and again.

See Sennrich, Haddow and Birch, "Neural Machine Translation of Rare Words with Subword Units". The
library SentencePiece does the merging.
"""

import io
from collections import Counter
from collections.abc import Mapping
from itertools import accumulate, pairwise

from fst_mt.parts.segmenter import can_cut
from fst_mt.text.characters import graphemes
from fst_mt.text.parts import tied
from fst_mt.text.vocabulary import Numbering

_PRIVATE_USE = 0xF0000


def learn_parts(counts: Mapping[str, int], size: int) -> Counter[str]:
    """Up to `size` parts besides single letters, and how often the counted words use each."""
    import sentencepiece

    # SentencePiece sees one sign for each letter with its marks, and another if it begins a word.
    numbers = Numbering()
    letters = {word: graphemes(word) for word in counts if can_cut(word)}
    coded = {
        word: "".join(chr(_PRIVATE_USE + number) for number in numbers.of(tied(own)))
        for word, own in letters.items()
    }
    if not coded:
        return Counter()
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=(f"{code}\t{counts[word]}" for word, code in coded.items()),
        model_writer=(model := io.BytesIO()),
        model_type="bpe",
        vocab_size=size + len(numbers) + 1,
        hard_vocab_limit=False,
        input_format="tsv",
        character_coverage=1.0,
        normalization_rule_name="identity",
        add_dummy_prefix=False,
        split_by_unicode_script=False,
        max_sentencepiece_length=24,
        bos_id=-1,
        eos_id=-1,
        num_threads=1,
        minloglevel=2,
    )
    processor = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue())
    seen: Counter[str] = Counter()
    for word, code in coded.items():
        ends = accumulate(map(len, processor.encode(code, out_type=str)), initial=0)
        for part in tied(["".join(letters[word][begin:end]) for begin, end in pairwise(ends)]):
            seen[part] += counts[word]
    return seen
