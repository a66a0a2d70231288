import pytest

from kofn import Control, load


class LimitedChecks(Control):
    """Time that runs out after so many looks at the clock, however busy the machine is."""

    def __init__(self, checks):
        super().__init__()
        self.left = iter(range(checks))

    def expired(self):
        return next(self.left, None) is None or super().expired()

    def with_at_least(self, seconds):
        return Control()


def check_bounds(problem, best, control):
    """Whatever a search claims agrees with the `best` that enumeration found."""
    result = load(problem).solve(control)
    if best is None:
        assert result.design is None
        return result
    assert result.status != "infeasible"
    better, slack = 1 if "maximize" in problem else -1, 1e-7 * best[0]
    assert result.bound is None or better * (result.bound - best[0]) >= -slack
    assert result.objective is None or better * (best[0] - result.objective) >= -slack
    assert result.status != "optimal" or result.objective == pytest.approx(best[0], rel=1e-7)
    return result
