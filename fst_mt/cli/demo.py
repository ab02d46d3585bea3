"""The command `demo`."""

from typing import Annotated

from fst_mt.cli import options
from fst_mt.cli.options import option

_SENTENCES = 4
_PATHS = 3


def demo(
    *,
    output: Annotated[
        str, option("Where to leave the model.", "-o", "--output", metavar="MODEL")
    ] = "demo-model",
    jobs: options.Jobs = None,
) -> None:
    """Train on a small German-English sample, and show a few lattices and translations."""
    import shlex
    import sys

    from fst_mt.resources import resource_folder
    from fst_mt.training.corpus import Corpus
    from fst_mt.training.dev_set import DevSet
    from fst_mt.training.train import train
    from fst_mt.translating.directory import check_destination

    check_destination(output)
    data = resource_folder("data")
    dev = DevSet.read(data / "dev.de", [data / "dev.en"])
    model = train(Corpus.read(data / "train.de", data / "train.en"), dev, jobs=jobs)
    model.save(output)

    test = DevSet.read(data / "test.de", [data / "test.en"])
    for source, (reference,) in zip(test.sources[:_SENTENCES], test.references, strict=False):
        lattice = model.lattice(source)
        translation = model.decode(lattice)
        print(f"\nGerman       {source}")
        print(
            f"Lattice      {lattice.count_paths():,} orders in {lattice.num_arcs} arcs; cheapest:"
        )
        for path in lattice.paths(_PATHS):
            print(f"      {path.cost:5.2f}  {path}")
        print(f"Chosen       {translation.path}")
        print(f"Translation  {translation}\nReference    {reference}")
    is_module = sys.argv[0].endswith("__main__.py")
    program = [sys.executable, "-m", "fst_mt"] if is_module else sys.argv[:1]
    command = shlex.join([*program, "translate", output, "--trace"])
    print("\nThe sample is tiny and model-written, and only knows about food. Next, try:")
    print(f"    echo {shlex.quote(str(test.sources[_SENTENCES]))} | {command}")
