"""From the words after `--grid` to the parameters of each run."""

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

MAX_RUNS = 10_000

Parameters = dict[str, Any]

_WORDS = {"True": True, "true": True, "False": False, "false": False, "None": None}
_CLOSERS = {"[": "]", "(": ")"}
_QUOTES = "'\""


def parse_grid(axes: Sequence[str]) -> list[Parameters]:
    """Every combination of `NAME=VALUE,VALUE,...`, the last name varying fastest."""
    values: dict[str, list[Any]] = {}
    for axis in axes:
        name, equals, text = axis.partition("=")
        if not equals or not name.isidentifier():
            raise ValueError(f"--grid: expected NAME=VALUE,VALUE,... with no spaces, got {axis!r}")
        if name in values:
            raise ValueError(f"--grid: {name} is given twice")
        try:
            distinct = {repr(value): value for value in map(_value, _split(text))}
        except ValueError as error:
            raise ValueError(f"--grid: {name} has {error} in {text!r}") from None
        values[name] = list(distinct.values())
    size = math.prod(map(len, values.values()))
    if size > MAX_RUNS:
        raise ValueError(f"--grid: {size:,} runs is over the limit of {MAX_RUNS:,}")
    return [dict(zip(values, point, strict=True)) for point in itertools.product(*values.values())]


def _split(text: str) -> list[str]:
    """Split at the commas outside brackets and quotes."""
    items, start, quote, previous = [], 0, "", ","
    awaited: list[str] = []
    for index, char in enumerate(text):
        if quote:
            quote = "" if char == quote else quote
        elif char in _QUOTES and previous in ",[(":  # elsewhere it is an apostrophe
            quote = char
        elif char in _CLOSERS:
            awaited.append(_CLOSERS[char])
        elif char in _CLOSERS.values() and (not awaited or awaited.pop() != char):
            raise ValueError(f"an unmatched {char}")
        elif char == "," and not awaited:
            items.append(text[start:index])
            start = index + 1
        previous = char.strip() or previous
    if quote or awaited:
        raise ValueError(f"no closing {quote or awaited[-1]}")
    return [*items, text[start:]]


def _value(text: str) -> Any:
    text = text.strip()
    if not text:
        raise ValueError("an empty value")
    first, inside, last = text[0], text[1:-1], text[-1]
    if first in _QUOTES and last == first:
        return inside
    if _CLOSERS.get(first) == last:
        inside = inside.strip().removesuffix(",")
        return [_value(item) for item in _split(inside)] if inside else []
    if "_" not in text:  # Python would read the label 2024_01 as a number
        for kind in (int, float):
            with suppress(ValueError):
                return kind(text)
    return _WORDS.get(text, text)
