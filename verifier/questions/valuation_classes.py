"""The classes of valuations that a claim can range over."""

from __future__ import annotations

from typing import NamedTuple

from verifier.model.names import choose, quoted
from verifier.runtime.errors import InputError

KINDS = ("additive", "monotone", "submodular", "subadditive")
RESTRICTIONS = ("positive", "binary", "bivalued", "mixed", "normalized")
WORDS = ("identical", *KINDS, *RESTRICTIONS)


class ValuationClass(NamedTuple):
    name: str
    additive: bool
    identical: bool
    # What narrows or widens the class beyond that, such as "submodular" and "mixed".
    words: frozenset[str] = frozenset()

    @property
    def title(self) -> str:
        return ", ".join(self.name.split(",") + ["additive"] * self.additive) if self.words else self.name


def class_named(name: object, *more: str) -> ValuationClass:
    """Read a list of words, or one text with commas. Each class has one name, however it was written."""
    parts = name if isinstance(name, list | tuple | set | frozenset) else [name]
    text = ",".join([*map(str, parts), *more]).replace("identical-monotone", "identical,monotone")
    words = {choose(word.strip(), dict(zip(WORDS, WORDS)), "The class of valuations") for word in text.split(",")}
    kinds = [kind for kind in KINDS if kind in words] or ["additive"]
    if len(kinds) > 1:
        raise InputError(f"--valuations has {quoted(kinds[0])} and {quoted(kinds[1])}. Give one of {', '.join(KINDS)}.")
    additive, identical = kinds == ["additive"], "identical" in words
    for word in sorted(words & {"bivalued", "mixed"}) if not additive else ():
        raise InputError(f"--valuations has {quoted(word)}, which is for additive values, and not {quoted(kinds[0])}.")
    for word in sorted(words & {"positive", "binary"}) if "mixed" in words else ():
        raise InputError(f'--valuations has "mixed", for values of either sign, and {quoted(word)}. Leave one out.')
    written = ",".join(word for word in WORDS if word in words - {"additive"}) or "additive"
    further = frozenset(words - {"identical", "additive", "monotone"})
    return ValuationClass(written if further else written.replace(",", "-"), additive, identical, further)
