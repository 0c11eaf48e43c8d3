"""A graph file is read as it was meant, or the user is asked. Formats are compared with their own libraries."""

import io
import json
import random
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest
import scipy.io
import scipy.sparse

import verifier
from advice import dead_ends
from reading import FILES, assert_asks, assert_reads, rows_in, shown

ONE = "--agents 1"


@pytest.fixture
def file(write):
    return lambda name, text: write(name, text.replace("|", "\n")) if text else FILES / name


READ = [
    ("from-to.csv", "", "--agents 2", "A-B,B-C,C-A", dict.fromkeys(["a1", "a2"], [3, 4, 5]), ""),
    ("gephi.csv", "", "--agents 2", "0,1,2", dict.fromkeys(["a1", "a2"], [3, 4, 5]), '"Type"'),
    ("multigraph-key.csv", "", ONE, "a-b,b-c,c-a,a-b#2", {"a1": [3, 4, 5, 2]}, '"key"'),
    ("roads.tntp", "", f"--weight length {ONE}", "1-2,2-3,3-1", {"a1": [4, 5, 6]}, '"capacity"'),
    ("k4-graph6.txt", "", "", "0-1,0-2,0-3,1-2,1-3,2-3", {}, ""),
    ("both-ways.col", "", ONE, "1-2,2-3", {"a1": [1, 1]}, "2 repeats"),
    ("both-ways.col", "", "--repeated keep", "1-2,2-1,2-3,3-2", {}, ""),
    ("g.col", "p edge 3 2|e 1 2|e 2 1|e 2 3|e 3 2", "", "1-2,2-3", {}, "2 repeats"),
    ("g.gr", "p sp 3 4|a 1 2 5|a 2 1 5|a 2 3 1|a 3 2 1", "", "1-2,2-1,2-3,3-2", None, "--repeated merge"),
    (
        "min-cost.dimacs",
        "",
        "--weight low,capacity,cost",
        "1-2,2-3",
        {"low": [0, 0], "capacity": [4, 4], "cost": [7, 9]},
        "",
    ),
    ("triangle.mtx", "", "", "2-1,3-2,3-1", {}, ""),
    ("triangle-matrix.txt", "", "", "0-1,0-2,1-2", None, "adjacency matrix"),
    ("m.csv", ",a,b,c|a,0,2,|b,2,0,3|c,,3,0", f"--format adjacency {ONE}", "a-b,b-c", {"a1": [2, 3]}, ""),
    ("bare-matrix.txt", "", "", "10-20,50-30", None, "--format table"),
    ("long-scores.txt", "", "", "p1-ann,p1-bo,p2-ann,p2-bo,p3-ann,p3-bo", None, "--format table"),
    ("path.adjlist", "", "", "1-2,1-3,2-3,2-4,3-4,3-5", {}, ""),
    ("g.adjlist", "a: b c|b: a|c: a|d:", "", "a-b,a-c", {}, '"d"'),
    ("g.edges", "New York\tBoston\t3|New York\tAlbany\t2", ONE, "New York-Boston,New York-Albany", {"a1": [3, 2]}, ""),
    ("g.edges", '"New York" Boston 3', ONE, "New York-Boston", {"a1": [3]}, ""),
    ("g.edges", "a, b, 3|b, c, 4", ONE, "a-b,b-c", {"a1": [3, 4]}, ""),
    ("g.edges", "from to km|a b 3", f"--weight km {ONE}", "a-b", {"a1": [3]}, ""),
    ("g.edges", "a b red 3", f"--ignore 3 {ONE}", "a-b", {"a1": [3]}, "--ignore"),
    ("g.edges", "3 2|1 2 5|2 3 6", ONE, "1-2,2-3", {"a1": [5, 6]}, "counts the vertices"),
    ("g.edges", "# Nodes: 3 Edges: 3|1 2|2 3", "", "1-2,2-3", {}, "declares 3 edges"),
    ("g.edges", "1 2|2 1|2 3|3 2", "--repeated merge", "1-2,2-3", {}, ""),
    ("exponents.gml", "", ONE, "0-1,0-2,1-2", {"a1": ["1e-5", "2e20", "0.5"]}, ""),
    ("nested.graphml", "", "", "a-x,x-y,x-z,y-z", {}, "nested"),
    ("default-for-all.graphml", "", ONE, "a-b,b-c", {"a1": [2, 5]}, ""),
]
ASKED = [
    ("spaces.edgelist", "", "double quotes"),
    ("two-graphs.graphml", "", "--each"),
    ("many.g6", "", "--each"),
    ("g.jsonl", '{"goods": []}|{"goods": []}', "--each"),
    ("g.edges", "1 2|2 1|2 3|3 2", "--repeated merge"),
    ("g.csv", "source,target|1,2|2,1|2,3|3,2", "--repeated merge"),
    ("g.col", "p edge 3 3|e 1 2|e 2 1|e 2 3", "--repeated merge"),
    ("g.col", "p edge 2 1|e 1 3", "only 2 are declared"),
    ("g.dimacs", "p cnf 2 1|1 2 0", "no graph"),
    ("g.edges", "1 2 3 4|2 3|3 4", "--format adjlist"),
    ("g.edges", "6 5|1 2|2 3|3 4|4 5|5 6", '--ignore "line 1"'),
    ("g.edges", "left right|1 2|2 3|3 4", "may be a header"),
    ("g.txt", "0 1 1|0 0 1|0 0 0", "--format adjacency"),
    ("g.txt", "Ann 5 1 3|Bo 2 4 4", "--no-header"),
    ("g.net", "*Vertices 2|*Edges|1 2", "Pajek"),
    ("g.mtx", "%%MatrixMarket matrix coordinate pattern general|3 3 2|1 2", "declares 2 entries but has 1"),
    ("g.mtx", "%%MatrixMarket matrix coordinate real general|2 3 1|1 2 5", "--format table"),
    ("g.mtx", "%%MatrixMarket matrix array real general|99999 99999|1", "declares"),
    ("g.tntp", "<NUMBER OF LINKS> 2|1 2 3 ;", "declares 2 links but has 1"),
    ("g.graphml", "<graphml><graph><hyperedge/></graph></graphml>", "<hyperedge>"),
    ("g.graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml><graph/></graphml>', "entities"),
]


@pytest.mark.parametrize(("name", "text", "options", "goods", "rows", "said"), READ)
def test_a_graph_is_read_as_it_was_meant(ef1, file, name, text, options, goods, rows, said):
    assert_reads(ef1, file(name, text), options, goods, rows, said)


def test_the_pairs_of_a_grid_are_names(ef1, write):
    assert shown(ef1, write("g.edges", "(0, 0) (0, 1) {}")).json["goods"] == ["(0, 0)-(0, 1)"]


@pytest.mark.parametrize(("name", "text", "cause"), ASKED)
def test_a_graph_in_doubt_is_asked_about(ef1, file, name, text, cause):
    assert_asks(ef1, file(name, text), "--agents 2", cause)
    assert not dead_ends(ef1, ["show", file(name, text)])


def test_a_path_that_is_listed_both_ways_is_one_forest(ef1):
    assert ef1("solve", FILES / "both-ways.col", "--agents", 1).code == 0


@pytest.mark.parametrize("seed", range(12))
def test_what_the_libraries_write_is_read_back(tmp_path, seed):
    rng, graph = random.Random(seed), nx.gnm_random_graph(7, 9, seed)
    for u, v in graph.edges:
        graph[u][v]["weight"] = rng.choice([1e-7, 0.1, 2.5, 3.0, 1e21])
    writers = {
        "graphml": nx.write_graphml,
        "gml": nx.write_gml,
        "edgelist": nx.write_edgelist,
        "adjlist": nx.write_adjlist,
    }
    writers["s6"] = nx.write_sparse6
    for ending, writer in writers.items():
        writer(graph, tmp_path / f"g.{ending}")
    matrix = nx.to_numpy_array(graph)
    (tmp_path / "g.txt").write_text("\n".join(" ".join(map(str, row)) for row in matrix))
    for symmetry in ("general", "symmetric"):
        scipy.io.mmwrite(tmp_path / f"dense-{symmetry}.mtx", matrix, symmetry=symmetry)
        scipy.io.mmwrite(tmp_path / f"sparse-{symmetry}.mtx", scipy.sparse.coo_array(matrix), symmetry=symmetry)
    nx.to_pandas_edgelist(graph).to_csv(tmp_path / "g.csv")
    for path in tmp_path.iterdir():
        data, bare = verifier.load(path, agents=1).to_json(), path.suffix in (".adjlist", ".s6")
        ends = [
            frozenset(int(end) - (path.suffix == ".mtx") for end in pair)
            for pair in data["structure"]["edges"].values()
        ]
        expected = [(frozenset((u, v)), 1 if bare else Fraction(str(w))) for u, v, w in graph.edges(data="weight")]
        assert Counter(zip(ends, rows_in(data)["a1"])) == Counter(expected), path.name


def test_each_answers_every_graph(ef1, write, tmp_path):
    run = ef1("order", FILES / "many.g6", "--each", "--json", "-o", tmp_path / "all")
    answers = [json.loads(line) for line in run.out.splitlines()]
    assert len(answers) == 6 and all(map(verifier.check, answers)) and verifier.check(tmp_path / "all" / "6.json")
    run = ef1("prove", FILES / "many.g6", "--agents", 1, "--each")
    assert [line.split(":")[0] for line in run.out.splitlines()] == ["holds"] * 2 + ["refuted"] * 4 and run.code == 1
    assert ef1("prove", FILES / "many.g6", "--agents", 2, "--each", "--time-limit", 0).code == 3
    assert ef1("solve", FILES / "two-graphs.graphml", "--agents", 1, "--each").out.count("found") == 2
    matroids = [json.loads((FILES / name).read_text()) for name in ("circuits.json", "gf4.json")]
    for text in ("\n".join(map(json.dumps, matroids)), json.dumps(matroids, indent=1)):
        assert [len(instance.goods) for instance in verifier.load_each(write("m.json", text))] == [4, 5]
    run = ef1("solve", write("g.g6", "@\nA?\nA_\nnonsense\n"), "--agents", 2, "--each")
    assert (run.code, run.out.count("found")) == (2, 3) and "line 4" in run.err


def test_each_answers_a_line_before_it_reads_the_next():
    command = [sys.executable, "-m", "verifier", "prove", "-", "--agents", "2", "--each"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        for line in (">>graph6<<C~", "D~{"):
            print(line, file=process.stdin, flush=True)
            last = process.stdout.readline()
        process.stdin.close()
    assert last.startswith("refuted: standard input, line 2") and process.returncode == 1


def test_graph6_on_standard_input(ef1, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"C~\n")))
    assert ef1("prove", "-", "--agents", 2).code == 0


def test_pictures_use_the_names_and_places_of_vertices(ef1, write, tmp_path):
    places = {"South": [0, 0], "North": [0, 2], "East": [2, 1]}
    nodes = [{"id": k, "name": name, "pos": at} for k, (name, at) in enumerate(places.items())]
    path = write("g.json", {"nodes": nodes, "edges": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]})
    assert ef1("solve", path, "--agents", 1, "-o", tmp_path / "c.json").code == 0
    verifier.draw(tmp_path / "c.json", tmp_path / "c.tex")
    lines = {name: next(line for line in (tmp_path / "c.tex").open() if name in line) for name in places}
    at = {name: list(map(float, line.split("(")[1].split(")")[0].split(","))) for name, line in lines.items()}
    assert at["South"][0] == at["North"][0] < at["East"][0] and at["North"][1] > at["East"][1] > at["South"][1]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.json", '{"nodes": [{"id": "a"}, {"id": "b"}], "edges": [{"source": "a", "target": "B"}]}'),
        ("g.graphml", '<graphml><graph><node id="a"/><node id="b"/><edge source="a" target="B"/></graph></graphml>'),
    ],
)
def test_an_end_that_is_no_listed_node_gets_a_warning(ef1, write, name, text):
    assert_reads(ef1, write(name, text), ONE, "a-B", {"a1": [1]}, '"B", not among the listed nodes')
    assert_reads(ef1, write(name, text.replace("B", "b")), ONE, "a-b", {"a1": [1]})
