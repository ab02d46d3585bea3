"""All commands as a typer application, which gives help and says what is wrong with a line."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, get_args, get_origin

import typer
from typer.core import TyperCommand

from fst_mt.cli import (
    chunks,
    data,
    demo,
    draw,
    evaluate,
    lattices,
    moses,
    report,
    steps,
    tagging,
    training,
    translation,
)
from fst_mt.cli.arguments import guarding_files
from fst_mt.cli.options import Parameter

_PANELS: dict[str, list[Callable[..., None]]] = {
    "Translate": [demo.demo, data.data, training.train, training.tune, translation.translate],
    "Lattices": [lattices.lattice, translation.decode, lattices.preorder],
    "Look inside": [
        draw.draw,
        report.report,
        evaluate.score,
        evaluate.compare,
        translation.force,
        steps.info,
    ],
    "Tokens and tags": [tagging.tokenize, tagging.train_tagger, tagging.tag],
    "Single steps": [steps.align, steps.classes, steps.rules, steps.lm],
    "Examples and chunks": [training.add_examples, chunks.train_chunker, chunks.chunk],
    "Moses": [moses.import_moses, moses.export_table],
}
COMMANDS = {one.__name__.replace("_", "-"): one for panel in _PANELS.values() for one in panel}


class _GuardedCommand(TyperCommand):
    def invoke(self, ctx: Any) -> Any:
        with guarding_files(
            (one.opts[0], one.metavar, ctx.params.get(one.name)) for one in self.params
        ):
            return super().invoke(ctx)


def _for_typer(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with typer's own descriptions in the place of each `Parameter`."""

    def translated(parameter: inspect.Parameter) -> inspect.Parameter:
        if get_origin(parameter.annotation) is not Annotated:
            return parameter
        kind, info = get_args(parameter.annotation)
        if isinstance(info, Parameter):
            make = typer.Argument if info.is_positional else typer.Option
            info = make(*info.flags, **info.details)
        return parameter.replace(annotation=Annotated[kind, info])

    @wraps(command)
    def call(**values: Any) -> None:
        command(**values)

    parameters = list(map(translated, inspect.signature(command).parameters.values()))
    vars(call)["__signature__"] = inspect.Signature(parameters)
    call.__annotations__ = {one.name: one.annotation for one in parameters}
    return call


app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for _panel, _commands in _PANELS.items():
    for _command in _commands:
        app.command(cls=_GuardedCommand, rich_help_panel=_panel)(_for_typer(_command))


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
