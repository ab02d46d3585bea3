"""A glossary of 200 terms that a model gets wrong, and the time that 100,000 entries cost.

The terms are drawn from the references of dev and test, so the gain is that of a user who knows
the right words. It is no estimate for other text.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

from harness import FST_MT, PAIRS, Task, make_parser, measure, print_table

from fst_mt import Glossary, Model
from fst_mt.text import read_sentences

TERMS, ENTRIES = 200, 100_000
PARTS = ("dev", "test")

Lines = Sequence[Sequence[str]]


def words_of(path: Path) -> Lines:
    return [sentence.words for sentence in read_sentences(path)]


def draw_terms(task: Task, outputs: Lines) -> dict[str, str]:
    """Pairs of words that go together in the corpus, and whose target the output most often lacks.

    Two words go together if their Dice coefficient is over 0.5, and every rival's is lower.
    """
    sources, references = (
        [line for part in (*PARTS, "train") for line in words_of(side(part))]
        for side in (task.source, lambda part: task.references(part)[0])
    )
    missed: Counter[tuple[str, str]] = Counter()
    for source, reference, output in zip(sources, references, outputs, strict=False):
        missed.update(product(set(source), set(reference) - set(output)))
    wanted = {word for word, _ in missed}
    beside: dict[str, Counter[str]] = defaultdict(Counter)
    source_counts, target_counts = Counter[str](), Counter[str]()
    for source, reference in zip(map(set, sources), map(set, references), strict=True):
        source_counts.update(source)
        target_counts.update(reference)
        for word in source & wanted:
            if source_counts[word] <= 100:
                beside[word].update(reference)
    found = []
    for word, counts in beside.items():
        dice = {
            one: 2 * n / (source_counts[word] + target_counts[one]) for one, n in counts.items()
        }
        best, *others = sorted(dice, key=dice.__getitem__, reverse=True)
        is_clear = dice[best] > 0.5 and all(dice[one] < dice[best] for one in others[:1])
        if is_clear and source_counts[word] <= 100 and missed[word, best] and best.isalpha():
            found.append((counts[best] < 2, -missed[word, best], -dice[best], word, best))
    return {word: target for *_, word, target in sorted(found)[:TERMS]}


def quality(
    task: Task, model: Model, plain: dict[str, list[str]], terms: dict[str, str]
) -> Iterator[list[object]]:
    for part in PARTS:
        sources = words_of(task.source(part))
        for kind in "none", "offer", "always":
            rows = [(*pair, kind) for pair in terms.items()]
            texts = (
                plain[part]
                if kind == "none"
                else task.translate(model.with_glossary(Glossary(rows)), part)
            )
            due = [Counter(terms[word] for word in source if word in terms) for source in sources]
            met = [one & Counter(text.split()) for one, text in zip(due, texts, strict=True)]
            share = f"{sum(map(Counter.total, met))} of {sum(map(Counter.total, due))}"
            yield [part, kind, share, task.bleu(texts, part)]


def write_large(task: Task, terms: dict[str, str], path: Path) -> None:
    """The terms, and made-up ones of one to three words of the corpus, of which few will match."""
    draw, entries = random.Random(0), dict(terms)
    sources, targets = (
        sorted({word for line in words_of(side) for word in line if word.isalpha()})
        for side in (task.source("train"), task.target("train"))
    )
    while len(entries) < ENTRIES:
        source = draw.choice(["", " "]).join(draw.choices(sources, k=draw.randint(2, 3)))
        entries.setdefault(source, " ".join(draw.choices(targets, k=draw.randint(1, 2))))
    path.write_text("".join(f"{one}\t{other}\n" for one, other in entries.items()), "utf-8")


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--pair", choices=PAIRS, default="de-en")
    parser.add_argument("--model", type=Path, help="of tokenised text; by default, train one")
    parser.add_argument("--runs", type=int, default=3, help="to time, of which the fastest counts")
    options = parser.parse_args()
    task = Task(options.pair, options)
    options.work.mkdir(parents=True, exist_ok=True)
    if not (folder := options.model):
        task.train("default").save(folder := task.model_path("default"))
    model = Model.load(folder)
    plain = {part: task.translate(model, part) for part in PARTS}
    terms = draw_terms(task, [text.split() for part in PARTS for text in plain[part]])
    print(f"{len(terms)} terms\n")
    print_table(["text", "kind", "terms that appear", "BLEU"], quality(task, model, plain, terms))

    write_large(task, terms, large := options.work / "glossary.tsv")
    both = options.work / "dev-and-test"
    both.write_text(
        "".join(f"{one}\n" for part in PARTS for one in read_sentences(task.source(part))), "utf-8"
    )

    def seconds(name: str, text: Path) -> list[object]:
        command = [*FST_MT, "translate", folder, text, "--jobs", "1"]
        runs = [
            [measure([*command, *more]).cpu for more in ([], ["--glossary", large])]
            for _ in range(options.runs)
        ]
        without, within = map(min, zip(*runs, strict=True))
        return [name, without, within, f"{within / without - 1:.0%}"]

    texts = {"test": task.source("test"), "dev and test": both} if options.runs else {}
    columns = ["text", "CPU seconds", f"with {ENTRIES:,} entries", "more"]
    print_table(columns, map(seconds, texts, texts.values()))


if __name__ == "__main__":
    main()
