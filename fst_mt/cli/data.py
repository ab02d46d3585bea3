"""The command `data`."""

from typing import Annotated

import typer

from fst_mt.cli.options import option


def data(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Without it, list them.")
    ] = None,
    *,
    cache: Annotated[
        str | None,
        option("Where to keep it. By default, $FST_MT_CACHE or your cache.", metavar="FOLDER"),
    ] = None,
    mirror: Annotated[
        str | None, option("A server with the same paths as the public one.", metavar="URL")
    ] = None,
) -> None:
    """List public corpora, or download one and print the command that trains on it."""
    import shlex
    import sys

    from fst_mt.datasets import DATASETS, cache_folder, download

    def describe(name: str) -> str:
        one = DATASETS[name]
        return f"{name}: {one.description}\n  Licence: {one.licence}\n  Credit: {one.credit}\n"

    if name is None:
        print(*map(describe, DATASETS), sep="\n")
        print(f"`fst-mt data NAME` downloads one into {cache_folder(cache)}")
        return
    folder = download(name, cache, mirror)
    source, target = DATASETS[name].languages
    command = ["fst-mt", "train", "-o", f"{name}-model"]
    command += ["--tokenized"] * DATASETS[name].tokenized
    command += ["--src", f"{folder}/train.{source}", "--tgt", f"{folder}/train.{target}"]
    command += ["--dev-src", f"{folder}/dev.{source}", "--dev-ref", f"{folder}/dev.{target}"]
    print(describe(name), file=sys.stderr)
    print(f"The train, dev and test files are in {folder}. To train a model:", file=sys.stderr)
    print(shlex.join(command))
