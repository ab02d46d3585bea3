"""The cost of applying a learned grammar. Needs `quality.py --system ngram de-en`."""

import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle, islice
from pathlib import Path

import pynini
from harness import FST_MT, Task, make_parser, measure, print_table

from fst_mt import Grammar, Model, Rule, Sentence
from fst_mt.rules.marker import offer
from fst_mt.text import read_sentences

SAMPLE = 10


def timed(work: Callable[[Sentence], object], sentences: Sequence[Sentence]) -> list[float]:
    """CPU milliseconds for each sentence."""
    times = []
    for sentence in sentences:
        start = time.process_time()
        work(sentence)
        times.append((time.process_time() - start) * 1000)
    return times


def rule_by_rule(grammar: Grammar) -> Callable[[Sentence], object]:
    """One composition for each rule, on machines built beforehand. It only finds the matches."""
    symbols = grammar.transducer().input_symbols()
    anything = symbols.find(".")

    def pattern(rule: Rule) -> pynini.Fst:
        machine, last = pynini.Fst(), len(rule.items)
        machine.add_states(last + 1)
        for state, item in enumerate(rule.items):
            label = symbols.find(item.symbol)
            machine.add_arc(state, pynini.Arc(label, label, 0, state + 1))
        for state in (0, last):
            machine.add_arc(state, pynini.Arc(anything, anything, 0, state))
        return machine.set_start(0).set_final(last).arcsort("ilabel")

    def compose_all(sentence: Sentence) -> object:
        acceptor = offer(grammar.classes.tag(sentence), symbols)
        acceptor.set_input_symbols(None).set_output_symbols(None)
        return [pynini.compose(acceptor, machine) for machine in machines]

    machines = list(map(pattern, grammar))
    return compose_all


def rows(task: Task, scratch: Path) -> Iterator[tuple[str, object]]:
    grammar = Model.load(task.model_path("ngram")).grammar
    sentences = list(read_sentences(task.source("test")))
    yield "rules", f"{len(grammar):,}"
    compiled = timed(lambda sentence: grammar.apply(sentence.acceptor()), sentences)
    yield "compiled, on the original order: ms a sentence", f"{sum(compiled) / len(compiled):.3f}"
    slow = timed(rule_by_rule(grammar), sentences[:SAMPLE])
    yield f"rule by rule, first {SAMPLE} sentences: ms a sentence", round(sum(slow) / SAMPLE)
    yield "times faster on those", f"{sum(slow) / sum(compiled[:SAMPLE]):,.0f}"

    recursive, sizes = grammar.with_options(recursive=True), []
    words = [word for sentence in sentences for word in sentence if word != "."]
    long = [Sentence(words[at : at + 80]) for at in range(0, 50 * 80, 80)]
    times = timed(lambda one: sizes.append(recursive.apply(one.acceptor()).num_arcs), long)
    yield "recursive, 50 sentences of 80 words: most ms", round(max(times))
    yield "most arcs", f"{max(sizes):,}"

    for count in (1_000, 100_000):
        (scratch / "input").write_text(
            "".join(f"{one}\n" for one in islice(cycle(sentences), count))
        )
        command = [*FST_MT, "lattice", scratch / "input", "--model", task.model_path("ngram")]
        usage = measure([*command, "--format", "far"])
        yield (
            f"`lattice --format far`, {count:,} sentences",
            f"{usage.megabytes:.0f} MB, {usage.wall:.1f} s",
        )


def main() -> None:
    task = Task("de-en", make_parser(__doc__).parse_args())
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["Multi30k German", ""], rows(task, Path(scratch)))


if __name__ == "__main__":
    main()
