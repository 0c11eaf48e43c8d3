"""Follow the options that a message offers, as a user would paste them."""

import re
import shlex

from verifier.cli.arguments import parser

ACTIONS = parser()._subparsers._group_actions[0].choices["solve"]._option_string_actions
VALUE = r"""(?:"[^"]*"|'[^']*'|[^\s"]*[^\s".,;]|[.,])"""
ONE = "|".join(
    rf"{flag}(?![\w-])" + (f"[ =]{VALUE}" if action.nargs != 0 else "")
    for flag, action in ACTIONS.items()
    if flag.startswith("--")
)
OFFER = re.compile(rf"(?:{ONE})(?: (?:{ONE}))*(?: in place of --[\w-]+)?")


def offers_in(message):
    """A sentence offers options if it says to give them. A score of N is for the user to fill in."""
    sentences = re.split(r"(?<=[^ ]\.) (?=[A-Z])", message)
    advice = (re.split(r"\b[Gg]ive\b|as in", sentence, maxsplit=1)[1:] for sentence in sentences)
    return [shlex.split(re.sub(r"=N\b", "=1", offer)) for rest in advice for offer in OFFER.findall("".join(rest))]


def followed(command, offer):
    if offer[-4:-1] == ["in", "place", "of"]:
        return [word for word in command if word != offer[-1]] + offer[:-4]
    return [*command, *offer]


def dead_ends(ef1, command, steps=4):
    """Return the offers after which no further advice leads to a reading."""

    def leads_on(arguments, steps):
        run = ef1(*arguments)
        return run.code == 0 or (
            steps and any(leads_on(followed(arguments, each), steps - 1) for each in offers_in(run.err))
        )

    offers = offers_in(ef1(*command).err)
    return [
        (offer, ef1(*followed(command, offer)).err) for offer in offers if not leads_on(followed(command, offer), steps)
    ]
