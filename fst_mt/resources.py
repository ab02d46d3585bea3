"""Where the sample corpus and the bundled grammars are."""

from pathlib import Path


def resource_folder(name: str) -> Path:
    """`data` or `grammars`: beside the package in a checkout, inside it in an installed copy."""
    package = Path(__file__).resolve().parent
    inside = package / name
    return inside if inside.is_dir() else package.parent / name
