"""Beta and eta each may mean much else, but side by side they are a Weibull life."""

import re

from kofn.formats.parts_lists.notation.headers import Header, read_header

_SHAPE = re.compile(r"\b(?:beta|β|shape)\b(?! factor)")
_SCALE = re.compile(r"\b(?:eta|η|scale|char(?:acteristic|\.)? life)\b")
_TELLING = re.compile(r"\b(?:b?eta|[βη]|weibull|life)\b")


def with_weibull_pair(headers: dict[int, Header]) -> dict[int, Header]:
    shapes = _naming(_SHAPE, "lifetime.shape", headers)
    scales = _naming(_SCALE, "lifetime.scale", headers) if shapes else {}
    texts = (f"{header.words} {header.unit}" for header in (shapes | scales).values())
    if not scales or not any(map(_TELLING.search, texts)):
        return headers
    paired = dict(headers)
    for at, header in shapes.items():
        if not header.field:
            paired[at] = Header("weibull shape", "", header.words, "lifetime.shape")
    for at, header in scales.items():
        if not header.is_chosen:
            # Its unit is found as that of any other life.
            unit = _SCALE.sub("", header.unit).strip(" ,")
            as_life = read_header(f"{_SCALE.sub('mtbf', header.words)} ({unit})")
            label = header.label if header.field else "weibull scale"
            paired[at] = header._replace(label=label, unit=as_life.unit, field="lifetime.scale")
    return paired


def _naming(words: re.Pattern[str], field: str, headers: dict[int, Header]) -> dict[int, Header]:
    return {
        at: header
        for at, header in headers.items()
        if header.field == field
        or (not (header.field or header.is_chosen) and words.search(header.words))
    }
