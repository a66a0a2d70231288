"""The fields of an evaluation problem."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from kofn.core.limits import Length, Range, TimeOrZero
from kofn.systems.spec.system import System


@dataclass(frozen=True, kw_only=True)
class EvaluationSpec(System):
    """The fields of `Evaluation`."""

    times: Annotated[Sequence[TimeOrZero], Length(1, 1000)] | None = None
    """Adds the reliability at each of these times."""
    cut_set_order: Annotated[int, Range(1, 8)] = 3
    """The size of the largest minimal cut sets to list, for a system that is not a plain series."""
    seed: Annotated[int, Range(0, 2**53)] = 0
    """For a network too large to solve exactly."""
