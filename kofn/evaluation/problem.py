"""The evaluation problem."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar

from kofn.control import Control
from kofn.evaluation.checks import evaluation_faults
from kofn.evaluation.result import EvaluationResult
from kofn.faults import Fault
from kofn.limits import Length, NonNegative, Range
from kofn.problem import Problem
from kofn.system import System


@dataclass(frozen=True, kw_only=True)
class Evaluation(Problem[EvaluationResult], System):
    """How good is this design? Every subsystem gives `units` or `choice_units`."""

    kind: ClassVar[str] = "evaluation"

    times: Annotated[Sequence[NonNegative], Length(1, 1000)] | None = None
    """Adds the reliability at each of these times."""
    cut_set_order: Annotated[int, Range(1, 8)] = 3
    """The size of the largest minimal cut sets to list, for a system that is not a plain series."""
    seed: Annotated[int, Range(0, 2**53)] = 0
    """For a network too large to solve exactly."""

    def _faults(self) -> Iterable[Fault]:
        return evaluation_faults(self)

    def _solve(self, control: Control) -> EvaluationResult:
        from kofn.evaluation.solver import evaluate

        return evaluate(self, control)
