"""Read a `moses.ini`: its sections, its features and their weights."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from fst_mt.errors import InputError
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


def read_ini(path: PathArgument, encoding: str | None = None) -> Configuration:
    sections: dict[str, list[tuple[int, str]]] = {}
    current: list[tuple[int, str]] = []
    for number, text in enumerate(read_lines(path, encoding), 1):
        line = text.partition("#")[0].strip()
        if line.startswith("[") and line.endswith("]"):
            current = sections.setdefault(line[1:-1].strip(), [])
        elif line:
            current.append((number, line))
    if not sections.get("feature"):
        remedy = "Give a moses.ini; convert an old one with Moses' convert-moses-ini-to-v2.perl."
        raise InputError("there is no [feature] section", remedy, path)

    features: dict[str, Feature] = {}
    for number, line in sections["feature"]:
        kind, *settings = line.split()
        options = {key: value for key, _, value in (one.partition("=") for one in settings)}
        earlier = sum(feature.kind == kind for feature in features.values())
        features[options.get("name", f"{kind}{earlier}")] = Feature(kind, options, path, number)
    for number, line in sections.get("weight", []):
        name, _, values = line.partition("=")
        try:
            weights = [float(value) for value in values.split()]
        except ValueError:
            weights = []
        if name.strip() not in features or not weights or not all(map(math.isfinite, weights)):
            remedy = "Write the name of a line of [feature], then = and its weights."
            raise InputError(f"cannot use the weights of {name.strip()[:60]}", remedy, path, number)
        features[name.strip()].weights = weights
    return Configuration(sections, list(features.values()))
