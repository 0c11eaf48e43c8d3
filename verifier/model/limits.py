"""The sizes past which input is refused. docs/formats.md lists them for users."""

from __future__ import annotations

from verifier.runtime.errors import InputError

FILE_BYTES = 512 * 2**20
WORKBOOK_BYTES = 256 * 2**20
NESTING = 64
DIGITS = 4_000
DENOMINATOR_DIGITS = 20_000
GOODS = 1_000_000
AGENTS = 10_000
VALUES = 200_000_000
# Past this many agents times copies, an assignment stays compact. It may then have more agents.
WRITTEN_OUT, COMPACT_AGENTS = 2_000_000, 1_000_000
TABLE_CELLS = 20_000_000
REVLEX_SUBSETS = 2_000_000
COPIED_SETS = 2_000_000
CIRCUITS = 3_000
FIELD = 2**40
TABULATED_GOODS = 16
# All definitions together, and one notion. Nesting counts operators, loops and calls, into the callees too.
DEFINITION_CHARACTERS, NOTION_CHARACTERS, DEFINITION_NESTING = 40_000, 1_000, 80
# How many versions of the definitions there may be, for different sorts and notions as their arguments.
DEFINITION_VARIANTS = 1_000
# The most goods, and the most agents, in a claim about all valuations.
CLAIM_SIZE = 24
# The most cases of one number in a claim, and the most lemmas on Nash welfare in one case of its proof.
CASES_OF_A_NUMBER, NASH_LEMMAS = 200_000, 5_000
# A count judges one allocation of each class, and `--all` lists each allocation.
COUNTED_CLASSES, LISTED_ALLOCATIONS = 2_000_000, 1_000_000
# Leximin by flows tells apart each value that its optimum holds, and each gap between those.
LEXIMIN_LEVELS = 20_003
# The most goods if a winding could prove the claim. It has about as many splits as that number squared.
WINDING_GOODS = 200


def require_at_most(count: int, limit: int, what: str) -> None:
    """Refuse `count` of `what` when it is past `limit`."""
    if count > limit:
        raise InputError(f"is past the limit of {limit:,} {what}.")


def require_size(agents: int, goods: int) -> None:
    """Refuse an instance of this size before anything of that size is built."""
    for count, limit, what in (
        (agents, AGENTS, "agents"),
        (goods, GOODS, "goods"),
        (agents * goods, VALUES, "values (agents times goods)"),
    ):
        if count > limit:
            raise InputError(f"The instance has {count:,} {what}, past the limit of {limit:,}.")
