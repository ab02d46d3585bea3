"""What each part of a system is worth: retrain and retune without it.

The default system is scored on dev, where its parts were chosen; the ngram system on test.
The beam is 100 throughout.
"""

from harness import Task, make_parser, milliseconds_each, print_table

WITHOUT = {
    "default": {
        "joint model": ["joint.enabled=false"],
        "next-word model": ["next_word.enabled=false"],
        "learned rules": ["rules.short_range=false"],
        "tuple sequences": ["tuples.sequence_words=0"],
        "lexicalised reordering": ["tuples.lexical_reordering=false"],
        "class n-gram model": ["class_order=0"],
        "both of those": ["tuples.lexical_reordering=false", "class_order=0"],
        "compound splitting": ["compounds.enabled=false"],
    },
    "ngram": {
        "rules": ["rules.short_range=false", "rules.gaps=none", "unfolding.split=false"],
        "splitting": ["unfolding.split=false"],
    },
}


def run(task: Task, system: str, changes: list[str]) -> str:
    part = "dev" if system == "default" else "test"
    model = task.train(system, "max_beam=0", *changes)
    bleu = task.bleu(task.translate(model, part), part)
    return f"{bleu:.2f} ({milliseconds_each(model, task.read(part).sources):.2f} ms)"


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--system", choices=WITHOUT, default="default")
    parser.add_argument("pairs", nargs="*", default=["de-en", "ja-en", "zh-en"])
    options = parser.parse_args()
    tasks = [Task(name, options) for name in options.pairs]
    variants = {"nothing": [], **WITHOUT[options.system]}
    print_table(
        ["without", *options.pairs],
        (
            [name, *(run(task, options.system, changes) for task in tasks)]
            for name, changes in variants.items()
        ),
    )


if __name__ == "__main__":
    main()
