"""Read a `moses.ini`: its sections, its features and their weights."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from fst_mt.errors import InputError, located
from fst_mt.text.files import PathArgument, read_lines


@dataclass
class Feature:
    """One line of `[feature]`."""

    kind: str
    options: dict[str, str]
    ini: PathArgument
    line: int
    weights: list[float] = field(default_factory=list)

    def error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, self.ini, self.line)

    @property
    def path(self) -> Path:
        """Its file, which may be named from the ini's folder, lack `.gz`, or have moved there."""
        named, folder = Path(self.options.get("path", "")), Path(self.ini).parent
        for path in (folder / named, named, folder / named.name):
            for candidate in (path, Path(f"{path}.gz")):
                if candidate.is_file():
                    return candidate
        raise self.error(f"there is no file {named} for {self.kind}", "Correct its path=.")


@dataclass
class Configuration:
    sections: dict[str, list[tuple[int, str]]]
    """The numbered lines of each section."""
    features: list[Feature]
    headings: dict[str, int]
    """The line where each section begins."""


def read_ini(path: PathArgument, encoding: str | None = None) -> Configuration:
    sections: dict[str, list[tuple[int, str]]] = {}
    headings: dict[str, int] = {}
    current: list[tuple[int, str]] = []
    for number, text in enumerate(read_lines(path, encoding), 1):
        line = text.partition("#")[0].strip()
        if line.startswith("[") and line.endswith("]"):
            current = sections.setdefault(line[1:-1].strip(), [])
            headings.setdefault(line[1:-1].strip(), number)
        elif line:
            current.append((number, line))
    if not sections.get("feature"):
        remedy = "Give a moses.ini; convert an old one with Moses' convert-moses-ini-to-v2.perl."
        raise InputError("there is no [feature] section", remedy, path)

    features: dict[str, Feature] = {}
    for number, line in sections["feature"]:
        kind, *settings = line.split()
        options = _options(settings)
        earlier = sum(feature.kind == kind for feature in features.values())
        features[options.get("name", f"{kind}{earlier}")] = Feature(kind, options, path, number)
    for number, line in sections.get("feature-overwrite", []):
        name, *settings = line.split()
        if name not in features:
            remedy = "Write the name of a line of [feature], then its new options."
            raise InputError(f"there is no feature {name[:60]} to overwrite", remedy, path, number)
        features[name].options |= _options(settings)
    for section in "weight-add", "weight", "weight-overwrite":  # the later ones win
        for number, line in sections.get(section, []):
            for entry in re.split(r"\s+(?=[^\s=]+\s*=)", line):
                with located(path, number):
                    _set_weights(entry, features)
    return Configuration(sections, list(features.values()), headings)


def _options(settings: list[str]) -> dict[str, str]:
    return {key: value for key, _, value in (one.partition("=") for one in settings)}


def _set_weights(entry: str, features: dict[str, Feature]) -> None:
    """From `name= 0.5 x 0.2`, where an x keeps the weight that it had."""
    name, _, values = map(str.strip, entry.partition("="))
    try:
        old = features[name].weights
        weights = [old[at] if one == "x" else float(one) for at, one in enumerate(values.split())]
    except (LookupError, ValueError):
        weights = []
    if not weights or not all(map(math.isfinite, weights)):
        remedy = "Write the name of a line of [feature], then = and its weights."
        raise InputError(f"cannot use the weights of {name[:60]}", remedy)
    features[name].weights = weights
