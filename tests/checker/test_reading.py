"""The checker reads numbers, files and instances strictly, and as the manual says."""

import gzip
import pickle
from fractions import Fraction

import pytest

from judging import accepts
from verifier import checker
from verifier.checker import files, reading, sets
from verifier.checker.instance import Instance


def test_numbers_are_exact():
    assert checker.loads('{"a": [0.1, -2.50, 3e2]}') == {"a": [Fraction(1, 10), Fraction(-5, 2), 300]}
    assert list(map(reading.number, [0, "1/3", "0.5", Fraction(4, 2)])) == [0, Fraction(1, 3), Fraction(1, 2), 2]
    assert reading.whole_numbers(["-1/2", "1/3", 2]) == [-3, 2, 12] and reading.weights([]) == ([], 1)
    assert reading.weights([0, "3/4"]) == ([0, 3], 4)
    assert not accepts(checker.loads, '{"a": 1, "a": 2}')
    for odd in (0.5, True, None, -1, "-1/2", "nan", [1]):
        assert not accepts(reading.number, odd) and not accepts(reading.weights, [1, odd])
        assert not accepts(reading.index, odd)
    assert [accepts(reading.index, value, 2) for value in (0, 1, 2, "1")] == [True, True, False, False]
    assert not accepts(reading.index, 0, 0)


@pytest.mark.parametrize(
    "read",
    [
        lambda: reading.number("1" * 4001),
        lambda: reading.number("1/" + "1" * 4001),
        lambda: reading.number("1e4001"),
        lambda: reading.number("1E-4001"),
        lambda: reading.weights([Fraction(1, base**9000) for base in (3, 7, 11)]),
        lambda: sets.subsets(24, 12),
        lambda: sets.subsets(10**6, 500_000),
        lambda: Instance({"goods": list(range(1_000_001))}),
        lambda: Instance({"valuations": dict.fromkeys(range(10_001), {})}),
        lambda: Instance({"goods": list(range(20_001)), "valuations": dict.fromkeys(range(10_000), {})}),
    ],
)
def test_what_is_too_large_is_refused(read):
    with pytest.raises(checker.Refused):
        read()


def test_sets():
    assert sets.subsets(4, 2) == [3, 5, 6, 9, 10, 12] and sets.subsets(2, 2) == [3] and sets.subsets(2, 3) == []
    assert sets.relabelling([1, 2, 0], 3)(5) == 3 and sets.mask([1, 1, 2]) == 6
    assert not any(accepts(sets.permutation, images, 3) for images in ([0, 1], [0, 1, 1], [0, 1, 3], [0, True, 2]))
    assert [accepts(sets.read_mask, bits, 2) for bits in (-1, 0, 3, 4)] == [False, True, True, False]


def test_proof_files(tmp_path, monkeypatch):
    (tmp_path / "in").mkdir()
    for path in (tmp_path / "p.gz", tmp_path / "in" / "Q.gz"):
        path.write_bytes(gzip.compress(b"one\nthree\n"))
    source = pickle.loads(pickle.dumps(checker.Files(tmp_path / "in", {"m": gzip.compress(b"two")})))  # noqa: S301
    assert list(source.lines("Q.gz")) == ["one\n", "three\n"] and list(source.lines("m")) == ["two"]
    assert not any(accepts(list, source.lines(name)) for name in ("../p.gz", str(tmp_path / "p.gz"), "..", None))
    monkeypatch.chdir(tmp_path)
    assert not accepts(list, checker.Files().lines("p.gz"))
    monkeypatch.setattr(files, "LINE_BYTES", 5)
    with pytest.raises(checker.Refused):
        list(source.lines("Q.gz"))


FREE = {"type": "free"}


@pytest.mark.parametrize(
    "change",
    [
        {"surprise": 1},
        {"monotone_valuations": {}},
        {"kind": "both"},
        {"goods": ["a", "a"]},
        {"goods": "ab"},
        {"goods": ["a", None]},
        {"valuations": {"x": [1]}},
        {"valuations": {"x": [1, 2, 3]}},
        {"valuations": {"x": "12"}},
        {"valuations": {"x": {"c": 1}}},
        {"valuations": {"x": [1, -1]}},
        {"structures": {"y": FREE}},
        {"structures": {"x": FREE, "y": FREE}},
        {"structures": {"x": FREE}, "structure": FREE},
        {"structure": {"type": "matroid"}},
        {"structure": {"type": "function", "independent": "len", "matroid": True}},
        {"structure": {"type": "uniform", "rank": -1}},
        {"structure": {"type": "capacities", "groups": [{"goods": ["a"], "capacity": -1}]}},
        {"structure": {"type": "graphic", "edges": {"a": [1, 2]}}},
        {"structure": {"type": "graphic", "edges": {"a": [1, 2], "b": [1, 2], "c": [1, 2]}}},
        {"structure": {"type": "graphic", "edges": {"a": [1, 2], "b": "12"}}},
        {"structure": {"type": "graphic", "edges": {"a": [1, 2], "b": [1, None]}}},
        {"structure": {"type": "graphic", "edges": {"a": [1, 2], "b": [1, 2, 3]}}},
        *(
            {"structure": {"type": "linear", "field": q, "vectors": {"a": [1], "b": [1]}}}
            for q in (0, 1, 6, 289, 2**61 - 1)
        ),
        {"structure": {"type": "linear", "field": 3, "vectors": {"a": [1], "b": ["1/2"]}}},
        {"structure": {"type": "linear", "field": 3, "vectors": {"a": [1], "b": [1, 2]}}},
        {"structure": {"type": "linear", "field": 3, "vectors": {"a": [1], "b": "1"}}},
        {"structure": {"type": "transversal", "slots": {"a": ["s"], "b": "st"}}},
        {"structure": {"type": "bases", "bases": []}},
        {"structure": {"type": "bases", "bases": [["a"], ["a", "b"]]}},
        {"structure": {"type": "revlex", "rank": 1, "bits": "*"}},
        {"structure": {"type": "revlex", "rank": 1, "bits": "*1"}},
        {"structure": {"type": "revlex", "rank": 3, "bits": ""}},
        {"structure": {"type": "conflicts", "pairs": [["a"]]}},
        {"structure": {"type": "hypergraph", "hyperedges": [[]]}},
        {"structure": {"type": "budget", "sizes": {"a": 1, "b": -1}, "limit": 1}},
    ],
)
def test_a_malformed_instance_is_rejected(change):
    data = {"goods": ["a", "b"], "valuations": {"x": [1, 2]}}
    assert accepts(Instance, data) and not accepts(Instance, data | change)


def test_a_notion_must_be_known_and_defined():
    assert not accepts(Instance, {}, "ef0") and not accepts(Instance, {"kind": "chores"}, "fef1")
    assert not accepts(Instance, {"monotone_valuations": {"x": [{"goods": [], "value": -1}]}})


def test_every_optional_key_is_read():
    data = {"format": 1, "description": "", "kind": "chores", "order": [], "$schema": "", "structures": {"x": FREE}}
    instance = Instance(data)
    assert (instance.chores, instance.agents, instance.shared, instance.size) == (True, ["x"], False, 0)


@pytest.mark.parametrize(
    "structure",
    [
        {"type": "graphic", "edges": {"b": [1, 2], "a": [1, 2]}},
        {"type": "linear", "field": 2, "vectors": {"b": [1], "a": [1]}},
        {"type": "transversal", "slots": {"b": [1], "a": [1]}},
        {"type": "budget", "sizes": {"b": 1, "a": 1}, "limit": 1},
        {"type": "bases", "bases": [["b"], ["a"]]},
        {"type": "capacities", "groups": [{"goods": ["b", "a"], "capacity": 1}]},
        {"type": "conflicts", "pairs": [["b", "a"]]},
        {"type": "hypergraph", "hyperedges": [["b", "a"]]},
    ],
)
def test_without_a_list_the_goods_are_those_that_are_named(structure):
    ordered = structure["type"] not in ("capacities", "conflicts", "hypergraph")
    assert Instance({"structure": structure}).goods == Instance({"structures": {"x": structure}}).goods == ["b", "a"]
    assert accepts(Instance, {"structure": structure, "valuations": {"x": [1, 2]}}) == ordered
    if not ordered:
        instance = Instance({"structure": structure, "valuations": {"x": {"c": 4, "a": 2}}})
        assert (instance.goods, instance.weights(0)) == (["b", "a", "c"], [0, 2, 4])
        listed = {"x": [{"goods": ["c"], "value": 1}]}
        assert Instance({"structure": structure, "monotone_valuations": listed}).goods == ["b", "a", "c"]
