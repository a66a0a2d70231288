"""The sentence by which a result is listed."""

import logging
from typing import Any

import orjson

from kofn.reports.views.lookup import headline

logger = logging.getLogger(__name__)


def headline_of(problem: bytes, result: Any) -> str:
    """Empty if there is none to be had, since a result must not be lost for want of one."""
    try:
        return headline(orjson.loads(problem), result)
    except Exception:
        logger.exception("could not word a headline")
        return ""
