"""How far an expression ranges as the index of an infinite family runs over its set."""

from dataclasses import dataclass

import sympy as sp

_POSITIVE = sp.Dummy(positive=True)
_SMOOTH = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, sp.Symbol, sp.Number, sp.NumberSymbol)


@dataclass(frozen=True)
class Index:
    """A symbol that runs over an interval, or over the whole numbers in it."""

    symbol: sp.Symbol
    interval: sp.Interval
    whole: bool

    def extremes(self, given: sp.Expr) -> list[sp.Expr] | None:
        """Return values, attained or approached, that include the infimum and the supremum.

        They are those at the ends and at the turning points. None means that sympy cannot tell.
        """
        if not given.has(self.symbol):
            return [given]
        try:
            if not self._smooth(given):
                return None
            inside = sp.simplify(sp.factor(given.subs(self.symbol, self._position()), deep=True))
            if not inside.has(_POSITIVE):
                return [inside]
            if (turns := self._zeros(sp.factor(given.diff(self.symbol)))) is None:
                return None
            ends = [
                sp.limit(given, self.symbol, end, side)
                for end, side in ((self.interval.start, "+"), (self.interval.end, "-"))
            ]
        except (NotImplementedError, TypeError, ValueError):
            return None
        if self.whole:
            turns = [rounded(turn) for turn in turns for rounded in (sp.floor, sp.ceiling)]
        values = ends + [given.subs(self.symbol, turn) for turn in turns]
        return None if sp.Tuple(*values).has(sp.Limit, sp.AccumBounds, sp.nan) else values

    def sample(self, given: sp.Expr) -> sp.Expr:
        """Return the expression for one member of the family."""
        member = self._position().subs(_POSITIVE, 2)
        return given.subs(self.symbol, sp.floor(member) if self.whole else member)

    def _position(self) -> sp.Expr:
        """Write the index through a positive variable, so that square roots can simplify."""
        start, end = self.interval.start, self.interval.end
        if start.is_infinite:
            return _POSITIVE - 1 / _POSITIVE if end.is_infinite else end - _POSITIVE
        return start + (_POSITIVE if end.is_infinite else (end - start) / (1 + _POSITIVE))

    def _smooth(self, given: sp.Expr) -> bool:
        """Whether the expression is surely differentiable between the ends."""
        for part in sp.preorder_traversal(given):
            if not part.has(self.symbol):
                continue
            if not isinstance(part, _SMOOTH):
                return False
            singular = isinstance(part, sp.log) or (
                part.is_Pow and not (part.exp.is_Integer and part.exp > 0)
            )
            if singular and (part.args[0].is_negative or self._zeros(part.args[0]) != []):
                return False
        return True

    def _zeros(self, given: sp.Expr) -> list[sp.Expr] | None:
        """Return the zeros strictly between the ends."""
        varying = given.as_independent(self.symbol, as_Add=False)[1]
        if varying.is_positive or varying.is_negative or given == 0:
            return []
        zeros = sp.solveset(varying, self.symbol, sp.S.Reals)
        if zeros is not sp.S.EmptySet and not isinstance(zeros, sp.FiniteSet):
            return None
        start, end = self.interval.start, self.interval.end
        inside = {zero: sp.And(zero > start, zero < end) for zero in zeros}
        if not set(inside.values()) <= {sp.true, sp.false}:
            return None
        return [zero for zero, answer in inside.items() if answer]
