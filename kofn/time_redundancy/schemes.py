"""The three schemes, each of which gives the chance of success within a window."""

import math
from decimal import Decimal, localcontext
from functools import cached_property
from math import factorial
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.special import i1e

from kofn.time_redundancy.delay import EXACT, SETTLED, Exponential, WindowChances, slowest_mode

_NODES, _WEIGHTS = legendre.leggauss(96)
# The integrand is followed until it has fallen by this power of e.
_FALL = 48
_Polynomial = list[Decimal]


class Cumulative:
    """The chance that the repairs needed during `task_time` of work fit in the rest of a window.

    The task keeps its progress, and waits for each repair: a compound Poisson delay.
    With x = rate·task_time failures expected, there is none with chance exp(−x). Otherwise the
    square root w of the total repair time, counted in `mttr`, has the density

        2√x·I₁(2√x·w)·exp(−x − w²),

    which is close to a bell of fixed width around √x, however large or small x is.
    """

    def __init__(self, rate: float, task_time: float, mttr: float) -> None:
        self._task_time, self._mttr = task_time, mttr
        self._failures = rate * task_time

    def __call__(self, window: float) -> WindowChances:
        if window < self._task_time:
            return WindowChances(0.0, 1.0)
        edge = math.sqrt((window - self._task_time) / self._mttr)
        past_centre = edge - math.sqrt(self._failures)
        # Integrate the tail that can be small, so that both chances keep their precision.
        reach = _FALL / (math.hypot(past_centre, math.sqrt(_FALL)) + abs(past_centre))
        if past_centre > -1:
            late = self._integral(edge, reach + 2 * max(0, -past_centre))
            return WindowChances(1 - late, late)
        in_time = math.exp(-self._failures) + self._integral(edge, -min(edge, reach))
        return WindowChances(in_time, 1 - in_time)

    def _integral(self, edge: float, span: float) -> float:
        """Of the density, between `edge` and `edge + span`."""
        centre = math.sqrt(self._failures)
        offsets = span / 2 * (1 + _NODES)
        bell = np.exp(-((edge - centre + offsets) ** 2))
        return float(abs(span) * (_WEIGHTS @ (centre * i1e(2 * centre * (edge + offsets)) * bell)))


class Uninterrupted:
    """The chance that a window holds one failure-free stretch of `task_time`.

    The task starts again from the beginning after every failure.
    With a = rate·task_time, u = window/task_time and yₖ = a·(u − k), it is

        Σ (−1)ᵏ⁻¹·exp(−k·a)·yₖᵏ⁻¹·(k + yₖ)/k!  over k = 1 … ⌊u⌋.
    """

    def __init__(self, rate: float, task_time: float) -> None:
        self._task_time = Decimal(task_time)
        self._failures_per_task = EXACT.multiply(Decimal(rate), self._task_time)
        self._first_try = EXACT.exp(EXACT.minus(self._failures_per_task))

    def __call__(self, window: float) -> WindowChances:
        with localcontext(EXACT):
            tasks = Decimal(window) / self._task_time
            if tasks >= SETTLED:
                return WindowChances.of_success(1 - self._unfinished.at(tasks))
            terms = (self._term(count, tasks) for count in range(1, int(tasks) + 1))
            return WindowChances.of_success(sum(terms, Decimal(0)))

    def _term(self, count: int, tasks: Decimal) -> Decimal:
        spare = self._failures_per_task * (tasks - count)
        power = (-self._first_try * spare) ** (count - 1) if count > 1 else 1
        return self._first_try * power * (count + spare) / factorial(count)

    @cached_property
    def _unfinished(self) -> Exponential:
        gain = self._failures_per_task * self._first_try
        return slowest_mode(gain, Decimal(0), self._failures_per_task)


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
