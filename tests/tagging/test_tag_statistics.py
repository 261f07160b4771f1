"""The statistics of a tagging study, against published values, statsmodels and the likelihood."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

from shad_abm import InputError
from shad_abm.tagging.estimates import Estimate, Tally
from shad_abm.tagging.incidence import CENSORED, FAILED, PASSED, Incidence
from shad_abm.tagging.planning import exact_chances, fish_needed, simulated_chances
from shad_abm.tagging.survival import at_the_dam, reaches
from shad_abm.tagging.verdict import Rule


def incidence(passed=(), failed=(), censored=()):
    outcomes = [PASSED] * len(passed) + [FAILED] * len(failed) + [CENSORED] * len(censored)
    return Incidence(np.array([*passed, *failed, *censored]), np.array(outcomes))


def by_history(**fish):
    histories = np.array([[int(digit) for digit in name[1:]] for name in fish])
    return reaches(histories, np.array(list(fish.values())), 0.95)


def test_passage_agrees_with_r_survival():
    found = incidence([5, 12, 12, 30, 48, 70], [20, 60], [12, 36]).by(48, 0.95)
    assert found == pytest.approx((0.5722, 0.1769, 0.2434, 0.8588), abs=5e-5)


def test_without_censoring_the_limits_are_the_exact_binomial_ones():
    found = incidence([*range(1, 16), 48, 55], [15, 25], [90])
    assert found.by(48, 0.95) == pytest.approx((0.8, 0.0894, 0.5990, 0.9286), abs=5e-5)
    exact = stats.binomtest(17, 20).proportion_ci(0.9)
    assert found.ever(0.95)[2:] == pytest.approx(exact)


@pytest.mark.parametrize("seed", range(25))
def test_passage_agrees_with_statsmodels(seed):
    survfunc = pytest.importorskip("statsmodels.duration.survfunc")
    rng = np.random.default_rng(seed)
    times = rng.exponential(rng.uniform(20, 120, 3), (rng.integers(15, 200), 3))
    times = np.ceil(times / 6) * 6 if seed % 2 else times  # With ties, and without.
    # One fish outlasts the rest, since statsmodels divides by zero if the last has an event.
    hours, status = np.append(times.min(axis=1), 1e4), np.append(times.argmin(axis=1), 0)
    theirs = survfunc.CumIncidenceRight(hours, status)
    ours = Incidence(hours, np.array([CENSORED, PASSED, FAILED])[status])
    for time, share, se in zip(theirs.times, theirs.cinc[0], theirs.cinc_se[0], strict=True):
        assert ours.by(time, 0.95)[:2] == pytest.approx((share, se), abs=1e-9)


fates = st.lists(st.integers(0, 100), max_size=12)


@given(fates, fates, fates, st.integers(1, 100))
def test_limits_hold_the_estimate_and_one_more_failure_never_helps(passed, failed, lost, hours):
    found = incidence(passed, failed, lost)
    estimate = found.by(hours, 0.95)
    assert 0 <= estimate.lower_limit <= estimate.share <= estimate.upper_limit <= 1
    assert estimate.share <= found.ever(0.95).share
    assert incidence(passed, [*failed, 0], lost).by(hours, 0.95).share <= estimate.share


def test_a_study_that_ended_too_soon_cannot_fail_the_dam():
    found = incidence([5] * 30, [], [6] * 30).by(48, 0.95)
    assert (found.share, found.upper_limit) == (0.5, 1)
    assert Rule(0.75).judge([found]).verdict == "undecided"


def test_paired_release_agrees_with_cbratlas():
    treated = by_history(h111=60, h110=15, h101=10, h100=15)[0].survival
    control = by_history(h111=70, h110=14, h101=10, h100=6)[0].survival
    assert treated[:2] == pytest.approx((0.8750, 0.0382), abs=5e-5)
    assert control[:2] == pytest.approx((0.9600, 0.0257), abs=5e-5)
    assert at_the_dam(treated, control, None)[:2] == pytest.approx((0.9115, 0.0466), abs=5e-5)


def test_dead_fish_that_drift_lower_survival():
    treated = Tally(0.9, 100).estimate(0.95)
    known, counted = (Tally(0.2, fish).estimate(0.95) for fish in (np.inf, 25))
    assert at_the_dam(treated, None, known)[:2] == pytest.approx((0.875, 0.03 / 0.8))
    assert at_the_dam(treated, None, counted).se > 0.03 / 0.8


def test_survival_of_every_fish_is_not_taken_for_certainty():
    found = by_history(h111=20)[0].survival
    assert found == pytest.approx((1, 0, 0.05 ** (1 / 20), 1))
    assert found.worth_in_fish(0.95) == pytest.approx(20)


def test_the_closed_form_is_the_maximum_likelihood_with_late_releases_and_removals():
    fish = {"1111": 40, "1101": 9, "1011": 12, "1001": 4, "1110": 17, "1100": 21, "1010": 6}
    fish |= {"1000": 25, "1200": 7, "1020": 3, "1120": 5, "0111": 20, "0101": 6, "0100": 11}
    fish |= {"0110": 8, "0011": 9, "0010": 5}

    def deviance(values):
        survival, detection = [values[0], values[1], 1.0], [None, *values[2:]]
        never = [1.0]
        for j in (2, 1, 0):
            never.insert(0, 1 - survival[j] + survival[j] * (1 - detection[j + 1]) * never[0])
        total = 0.0
        for history, count in fish.items():
            seen = [j for j, digit in enumerate(history) if digit != "0"]
            chance = 1.0 if "2" in history else never[seen[-1]]
            for j in range(seen[0] + 1, seen[-1] + 1):
                chance *= survival[j - 1] * (detection[j] if j in seen else 1 - detection[j])
            total -= count * np.log(chance)
        return total

    best = special.expit(optimize.minimize(lambda x: deviance(special.expit(x)), np.zeros(5)).x)
    steps = np.eye(5) * 1e-4
    curvature = [
        sum(s * t * deviance(best + s * a + t * b) for s in (1, -1) for t in (1, -1)) / 4e-8
        for a, b in itertools.product(steps, steps)
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(np.reshape(curvature, (5, 5)))))
    first, second, last = by_history(**{f"h{name}": count for name, count in fish.items()})
    ours = [first.survival, second.survival, first.detection, second.detection, last.seen_again]
    assert [each.share for each in ours] == pytest.approx(best, abs=1e-5)
    assert [each.se for each in ours] == pytest.approx(errors, abs=1e-5)
    assert last.survival is None


@pytest.mark.parametrize(
    ("rule", "passed", "verdict"),
    [
        (Rule(0.75), 83, "met"),
        (Rule(0.75), 82, "undecided"),
        (Rule(0.75), 68, "undecided"),
        (Rule(0.75), 67, "not_met"),
        (Rule(0.75, confidence=0.8), 80, "met"),
        (Rule(0.75, "estimate"), 75, "met"),
        (Rule(0.75, "estimate"), 74, "not_met"),
        (Rule(0.75, "estimate", max_se=0.015), 90, "undecided"),
        (Rule(0.75, years=2), 100, "undecided"),
    ],
)
def test_verdicts_on_a_hundred_fish(rule, passed, verdict):
    found = incidence(range(passed), [200] * (100 - passed)).by(150, rule.confidence)
    assert rule.judge([found]).verdict == verdict


def test_years_are_averaged_alike_and_each_must_be_precise():
    columbia = Rule(0.96, "estimate", max_se=0.015, years=2)
    good, poor, vague = (
        Estimate(s, e, 0, 1) for s, e in ((0.98, 0.01), (0.95, 0.01), (0.95, 0.02))
    )
    judged = columbia.judge([good, poor])
    assert judged.verdict == "met"
    assert judged.estimate[:2] == pytest.approx((0.965, 0.01 / 2**0.5))
    assert columbia.judge([good, vague]).verdict == "undecided"


@pytest.mark.parametrize(
    ("standard", "truth", "fish"),
    [(0.75, 0.8, 463), (0.75, 0.85, 117), (0.95, 0.98, 286), (0.75, 1, 11), (0.95, 1, 59)],
)
def test_fish_needed(standard, truth, fish):
    assert fish_needed(Rule(standard), truth, 0.8).fish == fish


def test_power_is_saw_toothed_and_the_point_rule_passes_dams_that_fail():
    assert fish_needed(Rule(0.75), 0.85, 0.8).first == 103
    assert exact_chances(Rule(0.75, "estimate"), 50, 0.7).met == pytest.approx(0.223, abs=5e-4)


@given(
    st.integers(1, 60),
    st.floats(0.05, 0.95),
    st.sampled_from(["limits", "estimate"]),
    st.sampled_from([None, 0.05, 0.08]),
)
def test_planned_chances_are_those_of_the_verdicts_that_would_be_given(fish, standard, by, max_se):
    rule = Rule(standard, by, max_se=max_se)
    verdicts = np.array(
        [rule.judge([Tally.of(k, fish).estimate(0.95)]).verdict for k in range(fish + 1)]
    )
    weights = stats.binom.pmf(range(fish + 1), fish, 0.7)
    expected = [weights[verdicts == name].sum() for name in ("met", "not_met")]
    assert list(exact_chances(rule, fish, 0.7)) == pytest.approx(expected, abs=1e-9)


def test_censoring_costs_fish():
    rule = Rule(0.75)
    assert simulated_chances(rule, 117, 0.85, 1e-9, 1).met == pytest.approx(
        exact_chances(rule, 117, 0.85).met, abs=0.02
    )
    assert 117 < fish_needed(rule, 0.85, 0.8, censored=0.4, seed=1).fish < 117 / 0.6


def test_an_endless_study_is_refused():
    with pytest.raises(InputError, match="more than 20,000 fish"):
        fish_needed(Rule(0.75), 0.7501, 0.8)
