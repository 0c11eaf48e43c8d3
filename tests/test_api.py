"""The Python API: callers' own forms go in, and their own names come back."""

import doctest
import importlib
import pkgutil
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verifier


def test_a_networkx_graph_keeps_its_edges():
    graph = nx.complete_graph(4)
    result = verifier.solve({"Ann": {(1, 0): 3}, ("Bo", 2): dict.fromkeys(graph.edges, 1)}, graph)
    assert sorted(result.allocation["Ann"] + result.allocation["Bo", 2]) == sorted(graph.edges)
    assert result.to_json()["instance"]["valuations"]["Ann"] == {"0-1": 3} and verifier.check(result)
    with pytest.raises(verifier.InputError, match="twice"):
        verifier.solve({"Ann": {(0, 1): 1, (1, 0): 2}}, graph)


def test_a_multigraph_and_names_that_print_alike():
    graph = nx.MultiGraph([(1, "1"), (1, "1")])
    assert sorted(verifier.solve([[1, 1], [1, 1]], graph).allocation.values()) == [[(1, "1", 0)], [(1, "1", 1)]]
    result = verifier.solve({1: {1: 5, "1": 0}, "1": {1: 0, "1": 5}}, notion="ef")
    assert result.allocation == {1: [1], "1": ["1"]} and verifier.check(result.to_json())


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_arrays_and_frames_are_exact(dtype):
    array = np.array([[0.1, 0.2, 0.3]] * 2, dtype)
    assert sorted(verifier.solve(array, notion="ef").allocation.values()) == [[0, 1], [2]]
    frame = pd.DataFrame(array, index=["Ann", "Bo"], columns=list("abc"))
    assert sorted(verifier.solve(frame, notion="ef").allocation.values()) == [["a", "b"], ["c"]]
    mixed = pd.DataFrame({"a": [2**60 + 1], "b": [0.5]})
    assert verifier.Instance(mixed).to_json()["valuations"] == {"0": [2**60 + 1, "1/2"]}
    assert verifier.solve({"Ann": frame.loc["Ann"]}).allocation == {"Ann": ["a", "b", "c"]}
    with pytest.raises(verifier.InputError, match=r"valuations\.0\.a"):
        verifier.solve(pd.DataFrame({"a": [np.inf]}))


class SageLike:
    def __init__(self, graph):
        self.graph = graph

    def groundset(self):
        return frozenset(self.graph.edges)

    def rank(self, subset):
        graph = nx.Graph(list(subset))
        return len(graph) - nx.number_connected_components(graph)


def is_forest(edges):
    return not edges or nx.is_forest(nx.Graph(list(edges)))


@pytest.mark.parametrize("vertices", [4, 8])
def test_functions_and_sage_matroids(vertices, tmp_path):
    graph = nx.complete_graph(vertices)
    values = [{(u, v): u * v + agent * v for u, v in graph.edges} for agent in range(vertices // 2)]
    for structure in (SageLike(graph), is_forest, verifier.Custom(is_forest, graph.edges, matroid=True)):
        result = verifier.solve(values, structure)
        assert all(map(is_forest, result.allocation.values())) and verifier.check(result)
        if vertices == 4:
            result.save(tmp_path / "c.json")
            assert verifier.check(tmp_path / "c.json")
        else:
            with pytest.raises(verifier.InputError, match="cannot be written to a file"):
                result.save(tmp_path / "c.json")


def test_a_no_about_functions_survives_saving(tmp_path):
    def value(goods):
        return sum(Fraction(good % 2, 3) for good in goods) ** 2

    def path(goods):
        return not any(good + 1 in goods for good in goods)

    for structure in (path, SageLike(nx.complete_graph(4))):
        valuation = value if structure is path else lambda edges: sum(4**u * 2**v for u, v in edges) ** 2
        result = verifier.solve([valuation] * 2, structure, goods=range(4) if structure is path else None, notion="ef")
        result.save(tmp_path / "c.json")
        assert result.status == "none" and verifier.check(tmp_path / "c.json")


def test_broken_promises_are_not_taken_for_a_no():
    with pytest.raises(verifier.InputError, match="not its subset"):
        verifier.solve([[1, 1, 1]], lambda goods: len(goods) in (0, 2))
    with pytest.raises(verifier.InputError, match="no matroid"):
        verifier.solve([[1] * 4] * 2, verifier.Custom(lambda g: len(g) < 2 or g == {0, 1}, matroid=True))
    with pytest.raises(verifier.InputError, match="not monotone"):
        verifier.solve([lambda goods: len(goods) % 2] * 2, goods=range(3), notion="ef")


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=16), st.integers(1, 5), st.booleans(), st.data()
)
def test_theorem_1_on_any_multigraph(edges, agents, chores, data):
    rows = [data.draw(st.lists(st.integers(0, 2**70), min_size=len(edges), max_size=len(edges))) for _ in range(agents)]
    result = verifier.solve(rows, verifier.Graphic(dict(enumerate(edges))), chores=chores)
    vertex_sets = [{v for v in range(6) if mask >> v & 1} for mask in range(1, 64)]
    fits = all(sum(u in s and v in s for u, v in edges) <= agents * (len(s) - 1) for s in vertex_sets)
    assert result.status == ("found" if fits else "none")


def test_out_of_time_is_unknown():
    result = verifier.solve([[1] * 15] * 3, nx.complete_graph(6), time_limit=0)
    assert result.status == "unknown" and not result and not verifier.check(result)
    with pytest.raises(verifier.OutOfTime):
        verifier.ef1_color([1] * 15, nx.complete_graph(6), 3, time_limit=0)


def test_a_proof_that_comes_too_late_is_unknown(monkeypatch):
    def too_slow(*arguments):
        raise verifier.OutOfTime("The time limit ran out.")

    monkeypatch.setattr("ef1_encodings.sat.Sat.solve", too_slow)
    monkeypatch.setattr("verifier.bundles.decisions.MOST_GOODS", 0)
    result = verifier.solve([[1, 3]] * 2, notion="ef", oracle="cpsat")
    assert result.status == "unknown" and "CP-SAT believed: No feasible allocation" in result.message


def test_a_wrong_no_from_cpsat_is_overruled(monkeypatch):
    monkeypatch.setattr("ef1_encodings.cpsat.CpSat.solve", lambda *arguments: None)
    assert verifier.solve([[1, 2, 3]] * 2, oracle="cpsat").status == "found"
    assert verifier.ef1_color([1, 2, 3], None, 2, oracle="cpsat")


def test_the_public_surface():
    assert sorted(verifier.__all__) == sorted(set(verifier.__all__))
    assert all(getattr(verifier, name).__doc__ for name in verifier.__all__)


def test_the_examples_in_docstrings():
    modules = [
        verifier,
        *(importlib.import_module(m.name) for m in pkgutil.walk_packages(verifier.__path__, "verifier.")),
    ]
    outcomes = [doctest.testmod(module) for module in modules]
    assert not any(outcome.failed for outcome in outcomes) and sum(outcome.attempted for outcome in outcomes) > 15
