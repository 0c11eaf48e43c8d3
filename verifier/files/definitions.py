"""The files of `--define`."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from verifier.files.options import Options
from verifier.files.source import Source
from verifier.model.names import listed, quoted
from verifier.runtime.errors import InputError, at, in_file

if TYPE_CHECKING:
    from verifier.notions.definitions.parsing import Text


def read_texts(given: Any) -> list[Text]:
    """Take a path, the text of some definitions, or a list of either. A text has a line break or a `def`."""
    with at("define"):
        entries = [] if given is None else [given] if isinstance(given, str | os.PathLike) else listed(given)
        for entry in entries:
            if not isinstance(entry, str | os.PathLike):
                raise InputError(f"holds {quoted(entry)}. Give the path of a file, or the text of definitions.")
    return list(map(_text, dict.fromkeys(entries)))


def _text(entry: str | os.PathLike[str]) -> Text:
    from verifier.notions.definitions.parsing import Text

    if isinstance(entry, str) and ("\n" in entry or (entry.startswith("def ") and "return" in entry)):
        from textwrap import dedent

        return Text("define", dedent(entry))
    source = Source(entry, Options())
    with in_file(source.name):
        return Text(source.name, source.text())
