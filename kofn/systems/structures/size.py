"""How large a structure may be and still be solved exactly."""

from kofn.core.control import Control, TooLarge

# Nodes of one decision diagram that is built with whole arrays.
MOST_NODES = 4_000_000
# Nodes or cases handled one at a time, which costs far more time and memory for each.
MOST_STEPS = 1_000_000

_STEPS_BETWEEN_CHECKS = 10_000


class Allowance:
    """A number of steps to spend. Unlike a time limit, it ends work at the same place every run."""

    def __init__(self, steps: int, control: Control) -> None:
        self._left = steps
        self._control = control

    def spend(self, steps: int) -> None:
        """Raises `TooLarge` when the steps run out, and `OutOfTime` when the time does."""
        before, self._left = self._left, self._left - steps
        if self._left < 0:
            raise TooLarge
        if before // _STEPS_BETWEEN_CHECKS != self._left // _STEPS_BETWEEN_CHECKS:
            self._control.check()
