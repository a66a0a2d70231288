"""A system that rides through any outage short enough, solved by the method of steps."""

from decimal import Decimal, localcontext
from functools import cached_property
from typing import NamedTuple

from kofn.time_redundancy.delay import EXACT, SETTLED, Exponential, WindowChances, slowest_mode

_Polynomial = list[Decimal]


class _Piece(NamedTuple):
    """steady(t) + fading(t)·exp(−c·t) for t from 0 to 1, constant terms first."""

    steady: _Polynomial
    fading: _Polynomial

    def at(self, moment: Decimal, faded: Decimal) -> Decimal:
        return _value(self.steady, moment) + _value(self.fading, moment) * faded


class ToleratedOutage:
    """The chance R that no outage has lasted longer than `max_outage` by the end of a window.

    Count time in `max_outage`, and let a and b be the rates of failure and repair, c = a + b, and
    U the chance of being unharmed and up. Harm comes one unit after an outage starts, so

        R′(t) = −a·exp(−b)·U(t − 1)  and  U′(t) = b·R(t) − c·U(t),

    which is solved in closed form, one unit of time after another.
    """

    def __init__(self, rate: float, max_outage: float, mttr: float) -> None:
        with localcontext(EXACT):
            self._max_outage = Decimal(max_outage)
            failure = Decimal(rate) * self._max_outage
            self._repair = self._max_outage / Decimal(mttr)
            self._mixing = failure + self._repair
            self._harm = failure * (-self._repair).exp()
            self._faded = (-self._mixing).exp()
            self._unharmed = [_Piece([Decimal(1)], [])]
            self._last_up = self._up(self._unharmed[0], Decimal(1))

    def __call__(self, window: float) -> WindowChances:
        with localcontext(EXACT):
            stretches = Decimal(window) / self._max_outage
            if stretches >= SETTLED:
                return WindowChances.of_success(self._settled.at(stretches))
            whole, part = divmod(stretches, 1)
            while len(self._unharmed) <= whole:
                self._extend()
            faded = (-self._mixing * part).exp()
            return WindowChances.of_success(self._unharmed[int(whole)].at(part, faded))

    def _extend(self) -> None:
        end = Decimal(1), self._faded
        steady, fading = ([-self._harm * term for term in part] for part in self._last_up)
        fading = _forced(fading, -self._mixing)
        start = self._unharmed[-1].at(*end) - _value(fading, Decimal(0))
        self._unharmed.append(_Piece(_integral(steady, start), fading))
        self._last_up = self._up(self._unharmed[-1], self._last_up.at(*end))

    def _up(self, unharmed: _Piece, start: Decimal) -> _Piece:
        """U over the same unit of time as R, from its value at the start."""
        steady, fading = ([self._repair * term for term in part] for part in unharmed)
        steady = _forced(steady, self._mixing)
        return _Piece(steady, _integral(fading, start - steady[0]))

    @cached_property
    def _settled(self) -> Exponential:
        lag = 1 / self._mixing
        return slowest_mode(self._harm * self._repair * lag, lag, self._repair)


def _value(polynomial: _Polynomial, moment: Decimal) -> Decimal:
    total = Decimal(0)
    for term in reversed(polynomial):
        total = total * moment + term
    return total


def _integral(polynomial: _Polynomial, constant: Decimal) -> _Polynomial:
    return [constant, *(term / power for power, term in enumerate(polynomial, 1))]


def _forced(forcing: _Polynomial, rate: Decimal) -> _Polynomial:
    """The polynomial y with y′ + rate·y = forcing."""
    reciprocal = 1 / rate
    terms = [Decimal(0)]
    for power in reversed(range(len(forcing))):
        terms.append((forcing[power] - (power + 1) * terms[-1]) * reciprocal)
    return terms[:0:-1]
