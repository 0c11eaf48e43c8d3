"""Students, reviewers and chores, from the files that they come in."""

import csv
import random
import shlex
from pathlib import Path

import numpy
import openpyxl
import pytest
from scipy.optimize import linear_sum_assignment

from advice import dead_ends
from reading import assert_asks, assert_reads, shown

FILES = Path(__file__).parents[1] / "cases" / "assign"
ONE_EACH = "--capacity 1 --partial"
SEATS = f"--choices --goods-table {FILES / 'projects.csv'} --copies Seats {ONE_EACH}"
GROUPS = '--group Supervisor --group-limit "Supervisor max"'
BIDS = "--long email,paper,preference"


@pytest.fixture
def solve(ef1, tmp_path):
    """Return the certificate, and who got what by the names in the table."""

    def run(name, options):
        done = ef1("solve", FILES / name, *shlex.split(options), "--json", "--table", tmp_path / "out.csv")
        got = {}
        for row in csv.DictReader((tmp_path / "out.csv").read_text().splitlines()) if done.code == 0 else ():
            got.setdefault(row["agent"], []).extend(filter(None, [row["good"]]))
        assert done.code == (0 if got else 1), done.err
        return done.json, got

    return run


def goods(got):
    return sorted(good for bundle in got.values() for good in bundle)


@pytest.mark.parametrize("scores", ["", "--scores blank=forbidden", "--scores 5,4,blank=forbidden"])
def test_everyone_gets_a_listed_project(solve, scores):
    result, got = solve("unlisted.csv", f"--choices --copies 2 {ONE_EACH} {scores}")
    listed = {name: choices for name, *choices in csv.reader((FILES / "unlisted.csv").read_text().splitlines())}
    assert all(got[name][0] in listed[name] for name in got) and ("structures" in result["instance"]) == bool(scores)
    assert "EF1 is empty" in result["message"] and "4 got their first choice, 1 their second" in result["message"]


@pytest.mark.parametrize("minimum", ["", "--minimum 1"])
def test_as_many_as_possible_are_seated(solve, minimum):
    assert solve("seat-for-all.csv", f"--scores no=forbidden {ONE_EACH} {minimum}")[1] == {
        "Ada": ["Boats"],
        "Ben": ["Kites"],
    }


def test_seats_and_supervisors_come_from_a_second_table(solve):
    result, got = solve("seats-choices.csv", SEATS)
    assert goods(got).count("Kites") == 2 and "2 got their first choice, 1 their second" in result["message"]
    assert solve("seats-choices.csv", f"{SEATS} {GROUPS}")[1] == {"Ada": ["Kites"], "Ben": ["Maps"], "Cal": ["Kites"]}


def test_a_project_runs_with_enough_students_or_not_at_all(solve):
    options = f"--copies Max --min-copies Min {ONE_EACH}"
    assert goods(solve("min-size.csv", f"{options} --closable")[1]) == ["Boats", "Boats", "Kites", "Kites"]
    message = solve("min-size.csv", options)[0]["message"]
    assert 'takes 6 places for the minimum size of "Kites", "Boats", "Maps", but there are only 4' in message


def test_minimum_loads_and_fixed_pairs(solve):
    assert len(solve("min-load.csv", '--capacity "Max load" --minimum "Min load" --notion feasible')[1]["Ada"]) == 2
    assert solve("pinned.csv", f"--scores must=required {ONE_EACH}")[1]["Ben"] == ["Boats"]


def test_a_none_shows_the_way_on(solve):
    chores = "--chores --scores never=forbidden"
    message = solve("forbidden-chores.csv", chores)[0]["message"]
    assert "costs her 0" in message and "--notion fef1" in message
    assert list(map(len, solve("forbidden-chores.csv", f"{chores} --notion fef1")[1].values())) == [3, 3]
    assert "--repeats" in solve("repeated-chores.csv", f"{chores} --copies 7 --notion fef1")[0]["message"]
    assert solve("repeated-chores.csv", f"{chores} --copies 7 --notion fef1 --repeats")[1]["Ada"].count("Boiler") == 7
    message = solve("light-load.csv", '--capacity "Max reviews"')[0]["message"]
    assert "fef1" in message and "--entitlements" in message
    assert solve("light-load.csv", '--capacity "Max reviews" --entitlements "Max reviews"')[0]["status"] == "found"


def test_an_unknown_shows_the_way_on_too(ef1):
    run = ef1("solve", FILES / "light-load.csv", "--capacity", "Max reviews", "--time-limit", 0)
    assert run.code == 3 and "fef1" in run.out and "--entitlements" in run.out


def test_a_certificate_with_the_name_of_a_table_is_warned_of(ef1, tmp_path):
    run = ef1("solve", FILES / "pinned.csv", "--scores", "must=3", "-o", tmp_path / "out.csv")
    assert run.code == 0 and "--table" in run.err and ef1("check", tmp_path / "out.csv").code == 0


def test_the_first_names_are_shown(ef1):
    assert (
        'Agents: "S1", "S2", "S3" and 2 more. Goods: "Clay", "Boats"'
        in shown(ef1, FILES / "unlisted.csv", "--choices").err
    )


@pytest.mark.parametrize(
    ("name", "options", "names", "rows", "said"),
    [
        ("ranks-with-ties.csv", "", "Kites,Boats,Maps,Clay,Drums", None, "for places give --ranks"),
        ("choices-no-header.csv", "--choices --no-header", "Kites,Boats,Maps", None, "4 agents"),
        ("choices-name-last.csv", "--choices", "Kites,Boats,Maps", {"Ada": [2, 1, 0], "Ben": [1, 0, 2]}, ""),
        ("long-two-spellings.csv", "--keep ANN", "p1,p2", {"ann": [1, 0], "ANN": [0, 2], "bo": [3, 1]}, ""),
        ("comment-then-matrix.txt", "", "g1,g2,g3", {"a1": [5, 1, 4], "a2": [7, 6, 3]}, "as a comment"),
        (
            "words-in-first-row.csv",
            "--scores Like=2,Cannot=0",
            "desk,lamp",
            {"Ann": [2, 0], "Bo": [1, 0], "Cy": [3, 1]},
            "",
        ),
        ("ms-forms-name2.xlsx", "--choices", "desk,lamp,rug", {a: [2, 1, 0] for a in ("Ann", "Bo", "Cy")}, ""),
        (
            "section-rows.csv",
            '--transpose --ignore "First year,Second year"',
            "Algebra,Logic,Topology",
            None,
            "Left out",
        ),
        ("approve.cat", "", "x1,x2,x3,x4", {"voter1": [1, 1, 1, 1], "voter2": [1, 1, 1, 0]}, "constraint: free"),
        ("dups.mtx", "", "1-2,2-1,2-1#2,3-3", None, "row 2, column 1 is given twice"),
        (
            "choice-twice.csv",
            "--choices",
            "Kites,Boats,Maps",
            {"Ada": [2, 1, 0], "Ben": [2, 0, 0], "Cal": [0, 2, 1]},
            "Ben: Kites",
        ),
        ("choices-are-dates.csv", "--choices", "3/02/2031,5/02/2031,4/02/2031", None, '"70113"'),
        ("all-negative.csv", "--chores", "Dishes,Bins,Floor", {"Ada": [3, 2, 1], "Ben": [1, 4, 2]}, "minus sign"),
        (
            "same-heading.csv",
            "--columns 2-5",
            "Q1,Q2,Q1 (2),Q2 (2)",
            {"Ada": [3, 1, 0, 2], "Ben": [1, 2, 4, 0]},
            "numbered",
        ),
        ("infinite-time.tntp", "--weight length", "1-2,2-3,3-1", {"a1": [4, 5, 6], "a2": [4, 5, 6]}, ""),
        ("pace2024.gr", "", "1-3,2-4,1-4", None, ""),
        ("parameter-line.col", "", "1-2,2-3", None, "parameters"),
        ("one-line.gml", "", "1-2,1-2#2", None, ""),
        ("polymake.json", "", "0,1,2", None, "constraint: bases"),
    ],
)
def test_a_file_is_read(ef1, name, options, names, rows, said):
    assert_reads(ef1, FILES / name, options, names, rows, said)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("choices-no-header.csv", "--choices", "give --no-header"),
        ("long-two-spellings.csv", "", '"ann" and "ANN"'),
        ("words-in-first-row.csv", "", '--scores "Like=N,Cannot=N"'),
        ("errors-in-first-row.xlsx", "", "row 2, column B; row 2, column C; row 2, column D"),
        ("hours-columns.csv", "", '--ignore "Tenure"'),
        ("hours-columns.csv", "--ignore Tenure", '--ignore "Preferred Hours"'),
        ("hours-columns.csv", "--ignore 2-3", '--capacity "Worker Max Hours"'),
        ("min-size.csv", "", '--min-copies "Min"'),
        ("min-size.csv", "--min-copies Min", '--copies "Max"'),
        ("section-rows.csv", "--transpose", '--ignore "First year,Second year"'),
        ("bids-conflict-column.csv", BIDS, '--scores "conflict=forbidden"'),
        ("bids-negative.csv", BIDS, "give --mixed. If it bans the pair, give --scores=-20=forbidden"),
        ("all-negative.csv", "", "give --chores"),
        ("same-heading.csv", "", "--columns 2-5"),
        ("infinite-time.tntp", "--weight free_flow_time", "inf"),
        ("seats-choices.csv", "--choices --copies Seats", "--goods-table"),
    ],
)
def test_a_file_is_asked_about(ef1, name, options, cause):
    assert_asks(ef1, FILES / name, options, cause)
    assert not dead_ends(ef1, ["show", FILES / name, *shlex.split(options)])


@pytest.mark.parametrize(("marks", "scores"), [("conflict", "conflict"), ("x", "conflict"), ("TRUE", "true")])
def test_a_column_of_conflicts_bans_its_pairs(ef1, write, marks, scores):
    text = (FILES / "bids-conflict-column.csv").read_text().replace(",,conflict", f",5,{marks}")
    assert_asks(ef1, write("bids.csv", text), BIDS, "=forbidden")
    structures = shown(ef1, write("bids.csv", text), f"{BIDS} --scores {scores}=forbidden").json["structures"]
    assert structures["ben@example.org"]["groups"] == [{"goods": ["1"], "capacity": 0}]


def saved_again(path, rows, how):
    if how == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([int(cell) if cell.isdigit() else cell for cell in row])
        book.save(path := path.with_suffix(".xlsx"))
        return path
    mark, encoding, title = how
    lines = [mark.join(f" {cell} " for cell in row) for row in title + rows]
    path.write_bytes("\r\n".join([*lines, mark * 3, ""]).encode(encoding))
    return path


@pytest.mark.parametrize("how", ["xlsx", (";", "utf-8-sig", []), ("\t", "utf-16", [["Projects, spring"], []])], ids=str)
def test_both_tables_read_the_same_however_they_were_saved(ef1, tmp_path, how):
    paths = [FILES / name for name in ("seats-choices.csv", "projects.csv")]
    again = [saved_again(tmp_path / path.name, list(csv.reader(path.read_text().splitlines())), how) for path in paths]
    first, second = (
        shown(ef1, a, f"--choices --goods-table {b} --copies Seats {GROUPS}").json for a, b in (paths, again)
    )
    assert first == second and first["limits"] == [
        {"goods": ["Kites", "Boats"], "capacity": 2},
        {"goods": ["Maps"], "capacity": 1},
    ]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Project,Seats\nKites,2\nBoat,1\nMaps,1\n", 'names "Boats", which is not a good of'),
        ("Project,Seats\nKites,2\nBoats,\nMaps,1\n", "row 3, column B is blank"),
        ("Project,Places\nKites,2\nBoats,1\nMaps,1\n", '--copies names "Seats", which is not a column'),
        ("Project,Seats\nKites,2\nKites,1\nMaps,1\n", 'names "Kites" twice'),
    ],
)
def test_a_second_table_that_does_not_fit_is_refused(ef1, write, table, cause):
    run = ef1(
        "show", FILES / "seats-choices.csv", "--choices", "--goods-table", write("g.csv", table), "--copies", "Seats"
    )
    assert run.code == 2 and cause in run.err and "g.csv" in run.err, run.err


def test_wide_and_long_tables_take_the_same_rules(ef1, write):
    wide = write("wide.csv", "Tutor,Least,Mon,Tue\nAda,1,3,no\nBen,,1,must\nSize,,2,1\nTeam,,x,x\n")
    long = write(
        "long.csv", "who,slot,bid,Least,Size,Team\nAda,Mon,3,1,2,x\nAda,Tue,no,,1,x\nBen,Mon,1,,,\nBen,Tue,must,,,\n"
    )
    options = "--minimum Least --copies Size --group Team --group-limit 2 --scores no=forbidden,must=required"
    first, second = shown(ef1, wide, options).json, shown(ef1, long, f"{options} --long who,slot,bid").json
    assert first | {"valuations": 0} == second | {"valuations": 0}
    assert [first[key] for key in ("minimums", "required", "copies")] == [{"Ada": 1}, {"Ben": ["Tue"]}, {"Mon": 2}]


def test_choices_are_in_the_order_of_their_headings(ef1, write):
    path = write("c.csv", "Student,Second choice,Choice 1,3rd pick\nAda,Kites,Boats,Maps\nBen,Maps,Kites,Boats\n")
    assert_reads(ef1, path, "--choices", "Boats,Kites,Maps", {"Ada": [2, 1, 0], "Ben": [0, 2, 1]}, "their headings say")


@pytest.mark.parametrize("other", ["NORTH", "North.", "Ｎorth"])
def test_a_group_in_two_spellings_is_asked_about(ef1, write, other):
    table = write("g.csv", f"Project,Boss\nKites,North\nBoats,{other}\nMaps,South\n")
    assert_asks(
        ef1, FILES / "seats-choices.csv", f"--choices --goods-table {table} --group Boss --group-limit 1", other
    )


def test_a_project_that_nobody_chose_is_still_there(ef1, write):
    more = write("g.csv", "Room,Project,Seats\n1,Kites,2\n1,Boats,1\n2,Maps,0\n3,Clay,1\n")
    run = shown(ef1, FILES / "seats-choices.csv", f"--choices --goods-table {more} --copies Seats")
    assert run.json["goods"] == ["Kites #1", "Kites #2", "Boats", "Clay"] and '"Maps", with no copies' in run.err


def test_files_of_a_real_size_are_answered(ef1, write):
    rng = random.Random(1)
    picks = [rng.sample(range(600), 5) for _ in range(600)]
    lines = ["Student,Choice 1,Choice 2,Choice 3,Choice 4,Choice 5"]
    lines += [",".join([f"S{student}", *(f"P{p}" for p in row)]) for student, row in enumerate(picks)]
    run = ef1("solve", write("p.csv", "\n".join(lines)), "--choices", *ONE_EACH.split())
    scores, projects = numpy.zeros((600, 600), dtype=int), len(set().union(*picks))
    for student, row in enumerate(picks):
        scores[student, row] = range(projects - 1, projects - 6, -1)
    assert f"the total value is {scores[linear_sum_assignment(scores, maximize=True)].sum()}." in run.out
    bids = "".join(
        f"R{r},P{p},{rng.choice(['yes', 'maybe'])}\n" for r in range(2600) for p in rng.sample(range(1000), 20)
    )
    options = "--scores yes=2,maybe=1,blank=forbidden --copies 3 --capacity 3 --notion feasible --objective utilitarian"
    run = ef1("solve", write("b.csv", f"reviewer,paper,bid\n{bids}"), *options.split())
    assert "The total value is 6000. It is proved optimal" in run.out
    loads = "".join(
        f"R{r},{3 if r < 2 else 12},{','.join(str(rng.randint(1, 9)) for _ in range(60))}\n" for r in range(20)
    )
    path = write("l.csv", f"Reviewer,Max reviews,{','.join(f'P{p}' for p in range(60))}\n{loads}")
    runs = [
        ef1("solve", path, "--capacity", "Max reviews", "--copies", 3, *more) for more in ([], ["--notion", "fef1"])
    ]
    assert [run.code for run in runs] == [1, 0] and "fef1" in runs[0].out
