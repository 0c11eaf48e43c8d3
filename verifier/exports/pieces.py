"""The fixed parts of an export. A file holds several, each under a line such as `#: name` or `--: name`."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path


@cache
def pieces(file: str) -> dict[str, str]:
    _, *parts = re.split(r"^(?:#|--): (.+)\n", (Path(__file__).parent / file).read_text("utf-8"), flags=re.MULTILINE)
    return {name: text.strip() for name, text in zip(parts[::2], parts[1::2])}
