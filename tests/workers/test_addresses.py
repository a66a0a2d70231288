"""The guard's decisions. The resolver is a mock, and nothing is connected to."""

import socket

import pytest

from workers.addresses import AddressGuard, Forbidden, resolve

PUBLIC = ["1.2.3.4", "2600::1", "::ffff:1.2.3.4", "64:ff9b::102:304"]
NOT_PUBLIC = [
    *("127.0.0.1", "127.8.9.1", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.1.1"),
    *("169.254.1.1", "100.64.0.1", "224.0.0.1", "255.255.255.255", "198.18.0.1"),
    *("::1", "::", "fe80::1%eth0", "fc00::1", "fec0::1", "ff02::1", "::127.0.0.1"),
    *("::ffff:127.0.0.1", "::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::", "64:ff9b:1::1"),
]


def guard(*found, allowed=()):
    return AddressGuard(allowed, resolver=lambda _: list(found))


@pytest.mark.parametrize("address", PUBLIC)
def test_public_addresses_pass(address):
    assert guard(address).addresses("a.test") == [address]


@pytest.mark.parametrize("address", NOT_PUBLIC)
def test_one_private_address_among_public_ones_is_enough_to_refuse(address):
    with pytest.raises(Forbidden, match="KOFN_WEBHOOK_ALLOW"):
        guard(PUBLIC[0], address).addresses("a.test")


@pytest.mark.parametrize(
    ("allowed", "address", "passes"),
    [
        ("10.0.0.0/8", "10.1.2.3", True),
        ("10.0.0.0/8", "::ffff:10.1.2.3", True),
        ("10.0.0.0/16", "10.1.2.3", False),
        ("[::1]", "::1", True),
        ("127.0.0.1", "127.0.0.2", False),
        ("Hooks.Test", "10.1.2.3", True),
        ("test", "10.1.2.3", False),
    ],
)
def test_the_allow_list(allowed, address, passes):
    refusal = guard(address, allowed=[allowed]).refusal("https://hooks.test.:8443/a")
    assert (refusal is None) == passes


def test_of_several_private_addresses_only_the_listed_are_used():
    assert guard("::1", "127.0.0.1", allowed=["127.0.0.1"]).addresses("localhost") == ["127.0.0.1"]


def test_a_name_that_does_not_resolve_yet_is_accepted():
    def resolver(_):
        raise socket.gaierror

    assert AddressGuard(resolver=resolver).refusal("https://later.test/") is None


@pytest.mark.parametrize("spelling", ["2130706433", "0x7f.1", "127.1", "0177.0.0.1"])
def test_other_spellings_of_loopback_are_seen_through(spelling):
    assert resolve(spelling) == ["127.0.0.1"]
