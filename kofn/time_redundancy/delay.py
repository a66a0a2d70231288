"""What the two schemes that depend on a fixed stretch of time share.

Measured in such stretches, each is a linear delay differential equation. Its exact solution
alternates in sign, so it is summed in decimals long enough to hold any double to the last digit.
Far from the start only its slowest mode is left.
"""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from typing import NamedTuple

# Doubles go down to 1e-324, and the terms that cancel stay below 1e60.
EXACT = Context(prec=400, Emin=MIN_EMIN, Emax=MAX_EMAX)
# By this many stretches the other modes are lost in rounding, or the slowest has underflowed too.
SETTLED = 128

_CONVERGED = Decimal("1e-190")
# Where ψ is this flat the two roots are one, and the residue is a limit.
_DOUBLE_ROOT = Decimal("1e-150")


class WindowChances(NamedTuple):
    """Of success and of failure, each to its own relative precision."""

    reliability: float
    unreliability: float

    @classmethod
    def of_success(cls, chance: Decimal) -> "WindowChances":
        """Must be called in the `EXACT` context."""
        chance = max(Decimal(0), min(Decimal(1), chance))
        return cls(float(chance), float(1 - chance))


class Exponential(NamedTuple):
    """weight·exp(−decay·t)."""

    weight: Decimal
    decay: Decimal

    def at(self, stretches: Decimal) -> Decimal:
        return self.weight * (-self.decay * stretches).exp()


def slowest_mode(gain: Decimal, lag: Decimal, cancelled_root: Decimal) -> Exponential:
    """The chance, far from the start, that the stretch has not come about yet.

    Its decay s is a root of the convex ψ(s) = gain·eˢ − s·(1 − lag·s). Of the two real roots, the
    transform's numerator cancels `cancelled_root`. The other gives the residue
    (1 − lag·s)·(1 − s/cancelled_root) / −ψ′(s). Must be called in the `EXACT` context.
    """
    growth = cancelled_root * (1 - lag * cancelled_root)
    slope = growth + 2 * lag * cancelled_root - 1
    if abs(slope) < _DOUBLE_ROOT:
        return Exponential(2 * growth / cancelled_root**2 / (growth + 2 * lag), cancelled_root)
    # Newton's method closes in on a convex function's root from outside without overshooting.
    if slope > 0:
        decay = Decimal(0)
    else:
        decay = -2 * gain.ln()
        decay = min(decay, 1 / lag) if lag else decay
    while True:
        growth = gain * decay.exp()
        slope = growth + 2 * lag * decay - 1
        step = (growth - decay * (1 - lag * decay)) / slope
        if abs(step) <= _CONVERGED * decay:
            return Exponential((1 - lag * decay) * (1 - decay / cancelled_root) / -slope, decay)
        decay -= step
