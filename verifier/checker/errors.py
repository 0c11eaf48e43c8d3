"""The ways in which a check can end early."""

from __future__ import annotations


class Invalid(Exception):
    """The certificate does not prove what it says."""


class Refused(Exception):
    """The certificate is past a limit, so it is neither valid nor invalid."""


class TooLarge(MemoryError):
    """The check would need more room or time than there can be, so the answer is unknown."""


def need(condition: object, otherwise: str) -> None:
    """Reject the certificate unless `condition` holds."""
    if not condition:
        raise Invalid(otherwise)


def within(count: int, limit: int, what: str) -> None:
    """Refuse to go on if `count` is past `limit`."""
    if count > limit:
        raise Refused(f"is past the limit of {limit:,} {what}.")
