"""Runs the app under gunicorn.

`_Worker`, `_write_error` and the log's filter rest on gunicorn's internals, for want of a hook. So
pyproject.toml caps its version, and tests/end_to_end/test_connections.py tries each of them.
"""

import logging
import resource
import socket
import struct
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from flask import Flask
from gunicorn import util
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger
from gunicorn.workers.gthread import ThreadWorker

from service.api.errors import MEDIA_TYPE, MOST_BODY_BYTES, error_json
from service.api.waiting import MOST_WAITING
from service.app import create_app
from service.launcher.children import die_with_parent
from workers import warm_up
from workers.settings import Settings

_SPARE_THREADS = 112
_MOST_CONNECTIONS = 2000
_MOST_DRAINED = 60_000
_SILENT_CLIENT = struct.pack("ll", 30, 0)  # A timeval of 30 s.


def serve_api(settings: Settings, listener: socket.socket) -> None:
    """Answer on `listener` until SIGTERM or SIGINT."""
    app = create_app(settings)
    app.extensions["kofn"].health.check_at_start()
    _allow_open_files(2 * _MOST_CONNECTIONS)
    warm_up.build_schemas()
    warm_up.calm_garbage_collector()
    # gunicorn has no setting for the page with which it refuses malformed HTTP.
    util.write_error = _write_error
    _Server(
        app,
        bind=f"fd://{listener.detach()}",
        workers=settings.api_processes,
        worker_class=_Worker,
        post_worker_init=_start_process,
        pre_request=_close_after_a_large_body,
        threads=MOST_WAITING + _SPARE_THREADS,
        worker_connections=_MOST_CONNECTIONS,
        limit_request_line=8190,
        keepalive=75,
        graceful_timeout=10,
        timeout=60,
        forwarder_headers="",
        logger_class=_Logger,
        control_socket_disable=True,
    ).run()


class _Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, app: Flask, **options: Any) -> None:
        self._app = app
        self._options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        return self._app


def _start_process(worker: Any) -> None:
    die_with_parent()
    worker.wsgi.extensions["kofn"].endings.listen(is_closing=lambda: not worker.alive)


def _close_after_a_large_body(_worker: Any, request: Any) -> None:
    # gunicorn drops a connection on which much of a body is left unread, as after a 413, but
    # only once it has promised to keep it alive.
    headers = dict(request.headers)
    if "TRANSFER-ENCODING" in headers or int(headers.get("CONTENT-LENGTH", 0)) > _MOST_DRAINED:
        request.force_close()


class _Worker(ThreadWorker):  # type: ignore[misc]
    """Lets no silent or slow client hold up the others."""

    def handle(self, conn: Any) -> Any:
        if not conn.initialized:
            with suppress(OSError):
                for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
                    conn.sock.setsockopt(socket.SOL_SOCKET, option, _SILENT_CLIENT)
        keep_open = super().handle(conn)
        if keep_open is False:
            # gunicorn would linger for the client in its accept loop, stalling everyone else, and
            # too briefly for a client that is still sending to get to read its 413.
            with suppress(OSError):
                util.close_graceful(conn.sock.dup(), timeout=5, max_drain=8 * MOST_BODY_BYTES)
                conn.sock.shutdown(socket.SHUT_RD)
        return keep_open


class _Logger(Logger):  # type: ignore[misc]
    """Leaves gunicorn's messages to the JSON handler."""

    def setup(self, cfg: Any) -> None:
        self.error_log.propagate = True
        self.error_log.addFilter(_without_request_text)


def _without_request_text(record: logging.LogRecord) -> bool:
    """gunicorn quotes a malformed header, which may be an API key."""
    if str(record.msg).startswith("Invalid request from"):
        record.msg, record.args = "refused a request that was not well-formed HTTP", ()
    return True


def _write_error(client: socket.socket, status: int, reason: str, message: str) -> None:
    body = error_json(status, message or reason)
    head = (
        f"HTTP/1.1 {status} {HTTPStatus(status).phrase}\r\nConnection: close\r\n"
        f"Content-Type: {MEDIA_TYPE}\r\nContent-Length: {len(body)}\r\n\r\n"
    )
    util.write_nonblock(client, head.encode() + body)


def _allow_open_files(wanted: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < wanted:
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (wanted if hard < 0 else min(wanted, hard), hard)
        )
