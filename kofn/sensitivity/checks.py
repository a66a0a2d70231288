"""Faults between the fields of a sensitivity study."""

from collections.abc import Iterator

from kofn.core.faults import Fault, show
from kofn.sensitivity.spec import SensitivitySpec
from kofn.sensitivity.subject import Subject


def sensitivity_faults(study: SensitivitySpec, subject: Subject) -> Iterator[Fault]:
    """What `vary` and `confidence` ask that the inner problem cannot give."""
    for fault in subject.faults():
        yield fault.under("vary")
    if study.confidence is not None and not subject.is_constrained:
        yield Fault(
            ("confidence",),
            f"confidence is {show(study.confidence)}, but the problem has no target or budget "
            "for a design to keep; remove it",
        )
