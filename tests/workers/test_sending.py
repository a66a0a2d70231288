"""One delivery, to a receiver on loopback, by way of a mock resolver."""

import socket
import ssl
import threading
import time
from contextlib import contextmanager, suppress

import pytest
import trustme
from standardwebhooks import Webhook

from tests.support.processes import free_port
from tests.support.receiver import Receiver
from workers.addresses import AddressGuard
from workers.webhooks import sending

SECRET = "whsec_" + "k" * 44
BODY = '{"part": "Å"}'.encode()


def send(url, allowed=("127.0.0.1",), resolver=lambda _: ["127.0.0.1"], **options):
    guard = AddressGuard(allowed, resolver)
    return sending.send(url, BODY, message_id="msg_1", secret=SECRET, guard=guard, **options)


@contextmanager
def raw_receiver(chunks):
    def answer():
        with suppress(OSError), listener.accept()[0] as connection:
            for chunk in chunks:
                time.sleep(0.05)
                connection.sendall(chunk)
            connection.recv(1 << 16)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=answer, daemon=True).start()
        yield f"http://a.test:{listener.getsockname()[1]}/"


def test_the_name_is_resolved_once_and_that_address_is_used(receiver):
    answers = [["127.0.0.1"]]
    attempt = send(f"http://a.test:{receiver.server_port}", resolver=lambda _: answers.pop())
    assert (attempt.status_code, attempt.error) == (200, None)
    (webhook,) = receiver.received
    assert (webhook.path, webhook.headers["Host"]) == ("/", f"a.test:{receiver.server_port}")
    assert Webhook(SECRET).verify(webhook.body, webhook.headers) == {"part": "Å"}


def test_a_forbidden_address_is_not_connected_to(receiver):
    assert "KOFN_WEBHOOK_ALLOW" in send(receiver.url, allowed=()).error
    assert receiver.received == []


@pytest.mark.parametrize(("host", "status_code"), [("a.test", 200), ("b.test", None)])
def test_the_certificate_must_be_for_the_name(monkeypatch, host, status_code):
    authority = trustme.CA()
    theirs, ours = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), ssl.create_default_context()
    authority.issue_cert("a.test").configure_cert(theirs)
    authority.configure_trust(ours)
    monkeypatch.setattr(sending, "_tls", lambda: ours)
    with Receiver(tls=theirs) as receiver:
        assert send(f"https://{host}:{receiver.server_port}/").status_code == status_code


def test_a_receiver_that_drips_its_answer_is_cut_off():
    with raw_receiver([b"HTTP/1.1 200 OK\r\nX: ", *[b"x"] * 10_000]) as url:
        attempt = send(url, timeout_seconds=0.5)
    assert (attempt.status_code, attempt.error) == (None, "no answer within 0.5 s")


def test_what_a_receiver_says_is_not_passed_on():
    with raw_receiver([b"a private banner\r\n"]) as url:
        assert send(url).error == "the receiver's answer was not HTTP"


def test_a_closed_port():
    assert send(f"http://a.test:{free_port()}/").error == "Connection refused"
