"""Noticing that a function of the user's has changed since the problem was solved."""

import numpy as np

from gsocp._core.errors import Array, GsocpError

from .calls import UserFunction
from .walls import EPSILON


class Changed(GsocpError):
    """A function no longer gives what it gave."""


class Fingerprint:
    """What a function gave at some arguments (t, x, a)."""

    def __init__(self, function: UserFunction, arguments: list[tuple[float, Array, Array]]) -> None:
        self._function, self._arguments = function, arguments
        self._values = self._sampled()

    def check(self) -> None:
        for now, then in zip(self._sampled(), self._values, strict=True):
            if not np.allclose(now, then, rtol=EPSILON, atol=0, equal_nan=True):
                raise Changed(
                    f"{self._function.name} has changed since the problem was solved, and this "
                    "answer needs it. Does it read a variable that was later reassigned, as in a "
                    "loop? Bind that as a default, as in lambda x, K=K: ..., and solve again."
                )

    def _sampled(self) -> list[Array]:
        with self._function.reading(smooth_stand_in):
            return [self._function(*arguments, strict=False) for arguments in self._arguments]


def smooth_stand_in(y: Array) -> Array:
    """For the value after an event: smooth, positive and changing, so that its own breaks show."""
    return (np.hypot(np.e, y) + y / np.pi).sum(axis=0)
