"""A task that starts again from the beginning after every failure."""

from decimal import Decimal, localcontext
from functools import cached_property
from math import factorial

from kofn.time_redundancy.delay import EXACT, SETTLED, Exponential, WindowChances, slowest_mode


class Uninterrupted:
    """The chance that a window holds one failure-free stretch of `task_time`.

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
