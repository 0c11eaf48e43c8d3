"""A table is read as it was meant, or the user is asked. A text with bars is a CSV file."""

import io
import logging
import random
import shlex

import openpyxl
import pandas as pd
import pytest

import verifier
from advice import dead_ends
from reading import FILES, assert_asks, assert_reads, rows_in, shown

THREE, TWO = "desk,lamp,rug", "desk,lamp"
RATED = {"Ann": [5, 1, 3], "Bo": [2, 4, 4]}
PAIR = {"Ann": [5, 1], "Bo": [2, 4]}
BIDS = {"ann": ["0.9", "0.1", "0.5"], "bo": ["0.2", "0.8", "0.4"]}
NOON = "2026-03-01 12:00"


@pytest.fixture
def file(write):
    return lambda text: write("t.csv", text.replace("|", "\n")) if "|" in text else FILES / text


READ = [
    # IDs, times and addresses.
    ("id-column.csv", "", THREE, RATED, '"ID", which holds IDs'),
    ("id-then-name.csv", "", THREE, RATED, ""),
    ("form-named.csv", "", THREE, RATED, '"Timestamp"'),
    ("ms-forms.xlsx", "", TWO, PAIR, '"Email"'),
    ("Name,student_id,desk,lamp|Ann,7,5,1|Bo,3,2,4", "", TWO, PAIR, "IDs"),
    ("Name,Contact,desk,lamp|Ann,a@x.org,5,1|Bo,b@x.org,2,4", "", TWO, PAIR, "addresses"),
    ("ID,desk,lamp|7,5,1|3,2,4", "", TWO, {"7": [5, 1], "3": [2, 4]}, ""),
    ("Name,ID,desk|Ann,5,1|Bo,2,4", "--keep ID", "ID,desk", PAIR, ""),
    ("Name,Kennung,desk,lamp|Ann,204518,5,1|Bo,204977,2,4", "", "Kennung,desk,lamp", None, "--ignore"),
    (f"Zeitstempel,Wer,desk,lamp|{NOON},Ann,5,1|{NOON},Bo,2,4", "--names Wer", TWO, PAIR, "times"),
    (f"Timestamp,Name,Total score,desk,lamp|{NOON},Ann,0 / 0,5,1|{NOON},Bo,0 / 0,2,4", "", TWO, PAIR, "form added"),
    # Totals.
    ("total-points.csv", "", THREE, {"Ann": [50, 20, 30], "Bo": [10, 45, 45]}, "as a total"),
    ("total-rounded.csv", "", THREE, {"Ann": ["33.3"] * 3, "Bo": [10, 45, 45]}, "as a total"),
    ("Name,desk,lamp,rug,Kokku|Ann,50,20,30,100|Bo,10,45,45,100", "", THREE, None, '"Kokku", as a total'),
    ("Name,Summe,desk,lamp|Ann,6,5,1|Bo,6,2,4|Mean,6,3.5,2.5", "", TWO, PAIR, '"Mean", as a total'),
    ("N,desk,lamp,rug|A,50,20,30|B,10,45,45|C,1,1,1|Kokku,61,66,76", "", THREE, None, 'row "Kokku"'),
    ("Name,desk,lamp,rug|Ann,4,1,5|Bo,2,4,6", "", THREE, None, "is the sum of the rest, but"),
    ("Name,desk,Total Recall|Ann,5,1|Bo,2,4", "", "desk,Total Recall", PAIR, ""),
    ("Name,desk,Total|Ann,5,1|Bo,2,4", "--columns desk,Total", "desk,Total", PAIR, ""),
    # Limits, and rows or columns that the user names.
    ("appraisal-column.csv", "--transpose --ignore 'Appraised value'", THREE, RATED, "by --ignore"),
    ("capacity-row.csv", "--copies capacity", "Mon,Tue #1,Tue #2,Wed", {"Ann": [2, 1, 1, 0], "Bo": [0, 2, 2, 1]}, ""),
    ("capacity-row.csv", "--ignore capacity", "Mon,Tue,Wed", {"Ann": [2, 1, 0], "Bo": [0, 2, 1]}, "capacity"),
    ("quota-column.csv", "--capacity slots", "Mon,Tue,Wed", {"Ann": [2, 1, 0], "Bo": [0, 2, 1]}, "Read"),
    ("Item,Qty,Ann,Bo|desk,1,5,2|rug,0,9,9|lamp,1,1,4", "--transpose --copies qty", TWO, PAIR, "no copies"),
    ("id-column.csv", "--columns 3,lamp", TWO, PAIR, '"rug", which --columns'),
    ("Name,desk,lamp|Max,5,1|Min,2,4", "", TWO, {"Max": [5, 1], "Min": [2, 4]}, ""),
    ("Name,desk,lamp|Ann,9,9|Ann,5,1|Bo,2,4", "--ignore 'row 2'", TWO, PAIR, "row 2"),
    ("last-item-unrated.csv", "--transpose --keep 'row 5'", THREE + ",Box of old letters", None, ""),
    # Headers.
    ("no-header-agent.csv", "--no-header", "g1,g2,g3", None, "3 agents"),
    ("bare-matrix.txt", "--format table", "g1,g2,g3", {"a1": [10, 20, 70], "a2": [50, 30, 20]}, ""),
    ("counts-then-matrix.instance", "", "g1,g2,g3", {"a1": [100, 200, 700], "a2": [500, 300, 200]}, ""),
    ("Agent,1,2|Ann,5,1|Bo,2,4", "", "1,2", PAIR, ""),
    ("desk,lamp|5,1|2,4", "--keep desk", TWO, {"a1": [5, 1], "a2": [2, 4]}, ""),
    ("Name desk lamp|Ann 5 1|Bo  2 4", "", TWO, PAIR, ""),
    # Long tables.
    ("long-scores.csv", "--long reviewer,paper,score", "p1,p2,p3", BIDS, ""),
    ("long-scores.csv", "", "p1,p2,p3", BIDS, "--long"),
    ("long-scores.txt", "--long 2,1,3", "p1,p2,p3", BIDS, ""),
    ("long-scores.txt", "--format table", "p1,p2,p3", BIDS, "--long"),
    ("long-once.csv", "--long 1,2,3", "101,102,103", {"ann": [5, 0, 0], "bo": [0, 4, 0], "cy": [0, 0, 2]}, "6 pairs"),
    (
        "a,g,r,n|Ann,desk,1,2|Ann,lamp,2,1",
        "--long a,g,r --ranks --copies n",
        "desk #1,desk #2,lamp",
        {"Ann": [1, 1, 0]},
        "",
    ),
    # Ranks and choices.
    ("ranks.csv", "--ranks", "Rank desk (1=best),Rank lamp (1=best)", {"Ann": [1, 0], "Bo": [0, 1]}, ""),
    ("Name,desk,lamp,rug|Ann,1,1,3|Bo,,1st,", "--ranks", THREE, {"Ann": [1, 1, 0], "Bo": [0, 2, 0]}, ""),
    ("Name,desk,lamp,rug|Ann,1,2,3|Bo,,1,", "--ranks --chores", THREE, {"Ann": [0, 1, 2], "Bo": [2, 0, 2]}, ""),
    (
        "Name,desk,lamp,rug|Ann,1,2,3|Bo,,1,",
        "--ranks --chores --scores 1,4",
        THREE,
        {"Ann": [1, 4, 4], "Bo": [4, 1, 4]},
        "",
    ),
    ("Name,desk,lamp,rug|Ann,3,1,2|Bo,2,3,1", "", THREE, {"Ann": [3, 1, 2], "Bo": [2, 3, 1]}, "--ranks"),
    ("choice-names.csv", "--choices", THREE, {"Ann": [2, 1, 0], "Bo": [0, 2, 1]}, ""),
    ("choice-numbers.csv", "--choices", "1,2,3", {"Ann": [1, 0, 2], "Bo": [0, 2, 1], "Cy": [2, 1, 0]}, ""),
    ("Name,Order|Ann,desk;lamp;rug;|Bo,rug;desk;", "--choices", THREE, {"Ann": [2, 1, 0], "Bo": [1, 0, 2]}, ""),
    # Cells.
    (
        "form-words.csv",
        "--scores Like=2,Fine=1,Cannot=forbidden",
        "Mon 9:00,Tue 9:00",
        {"ann": [2, 0], "bo": [1, 2]},
        "",
    ),
    (",desk,lamp|Ann,yes,no|Bo,no,Yes", "--scores yes=1,no=0", TWO, {"Ann": [1, 0], "Bo": [0, 1]}, ""),
    ("na.csv", "--scores NA=0,-=0", THREE, {"Ann": [5, 0, 3], "Bo": [2, 4, 0]}, ""),
    ("currency.csv", "--transpose", THREE, {"Ann": [1200, 40, 300], "Bo": [900, 75, 310]}, ""),
    ("Name;desk;lamp|Ann;1.200 €;5 €", "", TWO, {"Ann": [1200, 5]}, ""),
    ("Name,desk,lamp|Ann,62.5%,0", "", TWO, {"Ann": ["5/8", 0]}, "50%"),
    # Workbooks.
    ("checkbox.xlsx", "", TWO, {"Ann": [1, 0], "Bo": [1, 1]}, ""),
    ("hidden.xlsx", "--hidden skip", TWO, PAIR, "row 4, column D"),
    ("hidden.xlsx", "--hidden use", TWO + ",sold piano", None, "3 agents"),
    ("merged.xlsx", "--merged each", "car,house", {"Ann": [1, 2], "Bo": [7, 7]}, "Read"),
    ("blank-formula.xlsx", "", "car,house", {"Ann": [1, 2], "Bo": [3, 0]}, "blank"),
]
ASKED = [
    ("appraisal-column.csv", "--transpose", '--ignore "Appraised value"'),
    ("capacity-row.csv", "", '--copies "capacity"'),
    ("capacity-row.csv", "--capacity capacity", "not a column"),
    ("quota-column.csv", "", '--capacity "slots"'),
    ("Name,max_papers,p1|Ann,2,1|Bo,2,4", "", "--capacity"),
    ("Lp.,Imię,desk|1,Ann,5|2,Bo,2", "", '--ignore "Lp."'),
    ("Sıra,Ad,desk|1,Ann,5|2,Bo,2|3,Cy,2", "", "row numbers"),
    ("Name,Kod,desk|Ann,0017,5|Bo,0042,2", "", "looks like IDs"),
    (f"Timestamp,Name,Rate [a],Rate [b],Shifts|{NOON},Ann,5,1,2", "", "no part of the form's grid"),
    ("Name,desk,lamp,rug,Kokku|Ann,5,1,3,9|Bo,2,4,4,10", "", "--keep"),
    ("Name,desk,Total|Ann,5,1|Bo,2,4", "", "not the sum"),
    ("Name,desk,lamp|Ann,9,9|Ann,5,1|Bo,2,4|Bo,2,4", "", '--ignore "row 2"'),
    ("id-column.csv", "--ignore lmap", 'Did you mean "lamp"'),
    ("last-item-unrated.csv", "--transpose", '--keep "row 5"'),
    ("no-header-agent.csv", "", "--no-header"),
    ("Player A,5,1|Player B,2,4", "", "--no-header"),
    ("long-once.csv", "", '--long "student,course,score"'),
    ("x,y,z|a,p,1|a,q,2|b,p,3", "", "--long"),
    ("x,y,z|a,p,1|a,p,2", "--long x,y,z", "both about"),
    ("student,course,rank|a,p,1|a,q,2|b,p,2|b,q,1", "", "--ranks"),
    ("ranks.csv", "", "--ranks"),
    ("Rank the goods|Name,desk,lamp|Ann,1,2|Bo,2,1", "", "--ranks"),
    ("choice-numbers.csv", "", "--choices"),
    ("choice-numbers.csv", "--ranks", "places go from 1 to 2"),
    ("choice-names.csv", "", "--choices"),
    ("form-words.csv", "", '"Like", "Cannot", "Fine"'),
    ("form-words.csv", "--scores Like=2,Fine=1", '"Cannot"'),
    ("na.csv", "", '"NA", "-"'),
    ("Name,a,b|Ann,$5,€3", "", "mixes units"),
    ("Name,a,b|Ann,5%,3", "", "mixes units"),
    ('Name,a|Ann,5|"Bo,3|Cy,4', "", "line 3 opens a quotation mark"),
    (f"Timestamp,Name,desk|{NOON},Ann,5|2026-03-02,Ann,2", "", '"Ann" twice'),
    ("Name,Mon,Tue|Ann,2,1|Bo,1,3|Seats available,1,2", "", "--copies"),
    ("Name,desk,lamp,Budget left|Ann,5,1,4|Bo,2,4,4", "", "--ignore"),
    ("a,b,3|b,c,4|c,a,5", "", "--format edgelist"),
    ("hidden.xlsx", "", "--hidden"),
    ("merged.xlsx", "", "--merged"),
    ("uncomputed.xlsx", "", "Recalculate"),
    ("wasteful.csv", "--copies 999999999", "limit"),
]


@pytest.mark.parametrize(("text", "options", "goods", "rows", "said"), READ)
def test_a_table_is_read_as_it_was_meant(ef1, file, text, options, goods, rows, said):
    assert_reads(ef1, file(text), options, goods, rows, said)


@pytest.mark.parametrize(("text", "options", "cause"), ASKED)
def test_a_table_in_doubt_is_asked_about(ef1, file, text, options, cause):
    assert_asks(ef1, file(text), options, cause)


def test_limits_and_forbidden_words_bind():
    def is_feasible(instance, **allocation):
        return bool(verifier.certify(instance, allocation=allocation, notion="feasible"))

    quotas = verifier.load(FILES / "quota-column.csv", capacity="slots")
    assert is_feasible(quotas, Ann=["Mon", "Tue"], Bo=["Wed"]) and not is_feasible(
        quotas, Bo=["Mon", "Tue"], Ann=["Wed"]
    )
    words = verifier.load(FILES / "form-words.csv", scores={"like": 2, "Fine": 1, "Cannot": "forbidden"})
    assert is_feasible(words, ann=["Mon 9:00"], bo=["Tue 9:00"]) and not is_feasible(
        words, ann=["Mon 9:00", "Tue 9:00"]
    )


def test_on_spliddit_an_agent_may_hold_several_copies(ef1, write):
    run = ef1("solve", write("s.txt", "2 2\n\n1 2\n3 4\n\n3 1\n"), "--json")
    assert run.code == 0 and run.json["instance"]["goods"] == ["g1 #1", "g1 #2", "g1 #3", "g2"]


def test_ordinary_tables_are_not_asked_about(write):
    rng = random.Random(0)
    for _ in range(400):
        goods, top = rng.randint(1, 6), rng.choice([1, 5, 100, 10**6])
        rows = {
            name: [rng.randint(0, top) for _ in range(goods)] for name in ["Ann", "Bo", "Cy", "Di"][: rng.randint(1, 4)]
        }
        lines = [["Name", *"uvwxyz"[:goods]], *([name, *map(str, row)] for name, row in rows.items())]
        assert rows_in(verifier.load(write("t.csv", "\n".join(map(",".join, lines)))).to_json()) == rows


def test_a_sheet_in_doubt_is_not_passed_over_for_a_smaller_one(ef1, write):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for title, rows in (
        ("Bids", [["Name", "quota", "a"], ["Ann", 1, 5], ["Bo", 1, 2]]),
        ("Old", [[None, "a"], ["Cy", 1]]),
    ):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data)
    assert_asks(ef1, path := write("b.xlsx", data.getvalue()), "", "--sheet")
    assert 'the sheets "Sheet", "Bids"' in shown(ef1, path, "--sheet Old").err


def test_blanks_in_a_frame_are_zero_and_integers_stay_exact():
    frame = pd.DataFrame({"a": [0.1, None], "b": pd.array([None, 2**60 + 1], dtype="Int64")}, index=["Ann", "Bo"])
    assert verifier.Instance(frame).to_json()["valuations"] == {"Ann": ["1/10", 0], "Bo": [0, 2**60 + 1]}


def test_python_hears_what_was_left_out(caplog):
    with caplog.at_level(logging.WARNING, "verifier"):
        verifier.load(FILES / "id-column.csv")
    assert '"ID"' in caplog.text and verifier.show(FILES / "id-column.csv").left_out == [
        'the column "ID", which holds IDs'
    ]


def test_show_prints_the_values_and_what_is_forbidden(ef1):
    out = " ".join(ef1("show", FILES / "form-words.csv", "--scores", "Like=2,Fine=1,Cannot=forbidden").out.split())
    assert "Tue 9:00 forbidden 2" in out and 'Left out: the column "Timestamp"' in out


def test_the_default_wastes_nothing_and_spare_seats_are_left_over(ef1):
    assert ef1("solve", FILES / "wasteful.csv", "--json").json["allocation"]["Bo"] == ["piano"]
    best = ef1("solve", FILES / "spare-seats.json", "--partial", "--objective", "nash", "--json").json["allocation"]
    assert best["Ann"] == ["art"] and best["Bo"][0].startswith("bio")


@pytest.mark.parametrize(("text", "options"), [row[:2] for row in ASKED + [row for row in READ if "--" in row[4]]])
def test_each_option_that_is_offered_works(ef1, file, text, options):
    assert not dead_ends(ef1, ["show", file(text), *shlex.split(options)])
