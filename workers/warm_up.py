"""Work done once before forking, so that no job pays for it."""

import gc
import logging
import pkgutil
from importlib import import_module

import kofn
from kofn.formats.examples import example_jobs
from kofn.formats.jobs import load_job
from kofn.kinds import KINDS

# The library loads these on first use, to start quickly. A worker would rather pay now.
_LIBRARIES = (
    "highspy",
    "scipy.interpolate",
    "scipy.optimize",
    "scipy.sparse.csgraph",
    "scipy.special",
)
_NOT_FOR_SOLVING = ("kofn.formats.parts_lists.", "kofn.reports.page", "kofn.reports.terminal")

logger = logging.getLogger(__name__)


def import_solvers() -> None:
    """Import all that a job may need, and nothing that only renders or reads spreadsheets."""
    modules = (module.name for module in pkgutil.walk_packages(kofn.__path__, "kofn."))
    for name in (*_LIBRARIES, *modules):
        if name.startswith(_NOT_FOR_SOLVING):
            continue
        try:
            import_module(name)
        except Exception:
            # The jobs that need this module will fail and say so. The rest can still run.
            logger.exception("a solver cannot be imported", extra={"solver": name})


def build_schemas() -> None:
    """Load an example of each kind, which builds the rules of its fields."""
    for kind in KINDS.values():
        load_job(example_jobs()[kind.example_name])


def calm_garbage_collector() -> None:
    """Loading a large problem makes many objects and no cycles, so collecting then is all cost."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(100_000, 10, 10)
