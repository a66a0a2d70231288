import highspy
import numpy as np
import pytest
from scipy.sparse import csr_array

from kofn.core.control import Cancelled, Control
from kofn.numerics.highs import add_rows, new_model, run


def covering_program(whole):
    rng = np.random.default_rng(0)
    model = new_model(rng.uniform(1, 2, 12), np.zeros(12), np.full(12, np.inf))
    add_rows(model, csr_array(rng.random((20, 12))), np.full(20, 5.0), np.full(20, np.inf))
    model.changeColsIntegrality(12, np.arange(12, dtype=np.int32), np.full(12, whole, np.uint8))
    return model


@pytest.mark.parametrize("whole", [False, True])
def test_it_stops_when_asked_and_can_go_on_silently(whole, capfd):
    model = covering_program(whole)
    assert not run(model, Control(0))
    assert run(model, Control())
    with pytest.raises(Cancelled):
        run(covering_program(whole), Control(cancelled=lambda: True))
    assert capfd.readouterr() == ("", "")


def test_it_runs_where_highs_was_started_with_more_threads():
    highspy.Highs.resetGlobalScheduler(True)
    theirs = covering_program(whole=False)
    theirs.setOptionValue("threads", 2)
    theirs.run()
    try:
        assert run(covering_program(whole=False), Control())
    finally:
        highspy.Highs.resetGlobalScheduler(True)
