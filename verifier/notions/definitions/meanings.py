"""A notion in words, from the docstrings of its definitions."""

from __future__ import annotations

import ast
import re

from verifier.model.names import printable
from verifier.notions.definitions.library import Library
from verifier.notions.definitions.parsing import read_notion


def meanings(library: Library, *notions: str) -> list[str]:
    """Return a sentence for each definition that the notions name. One with no docstring is quoted."""
    names = [node.id for text in notions for node in ast.walk(read_notion(text)) if isinstance(node, ast.Name)]
    sentences = []
    for name in dict.fromkeys(names):
        if (definition := library.definitions.get(name)) and name != "feasible":
            words = re.sub(r"\s+", " ", definition.summary).strip() or f"It holds if {ast.unparse(definition.body)}"
            sentences.append(printable(f"{name}: {words.rstrip('.')}."))
    return sentences
