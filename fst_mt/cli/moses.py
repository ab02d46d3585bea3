"""The commands `import-moses` and `export-table`."""

from typing import Annotated

import typer

from fst_mt.cli import options
from fst_mt.cli.options import option
from fst_mt.errors import InputError


def import_moses(
    ini: Annotated[str, typer.Argument(metavar="MOSES_INI", help="With text tables and ARPA.")],
    *,
    output: Annotated[str, option("The model directory.", "-o", "--output", metavar="MODEL")],
    encoding: options.Encoding = None,
) -> None:
    """Make a model of a phrase-based Moses system."""
    from fst_mt import moses
    from fst_mt.translating.directory import check_destination

    check_destination(output)
    moses.import_moses(ini, encoding).save(output)


def export_table(
    model_path: options.ModelPath,
    *,
    output: options.Output = "-",
    reordering: Annotated[str | None, option("Also write the reordering table here.")] = None,
) -> None:
    """Write a model's units as a Moses phrase table, or for hiero a rule table."""
    from fst_mt.translating.model import Model
    from fst_mt.units.moses_tables import write_table

    decoder = Model.load(model_path).decoder
    if (kind := decoder.contents[1]) != "units":
        problem = f"this model has {kind}, which make no phrase table"
        raise InputError(problem, "Train one with --system phrase.", model_path)
    write_table(decoder.table, output, reordering)
