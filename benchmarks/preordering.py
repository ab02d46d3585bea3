"""Tables 2 to 5 of Stymne, "Clustered Word Classes for Preordering in Statistical Machine
Translation": news en-de for her Europarl, and a third of Tatoeba zh-en for her Haitian Creole.

As in the paper, English to German has gaps on the right and no lexicalised reordering.
"""

import gzip
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, islice
from statistics import median

from harness import Task, crossings, make_parser, print_table

from fst_mt import Lattice, Sentence
from fst_mt.evaluate import score
from fst_mt.rules import Kind
from fst_mt.rules.preorder import best_order
from fst_mt.tagging import CrfTagger

TAG_SETS = {
    "50 classes": ["classes=50"],
    "125 classes": ["classes=125"],
    "625 classes": ["classes=625"],
    "Penn tags": [],
}
SAMPLE = 500
"""How many sentences the lattices are measured on."""
COLUMNS = [
    *("tags", "short rules", "long", "probability 1", "median paths"),
    *("crossings: closest path", "likeliest path", "use a rule", "BLEU gained by the closest path"),
    *("BLEU", "NIST", "BLEU, reordered training"),
]


@dataclass(frozen=True)
class Tagged(Task):
    """With tags from a tagger of the first 2,000 sentences of CoNLL-2000."""

    @cached_property
    def tagger(self):
        with gzip.open(
            next((self.options.data / "corpora/conll2000").glob("train*")), "rt"
        ) as file:
            blocks = (list(rows) for filled, rows in groupby(map(str.split, file), bool) if filled)
            gold = [
                Sentence([row[0].lower() for row in rows], [row[1] for row in rows])
                for rows in islice(blocks, 2000)
            ]
        return CrfTagger.train(gold, "en")

    @cached_property
    def _tagged(self):
        plain = Task(self.name, self.options).aligned()
        return replace(
            plain,
            source=list(self.tagger.tag_all(plain.source, self.options.jobs)),
            tagger=self.tagger,
        )

    def aligned(self):
        return self._tagged


def lattice_cells(task, model, links):
    """The rules, and what they make of the evaluated part."""
    grammar, held, links = model.grammar, task.read(task.options.part), links[:SAMPLE]
    acceptors = list(model.prepare(held.sources[:SAMPLE]))
    lattices = list(map(grammar.apply, acceptors))
    before = crossings((one.best_path() for one in acceptors), links)
    orders = list(map(Lattice.closest, lattices, links))
    closest = crossings(orders, links)
    likeliest = crossings(map(best_order, lattices), links)
    long = sum(Kind.GAP in rule.kinds for rule in grammar)
    once = sum(rule.probability == 1 for rule in grammar) / len(grammar)
    paths = median(one.count_paths(distinct=False) for one in lattices)
    changes = (f"{one / before - 1:+.1%}" for one in (closest, likeliest))
    found = list(map(model.decode, lattices))
    told = [model.decode(Sentence(one.words).acceptor()) for one in orders]
    free, oracle = (
        score([one.text for one in texts], held.references[:SAMPLE], "bleu", "none")["bleu"].value
        for texts in (found, told)
    )
    return [
        *(f"{len(grammar) - long:,}", f"{long:,}", f"{once:.0%}", f"{paths:,.0f}", *changes),
        f"{sum(bool(one.path.rules) for one in found) / len(found):.0%}",
        f"{oracle - free:+.2f}",
    ]


def rows(task, common, rules, tag_sets, reordered):
    """Only the first tag set gets several seeds."""
    baseline, links = task.runs(task.models("phrase", *common)), task.links(task.options.part)
    yield ["none", *[""] * 8, task.mean(baseline), task.mean(baseline, metric="nist"), ""]
    for number, name in enumerate(tag_sets):
        own = task if TAG_SETS[name] else Tagged(task.name, task.options)
        settings, seeds = [*common, *rules, *TAG_SETS[name]], 1 if number else task.options.seeds
        models = own.models("preorder", *settings, seeds=seeds)
        runs, base = task.runs(models), baseline[:seeds]
        cells = [
            *lattice_cells(task, models[0], links),
            task.mean(runs, base),
            task.mean(runs, base, "nist"),
        ]
        if name in reordered:
            models = own.models("preorder", *settings, "reorder_training=true", seeds=1)
        yield [name, *cells, task.mean(task.runs(models), base[:1]) if name in reordered else ""]


def main():
    parser = make_parser(__doc__)
    parser.add_argument("tables", nargs="*", default=["news", "small"])
    options = parser.parse_args()
    names = list(TAG_SETS)
    tables = {
        "news": lambda: rows(
            Task("news-en-de", options),
            ["phrases.lexical_reordering=false"],
            ["rules.gaps=right"],
            names,
            names[:1],
        ),
        "small": lambda: rows(Task("zh-en", options, every=3), [], [], names[:3], names[:3]),
    }
    for name in options.tables:
        print_table(COLUMNS, tables[name]())


if __name__ == "__main__":
    main()
