"""Which proxy is chosen. Nothing is sent: tests/end_to_end/test_client.py does that."""

import pytest

from kofn.connection import proxy_for

PROXY = "http://proxy.test:3128"


@pytest.mark.parametrize(
    ("url", "no_proxy", "is_proxied"),
    [
        ("https://kofn.test", "", True),
        ("http://kofn.test", "", False),
        ("https://kofn.test", "*", False),
        ("https://a.kofn.test:8443/api", "other.test, .KOFN.test", False),
        ("https://notkofn.test", "kofn.test", True),
        ("https://kofn.test:8443", "kofn.test:8443", False),
        ("https://192.0.2.7", "kofn.test,192.0.2.0/24", False),
        ("https://192.0.2.7", "192.0.2.8/29", True),
        ("https://[2001:db8::1]:8443", "2001:db8::1", False),
        ("https://127.0.0.1:8000", "", False),
        ("https://localhost", "", False),
        ("https://[::1]", "", False),
    ],
)
def test_the_environment_decides(monkeypatch, url, no_proxy, is_proxied):
    monkeypatch.setenv("HTTPS_PROXY", PROXY.removeprefix("http://"))
    monkeypatch.setenv("NO_PROXY", no_proxy)
    assert proxy_for(url) == (PROXY if is_proxied else None)


@pytest.mark.parametrize("proxy", ["socks5://ann:hush@proxy.test", "http://ann:hush/x@proxy.test"])
def test_a_proxy_that_cannot_be_used_is_named_without_its_password(monkeypatch, proxy):
    monkeypatch.setenv("HTTPS_PROXY", proxy)
    with pytest.raises(ValueError, match=r"HTTPS_PROXY must be.*NO_PROXY") as refusal:
        proxy_for("https://kofn.test")
    assert "hush" not in str(refusal.value)
