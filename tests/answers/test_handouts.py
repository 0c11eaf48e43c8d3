"""`--table`: the CSV file, the workbook, and the page in a real browser."""

import csv
import io
import json
import os
import re
import shutil
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

import verifier

EXAMPLES = Path(__file__).parents[2] / "examples"
AGENTS = ["=1+1", "<img src=x onerror=alert(1)>", 'Zoë "Z", O\'Neil', "-7", "@bo\x07"]
GOODS = ["+SUM(A1)", "</script><b>x", "007", "art #2"]


@pytest.fixture(scope="module")
def odd():
    """Each agent likes another good best, and the last has none."""
    values = {agent: {GOODS[place]: Fraction(place + 1, 4)} if place < 4 else {} for place, agent in enumerate(AGENTS)}
    return verifier.solve(values, quotas=dict.fromkeys(AGENTS, 1) | {AGENTS[4]: 0}, copies={"007": 2}, partial=True)


def test_the_csv_has_a_row_for_each_good_and_no_formula(odd, tmp_path):
    odd.save_table(tmp_path / "out.csv")
    rows = list(csv.reader(io.StringIO((tmp_path / "out.csv").read_text("utf-8"))))
    assert [row[:3] for row in rows] == [
        ["agent", "good", "value"],
        ["'=1+1", "'+SUM(A1)", "0.25"],
        [AGENTS[1], GOODS[1], "0.5"],
        [AGENTS[2], "007", "0.75"],
        ["-7", "art #2", "1"],
        ["'@bo\x07", "", ""],
    ]


def test_the_workbook_has_two_sheets_of_text(odd, tmp_path):
    odd.save_table(tmp_path / "out.xlsx")
    by_agent, by_good = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert [row[:3] for row in by_agent.values][1:5] == list(zip(AGENTS, GOODS, [0.25, 0.5, 0.75, 1]))
    assert list(by_good.values)[3] == ("007", AGENTS[2], 1, 2)
    assert {cell.data_type for sheet in (by_agent, by_good) for row in sheet for cell in row[:2] if cell.value} == {"s"}


def test_a_number_stands_under_its_own_heading(odd, tmp_path):
    odd.save_table(tmp_path / "out.xlsx")
    for headings, *rows in openpyxl.load_workbook(tmp_path / "out.xlsx"):
        assert {cell.alignment.horizontal for row in rows for cell in row if cell.value} == {"left"}
        assert {cell.font.name for cell in headings} == {rows[0][0].font.name}


@pytest.mark.parametrize("ending", ["csv", "xlsx", "html"])
@pytest.mark.parametrize(
    "arguments",
    [
        "roads.csv --explain",
        "estate.csv --notion mms",
        "estate.csv --chores --copies 2 --notion fef1",
        "estate.csv --copies 2 --capacity 4 --entitlements 2,1,1 --notion fef1",
        "estate.csv --mixed --minimum 1",
        "paper-k4-monotone.json --notion feasible",
    ],
)
def test_any_answer_of_solve_has_a_table(ef1, tmp_path, arguments, ending):
    name, *options = arguments.split()
    run = ef1("solve", EXAMPLES / name, *options, "--json", "--table", path := tmp_path / f"out.{ending}")
    assert run.code == 0 and path.stat().st_size
    if ending == "csv":
        held = [[a, good.partition(" #")[0]] for a, bundle in run.json["allocation"].items() for good in bundle or [""]]
        assert [row[:2] for row in csv.reader(path.read_text("utf-8").splitlines())][1:] == held


def test_the_page_says_truly_how_near_envy_is(tmp_path):
    values = {"Ann": [9, 5, 4, 1, 1], "Bo": [1, 8, 7, 6, 2]}
    result = verifier.certify(values, allocation={"Ann": [0, 4], "Bo": [1, 2, 3]}, quotas=3, notion="ef1")
    result.save_table(tmp_path / "out.html")
    said = re.findall(r"worth (\d+) to you.*?is worth (\d+) at most", (tmp_path / "out.html").read_text())
    assert said == [("10", "5"), ("21", "1")]


def test_seats_of_other_formats_have_the_name_of_their_item(ef1, write, tmp_path):
    path = write("f.json", {"valuations": {"A": {"c": 1}, "B": {"c": 2}}, "item_capacities": {"c": 2}})
    assert (
        ef1("solve", path, "--table", tmp_path / "out.csv").code == 0 and "#" not in (tmp_path / "out.csv").read_text()
    )


@pytest.mark.parametrize(
    ("options", "code", "said"),
    [
        ("--table out.pdf", 2, ".csv, .xlsx, .html"),
        ("--table in.csv", 2, "is an input"),
        ("--table out.csv -o out.csv", 2, "both -o and --table"),
        ("--table out.csv --each", 2, "--each"),
        ("--table out.csv --notion ef", 1, "out.csv was not written"),
    ],
)
def test_no_table_is_written_in_vain(ef1, write, monkeypatch, tmp_path, options, code, said):
    monkeypatch.chdir(tmp_path)
    run = ef1("solve", write("in.csv", "Who,a\nAnn,5\nBo,7\n"), *options.split())
    assert run.code == code and said in run.err and os.listdir() == ["in.csv"]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        (pytest.fail if "NEEDS_CHROMIUM" in os.environ else pytest.skip)("Chromium and its driver are not installed.")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += f" disable-sync user-data-dir={tmp_path_factory.mktemp('profile')}"
    for flag in flags.split() + ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        yield chromium


def test_a_participant_finds_her_name_in_a_page_that_loads_nothing(odd, browser, tmp_path):
    odd.save_table(page := tmp_path / "out.html")
    browser.get("about:blank")
    browser.get_log("performance")
    browser.get(page.as_uri())

    def visible():
        return [card.text for card in browser.find_elements("tag name", "article") if card.is_displayed()]

    assert [card.split("\n")[0] for card in visible()] == [*AGENTS[:4], "@bo\\x07"] and GOODS[1] in visible()[1]
    assert not browser.find_elements("tag name", "img") and len(browser.find_elements("tag name", "script")) == 1
    browser.find_element("id", "name").send_keys("neil zoe")
    (hers,) = visible()
    assert "007 your first choice" in hers and "nothing that you wanted more" in hers
    assert browser.find_element("id", "count").text == "1 of 5 names match."
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    requested = {
        event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"
    }
    assert {url for url in requested if not url.startswith("chrome")} == {page.as_uri()} and not browser.get_log(
        "browser"
    )


def test_joiners_stay_as_typed_and_controls_that_reorder_do_not(ef1, write, tmp_path):
    names = ["علی\u200cرضا", "👩\u200d🔬", "a\u202eb"]
    instance = write("i.json", {"valuations": {name: {"x": 1, "y": 2, "z": 3} for name in names}})
    run = ef1("solve", instance, "--table", tmp_path / "t.html", "-o", tmp_path / "c.json")
    ef1("draw", tmp_path / "c.json", "-o", tmp_path / "c.svg")
    for text in (run.out, *((tmp_path / name).read_text(encoding="utf-8") for name in ("t.html", "c.svg"))):
        assert names[0] in text and names[1] in text and "a\\u202eb" in text and names[2] not in text


def test_a_workbook_keeps_each_name_or_reports_it(ef1, write, tmp_path):
    from openpyxl import load_workbook
    from openpyxl.utils.escape import unescape

    names = ["a_x0041_b", "c\rd", "e" * 33_000, "f\x01"]
    instance = write("i.json", {"valuations": {name: {"x": 1} for name in names}})
    run = ef1("solve", instance, "--table", tmp_path / "t.xlsx")
    cells = [unescape(row[0].value) for row in load_workbook(tmp_path / "t.xlsx")["By agent"]]
    assert cells[1:3] == names[:2] and run.err.count("is cut to 32,767") == run.err.count("spelled out") == 1


def test_the_page_is_for_pupils_on_a_narrow_screen_and_in_print(ef1, browser, tmp_path):
    options = ["--choices", "--copies", 3, "--capacity", 1, "--partial", "--carry", "E-Mail", "--title", "Week <b>1"]
    ef1("solve", EXAMPLES / "project-week.csv", *options, "--table", page := tmp_path / "out.html")
    screen = {"width": 320, "height": 600, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    browser.get(page.as_uri())
    assert browser.title == browser.find_element("tag name", "h1").text == "Week <b>1"
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 320
    footnote = browser.find_element("tag name", "footer").text
    body = browser.find_element("tag name", "body").text.replace(footnote, "")
    assert "EF1" in footnote and not re.search(r"EF1|epistemic|agent|\bgoods?\b|bundle|value|allocation", body)
    assert body.count("Kites, your first choice, had 3 places, and 6 people put it first.") == 3
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    assert not browser.find_element("id", "name").is_displayed()
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


@pytest.mark.parametrize(
    ("rules", "said"),
    [
        ({}, "x, your first choice, went to somebody else: 2 people put it first."),
        ({"limits": [(["x", "y"], 1)]}, "y, your second choice, shares a limit of 1 place with others"),
        ({"copies": {"y": 2}, "minimum_copies": {"y": 2}, "closable": True}, "does not run. It needs 2 people."),
    ],
)
def test_the_workbook_says_why_not_something_better(tmp_path, rules, said):
    values = {"Ann": {"x": 9, "y": 2, "z": 1}, "Bo": {"x": 3, "y": 2, "z": 1}}
    verifier.solve(values, quotas=1, partial=True, **rules).save_table(tmp_path / "out.xlsx")
    _, ann, bo = openpyxl.load_workbook(tmp_path / "out.xlsx").active.values
    assert ann[-1] == "There is nothing that you wanted more." and said in bo[-1]
