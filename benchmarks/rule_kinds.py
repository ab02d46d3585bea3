"""`default` with more kinds of learned rules: dev BLEU, and how often a rule gives the order."""

from harness import Task, make_parser, print_table

KINDS = {
    "as shipped": [],
    "gaps": ["rules.gaps=both"],
    "splits": ["unfolding.split=true"],
    "chunks": ["rules.chunks=true"],
}
TAGGED = {"en-de", "en-ja"}  # only these have trees, and so chunks


def main():
    parser = make_parser(__doc__)
    parser.add_argument("pairs", nargs="*", default=["de-en", "zh-en", "en-de"])
    options = parser.parse_args()

    def cell(task, changes):
        if "rules.chunks=true" in changes and not task.tagged:
            return ""
        model = task.train("default", "max_beam=0", *changes)
        found = list(model.translate_all(task.read("dev").sources, options.jobs))
        moved = [one for one in found if list(one.path.positions) != sorted(one.path.positions)]
        share = sum(bool(one.path.rules) for one in moved) / len(moved)
        return f"{task.bleu([one.text for one in found], 'dev'):.2f} ({share:.0%})"

    tasks = (Task(name, options, tagged=name in TAGGED) for name in options.pairs)
    rows = ((task.name, *(cell(task, one) for one in KINDS.values())) for task in tasks)
    print_table(["pair", *KINDS], rows)


if __name__ == "__main__":
    main()
