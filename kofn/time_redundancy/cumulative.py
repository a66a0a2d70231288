"""A task that keeps its progress, and waits for each repair: a compound Poisson delay."""

import math

import numpy as np
from numpy.polynomial import legendre
from scipy.special import i1e

from kofn.time_redundancy.delay import WindowChances

_NODES, _WEIGHTS = legendre.leggauss(96)
# The integrand is followed until it has fallen by this power of e.
_FALL = 48


class Cumulative:
    """The chance that the repairs needed during `task_time` of work fit in the rest of a window.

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
