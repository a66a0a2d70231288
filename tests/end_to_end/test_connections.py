from http.client import HTTPConnection
from urllib.parse import urlsplit


def test_a_client_can_go_on_after_a_large_body_was_refused_unread(live_service):
    connection = HTTPConnection(urlsplit(live_service.url).netloc, timeout=30)
    connection.request("POST", "/v1/jobs", b" " * 200_000, {"Content-Type": "text/plain"})
    refusal = connection.getresponse()
    refusal.read()
    connection.request("GET", "/healthz")
    assert (refusal.status, connection.getresponse().status) == (415, 200)
