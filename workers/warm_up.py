"""Work done once before forking, so that no job pays for it."""

import gc
import logging
import pkgutil
from importlib import import_module

import kofn
from kofn.formats.examples import example_jobs
from kofn.formats.jobs import load_job
from kofn.kinds import KINDS

logger = logging.getLogger(__name__)


def import_solvers() -> None:
    for module in pkgutil.walk_packages(kofn.__path__, "kofn."):
        if module.name.startswith(("kofn.reports.", "kofn.formats.parts_lists.")):
            continue
        try:
            import_module(module.name)
        except Exception:
            # The jobs that need this module will fail and say so. The rest can still run.
            logger.exception("a solver cannot be imported", extra={"solver": module.name})


def build_schemas() -> None:
    for kind in KINDS.values():
        load_job(example_jobs()[kind.example_name])


def calm_garbage_collector() -> None:
    """Loading a large problem makes many objects and no cycles, so collecting then is all cost."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(100_000, 10, 10)
