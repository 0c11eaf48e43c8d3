"""A notion with a `?` in the place of one number. The question is then the strongest number that works."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeVar

from verifier.model.numbers import Exact
from verifier.notions.definitions.direction import direction
from verifier.notions.definitions.parsing import Text, mistake
from verifier.notions.notion import Notion, library_with
from verifier.questions.question import Question

# It marks the place while the definitions are looked at. No text is likely to have it.
MARKER = 7_305_118_642_990_417_263_508_841_733
Asked = TypeVar("Asked", bound=Question)


@dataclass(frozen=True)
class Blank:
    """A number times `stronger`, which is 1 or -1, is its *strength*. The searches count in strengths."""

    text: str
    definitions: Sequence[Text]
    stronger: int

    def number(self, strength: Exact) -> Fraction:
        return Fraction(strength) * self.stronger

    def at(self, question: Asked, strength: Exact) -> Asked:
        expression = library_with(self.definitions).expression(with_number(self.text, self.number(strength)))
        return replace(question, notion=Notion(expression.text, None, expression))


def with_number(text: str, number: Exact) -> str:
    is_alone = re.search(r"[(,=]\s*\?\s*[,)]", text)
    return text.replace("?", str(number) if is_alone else f"({number})")


def read_blank(text: str, definitions: Sequence[Text], kind: str) -> Blank:
    text = " ".join(re.sub("#.*", "", text).split())
    if text.count("?") > 1:
        raise mistake("--notion", None, "has more than one ?. Give a number in the place of the others.")
    if not re.search(r"[-+*/(,=]\s*\?\s*[-+*/,)]", text):
        raise mistake("--notion", None, "has a ? that is not in the place of a number, as it is in mms(?).")
    library_with(definitions).expression(with_number(text, 1))
    expression = library_with(definitions).expression(with_number(text, MARKER))
    return Blank(text, definitions, direction(expression, MARKER, kind))
