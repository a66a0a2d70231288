import threading

import pytest

from service.api.errors import ApiError
from service.api.turns import Turns
from tests.support.client import eventually


def test_a_free_place_goes_to_the_owner_whose_last_turn_is_longest_ago():
    turns, order = Turns(1), []

    def work(owner):
        with turns.of(owner):
            order.append(owner)

    owners = ("ann", "ann", "bob", "bob", "eve")
    threads = [threading.Thread(target=work, args=[owner]) for owner in owners]
    with turns.of("ann"):
        for waiting, thread in enumerate(threads, start=1):
            thread.start()
            eventually(lambda waiting=waiting: sum(map(len, turns._waiting.values())) == waiting)
    for thread in threads:
        thread.join()
    assert order == ["bob", "eve", "ann", "bob", "ann"]


def test_a_request_that_gives_up_takes_no_place_with_it():
    turns = Turns(2, places_each=1, patience_seconds=0.01)
    for _ in range(2):
        with turns.of("ann"):
            with pytest.raises(ApiError, match="try again"), turns.of("ann"):
                pass
            with turns.of("bob"), pytest.raises(ApiError, match="try again"), turns.of("eve"):
                pass
