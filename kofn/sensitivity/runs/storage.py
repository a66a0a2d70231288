"""Packs what passes between the steps of a study into bytes that can run no code."""

import dataclasses
import io
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from kofn.allocation import result as allocation_results
from kofn.sensitivity.inner.interface import Design, Pick
from kofn.total_cost import result as total_cost_results

_RECORD_TYPES: dict[str, Any] = {
    name: member
    for module in (allocation_results, total_cost_results)
    for name, member in vars(module).items()
    if dataclasses.is_dataclass(member)
}


def pack(**entries: Any) -> bytes:
    """Takes arrays, plain data and the result dataclasses of the inner problems."""
    arrays: dict[str, Any] = {
        name: value if isinstance(value, np.ndarray) else np.array(_to_json(value))
        for name, value in entries.items()
    }
    packed = io.BytesIO()
    np.savez_compressed(packed, **arrays)
    return packed.getvalue()


def unpack(packed: bytes, *names: str) -> list[Any]:
    """The entries of these names. The others are not read."""
    with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
        found = [arrays[name] for name in names]
    return [json.loads(one.item(), object_hook=_revived) if not one.ndim else one for one in found]


def as_pick(stored: Any) -> Pick:
    counts, variant = stored
    return Pick(tuple(counts), variant)


def as_design(stored: Any) -> Design:
    """A design from the lists that `unpack` gives for it."""
    return tuple(map(as_pick, stored))


def _to_json(value: Any) -> bytes:
    return json.dumps(value, default=_tagged, separators=(",", ":")).encode()


def _tagged(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return dict(value)
    # No name is empty, so no mapping of the user's names can be taken for a record.
    given = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return {"": type(value).__name__, **given}


def _revived(data: dict[str, Any]) -> Any:
    return _RECORD_TYPES[data.pop("")](**data) if "" in data else data
