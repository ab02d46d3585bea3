"""Table 2 of Crego and Yvon, "Gappy Translation Units under Left-to-Right SMT Decoding": the ngram
system with and without split words, each with rules over tags and also over syntax."""

from harness import Task, make_parser, print_table

TAGS = ["rules.layer=pos", "rules.gaps=none", "rules.recursive=true"]
SYSTEMS = {
    "base, tags": [*TAGS, "unfolding.split=false"],
    "base, syntax": [*TAGS, "unfolding.split=false", "rules.syntax=true"],
    "split, tags": TAGS,
    "split, syntax": [*TAGS, "rules.syntax=true"],
}


def run(task: Task) -> list[object]:
    base, *others = (task.translate(task.train("ngram", *changes)) for changes in SYSTEMS.values())
    cells = [cell for other in others for cell in task.compare(base, other)]
    return [task.name, task.bleu(base), *cells]


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("pairs", nargs="*", default=["en-de", "en-ja"])
    options = parser.parse_args()
    print_table(["test BLEU", *SYSTEMS], (run(Task(one, options, True)) for one in options.pairs))


if __name__ == "__main__":
    main()
