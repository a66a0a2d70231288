"""The evaluation problem: its fields, joined to their checks and their solver."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from kofn.core.control import Control
from kofn.core.faults import Fault
from kofn.core.problem import Problem
from kofn.core.records import changed
from kofn.evaluation.checks import allowed_indices, evaluation_faults
from kofn.evaluation.result import EvaluationResult
from kofn.evaluation.spec import EvaluationSpec


@dataclass(frozen=True, kw_only=True)
class Evaluation(Problem[EvaluationResult], EvaluationSpec):
    """How good is this design? Every subsystem gives `units` or `choice_units`."""

    kind: ClassVar[str] = "evaluation"

    @property
    def warnings(self) -> Sequence[str]:
        """From reading it out of files. They lead the warnings of its result."""
        warnings: Sequence[str] = vars(self).get("_warnings", ())
        return warnings

    def with_warnings(self, warnings: Sequence[str]) -> "Evaluation":
        return changed(self, _warnings=warnings)

    def _faults(self) -> Iterable[Fault]:
        return evaluation_faults(self)

    def _doubts(self) -> Iterable[str]:
        from kofn.evaluation.solver import left_out

        return left_out(self, allowed_indices(self))

    def _solve(self, control: Control) -> EvaluationResult:
        from kofn.evaluation.solver import solve

        result = solve(self, control)
        return changed(result, warnings=[*self.warnings, *result.warnings])
