"""Fisher Spanish-English: translate the recogniser's lattices, against its best strings."""

from harness import Task, make_parser, print_table

from fst_mt import DevSet
from fst_mt.lattice.formats import read_lattices
from fst_mt.training.tuning import tune_model


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--system", default="default")
    options = parser.parse_args()
    task = Task("es-en", options)
    model = task.train(options.system)
    strings = task.translate(model)
    rows = [["best strings", task.bleu(strings), ""]]

    dev = DevSet.read(f"{task.source('dev')}.plf", task.references("dev"))
    test = list(read_lattices(f"{task.source('test')}.plf"))
    for name, reorder in ("lattices", False), ("lattices, with --reorder", True):
        tuned = tune_model(model, dev, reorder=reorder, jobs=options.jobs)
        tuned = tuned if reorder else tuned.without_reordering()
        output = [one.text for one in tuned.translate_all(test, options.jobs)]
        rows.append([name, task.bleu(output), task.p_value(strings, output)])
    print_table(["input", "test BLEU, four references", "p"], rows)


if __name__ == "__main__":
    main()
