"""Every error as an RFC 9457 document."""

import logging
from collections.abc import Iterable, Mapping
from http import HTTPStatus

from flask import Flask, Response, request
from gunicorn.http.errors import ParseException
from redis import RedisError
from werkzeug.exceptions import ClientDisconnected, HTTPException, MethodNotAllowed

from kofn.core.faults import Fault, InvalidProblem, show
from kofn.core.records import dump
from kofn.formats.json_text import UnreadableJson
from kofn.formats.parts_lists.result import InvalidPartsList, Preview
from schemas.job_documents import ErrorDocument, RequestFault, to_json
from workers.store.jobs import NoSuchJob

MEDIA_TYPE = "application/problem+json"
MOST_BODY_BYTES = 16 << 20

logger = logging.getLogger(__name__)


class ApiError(Exception):
    """Raise it in a route to answer with this status."""

    def __init__(
        self,
        status: int,
        detail: str,
        headers: Mapping[str, str] | None = None,
        retryable: bool | None = None,
    ) -> None:
        super().__init__(detail)
        self.status = status
        self.detail = detail
        self.headers = headers or {}
        self.retryable = retryable


def retry_later(status: int, detail: str, seconds: int) -> ApiError:
    """An error that tells the client when to try again."""
    return ApiError(status, detail, {"Retry-After": str(max(1, seconds))})


def error_json(
    status: int,
    detail: str,
    faults: Iterable[Fault] = (),
    preview: Preview | None = None,
    retryable: bool | None = None,
) -> bytes:
    """The body of an error's answer."""
    document = ErrorDocument(
        type="about:blank",
        title=HTTPStatus(status).phrase,
        status=status,
        detail=detail,
        retryable=retryable,
        errors=[RequestFault(fault.pointer, fault.detail) for fault in faults] or None,
        **{name: value or None for name, value in vars(preview or Preview()).items()},
    )
    return to_json(dump(document))


def answer_errors(app: Flask) -> None:
    """Make the app answer every exception with such a document."""
    app.register_error_handler(ApiError, _answer)
    app.register_error_handler(InvalidProblem, _invalid)
    app.register_error_handler(UnreadableJson, lambda error: _answer(ApiError(400, str(error))))
    app.register_error_handler(ClientDisconnected, _broken_body)
    app.register_error_handler(ParseException, _broken_body)
    app.register_error_handler(NoSuchJob, _no_such_job)
    app.register_error_handler(RedisError, _store_unavailable)
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(Exception, _unexpected)


def _answer(error: ApiError) -> Response:
    body = error_json(error.status, error.detail, retryable=error.retryable)
    return Response(body, error.status, dict(error.headers), mimetype=MEDIA_TYPE)


def _invalid(invalid: InvalidProblem) -> Response:
    first, *others = invalid.faults
    detail = f"{first.detail} (and {len(others):,} more in errors)" if others else first.detail
    preview = invalid.preview if isinstance(invalid, InvalidPartsList) else None
    return Response(error_json(422, detail, invalid.faults, preview), 422, mimetype=MEDIA_TYPE)


def _broken_body(_: Exception) -> Response:
    return _answer(ApiError(400, "the body was cut short, or its chunks are malformed"))


def _no_such_job(what: NoSuchJob) -> Response:
    detail = f"there is no such {what}; it may have been deleted, or have expired"
    return _answer(ApiError(404, detail))


def _store_unavailable(error: RedisError) -> Response:
    logger.warning("Redis is unavailable", extra={"error": str(error)})
    return _answer(retry_later(503, "the job store is unavailable; try again shortly", 2))


def _http_error(error: HTTPException) -> Response:
    status, headers = error.code or 500, {}
    details = {
        404: f"there is nothing at {show(request.path)}; /docs lists the routes",
        413: f"the body is too large; the limit is {MOST_BODY_BYTES >> 20} MB",
    }
    if isinstance(error, MethodNotAllowed):
        headers["Allow"] = ", ".join(sorted(error.valid_methods or ()))
        details[405] = f"{request.method} does not apply here; use {headers['Allow']}"
    return _answer(ApiError(status, details.get(status, error.description or ""), headers))


def _unexpected(error: Exception) -> Response:
    logger.error("a request raised", exc_info=error, extra={"path": request.path})
    return _answer(ApiError(500, "this is a fault in kofn; the service's log has the details"))
