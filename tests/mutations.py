"""Small random changes to JSON and to text, for fuzzing."""

import copy

ODD = [
    None,
    True,
    -1,
    0,
    1,
    2,
    7,
    10**30,
    "",
    "g0",
    "a0",
    "1/0",
    "1e99999",
    "chores",
    "ef",
    "none",
    "found",
    [],
    {},
    [[]],
]
SCRAPS = [*'0 1-9,;:"[]{}\n\t#.e/', "é", "\0", "1e999999", "nan", "source", "E 1", " d ", "null"]


def mutated(rng, value):
    """Return a copy of `value` with one part replaced, dropped or doubled."""
    if not isinstance(value, dict | list) or not value or rng.random() < 0.04:
        if isinstance(value, int) and rng.random() < 0.7:
            return value + rng.choice([-2, -1, 1, 2])
        return copy.deepcopy(rng.choice(ODD))
    value = copy.copy(value)
    keys = list(value) if isinstance(value, dict) else range(len(value))
    key, choice = rng.choice(keys), rng.random()
    if choice < 0.08:
        del value[key]
    elif choice < 0.14:
        value[key] = value[rng.choice(keys)]
    else:
        value[key] = mutated(rng, value[key])
    return value


def mutated_text(rng, text):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randint(0, len(text))
        text = text[:start] + rng.choice(["", *SCRAPS]) + text[start + rng.choice([0, 1, 1, 2, 9]) :]
    return text
