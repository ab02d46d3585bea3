"""The grammars that come with fst-mt."""

from pathlib import Path

from fst_mt.errors import InputError
from fst_mt.resources import resource_folder
from fst_mt.text.files import PathArgument


def bundled_grammars() -> dict[str, Path]:
    return {path.stem: path for path in sorted(resource_folder("grammars").glob("*.rules"))}


def find_grammar(name: PathArgument) -> PathArgument:
    """`name` if it is a file, or else the bundled grammar `fr-en` or `grammars/fr-en.rules`."""
    path = Path(name)
    if str(name) == "-" or (path.exists() and not path.is_dir()):
        return name
    bundled = bundled_grammars()
    stem = path.name.removesuffix(".rules")
    if stem in bundled and path.parent in (Path(), Path("grammars")):
        return bundled[stem]
    remedy = f"Give a file, or one of these names: {', '.join(bundled)}."
    raise InputError("there is no such grammar", remedy, name)
