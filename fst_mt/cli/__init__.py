"""The command `fst-mt`. Each command is a few lines over public functions, imported when it runs.

Exit status: 0 done, 2 the user's input or options are wrong, 1 anything else.
"""

import io
import os
import signal
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from fst_mt.cli import (
    chunks,
    data,
    demo,
    draw,
    evaluate,
    lattices,
    moses,
    steps,
    training,
    translation,
)
from fst_mt.cli.arguments import CheckedCommand, repeat_flags
from fst_mt.errors import FstMtError, InputError
from fst_mt.progress import show_progress

_COMMANDS: dict[str, list[Callable[..., None]]] = {
    "Translate": [demo.demo, data.data, training.train, training.tune, translation.translate],
    "Lattices": [lattices.lattice, translation.decode, lattices.preorder],
    "Look inside": [draw.draw, evaluate.score, evaluate.compare, translation.force, steps.info],
    "Single steps": [steps.align, steps.classes, steps.rules, steps.lm],
    "Examples and chunks": [training.add_examples, chunks.train_chunker, chunks.chunk],
    "Moses": [moses.import_moses, moses.export_table],
}

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for _panel, _commands in _COMMANDS.items():
    for _command in _commands:
        app.command(cls=CheckedCommand, rich_help_panel=_panel)(_command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("fst-mt"))
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """A finite-state lattice toolkit for machine translation."""


def main(arguments: list[str] | None = None) -> None:
    # Starting BLAS threads costs more than the small products here would gain from them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    show_progress()
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # for reports under a narrow locale
    # A job scheduler ends a command with SIGTERM. To exit, and not just die, deletes any drafts.
    handler = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        _run(sys.argv[1:] if arguments is None else arguments)
    except (FstMtError, OSError, MemoryError) as error:
        print(f"error: {str(error) or 'out of memory'}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        signal.signal(signal.SIGTERM, handler)


def _run(arguments: list[str]) -> None:
    commands = {one.__name__.replace("_", "-"): one for all_ in _COMMANDS.values() for one in all_}
    command = commands.get(arguments[0]) if arguments else None
    app(repeat_flags(arguments, command) if command else arguments, prog_name="fst-mt")
