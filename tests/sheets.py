"""Sheets of choices and of places with known truth: extra columns, slips, blanks, and headings that say nothing.

For the figures on fresh seeds: PYTHONPATH=tests python -m sheets FIRST_SEED COUNT
"""

import csv
import io
import random
import sys
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path

import verifier

SYLLABLES = [a + b for a in "bdfgklmnprstvz" for b in "aeiouéü"]
SIZES = [5, 6, 8, 10, 14, 20, 20, 25, 30, 40, 60, 100, 200, 500]


def words(rng, count, length=3):
    """The word "None" is left out, since in a sheet it names nothing."""
    found = {}
    while len(found) < count:
        found["".join(rng.choices(SYLLABLES, k=rng.randint(2, length))).title()] = None
        found.pop("None", None)
    return list(found)


def extra_columns(rng, names):
    """Return a maker for each common kind of column that is neither a name nor a choice."""
    size = len(names)

    def drawn(pool):
        return rng.choices([str(each) for each in pool], k=size)

    def sparse(cells):
        share = rng.choice([0.1, 0.3, 0.7])
        return [cell if rng.random() < share else "" for cell in cells]

    def day():
        return f"{rng.randint(1, 28):02}.{rng.randint(1, 12):02}.20{rng.randint(10, 14)}"

    return {
        "class": lambda: drawn(f"{year}{letter}" for year in (7, 8, 9)[: rng.randint(1, 3)] for letter in "abc"),
        "year": lambda: drawn(range(5, rng.randint(7, 11))),
        "town": lambda: drawn(words(rng, rng.randint(3, 15))),
        "surname": lambda: drawn(words(rng, 3 * size)),
        "teacher": lambda: drawn(f"Dr {name}" for name in words(rng, 4)),
        "school": lambda: drawn(words(rng, 1)),
        "sex": lambda: drawn("fmd"[: rng.randint(2, 3)]),
        "consent": lambda: drawn(["ja", "nein"]),
        "lunch": lambda: drawn(["ja", "nein"]),
        "age": lambda: drawn(range(12, 17)),
        "points": lambda: drawn(range(rng.choice([11, 21, 101]))),
        "mark": lambda: drawn(f"{tenths / 10}" for tenths in range(10, 41)),
        "load": lambda: drawn(range(1, rng.randint(3, 4))),
        "row number": lambda: [str(row + 1) for row in range(size)],
        "number": lambda: list(map(str, rng.sample(range(100_000, 999_999), size))),
        "code": lambda: [f"S-{number}" for number in rng.sample(range(1000, 9999), size)],
        "e-mail": lambda: [f"{word.lower()}@example.org" for word in words(rng, size)],
        "phone": lambda: [f"+44 20 7946 {rng.randrange(10_000):04}" for _ in names],
        "time": lambda: [f"2031-02-{rng.randint(1, 9):02} {rng.randint(8, 20)}:{rng.randrange(60):02}" for _ in names],
        "birthday": lambda: [day() for _ in names],
        "remark": lambda: sparse([" ".join(words(rng, rng.randint(1, 8))).capitalize() for _ in names]),
        "friend": lambda: sparse(drawn(names)),
        "empty": lambda: [""] * size,
    }


class Sheet:
    """`lists` has each agent's goods as she wrote them, the best first. `kinds` says what each column is."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.size, self.is_ranks = rng.choice(SIZES), seed % 2 == 1
        self.slips, self.blanks = rng.choice([0, 0.03, 0.1]), rng.choice([0, 0.05, 0.2])
        names = self._names()
        values = self._places() if self.is_ranks else self._choices()
        makers = extra_columns(rng, [" ".join(parts) for parts in zip(*(cells for _, cells in names))])
        blocks = [values]
        for block in [names, *([(kind, makers[kind]())] for kind in rng.sample(sorted(makers), rng.randint(0, 4)))]:
            is_first = block is names and rng.random() < 0.6
            blocks.insert(0 if is_first else rng.randint(0, len(blocks)), block)
        columns = [column for block in blocks for column in block]
        if len(columns) > len(values) + len(names) and rng.random() < 0.2:
            # An extra column may stand among the others too.
            stray = next(column for column in columns if column[0] in makers)
            columns.remove(stray)
            columns.insert(columns.index(values[1]), stray)
        self.kinds, self.columns = [kind for kind, _ in columns], [cells for _, cells in columns]
        pattern = rng.choice(["Q{}", "Spalte {}", "Colonne {}", "field_{}", None])
        self.header = [pattern.format(k + 1) for k in range(len(columns))] if pattern else words(rng, len(columns), 4)

    def _names(self):
        rng, style = self.rng, self.rng.choice(["full", "full", "single", "two columns", "code"])
        if style == "two columns":
            firsts, lasts = words(rng, max(3, min(60, self.size))), words(rng, max(4, min(300, self.size)))
            pairs = rng.sample([(first, last) for first in firsts for last in lasts], self.size)
            return [("name", list(cells)) for cells in zip(*pairs)]
        cells = {
            "full": lambda: [f"{first} {last}" for first, last in zip(words(rng, self.size), words(rng, self.size))],
            "single": lambda: words(rng, self.size),
            "code": lambda: [f"P{row:03}" for row in range(self.size)],
        }
        return [("name", cells[style]())]

    def _rankings(self, count, length):
        """Some goods are far more popular than others."""
        rng, skew = self.rng, self.rng.choice([0, 0.5, 1, 1.5])
        weights = [1 / (place + 1) ** skew for place in rng.sample(range(count), count)]
        for _ in range(self.size):
            ranking = sorted(range(count), key=lambda good: rng.expovariate(weights[good]))[:length]
            yield ranking[: rng.randint(1, length)] if rng.random() < self.blanks else ranking

    def _choices(self):
        rng, length = self.rng, self.rng.randint(2, 5)
        count = max(length + 1, rng.choice([4, 6, 10, 15, self.size // 4, self.size]))
        goods = rng.choice(
            [
                words(rng, count, 4),
                words(rng, count, 4),
                [" ".join(words(rng, rng.randint(2, 6))) for _ in range(count)],
                [f"W{good + 1}" for good in range(count)],
                [str(good + 1) for good in range(count)],
                [f"{good % 28 + 1}/{good // 28 % 12 + 1}/{2031 + good // 336}" for good in range(count)],
            ]
        )
        self.lists = [[goods[good] for good in ranking] for ranking in self._rankings(count, length)]
        for row in (row for row in self.lists if len(row) > 1 and rng.random() < self.slips):
            row[rng.randrange(1, len(row))] = row[0]
        return [("value", [row[k] if k < len(row) else "" for row in self.lists]) for k in range(length)]

    def _places(self):
        rng, count = self.rng, self.rng.randint(3, 12)
        rankings = list(self._rankings(count, rng.choice([count, count, 3])))
        rows = [[ranking.index(good) + 1 if good in ranking else "" for good in range(count)] for ranking in rankings]
        for row, ranking in zip(rows, rankings):
            if rng.random() < self.slips:
                row[rng.choice(ranking)] = rng.randint(1, len(ranking) + 1)
        return [("value", [str(row[good]) for row in rows]) for good in range(count)]

    def text(self):
        csv.writer(file := io.StringIO(), delimiter=self.rng.choice(",;\t")).writerows(
            [self.header, *zip(*self.columns)]
        )
        return file.getvalue()

    def is_read_rightly(self, instance):
        """Each agent is named by cells of her own row, and has the goods and the order that she gave."""
        data, rows = instance.to_json(), list(zip(*self.columns))
        places = [k for k, kind in enumerate(self.kinds) if kind == "value"]
        own = [[cell for k, cell in enumerate(row) if k not in places] for row in rows]
        if len(data["valuations"]) != self.size or not all(
            name in cells or name in map(" ".join, pairwise(cells)) for name, cells in zip(data["valuations"], own)
        ):
            return False
        if self.is_ranks:
            return data["goods"] == [self.header[k] for k in places]
        for wished, row in zip(self.lists, data["valuations"].values()):
            values = row if isinstance(row, dict) else dict(zip(data["goods"], row))
            best_first = sorted((good for good in values if values[good]), key=values.get, reverse=True)
            if best_first != list(dict.fromkeys(wished))[: len(best_first)] or len(best_first) < len(set(wished)) - 1:
                return False
        return set(data["goods"]) == {good for wished in self.lists for good in wished}

    def outcome(self, path):
        """A wrong reading counts as warned of only if a warning offers the option for a column that is in doubt."""
        path.write_text(self.text(), "utf-8")
        try:
            reading = verifier.show(path, ranks=self.is_ranks, choices=not self.is_ranks)
        except verifier.InputError as error:
            return "asked", str(error)
        if self.is_read_rightly(reading.instance):
            return "right", str(reading)
        taken = {role.column for role in reading.roles if role.role in ("good", "choice")}
        wrong = taken ^ {heading for heading, kind in zip(self.header, self.kinds) if kind == "value"}
        is_warned = wrong and all(any(f'"{heading}"' in text for text in reading.warnings) for heading in wrong)
        return "warned" if is_warned else "misread", str(reading)


def outcomes(seeds, folder):
    """Count the outcomes by whether a sheet has 20 rows, and list the seeds that are misread in silence."""
    tally, misread = Counter(), []
    for seed in seeds:
        sheet = Sheet(seed)
        outcome, _ = sheet.outcome(Path(folder) / "sheet.csv")
        tally[sheet.size >= 20, outcome] += 1
        misread += [seed] * (outcome == "misread")
    return tally, misread


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder:
        tally, misread = outcomes(range(first, first + count), folder)
    for (is_long, outcome), times in sorted(tally.items()):
        print(f"{'20 rows or more' if is_long else 'Under 20 rows'}, {outcome}: {times}")
    sys.exit(f"Misread in silence: {misread}" if misread else 0)
