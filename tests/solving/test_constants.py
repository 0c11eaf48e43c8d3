"""`solve` and `certify` with a `?`, against enumeration."""

import random
from fractions import Fraction

import pytest

import verifier
from liars.constants import OWN, TEXT, WithOwn
from truth import applies, frozen, random_setting

TINY, HUGE = Fraction(1, 10**60), 10**60
NAMES = ["ef", "ef1", "efx", "efk", "prop", "mms", "slack", "few"]


@pytest.mark.parametrize("seed", range(4))
def test_the_constant_is_where_the_truth_turns(seed):
    rng, kinds = random.Random(seed), set()
    for _ in range(25):
        data, name = random_setting(rng, rng.randint(1, 4), rng.choice([2, 2, 3])), rng.choice(NAMES)
        if not applies(name, data) or (data["kind"] == "mixed" and name not in ("efk", "slack", "few")):
            continue
        truth, options = WithOwn(data), {"notion": f"{name}(?)", "define": TEXT}
        among = truth.feasible()
        if among and rng.random() < 0.4:
            among = [rng.choice(among)]
            result = verifier.certify(verifier.load(data), allocation=among[0], **options)
        else:
            result = verifier.solve(verifier.load(data), **options)
        stronger = -1 if name in ("efk", "slack", "few") or data["kind"] == "chores" else 1

        def works(number, truth=truth, name=name, among=among):
            return any(truth.is_fair((name, number), bundles) for bundles in among)

        if not result:
            assert result.status != "unknown" and not works(-stronger * HUGE), (data, name)
        elif (constant := result.to_json()["constant"])["limit"] is None:
            assert works(stronger * HUGE), (data, name)
        else:
            proved, limit = Fraction(constant["proved"]), Fraction(constant["limit"])
            assert truth.is_fair((name, proved), frozen(result.allocation)), (data, name)
            assert abs(limit - proved) <= Fraction(1, 1000) and not works(limit + stronger * TINY), (data, name)
            kinds.add(stronger)
    assert kinds == {1, -1}


@pytest.mark.parametrize("name", sorted(OWN.keys() - {"slack", "few"}))
def test_a_place_that_is_not_monotone_is_refused_by_name(name):
    with pytest.raises(verifier.InputError, match=name):
        verifier.solve([[1, 2], [2, 1]], notion=f"{name}(?)", define=TEXT)


def test_a_factor_for_values_of_both_signs_is_refused():
    with pytest.raises(verifier.InputError, match="mms"):
        verifier.solve([[1, -2], [2, 1]], notion="mms(?)", mixed=True)


@pytest.mark.parametrize("notion", ["?", "mms(?) and ef1(?)", "epistemic(?)", "ef?"])
def test_a_misplaced_blank_is_bad_input(notion):
    with pytest.raises(verifier.InputError):
        verifier.solve([[1, 2], [2, 1]], notion=notion)


def test_an_assignment_with_side_constraints_has_a_constant():
    values = {"Ann": {"art": 3, "gym": 1}, "Bo": {"art": 4, "gym": 1}, "Cy": {"art": 5, "gym": 1}}
    result = verifier.solve(values, copies={"art": 2, "gym": 1}, quotas=1, minimums=1, notion="ef(?)")
    assert result.to_json()["constant"] == {"proved": "1/3", "limit": "1/3"} and result.allocation["Ann"] == ["gym"]
