"""The sentence by which a result is listed."""

import logging
from collections.abc import Callable
from typing import Any

import orjson

from kofn.analysis.account import Analysis, analyse
from kofn.core.problem import Problem, Result
from kofn.formats.results import analysis_of
from kofn.reports.views.lookup import headline

logger = logging.getLogger(__name__)


def headline_of(problem: Problem[Any], result: Result) -> str:
    return _worded(lambda: analyse(problem, result))


def stored_headline(problem: bytes, result: Any) -> str:
    return _worded(lambda: analysis_of(orjson.loads(problem), result))


def _worded(analysis: Callable[[], Analysis[Any, Any]]) -> str:
    """Return the headline, or nothing, since a result must not be lost for want of one."""
    try:
        return headline(analysis())
    except Exception:
        logger.exception("could not word a headline")
        return ""
