"""What a user's transducer before the model costs. Needs `quality.py ja-en`.

It offers a second spelling of the full stop, which the model has never seen.
"""

import subprocess

import pynini
from harness import FST_MT, Task, make_parser, milliseconds_each, print_table

from fst_mt import Cascade, Model
from fst_mt.lattice.fst import FstBuilder


def main() -> None:
    task = Task("ja-en", make_parser(__doc__).parse_args())
    folder, file = task.model_path("default"), task.options.work / "full-stop.fst"
    model, sources = Model.load(folder), task.read("test").sources
    machine = pynini.string_map([("。", "。"), ("。", "．")])
    machine.write(file)
    words = FstBuilder()
    for read, write in ("。", "。"), ("。", "．"):
        words.add_arc(0, 0, read, write)
    cascaded = model.with_cascade(Cascade(machine) @ model.cascade)
    command = [*FST_MT, "translate", folder, task.source("test"), "--grammar", file]
    outputs = {
        "the model alone": task.translate(model),
        "`with_cascade`": task.translate(cascaded),
        "`sentence @ machine`": [
            model.translate(model.sentence(one) @ machine).text for one in sources
        ],
        "a machine of words": task.translate(model.with_grammars(words.finish(0))),
        "`--grammar`": subprocess.check_output(command, text=True).splitlines(),
    }
    print_table(["", "test BLEU"], ([name, task.bleu(texts)] for name, texts in outputs.items()))
    ratio = milliseconds_each(cascaded, sources) / milliseconds_each(model, sources)
    print(f"time with the transducer against without: {ratio:.2f}")


if __name__ == "__main__":
    main()
