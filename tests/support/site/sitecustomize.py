"""Python runs this as it starts, in the processes that have this folder on PYTHONPATH."""

import os
import socket

_getaddrinfo = socket.getaddrinfo


def _resolve_without_asking(host, port, family=0, type=0, proto=0, flags=0):
    """`localhost` and names under .test are this machine, and no other name exists."""
    if host == "localhost" or str(host).endswith(".test"):
        host = "127.0.0.1"
    return _getaddrinfo(host, port, family, type, proto, flags | socket.AI_NUMERICHOST)


def _register_trial_kinds():
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from kofn.kinds import KINDS, Kind
    from tests.support.trial_kinds import SplitTrial, Trial

    for problem_type in (Trial, SplitTrial):
        KINDS[problem_type.kind] = Kind(problem_type, "three-devices")


socket.getaddrinfo = _resolve_without_asking
if os.environ.get("WITH_TRIAL_KINDS"):
    _register_trial_kinds()
