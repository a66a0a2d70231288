"""What kofn changes in gunicorn's handling of connections still takes effect."""

import json
import socket
import time
from http.client import HTTPConnection, HTTPResponse
from urllib.parse import urlsplit

from tests.support.client import eventually


def connect(service):
    address = urlsplit(service.url)
    return socket.create_connection((address.hostname, address.port), timeout=60)


def reply_on(link):
    reply = HTTPResponse(link)
    reply.begin()
    return reply.status, reply.getheader("Content-Type"), json.load(reply)


def test_a_client_can_go_on_after_a_large_body_was_refused_unread(live_service):
    connection = HTTPConnection(urlsplit(live_service.url).netloc, timeout=30)
    connection.request("POST", "/v1/jobs", b" " * 200_000, {"Content-Type": "text/plain"})
    refusal = connection.getresponse()
    refusal.read()
    connection.request("GET", "/healthz")
    assert (refusal.status, connection.getresponse().status) == (415, 200)


def test_malformed_http_is_refused_in_json_and_not_quoted_in_the_log(live_service):
    with connect(live_service) as link:
        link.sendall(b"GET /healthz HTTP/1.1\r\nAuthorization Bearer a-mistyped-key\r\n\r\n")
        status, media_type, body = reply_on(link)
    assert (status, media_type, body["status"]) == (400, "application/problem+json", 400)
    eventually(lambda: "not well-formed HTTP" in live_service.output)
    assert "a-mistyped-key" not in live_service.output


def test_a_client_that_is_still_sending_gets_to_read_its_refusal(live_service):
    with connect(live_service) as link:
        link.sendall(b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\n")
        link.sendall(b"Content-Length: %d\r\n\r\n" % (17 << 20))
        link.sendall(b" " * (17 << 20))
        assert reply_on(link)[0] == 413


def test_a_client_that_falls_silent_is_dropped(live_service):
    with connect(live_service) as link:
        link.sendall(b"GET /healthz HTTP/1.1\r\n")
        started = time.monotonic()
        while link.recv(1000):
            pass
    assert 25 < time.monotonic() - started < 45
