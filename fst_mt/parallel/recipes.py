"""Objects that are pickled as the call that made them, for a worker to make them again."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

Made = TypeVar("Made")
Arguments = ParamSpec("Arguments")


def recipe_of(made: object) -> Callable[[], Any] | None:
    return vars(made).get("_recipe")


def with_recipe(made: Made, recipe: Callable[[], Made]) -> Made:
    """`dataclasses.replace` leaves the recipe out of its copy, as it should."""
    vars(made)["_recipe"] = recipe
    return made


def extends_recipe(
    method: Callable[Concatenate[Made, Arguments], Made],
) -> Callable[Concatenate[Made, Arguments], Made]:
    """For a method that returns a changed copy: if the original has a recipe, so has the copy."""

    @wraps(method)
    def changed(original: Made, /, *values: Arguments.args, **named: Arguments.kwargs) -> Made:
        copy = method(original, *values, **named)
        if copy is original or not recipe_of(original):
            return copy
        return with_recipe(copy, partial(changed, original, *values, **named))

    return changed
