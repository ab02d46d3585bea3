"""Objects that are pickled as their remaker: the call that makes them again on a worker."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

Made = TypeVar("Made")
Arguments = ParamSpec("Arguments")


def remaker_of(made: object) -> Callable[[], Any] | None:
    return vars(made).get("_remaker")


def with_remaker(made: Made, remaker: Callable[[], Made]) -> Made:
    """`dataclasses.replace` leaves the remaker out of its copy, as it should."""
    vars(made)["_remaker"] = remaker
    return made


def remakeable(
    method: Callable[Concatenate[Made, Arguments], Made],
) -> Callable[Concatenate[Made, Arguments], Made]:
    """For a method that returns a changed copy: if the original has a remaker, so has the copy."""

    @wraps(method)
    def changed(original: Made, /, *values: Arguments.args, **named: Arguments.kwargs) -> Made:
        copy = method(original, *values, **named)
        if copy is original or not remaker_of(original):
            return copy
        return with_remaker(copy, partial(changed, original, *values, **named))

    return changed
