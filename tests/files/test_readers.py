"""Every reader, on files as people save them."""

import io
import json
import random
import zipfile
from fractions import Fraction
from pathlib import Path

import networkx as nx
import openpyxl
import pytest

import verifier
from mutations import mutated, mutated_text
from reading import FILES
from truth import CASES, MATROIDS, OTHERS, random_instance

ROOT = Path(__file__).parents[2]
TABLE = "Heir,Piano,Café table,Rug\nAnn,1200,80.5,0\nZoë,400,120,6.25\n"
VALUES = {
    "Ann": {"Piano": 1200, "Café table": Fraction(161, 2), "Rug": 0},
    "Zoë": {"Piano": 400, "Café table": 120, "Rug": Fraction(25, 4)},
}
EDGES = "source,target,Ann,Bo\na,b,1,2.5\nb,c,3,\na,b,5,6\n"
EDGE_VALUES = {"Ann": {"a-b": 1, "b-c": 3, "a-b#2": 5}, "Bo": {"a-b": Fraction(5, 2), "b-c": 0, "a-b#2": 6}}
BIDS = """# DATA TYPE: cat
# NUMBER ALTERNATIVES: 3
# NUMBER VOTERS: 3
# NUMBER CATEGORIES: 2
# ALTERNATIVE NAME 1: x
# ALTERNATIVE NAME 2: y
# ALTERNATIVE NAME 3: z
2: {1,2},3
1: {},{2, 3}
"""
RANKINGS = BIDS.replace("cat", "soi").replace("{1,2},3", "3,1,2").replace("{},{2, 3}", "2")
STP = "33D32945 STP File\nSECTION Comment\nName x\nEND\n"
STP += "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 4\nE 2 3 5\nEND\nSECTION Terminals\nT 1\nEND\nEOF\n"
COURSES = {
    "valuations": {"s": {"x": 3, "y": 1, "z": 2}, "t": {"x": 1, "y": 5, "z": 2}},
    "item_capacities": {"x": 2},
    "agent_capacities": 2,
    "agent_conflicts": {"s": ["y"]},
    "item_conflicts": {"y": ["z"]},
    "item_categories": {"c": ["y", "z"]},
    "category_capacities": {"c": 1},
}


def values_of(path, **options):
    instance = verifier.load(path, **options)
    rows = zip(instance.agents, instance.numbered_valuations())
    return {agent: dict(zip(instance.goods, map(v.unscaled, v.weights))) for agent, v in rows}


RESAVED = {
    "clean": lambda text: text.encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf16 without a mark": lambda text: text.encode("utf-16-le"),
    "code page": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "stated separator": lambda text: ("sep=;\n" + text.replace(",", ";")).encode(),
    "title": lambda text: ("Values, as of May\n\n" + text).encode(),
    "padded title": lambda text: ("Values,,,\n,,,\n" + text).encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n\n,,,\n")).encode(),
    "blank columns": lambda text: "".join(f",{line},,\n" for line in text.splitlines()).encode(),
    "spaces": lambda text: text.replace(",", " , ").replace("\n", " \n").encode(),
    "remarks": lambda text: text.replace("\n", ",seen\n").replace("seen", "Remarks", 1).encode(),
    "columns reversed": lambda text: "".join(
        ",".join(line.split(",")[::-1]) + "\n" for line in text.splitlines()
    ).encode(),
    "footnote": lambda text: (text + "\nSource: our survey\n").encode(),
    "quoted": lambda text: "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines()).encode(),
}


@pytest.mark.parametrize("form", RESAVED)
@pytest.mark.parametrize("name", ["t.csv", "T.CSV", "t.txt"])
def test_resaved_tables(write, form, name):
    assert values_of(write(name, RESAVED[form](TABLE))) == VALUES
    assert values_of(write(name, RESAVED[form](EDGES.replace("source", "Source")))) == EDGE_VALUES


@pytest.mark.parametrize(
    ("page", "name"),
    [("cp1250", "Łódź"), ("cp1250", "Dvořák"), ("cp1251", "Иван"), ("cp1252", "Søren"), ("cp1252", "Mañanaçe §1")],
)
def test_code_pages(ef1, write, page, name):
    run = ef1("solve", write("t.csv", f",x\n{name},1\n".encode(page)), "--json")
    assert list(run.json["allocation"]) == [name] and page in run.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('Name,a,b\nAnn,"1,234",2\n', "decimals or thousands"),
        ("Name;a;b\nAnn;1.234;2\n", "decimals or thousands"),
        ("Name;a;b\nAnn;1,5;2.5\n", "mixes decimal marks"),
        ("Ann,1,2\nBo,3,4\n", "must name the goods"),
        ("a,b\n1,2\n3,4\n", "must name the rows"),
        ("Name,a,a\nAnn,1,2\n", '"a" twice'),
        ("Name,a\nAnn,1\nAnn,2\n", '"Ann" twice'),
        ("Name,a,\nAnn,1,2\nBo,3,4\n", "row 1, column C is blank"),
        ("Name,a,b\nAnn,1,2,3\nBo,3,4\n", "row 1, column D is blank"),
        ("Name,a,b\nAnn,1,n/a\n", 'row 2, column C is "n/a"'),
        ("Name,a,b\nAnn,1,-2\n", "must not be negative"),
        ("Name,a\nAnn,1\nBo,2\nTotal,4\n", "not the sum"),
        ("source,target,w\na,,1\nb,c,1\n", "two vertices"),
    ],
)
def test_unclear_tables_are_refused_with_the_cause(ef1, write, text, cause):
    run = ef1("solve", write("t.csv", text))
    assert run.code == 2 and cause in run.err and "t.csv" in run.err


def test_table_options(write):
    path = write("t.csv", TABLE)
    assert values_of(path, transpose=True)["Rug"] == {"Ann": 0, "Zoë": Fraction(25, 4)}
    assert verifier.solve(verifier.load(path, capacity=1)).status == "none"
    pairs = write("s.json", {"type": "conflicts", "pairs": [["Piano", "Rug"]]})
    assert verifier.load(path, structure=pairs).to_json()["structure"]["pairs"] == [["Piano", "Rug"]]
    assert values_of(write("u.csv", 'N,a\nAnn,"1,234"\n'), decimal=".") == {"Ann": {"a": 1234}}
    assert values_of(write("u.csv", "N;a;b\nAnn;1.234,5;2.000\n")) == {"Ann": {"a": Fraction(2469, 2), "b": 2000}}
    assert values_of(write("u.csv", "N,a,Sum\nAnn,1,1\nBo,2,2\nTotal,3,3\n")) == {"Ann": {"a": 1}, "Bo": {"a": 2}}
    assert values_of(write("u.csv", ",N,a\n0,Ann,1\n1,Bo,2\n")) == {"Ann": {"a": 1}, "Bo": {"a": 2}}
    assert values_of(write("e.csv", EDGES), weight="ann", agents=2) == dict.fromkeys(["a1", "a2"], EDGE_VALUES["Ann"])
    with pytest.raises(verifier.InputError, match="--weight has no meaning"):
        verifier.load(path, weight="x")


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def test_workbooks(write):
    rows = [
        ["Estate"],
        [],
        [None, "Heir", "Piano", "Café table", "Rug"],
        [None, "Ann", 1200, 80.5],
        [None, "Zoë ", "400", 120.0, 6.25],
    ]
    assert values_of(write("b.XLSX", workbook(Notes=[["Read me"]], Data=rows))) == VALUES
    assert values_of(write("b.xlsx", workbook(A=[[None, "x", "y"], ["=1+1", 0.1 + 0.2, 1.234]]))) == {
        "=1+1": {"x": Fraction(3, 10), "y": Fraction(617, 500)}
    }
    two = write("b.xlsx", workbook(A=rows, B=[[None, "x"], ["Cy", 1]]))
    assert values_of(two, sheet="B") == {"Cy": {"x": 1}}
    for path, cause in (
        (two, "--sheet"),
        (write("c.xlsx", workbook(A=[[None, "x"], ["Cy", "=2*3"]])), "=2\\*3"),
        (write("d.xlsx", "text"), "workbook"),
    ):
        with pytest.raises(verifier.InputError, match=cause):
            verifier.load(path)


def test_graph_formats_agree(tmp_path, write):
    graph = nx.MultiGraph([(1, 2, {"weight": 4}), (2, 3, {"weight": 0.1}), (1, 2, {"weight": 5})])
    nx.write_graphml(graph, tmp_path / "g.graphml")
    nx.write_gml(graph, tmp_path / "g.gml")
    nx.write_edgelist(graph, tmp_path / "g.edgelist")
    nx.write_weighted_edgelist(graph, tmp_path / "g.edges")
    write("g.json", nx.node_link_data(graph, edges="links"))
    write("g.stp", STP.replace("Edges 2", "Edges 3").replace("E 2 3 5", "E 2 3 0.1\nE 1 2 5"))
    write("g.gr", "c a road\np sp 3 3\na 1 2 4\na 1 2 5\na 2 3 0.1\n")
    paths = list(tmp_path.iterdir())
    for path in paths + [write(f"{path.suffix[1:]}.txt", path.read_bytes()) for path in paths]:
        assert values_of(path, weight="weight") == dict.fromkeys(
            ["a1", "a2"], {"1-2": 4, "1-2#2": 5, "2-3": Fraction(1, 10)}
        ), path
    assert values_of(write("k.g6", nx.to_graph6_bytes(nx.complete_graph(3))), agents=1) == {
        "a1": {"0-1": 1, "0-2": 1, "1-2": 1}
    }


def test_graph_options(ef1, write):
    network = ROOT / "examples" / "network.json"
    assert list(ef1("solve", network, "--weight", "km,traffic,km").err.split('"')[1:2]) == ["km"]
    assert ef1("solve", network, "--weight", "km,traffic").code == 1
    assert 'Did you mean "traffic"' in ef1("solve", network, "--weight", "trafic").err
    assert '"km", "traffic"' in ef1("solve", network).err
    assert len(ef1("solve", network, "--weight", "km", "--json").json["allocation"]) == 3
    assert "declares 2 edges but has 1" in ef1("solve", write("g.stp", STP.replace("E 1 2 4\n", ""))).err


def test_preflib(write):
    bids = write("b.cat", BIDS)
    assert values_of(bids, scores="5,1") == {
        "voter1": {"x": 5, "y": 5, "z": 1},
        "voter2": {"x": 5, "y": 5, "z": 1},
        "voter3": {"x": 0, "y": 1, "z": 1},
    }
    instance = verifier.load(bids, capacity=1)
    assert verifier.certify(instance, allocation={"voter1": ["y"], "voter2": ["z"], "voter3": ["x"]}).status == "unfair"
    assert verifier.certify(instance, allocation={"voter1": ["y"], "voter2": ["x"], "voter3": ["z"]}).status == "fair"
    ranked = values_of(write("r.soi", RANKINGS))
    assert (ranked["voter2"], ranked["voter3"]) == ({"x": 1, "y": 0, "z": 2}, {"x": 0, "y": 2, "z": 0})
    for text, cause in (
        (BIDS.replace("2: {1", "1: {1"), "cut short"),
        (BIDS.replace("},3", "},4"), "no name"),
        (BIDS + "x\n", "line 10"),
    ):
        with pytest.raises(verifier.InputError, match=cause):
            verifier.load(write("b.cat", text))


def test_fairpyx(ef1, write):
    assert ef1("solve", write("c.json", COURSES), "--json").json["allocation"]["t"][1] == "y"
    run = ef1("solve", write("c.json", COURSES | {"item_capacities": 2}))
    assert run.code == 1 and "6 seats but demand for 4" in run.err
    assert '"item_weights"' in ef1("solve", write("c.json", COURSES | {"item_weights": {"s": 2}})).err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_in_other_encodings_and_on_standard_input(ef1, monkeypatch, encoding):
    data = (CASES / "decimal-tie.json").read_text().encode(encoding)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert ef1("solve", "-", "--notion", "ef", "--json").json["instance"]["valuations"]["a0"] == ["1/10", "1/5", "3/10"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            '{"structure": {"type": "graphic", "edges": {"e1": [1, 2]}}, "valuations": {"Ann": {"e12": 1}}}',
            'valuations.Ann names "e12", which is not an edge. Did you mean "e1"?',
        ),
        ('{"valuations": {"Ann": {"a": -1}}}', "valuations.Ann.a is -1"),
        ('{"valuations": {"Ann": {"a": NaN}}}', "not a finite number"),
        ('{"valuations": {"Ann": {"a": Infinity}}}', "not a finite number"),
        ('{"valuations": {"Ann": {"a": true}}}', "not a number"),
        ('{"valuations": {"Ann": {"a": "1/0"}}}', "divides by zero"),
        ('{"valuations": {"Ann": {"a": 1, "a": 2}}}', 'valuations.Ann has the key "a" twice'),
        ('{"valuation": {}}', 'Did you mean "valuations"'),
        ('{"goods": ["a"], "valuations": {"Ann": [1, 2]}}', "has 2 values"),
        ('{"structure": {"type": "bases", "bases": [["a", "b"], ["c", "d"]]}}', "exchange axiom fails"),
        ('{"structure": {"type": "linear", "field": 6, "vectors": {}}}', "structure.field is 6"),
        ('{"format": 2}', "reads format 1"),
        ('{"goods": ["a"]}', "no valuations"),
        ('{"goods": [\n', "line 2, column 1"),
        ("", "is empty"),
    ],
)
def test_bad_instances_get_one_message(ef1, write, text, cause):
    run = ef1("solve", write("x.json", text), "--json")
    assert (run.code, run.out) == (2, "") and cause in run.err and "x.json: " in run.err and "Traceback" not in run.err


def test_a_missing_file(ef1, tmp_path):
    assert all("cannot be read" in ef1(command, tmp_path / "no.json").err for command in ("solve", "check", "order"))


def test_limits_are_named(ef1, write):
    revlex = {"goods": [f"g{k}" for k in range(70)], "structure": {"type": "revlex", "rank": 35, "bits": "*"}}
    texts = {
        "digits": [
            '{"valuations": {"A": {"a": 1e999999999}}}',
            '{"valuations": {"A": {"a": %s}}}' % ("9" * 5000),
            '{"goods": ["a"], "valuations": {"A": {"a": "1e999999999"}}}',
        ],
        "nesting": ["[" * 10**6],
        "subsets": [json.dumps(revlex)],
        "agents": [json.dumps({"goods": [], "valuations": dict.fromkeys(map(str, range(10_001)), [])})],
    }
    for limit, instances in texts.items():
        for text in instances:
            certificate = f'{{"format": 1, "status": "none", "notion": "ef1", "instance": {text}}}'
            for run in (ef1("solve", write("x.json", text)), ef1("check", write("c.json", certificate))):
                assert run.code == 2 and "limit" in run.err and limit in run.err
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 2**25)
    assert "limit of 200 times its packed size" in ef1("solve", write("b.xlsx", bomb.getvalue())).err
    assert "limit" in ef1("solve", write("b.cat", BIDS.replace("2: {1", "999999999: {1"))).err
    assert "limit" in ef1("solve", write("c.json", COURSES | {"item_capacities": 10**12})).err


@pytest.mark.parametrize("block", range(3))
def test_fuzzed_files_end_in_a_result_or_bad_input(ef1, write, block):
    rng = random.Random(block)
    graph = nx.MultiGraph([(1, 2, {"weight": 4}), (2, 3, {"weight": 5})])
    texts = {
        "t.csv": TABLE,
        "e.csv": EDGES,
        "b.cat": BIDS,
        "r.soi": RANKINGS,
        "g.stp": STP,
        "g.edges": "a b 1\nb c {'weight': 2}\n",
    }
    texts |= {
        "g.gml": "\n".join(nx.generate_gml(graph)),
        "g.graphml": "\n".join(nx.generate_graphml(graph)),
        "g.g6": "D~{",
    }
    samples = [path for path in sorted(FILES.iterdir()) if path.suffix not in (".xlsx", ".json")]
    texts |= {path.name: path.read_text() for path in samples}
    said = [
        "--ranks",
        "--choices",
        "--transpose",
        "--no-header",
        "--long=1,2,3",
        "--capacity=slots",
        "--copies=capacity",
    ]
    said += ["--each", "--agents=2", "--format=table", "--format=adjacency", "--ignore=2", "--columns=2", "--names=2"]
    codes = set()
    for _ in range(700):
        if rng.random() < 0.5:
            name = rng.choice(list(texts))
            path = write(rng.choice([name, name, "x.txt"]), mutated_text(rng, texts[name]))
        else:
            instance = random_instance(
                rng, MATROIDS + OTHERS, 3, 2, monotone=rng.random() < 0.2, per_agent=rng.random() < 0.2
            )
            path = write(
                "x.json",
                json.dumps(
                    mutated(rng, rng.choice([instance] * 4 + [COURSES, nx.node_link_data(graph, edges="edges")]))
                ),
            )
        options = rng.sample(said, rng.choice([0, 0, 1, 2]))
        run = ef1("solve", path, "--json", *options)
        assert run.code in (0, 1, 2), (path.read_text(), options, run.err)
        codes.add(run.code)
    assert codes == {0, 1, 2}


def test_the_schema():
    import jsonschema

    schema = jsonschema.Draft202012Validator(json.loads((ROOT / "docs" / "instance.schema.json").read_text()))
    good = [
        json.loads(path.read_text()) for path in CASES.rglob("*.json") if path.parent.name not in ("files", "assign")
    ]
    good += [random_instance(random.Random(1), [kind], 4, 2) for kind in MATROIDS + OTHERS]
    assert all(
        schema.is_valid(data)
        and schema.is_valid(verifier.load(json.loads(json.dumps(data), parse_float=str)).to_json())
        for data in good
    )
    bad = [{"good": []}, {"valuations": {"A": {"a": -1}}}, {"structure": {"type": "uniform"}}, {"kind": "bads"}]
    assert not any(map(schema.is_valid, bad))


def test_a_code_page_that_fits_no_alphabet_is_refused(ef1, write):
    path = write("t.csv", ",x\n꿉죄비,1\n".encode("cp949"))
    assert "--encoding" in ef1("solve", path).err
    assert list(ef1("solve", path, "--encoding", "cp949", "--json").json["allocation"]) == ["꿉죄비"]
