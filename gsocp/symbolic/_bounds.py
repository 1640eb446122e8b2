"""Whether an expression is bounded or Lipschitz: True or False with an argument, otherwise None.

True comes from interval arithmetic, or from finite limits at infinity. False comes from an
infinite limit along a line. Nothing is concluded from sampling.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from operator import add, mul
from typing import Any

import sympy as sp
from mpmath import iv

_STEPS = (sp.sign, sp.Heaviside)
_RANGES = dict.fromkeys((sp.sin, sp.cos, sp.tanh, sp.erf, sp.sign), (-1, 1)) | {
    sp.atan: (-2, 2),
    sp.Heaviside: (0, 1),
}


class _Irregular(Exception):
    """The expression may jump, blow up or have a cusp somewhere."""


@dataclass(frozen=True)
class Domain:
    """Times in [0, T], all real states, and actions within the hull of the given ones."""

    time: sp.Symbol
    horizon: sp.Expr
    states: Sequence[sp.Symbol]
    actions: Sequence[Mapping[sp.Symbol, sp.Expr]]

    def bounded(self, value: sp.Expr) -> bool | None:
        if not self._is_regular(value):
            return None
        if self._stays_finite(value):
            return True
        return False if any(self._escapes(value)) else None

    def lipschitz(self, value: sp.Expr) -> bool | None:
        """In time and state, uniformly in the action; True also means continuous in the action.

        False means not Lipschitz in the state.
        """
        if value.has(*_STEPS) or not self._is_regular(value):
            return None
        slopes = [value.diff(x) for x in self.states]
        if all(map(self._stays_finite, [*slopes, value.diff(self.time)])):
            return True
        return False if any(any(self._escapes(slope)) for slope in slopes) else None

    def _is_regular(self, value: sp.Expr) -> bool:
        try:
            self._enclose(value)
        except _Irregular:
            return False
        return True

    def _stays_finite(self, value: sp.Expr) -> bool:
        if not self._is_regular(value):
            return False
        if abs(self._enclose(value)).b < iv.inf:
            return True
        # What is bounded on bounded sets, and has limits at both ends, is bounded.
        if len(value.free_symbols) == 1 and all(end.is_real for end in _ends(value)):
            return True
        if not (value.is_Add or value.is_Mul):
            return False
        rest, moving = value.as_independent(*value.free_symbols - set(self.states))
        splits = [value.args] + [(rest, moving)] * (value not in (rest, moving))
        return any(all(map(self._stays_finite, parts)) for parts in splits)

    def _escapes(self, value: sp.Expr) -> Iterator[bool]:
        """Whether the value tends to infinity, on each of a few lines parallel to a state axis."""
        lines = {
            value.subs({**action, self.time: t} | {y: 1 for y in self.states if y != x})
            for x, t, action in product(self.states, (0, self.horizon / 2), self.actions)
        }
        return (end.is_infinite for line in lines if line.free_symbols for end in _ends(line))

    def _enclose(self, value: sp.Expr) -> Any:
        """An interval that holds every value taken, if the expression is locally Lipschitz.

        Bounded steps are let through, since the slope of a kink holds one.
        """
        if value.is_Rational:
            return iv.mpf(value.p) / value.q
        if value in (sp.pi, sp.E):
            return +iv.pi if value == sp.pi else +iv.e
        if value in self.states:
            return iv.mpf([-iv.inf, iv.inf])
        if value.is_Symbol:
            ends = [0, self.horizon] if value == self.time else [a[value] for a in self.actions]
            return iv.mpf([self._enclose(sp.Min(*ends)).a, self._enclose(sp.Max(*ends)).b])
        if not (isinstance(value, sp.Expr) and value.args):
            raise _Irregular
        parts = [self._enclose(part) for part in value.args]
        if value.is_Add or value.is_Mul:
            return reduce(add if value.is_Add else mul, parts)
        if value.is_Pow:
            return self._power(value, *parts)
        if value.func in (sp.Max, sp.Min):
            pick = max if value.func is sp.Max else min
            return iv.mpf([pick(part.a for part in parts), pick(part.b for part in parts)])
        if value.func in _RANGES:
            return iv.mpf(_RANGES[value.func])
        if value.func in (sp.Abs, sp.exp) or (value.func is sp.log and parts[0].a > 0):
            return {sp.Abs: abs, sp.exp: iv.exp, sp.log: iv.log}[value.func](parts[0])
        raise _Irregular

    def _power(self, value: sp.Pow, base: Any, exponent: Any) -> Any:
        if value.exp.is_Integer and (value.exp > 0 or 0 not in base):
            return base ** int(value.exp)
        # A cusp in the action alone does no harm: there the hypotheses ask only for continuity.
        harmless = base.a >= 0 and exponent.a > 0 and not value.has(self.time, *self.states)
        if base.a > 0 or harmless:
            return iv.exp(exponent * iv.log(base))
        raise _Irregular


def _ends(value: sp.Expr) -> list[sp.Expr]:
    """The limits at −∞ and ∞ of an expression in one symbol; NaN where none is found."""
    (symbol,) = value.free_symbols
    far = sp.Dummy(positive=True)
    return [_limit(value.subs(symbol, side * far), far) for side in (-1, 1)]


def _limit(value: sp.Expr, far: sp.Symbol) -> sp.Expr:
    def final_branch(kink: sp.Expr) -> sp.Expr:
        """Choose the branch here, since sympy's limits are safest on smooth expressions."""
        inner = kink.args[0]
        sign = sp.sign(_limit(inner, far))
        if sign not in (-1, 1):
            raise NotImplementedError
        return sign * inner if kink.func is sp.Abs else kink.func(sign)

    try:
        kinked = value.rewrite((sp.Max, sp.Min), sp.Abs)
        smooth = kinked.replace(lambda part: part.func in (sp.Abs, *_STEPS), final_branch)
        if any(wave.has(far) for wave in smooth.atoms(sp.sin, sp.cos)):
            return sp.nan
        limit = sp.limit(smooth, far, sp.oo)
    except (NotImplementedError, ValueError, sp.PoleError):
        return sp.nan
    return limit if limit.is_number and not limit.has(sp.Limit) else sp.nan
