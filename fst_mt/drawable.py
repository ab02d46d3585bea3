"""`Drawable`: the one way from an object up to `fst_mt.pictures`, which imports what it draws."""

from __future__ import annotations

from abc import ABC, abstractmethod
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fst_mt.pictures import Picture


def pictures() -> ModuleType:
    import fst_mt.pictures

    return fst_mt.pictures


class Drawable(ABC):
    """Draws itself in a notebook."""

    @abstractmethod
    def draw(self) -> Picture: ...

    def _picture(self, *options: object) -> Picture:
        picture: Picture = pictures().draw(self, *options)
        return picture

    def _repr_svg_(self) -> str:
        return self.draw().svg()

    def _repr_html_(self) -> str:
        return self.draw()._repr_html_()
