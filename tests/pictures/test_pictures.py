"""Pictures, and names that must stay text."""

import random
from html.parser import HTMLParser
from xml.etree import ElementTree

import networkx as nx
import pytest

import verifier
from truth import CASES, MATROIDS, OTHERS, case, random_instance

NAMES = ["<script>", "$x_{", "[red]", "=1+1", "Łódź", "$a$"]


def texts(path):
    return [element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize("kind", MATROIDS + OTHERS)
def test_every_structure_has_a_picture(tmp_path, kind):
    for seed, size in ((1, 6), (2, 0), (3, 5)):
        data = random_instance(random.Random(seed), [kind], size, 3, monotone=seed == 3, per_agent=seed == 3)
        result = verifier.solve(verifier.load(data))
        verifier.draw(result, tmp_path / "p.tex")
        assert "{a2}" in (tmp_path / "p.tex").read_text()
        if size:
            verifier.draw(result, tmp_path / "p.svg", view="instance")
            assert {"g4", "a2"} <= {word for text in texts(tmp_path / "p.svg") for word in text.split()}


def test_each_forest_has_its_colour(tmp_path):
    verifier.draw(verifier.solve([[1] * 15] * 3, nx.complete_graph(6)), tmp_path / "p.tex", view="allocation")
    lines = (tmp_path / "p.tex").read_text()
    assert [lines.count(f"draw=c{colour},line width=2pt") for colour in ("0072B2", "E69F00", "009E73")] == [5, 5, 5]


@pytest.mark.parametrize(
    ("view", "text"), [("witness", "The witness of a1"), ("envy", "a2"), ("levels", "Level 1: a0 divides")]
)
def test_views(ef1, tmp_path, view, text):
    ef1("solve", CASES / "paper-k6.json", "-o", tmp_path / "c.json")
    assert ef1("draw", tmp_path / "c.json", "-o", tmp_path / "p.svg", "--view", view, "--agent", "a1").code == 0
    assert any(text in line for line in texts(tmp_path / "p.svg"))


def test_formats_and_refusals(ef1, tmp_path, write):
    result = verifier.solve(verifier.load(case("paper-k4-monotone")), method="cyclic")
    for name, start in (("p.PNG", b"\x89PNG"), ("p.pdf", b"%PDF")):
        verifier.draw(result, tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    good, forged = write("c.json", result.to_json()), write("f.json", result.to_json() | {"notion": "ef"})
    for path, options in (
        (forged, []),
        (good, ["--view", "levels"]),
        (good, ["--agent", "nobody"]),
        (good, ["-o", "p.gif"]),
    ):
        assert ef1("draw", path, "-o", tmp_path / "q.svg", *options).code == 2
    verifier.draw(verifier.prove(verifier.Conflicts(nx.path_graph(4)), 2), tmp_path / "q.svg")
    assert "Values" in texts(tmp_path / "q.svg")


def test_names_stay_text(ef1, tmp_path, write):
    data = {"goods": NAMES, "valuations": {name: [1] * len(NAMES) for name in [*NAMES, "\x1b[2J"]}}
    run = ef1("solve", write("x.json", data), "--explain", "-o", tmp_path / "c.json")
    assert all(name in run.out for name in NAMES) and "\x1b" not in run.out
    verifier.draw(tmp_path / "c.json", tmp_path / "p.svg")
    assert set(NAMES) <= set(texts(tmp_path / "p.svg"))
    verifier.draw(tmp_path / "c.json", tmp_path / "p.tex")
    tex = (tmp_path / "p.tex").read_text()
    assert r"{\$x\_\{}" in tex and r"\textless{}script" in tex and "Łódź" in tex and "\x1b" not in tex
    parser, tags, words = HTMLParser(), set(), []
    parser.handle_starttag, parser.handle_data = lambda tag, attributes: tags.add(tag), words.append
    parser.feed(verifier.solve(verifier.load(data))._repr_html_())
    assert "script" not in tags and "table" in tags and all(name in "".join(words) for name in NAMES)
