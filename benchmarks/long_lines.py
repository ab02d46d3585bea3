"""Whether tokenising and detokenising take linear time, on lines that make patterns backtrack.

It fails if a line that is eight times as long takes over three times as long for each character.
"""

import sys
import time
from timeit import repeat

from harness import print_table

from fst_mt.text import TextCodec, Tokenizer

REPEATS, FACTOR, MOST_GROWTH = 2_500, 8, 3

PIECES = [
    *"a.<{[(\"'&中0",
    *("a.", "a(", "a[", "{{a", "<a", "&a", "l'", "www.(", 'a="'),
    *("Dr. ", "„ ", "<a ", "<a b=", "{{ ", "{% ", "%0"),
    *("*a ", "*a* ", "_", "#", "กั", "ก ", "ក្", "ក\u200b", "a‘", "a’", "कि.", "ab "),
    *("(/", "'a.", "<a>", "<a> </b> ", "<a> </a> "),
]
LINES = [
    *(("fr", "", piece, "1") for piece in PIECES),
    ("en", "%", "0", ""),
    ("en", "<", "a", "/>"),
    ("en", "/", "{", ""),
]
"""The language, and the line's start, repeated piece and end."""


def seconds(language: str, line: str) -> float:
    def there_and_back() -> None:
        codec.decode(codec.encode(line).words)

    codec = TextCodec(Tokenizer(language))
    return min(repeat(there_and_back, timer=time.process_time, repeat=3, number=1))


def main() -> None:
    rows = []
    for language, start, piece, end in LINES:
        short, long = (seconds(language, start + piece * REPEATS * n + end) for n in (1, FACTOR))
        rows.append((f"`{start}{piece * 3}...{end}`", 1000 * long, long / short / FACTOR))
    print_table(["line", "CPU ms", "growth for each character"], rows)
    if slow := [line for line, _, growth in rows if growth > MOST_GROWTH]:
        sys.exit(f"not linear: {', '.join(slow)}")


if __name__ == "__main__":
    main()
