"""A column is told by its cells. A text with bars is a CSV file."""

import csv
import shlex
from pathlib import Path

import openpyxl
import pytest

import verifier
from advice import dead_ends, followed, offers_in
from reading import assert_asks, assert_reads, shown
from sheets import Sheet, outcomes
from truth import Truth

FILES = Path(__file__).parents[1] / "cases" / "columns"
RANKED = "|".join(["1,2,3,4", "2,1,4,3", "4,3,2,1", "3,4,1,2", "1,3,2,4", "2,4,3,1"])


@pytest.fixture
def file(write):
    return lambda text: write("t.csv", text.replace("|", "\n")) if "|" in text else FILES / text


def ranked_with(heading, cells):
    rows = (f"{name},{cell},{row}" for name, cell, row in zip("UVWXYZ", cells.split(), RANKED.split("|")))
    return "|".join([f"Wer,{heading},a,b,c,d", *rows])


READ = [
    ("class-column.csv", "--choices", "Kites,Maps,Boats,Clay", 'Left out: the column "Class"'),
    ("town-and-points.csv", "--choices", "Nord,Sud,Est,Ouest", 'Left out: the column "Points"'),
    ("load-after-choices.csv", "--choices", "Waltz,March,Tango,Polka", 'give --capacity "How many"'),
    ("two-name-columns.csv", "--choices", "Drachen,Karten,Boote", '"Ada Roth", "Ben Kern", "Ada Kern" and 1'),
    ("two-name-columns.csv", "--choices --names Nachname,Vorname", "Drachen,Karten,Boote", '"Roth Ada"'),
    (
        "Vorname;Nachname;W1;W2|Ada;Roth;x;y|Ben;Kern;y;z|Cy;Lang;z;x|Di;Ott;x;z|Ed;Po;y;x",
        "--choices",
        "x,y,z",
        "5 agents",
    ),
    ('"a,b",a,b,c|Ann,1,2,3|Bo,4,2,1', "--names a,b", "a,b,c", '"Ann", "Bo"'),
    ("places-with-slips.csv", "--ranks", "Chimie,Dessin,Musique,Sport,Theatre", '"Dov" has the place 3 twice; "Fay"'),
    ("plain-choices.csv", f"--choices --goods-table {FILES / 'only-names.csv'}", "Kites,Maps,Boats,Clay,Robots", ""),
    ("bare-matrix.txt", "", "5-1,2-4,1-6", "give --format table --no-header --as-values"),
    ("bare-matrix.txt", "--format table --no-header --as-values", "g1,g2,g3", "3 agents"),
    ("bracketed.txt", "", "g1,g2,g3,g4", "2 agents"),
    ("bundles.csv", "--transpose", "a,b,c", "monotone"),
    ("Nome,Scelta 2,Scelta 1|Ada,x,y|Ben,y,z|Cy,z,x", "--choices", "y,x,z", "their headings say"),
    ("Nome,Città,Prima scelta,Seconda scelta|A,Roma,x,y|B,Pisa,y,z|C,Bari,z,x", "--choices", "x,y,z", '"Città"'),
    ("Name,Choice 1,Choice 2,Reason for choice 1|A,x,y,fun|B,y,z,|C,z,x,near", "--choices", "x,y,z", '"Reason for'),
    ("Choice 1,Choice 2|x,y|y,z|z,x", "--choices", "x,y,z", '"a1", "a2", "a3"'),
    ("Wer,A,B|Ann,Bo,Cy|Bo,Cy,Ann|Cy,Bo,Ann", "--choices", "Bo,Cy,Ann", 'Agents: "Ann", "Bo", "Cy"'),
    ("Name,Pts,Choice 1,Choice 2|A,4,x,y|B,7,y,z|C,9,z,x|Total,20,,", "--choices", "x,y,z", "row 5, as a total"),
    ("Wer,A,B|S,,y|T,,z|U,z,x|V,x,y|W,y,z", "--choices", "y,z,x", 'fill the column "B" but not'),
    ("Wer,Zweitwunsch,Erstwunsch|Ada,x,y|Ben,y,z|Cy,z,x", "--choices", "y,x,z", "their headings say"),
    ("Name,Order,Class|Ann,x;y;z,7a|Bo,z;x;y,7b", "--choices", "x,y,z", '"Class"'),
    (ranked_with("Alter", "14 15 14 16 13 15"), "--ranks", "a,b,c,d", "no places"),
    (ranked_with("Anzahl", "1 2 1 1 2 1"), "--ranks", "a,b,c,d", '--capacity "Anzahl"'),
    (ranked_with("Klasse", "7a 7b 7a 8 7b 8"), "--ranks", "a,b,c,d", '"Klasse"'),
    (ranked_with("Alter", "14 15 14 16 13 15"), "--as-values --carry Alter", "a,b,c,d", ""),
    ("Wer,Klasse,desk,lamp|Ann,7a,5,1|Bo,7b,2,4", "", "desk,lamp", '"Klasse", which holds words'),
]
ASKED = [
    ("places-with-slips.csv", "", "Give --ranks if the cells are places, or --as-values"),
    (ranked_with("Alter", "14 15 14 16 13 15"), "", "--ranks"),
    (ranked_with("Klasse", "7a 7b 7a 7a 7b 7b"), "", "--ranks"),
    (ranked_with("x", "1 2 4 3 1 2"), "--ranks", '--ignore "x" or --ignore "a"'),
    ("Wer,A,B|S,7a,x|T,7b,y|U,7a,x|V,7b,z", "--choices", '--columns "B", or --columns "A"'),
    ("Wer,A,B,C,D|S,x,y,p,q|T,y,z,q,r|U,z,x,r,p|V,x,z,p,r", "--choices", '--columns "A,B", or --columns "C,D"'),
    ("Vor,Nach,desk,lamp|Ada,Roth,5,1|Ada,Kern,2,4|Bo,Kern,3,3", "", '--names "Vor,Nach"'),
    ("Name,Class,Choice 1,Choice 2|Ada,7a,x,y|Bo,7a,y,z|Cy,7b,z,x|Ada,7a,y,x", "--choices", '--ignore "row 2"'),
    ("Name,Choice 1,Choice 2|Ada,x,y|,y,z|Cy,z,x", "--choices", '--ignore "row 3"'),
    ("Bundle,Ann|a,1|b,2|c,1|a+b,2", "--transpose", '--keep "a+b"'),
    ("Name,a,b,a+b|Ann,1,3,2", "", "must be monotone"),
    ('Name,a,b|Ann,"Yes, please",no $|Bo,no $,"Yes, please"', "", "--scores="),
    ('Name,"How many, in $?",2,b|Ann,1,5,1|Bo,2,2,4', "", '--ignore "2-2"'),
    ("Name,a,b,c|Ann,1,2,0|Bo,0,1,2", "--ranks", '--scores "0=0"'),
    ("mail-and-class.csv", "--choices --carry Clas", 'Did you mean "Class"'),
]


@pytest.mark.parametrize(("text", "options", "goods", "said"), READ)
def test_a_sheet_is_read(ef1, file, text, options, goods, said):
    assert_reads(ef1, file(text), options, goods, None, said)
    assert not dead_ends(ef1, ["show", file(text), "--json", *shlex.split(options)])


@pytest.mark.parametrize(("text", "options", "cause"), ASKED)
def test_a_sheet_is_asked_about_and_each_offer_works(ef1, file, text, options, cause):
    assert_asks(ef1, file(text), options, cause)
    assert not dead_ends(ef1, ["show", file(text), *shlex.split(options)])


def test_random_sheets_are_never_misread_in_silence(tmp_path):
    tally, misread = outcomes(range(400), tmp_path)
    assert not misread and tally[True, "right"] >= 0.9 * sum(times for (is_long, _), times in tally.items() if is_long)


def test_the_questions_about_random_sheets_have_offers_that_work(ef1, tmp_path):
    asked = 0
    for sheet in (sheet for sheet in map(Sheet, range(400, 700)) if sheet.size < 30):
        outcome, message = sheet.outcome(path := tmp_path / "sheet.csv")
        if outcome == "asked":
            asked += 1
            assert offers_in(message) and not dead_ends(
                ef1, ["show", path, "--ranks" if sheet.is_ranks else "--choices"]
            )
    assert asked > 10


def test_show_gives_each_column_its_role_and_reason(ef1):
    out = " ".join(ef1("show", FILES / "class-column.csv", "--choices").out.split())
    assert "Name names is different in each row Class left out shares no value with the choices" in out
    roles = verifier.show(FILES / "load-after-choices.csv", choices=True, capacity="How many").roles
    assert [each.role for each in roles] == ["names", "choice", "choice", "choice", "capacity"]


def test_the_values_of_bundles_are_those_of_the_table():
    truth = Truth(verifier.load(FILES / "bundles.csv", transpose=True).to_json())
    for name, *values in list(csv.reader((FILES / "bundles.csv").read_text().splitlines()))[1:]:
        assert [truth.value(agent, frozenset(name.split("+"))) for agent in ("Ann", "Bo")] == list(map(int, values))


def test_lines_of_a_catalogue_are_matroids(ef1, write):
    found = [each.to_json() for each in verifier.load_each(FILES / "revlex-lines.txt")]
    assert [(len(data["goods"]), data["structure"]["rank"]) for data in found] == [(4, 2)] * 3
    assert ef1("order", FILES / "revlex-lines.txt", "--each").out.count("found") == 3
    for bits, shapes in (("*" * 10, [(5, 2), (5, 3)]), ("0**", [(3, 1), (3, 2)])):
        command = ["show", write("m.txt", bits), "--json"]
        read = [ef1(*followed(command, offer)).json for offer in offers_in(ef1(*command).err)]
        assert [(len(data["goods"]), data["structure"]["rank"]) for data in read] == shapes


@pytest.mark.parametrize("text", ["Project\nKite making\nMaps\nClay\n", "Spring\n\nProjekt\nKite making\nMaps\nClay\n"])
def test_a_list_of_goods_may_have_spaces_and_a_title(ef1, write, text):
    path = write("c.csv", "Name,Choice 1,Choice 2\nAda,Kite making,Maps\nBo,Maps,Kite making\n")
    assert shown(ef1, path, f"--choices --goods-table {write('g.csv', text)}").json["goods"] == [
        "Kite making",
        "Maps",
        "Clay",
    ]


@pytest.mark.parametrize("more", ["", "--chores", "--copies 2 --capacity 1 --partial"])
def test_carried_columns_stand_beside_their_agent(ef1, tmp_path, more):
    command = ["solve", FILES / "mail-and-class.csv", "--choices", "--carry", "E-mail,Class", *more.split()]
    assert ef1(*command, "--table", path := tmp_path / "out.csv").code == 0
    assert path.read_bytes().startswith(b"\xef\xbb\xbfagent,E-mail,Class,good")
    assert path.read_text("utf-8-sig").splitlines()[1].startswith("Zoë,zoe@example.org,7a,")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Item,Ann,Bo|Room,007,=1|desk,5,2|lamp,1,4", {"transpose": True}),
        ("who,what,bid,Room|Ann,desk,5,007|Ann,lamp,1,|Bo,lamp,4,=1", {"long": "who,what,bid"}),
        ("Name,Room,desk,lamp|Ann,007,5,1|Bo,=1,2,4", {}),
    ],
)
def test_any_layout_can_carry_and_a_workbook_has_its_title(file, tmp_path, text, options):
    result = verifier.solve(verifier.load(file(text), carry=["Room"], **options))
    result.save_table(tmp_path / "out.xlsx", title="=Rooms")
    title, _, headings, *rows = (sheet := openpyxl.load_workbook(tmp_path / "out.xlsx").active).values
    assert (title[0], headings[:3], sheet["A1"].data_type, sheet["B5"].data_type) == (
        "=Rooms",
        ("agent", "Room", "good"),
        "s",
        "s",
    )
    assert [row[:3] for row in rows] == [("Ann", "007", "desk"), ("Bo", "=1", "lamp")]


def test_a_workbook_can_weigh_its_agents(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Name", "Share", "desk"], ["Ann", 2, 5], ["Bo", 1, 2]):
        book.active.append(row)
    book.save(tmp_path / "b.xlsx")
    assert verifier.load(tmp_path / "b.xlsx", entitlements="Share").to_json()["entitlements"] == {"Ann": 2, "Bo": 1}
