"""What the tests of the checker's rules share."""

from liars.folders import ASKED
from verifier import checker
from verifier.checker.search.scope import Scope


def scope(**change):
    """Return the scope of a search. Unless `change` says otherwise, Problems 1 and 4 are about graphs."""
    usual = {"problem-1": {"class": "conflicts", "uniform": 2}, "problem-4": {"uniform": 2}}
    return Scope(ASKED | usual.get(change.get("target"), {}) | change)


def accepts(rule, *arguments):
    """Tell whether a rule lets its arguments pass."""
    try:
        rule(*arguments)
    except (checker.Invalid, *checker.MALFORMED):
        return False
    return True


def valid(certificate, folder=None):
    return bool(checker.check({"format": 1} | certificate, checker.Files(folder)))


def bits_of(goods, bundle):
    return sum(1 << goods.index(good) for good in bundle)
