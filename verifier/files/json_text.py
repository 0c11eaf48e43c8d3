"""JSON with exact numbers, no repeated key, and limits that are tested before it is parsed."""

from __future__ import annotations

import json
import re
from decimal import Decimal, InvalidOperation
from itertools import accumulate
from typing import Any

from verifier.model import limits
from verifier.model.names import quoted
from verifier.runtime.errors import InputError, at

_STRING = re.compile(rb'"[^"]*"?')
_NO_SIGN = bytes(set(range(256)) - set(b'[]{}":'))
_TO_ZEROS, _LONG_NUMBER = bytes.maketrans(b"123456789", b"0" * 9), b"0" * (limits.DIGITS + 1)


class _Repeats(dict[str, Any]):
    key = ""


# A matrix of numbers, as JSON, Python or NumPy prints it.
BRACKETED = re.compile(r"\s*\[(?:\s*+\[[-+\d\s.,/eE]*+\]\s*+,?)++\s*\]\s*")


def require_json_limits(text: str) -> int:
    """Return the number of keys. A file may have millions of strings, so each pattern runs after a quick pass."""
    data = text.encode(errors="replace")
    if b"\\" in data:
        data = data.replace(b"\\\\", b"_").replace(b'\\"', b"_")
    # Two quotes with no sign between them change nothing about which signs are in a string.
    signs = _STRING.sub(b"", data.translate(None, _NO_SIGN).replace(b'""', b""))
    depths = accumulate(1 if bracket in b"[{" else -1 for bracket in signs.translate(None, b":"))
    limits.require_at_most(max(depths, default=0), limits.NESTING, "levels of nesting")
    zeros = data.translate(_TO_ZEROS)
    if _LONG_NUMBER in zeros and _LONG_NUMBER in _STRING.sub(b"", zeros):
        raise InputError(f"has a number past the limit of {limits.DIGITS:,} digits.")
    return signs.count(b":")


def parse_json(text: str) -> Any:
    keys, sizes = require_json_limits(text), list[int]()

    def counted(made: dict[str, Any]) -> dict[str, Any]:
        sizes.append(len(made))
        return made

    try:
        data = json.loads(text, parse_float=Decimal, object_hook=counted)
    except json.JSONDecodeError as error:
        if not text.strip():
            raise InputError("is empty.") from None
        raise InputError(f"line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}.") from None
    except InvalidOperation:
        raise InputError(f"has a number past the limit of {limits.DIGITS:,} digits.") from None
    if sum(sizes) < keys:
        _refuse_repeat(json.loads(text, parse_float=Decimal, object_pairs_hook=_marked))
    return data


def _marked(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    made = dict(pairs)
    if len(made) == len(pairs):
        return made
    repeats = _Repeats(made)
    repeats.key = next(key for key, _ in pairs if made.pop(key, repeats) is repeats)
    return repeats


def _refuse_repeat(data: Any) -> None:
    if isinstance(data, _Repeats):
        raise InputError(f"has the key {quoted(data.key)} twice. Keep one.")
    if isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            with at(key if isinstance(key, str) else f"[{key}]"):
                _refuse_repeat(value)
