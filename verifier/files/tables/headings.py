"""What a heading says, for where the cells leave a tie. The patterns are for headings as `plain` writes them.

A misread in another language is not mended by a word here, but by what `roles.py` makes of the cells.
"""

from __future__ import annotations

import re
from functools import lru_cache


def plain(heading: str) -> str:
    """Write a heading in lower case, with spaces between its words, and without a remark in brackets."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])
    words = re.sub(r"[\s_.:*/-]+", " ", spaced).casefold().strip()
    return re.sub(r"(?<=\S) ?\([^)]*\)$", "", words)


def _any_of(words: str) -> str:
    return f"(?:{'|'.join(words.split())})"


_PEOPLE = _any_of(
    "agent player person people student voter reviewer heir user member employee worker participant respondent "
    "bidder referee volunteer staff teacher ta who"
)
_THINGS = _any_of(
    "good item chore task course paper project object shift slot option alternative submission topic asset class job"
)
_LIMITS = _any_of("capacity capacities quota limit cap kapazität capacité capacidad")
_UNITS = _any_of(f"{_THINGS} load hour credit student seat people count number size {_LIMITS}") + "s?"
_COUNTS = (
    rf"{_LIMITS}s?|(?:\w+ ){_LIMITS}|(?:max|min)(?:imum)?(?: \w+)? {_UNITS}|(?:number|no|num|#|n) (?:of )?{_UNITS}"
)

# The corner of a table whose other headings may be numbers.
CORNER = re.compile(rf"^$|\b(?:{_PEOPLE}|{_THINGS}|name|id)s?\b")
PERSON = re.compile(rf"(?:{_PEOPLE}|name)s?(?: (?:id|name|email|number))?")
THING = re.compile(rf"{_THINGS}s?(?: (?:id|name|title|code|number|no))?")
VALUE = re.compile(
    r"(?:\w+ )?(?:score|value|valuation|rating|bid|utility|points|preference|rank|weight|cost|affinity)s?"
)
# Microsoft Forms has a column "Name" of its own, and so calls a question of that name "Name2".
NAME = re.compile(r"(?:(?!user|last|family).*\b)?(?:names?|name ?\d|nom|nombre|nome|naam|imię|имя)\??")
IDENTITY = re.compile(r".*\b(?:(?:user|sur|first|last|nick)?name|e ?mail(?: address)?|login|user)\??")
ID = re.compile(r"(?:\w+ ){0,2}(?:id|uid|nr|no|num|number|#|code)|index|idx|lp|№|unnamed 0|matri[kc]\w+|phone|zip")
REMARK = re.compile(r"(?:note|remark|comment|description)s?|(?:any|other|further) .*(?:comment|note|remark)s?\??")
ASIDE = re.compile(f"{IDENTITY.pattern}|{NAME.pattern}|{REMARK.pattern}")
STAMP = re.compile(r"\b(?:time ?stamp|(?:start|completion|modified) time|submitted)\b")
# The columns that a quiz adds to a form.
QUIZ = re.compile(r"(?:points|feedback) .*|quiz feedback|last modified time|.*\[(?:score|feedback)\]|(?:total )?score")

_SUMS = _any_of(
    "total totals sum sums subtotal totale totaal totalt summe gesamt insgesamt somme somma soma suma summa razem "
    "celkem összesen yhteensä toplam итого всего сумма 合計 合计 总计 總計 計 합계 σ ∑ average mean avg"
)
TOTAL = re.compile(rf"(?:(?:grand|row|column) )?{_SUMS}(?: (?:points|pts|score|value|cost|bids?|spent))?")
MAY_BE_TOTAL = re.compile(rf".*\b{_SUMS}\b.*|gesamt\w+|all|overall|check")

# Headings of numbers that are no values: among the goods, among the agents, or among either.
_EITHER = rf"{_COUNTS}|slots|weight|priority|year|category|group|demand|maximum|minimum"
_EITHER += r"|(?:\w+ )?(?:available|remaining|left|needed|required|wanted)|(?:available|remaining|required) \w+"
_VALUED = r"(?:\w+ )?(?:apprais|estimate)\w*(?: \w+)?"
_PRICED = r"(?:(?:market|resale|retail|sale|list|unit|fair|insured) )?(?:value|price|cost|worth)"
ABOUT_AGENTS = re.compile(
    rf"{_EITHER}|{_VALUED}|max|min|(?:work)?load|entitlement|share|budget|age|gpa|seniority|team|how many .*"
    rf"|(?:\w+ )?{_COUNTS}|(?:\w+ ){{0,2}}(?:hours|hrs|(?:work)?load)|hours .*|tenure|experience|salary|wage"
)
ABOUT_GOODS = re.compile(
    rf"{_EITHER}|{_VALUED}|{_PRICED}|copies|seats|spots|places|quantity|qty|count|supply|stock|units|size|"
    r"credits|hours|duration|(?:max|min)(?:imum)? (?:group )?(?:size|copies|reviews|places|spots)"
)

CONFLICT = re.compile(r"(?:\w+ )?(?:conflicts?|conflicted|coi)(?: of interest)?")
RANK = re.compile(r"\brank|\brang\b|1 ?= ?(?:best|most|first|top|fav)|order of pref")
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth"
ORDINALS = {word: place for place, word in enumerate(_ORDINALS.split(), 1)}
_CHOICE = _any_of("choice pref preference pick wish priority option wahl wunsch choix vœu voeu opción")
_PLACE = rf"(?:{_any_of(_ORDINALS)}|\d+(?:st|nd|rd|th))"
CHOICE = re.compile(rf".*(?:{_CHOICE} ?#?\d+|(?:{_PLACE}|\d+) ?{_CHOICE})\b.*|{_PLACE}")


@lru_cache(4096)
def place_in(heading: str) -> int | None:
    """Return the place that a heading such as "Choice 2", "2nd pick" or "Your second choice" asks for."""
    words = re.findall(rf"\b{_any_of(_ORDINALS)}\b|[0-9]{{1,6}}", plain(heading))
    return (ORDINALS.get(words[0]) or int(words[0])) if len(words) == 1 and CHOICE.fullmatch(plain(heading)) else None


def number_in(heading: str) -> int | None:
    numbers = re.findall(r"[0-9]{1,6}", heading)
    return int(numbers[0]) if len(numbers) == 1 else None


@lru_cache(4096)
def stem_of(heading: str) -> str:
    """Return "scelta" for "scelta 2" and for "2a scelta", and nothing for a heading without one number."""
    return re.sub(r"[0-9]+(\S{1,3}(?= ))?", "", heading).strip() if number_in(heading) is not None else ""


def are_akin(one: str, other: str) -> bool:
    """Tell whether two headings differ only in a number, or start or end alike as "erstwunsch" and "zweitwunsch" do."""
    is_series = stem_of(one) == stem_of(other) and (len(stem_of(one)) > 2 or not stem_of(one).isascii())
    return is_series or (min(len(one), len(other)) > 4 and (one[:5] == other[:5] or one[-4:] == other[-4:]))


# No cell can tell which choice is the better one. The words for first to fifth start so in some languages.
_COUNTING = [
    "erst|eerste|premi|prim|pierwsz",
    "zweit|tweede|deuxi|se[cg][ou]nd|drug",
    "dritt|derde|troisi|ter[cz]|trzeci",
]
_COUNTING += ["viert|vierde|quatri|[cq]uart|czwart", "fünft|vijfde|cinqui|quint|piąt"]


def count_in(heading: str) -> int | None:
    """Return the one number that a heading has, in digits or as in "zweitwunsch"."""
    places = [place for place, starts in enumerate(_COUNTING, 1) if re.search(rf"\b(?:{starts})", heading)]
    return number_in(heading) or (places[0] if len(places) == 1 else None)
