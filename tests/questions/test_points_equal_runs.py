"""Every point of every study is the single run that a user would expect, and says so.

What a user would expect is worked out here from plain dicts, without the package's layering.
"""

import itertools
import re
import tempfile
import warnings
from pathlib import Path

import pandas as pd
import pytest
import tomli_w
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx
from tiny import straight

import shad_abm

DAMS = ["d1", "d2", "d3"]
RATES = ["upstream", "downstream", "juvenile_downstream"]
SMALL = {"years": 8, "n_agents": 30, "replicates": 2, "seed": 3, "workers": 1}
some_dams = st.lists(st.sampled_from(DAMS), max_size=2, unique=True)
shares = st.sampled_from([0.3, 0.55, 0.8, 0.95])
by_place = st.dictionaries(st.sampled_from(["all", *DAMS]), shares, min_size=1, max_size=3)
rates = st.dictionaries(st.sampled_from(RATES), by_place, max_size=3)
changes = st.lists(
    st.builds(
        lambda year, name, value: {"year": year, name: value},
        st.just(3),
        st.just("downstream"),
        by_place,
    ),
    max_size=1,
)


@st.composite
def layers(draw, removing=True):
    layer = draw(rates)
    if draw(st.booleans()):
        layer["start_run"] = draw(st.sampled_from([2000, 9000]))
    if planned := draw(changes):
        layer["changes"] = planned
    if removing and draw(st.integers(0, 3)) == 0:
        layer["remove"] = ["d3"]
        layer = without(layer, ["d3"])
    return layer


@st.composite
def situations(draw):
    river = straight(3, habitat=5000) | {"defaults": draw(rates) | {"timing_rule": "exact"}}
    return river, draw(layers()), draw(layers())


def without(options, dams):
    """The options of someone who has taken these dams out."""
    kept = {}
    for name, value in options.items():
        if name == "changes":
            value = [c for c in (without(change, dams) for change in value) if len(c) > 1]
        elif name in RATES:
            value = {place: rate for place, rate in value.items() if place not in dams}
        if value not in ({}, []):
            kept[name] = value
    return kept


def typed(options, point):
    """The options that a user would type for one point."""
    both = without(options, point.get("remove", ()))
    for name, value in point.items():
        if value is None:
            both.pop(name, None)
        elif name == "changes" and name in both:
            both[name] = [typed(both[name][0], value[0])]
        elif name == "remove":
            both[name] = [*dict.fromkeys([*both.get(name, ()), *value])]
        else:
            both[name] = both.get(name, {}) | value if name in RATES else value
    return both


class Folder:
    """A river and a scenario file that names it, on disk."""

    def __init__(self, river, scenario):
        self.scratch = tempfile.TemporaryDirectory()
        self.file = Path(self.scratch.name, "plan.toml")
        self.file.with_name("mills.toml").write_text(tomli_w.dumps(river))
        self.file.write_text(
            tomli_w.dumps({"format_version": 1, "river": "mills.toml", **scenario})
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.scratch.cleanup()

    def run(self, options, **other):
        return shad_abm.run(scenario=self.file, **SMALL | other, **options).summary

    def mean(self, options):
        return self.run(options)["spawners"]["mean"]

    def first_year(self, options):
        """The standards that each standing dam starts with."""
        dams = self.run(options, years=1)["dams"]
        return {id_: dam["standard"] for id_, dam in dams.items() if not dam["removed"]}


def assert_words_say(words, standards):
    """Read "downstream survival of adults 30% at d1 and 80% elsewhere" back into numbers."""
    parts = {
        "upstream": r"upstream passage within 24 hours ([^;]+)",
        "downstream": r"survival of adults(?: and juveniles)? (\d[^;]+)",
        "juvenile_downstream": r"survival of (?:adults and )?juveniles (\d[^;]+)",
    }
    for (name, pattern), (dam, standard) in itertools.product(parts.items(), standards.items()):
        groups = re.findall(r"(\d+)%([^%]*?)(?=\d+%|$)", re.search(pattern, words)[1])
        said = [rate for rate, where in groups if dam in where]
        said = said or [rate for rate, where in groups if " at " not in where]
        assert [int(rate) / 100 for rate in said] == [standard[name]], (words, name, dam)
    assert all(
        re.search(rf"{dam}[^;%]* removed|every dam", words) for dam in {*DAMS} - {*standards}
    )


@settings(max_examples=20)
@given(situations(), st.sampled_from(RATES), st.sampled_from(["all", "d1"]), some_dams)
def test_sweep(situation, name, place, removed):
    river, scenario, options = situation
    options = {k: v for k, v in options.items() if k not in ("remove", "start_run")}
    own = {k: v for k, v in options.pop(name, {}).items() if k != place}
    axes = {name: own | {place: [0.4, 0.9]}, "start_run": [5000, None]}
    axes["remove"] = [[], removed or ["d2"]]
    with Folder(river, scenario) as folder:
        table = shad_abm.sweep(scenario=folder.file, **SMALL, **options, **axes).table
        points = itertools.product([0.4, 0.9], axes["start_run"], axes["remove"])
        for (_, row), (rate, start, gone) in zip(table.iterrows(), points, strict=True):
            point = typed(options, {name: own | {place: rate}, "start_run": start})
            point = typed(point, {"remove": gone})
            assert row["spawners_mean"] == approx(folder.mean(point), rel=1e-12)
            ran_from = start or scenario.get("start_run")
            assert str(row["start_run"]).removesuffix(".0") == str(ran_from).lower()
            for dam, standard in folder.first_year(point).items():
                for each in RATES:
                    said = row.get(f"{each}.{dam}")
                    assert (row[each] if pd.isna(said) else said) == standard[each]


@settings(max_examples=30)
@given(situations(), layers(removing=False), some_dams)
def test_compare(situation, own, removed):
    river, scenario, options = situation
    own = without(own, [*removed, "d3"]) | {"remove": removed}
    with Folder(river, scenario) as folder:
        given_ = [folder.file, {"scenario": folder.file, **own}]
        found = shad_abm.compare(given_, **SMALL, **options)
        means = [row["spawners"] for row in found.summary["scenarios"].values()]
        (told,) = (t for t in found.story.tables if t.caption == "What each option was run with")
        for mean, (_, words), point in zip(
            means, told.rows, (options, typed(options, own)), strict=True
        ):
            assert mean == approx(folder.mean(point), rel=1e-12)
            assert_words_say(words, folder.first_year(point))


@settings(max_examples=15)
@given(situations())
def test_rank(situation):
    river, scenario, options = situation
    with Folder(river, scenario) as folder:
        found = shad_abm.rank(scenario=folder.file, **SMALL, **options)
        today = folder.mean(options)
        assert found.summary["baseline"] == approx(today, rel=1e-12)
        # A perfect dam is as good as none, so both actions have the same single run.
        for row in found.summary["dams"]:
            gain = folder.mean(typed(options, {"remove": [row["dam"]]})) - today
            assert row["alone"] == approx(gain, rel=1e-9, abs=1e-9)
        (held,) = (note for note in found.summary["notes"] if note.startswith("Held fixed"))
        assert_words_say(held.partition(". All else")[0], folder.first_year(options))


@settings(max_examples=15)
@given(situations(), st.sampled_from(RATES), st.sampled_from([None, "d1"]))
def test_standard(situation, solve, dam):
    river, scenario, options = situation
    assume(solve != "downstream" or "changes" not in scenario | options)
    with Folder(river, scenario) as folder, warnings.catch_warnings(action="ignore"):
        found = shad_abm.standard(
            scenario=folder.file, solve=solve, dam=dam, target=3000, **SMALL, **options
        )
        for _, row in found.table.iloc[[0, len(found.table) // 2, -1]].iterrows():
            point = typed(options, {solve: {dam or "all": row[solve]}})
            assert row["response"] == approx(folder.mean(point), rel=1e-12)
        if solve == "downstream":
            apart = [
                folder.run(typed(options, {solve: {dam or "all": x}}))["dams"] for x in (0.1, 0.2)
            ]
            follow = [apart[0][d]["standard"]["juvenile_downstream"] == 0.1 for d in DAMS]
            assert ("juveniles" in found.story.title) == any(follow)


LIFT = {
    "upstream": {"d1": 0.3, "d2": 0.2},
    "eventual_passage": {"d1": 0.7},
    "fishway_dates": {"d1": "1 Jan to 20 Jun"},
    "fishway_capacity_per_day": {"d1": 150},
    "delay_mortality": {"all": 0.02},
    "truck_to": {"d1": "u3"},
    "start_run": 9000,
}
TRIGGER = {"dam": "d1", "count": 100, "after_years": 2, "upstream": {"d2": 0.6}}


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("upstream", [0.1, 0.7]),
        ("eventual_passage", [0.4, 1]),
        ("fishway_dates", ["1 May to 20 May", "1 Jan to 1 Jul"]),
        ("fishway_capacity_per_day", [50, 500, "none"]),
        ("truck_share", [0, 0.5]),
        ("fallback", [0, 0.4]),
    ],
)
def test_sweep_of_a_fishway(name, values):
    options = {key: value for key, value in LIFT.items() if key != name}
    with Folder(straight(3, habitat=5000), {"triggers": [TRIGGER]}) as folder:
        table = shad_abm.sweep(scenario=folder.file, **SMALL, **options, **{name: {"d1": values}})
        means = [folder.mean(options | {name: {"d1": value}}) for value in values]
        assert list(table.table["spawners_mean"]) == approx(means, rel=1e-12)
        assert len(set(means)) == len(means)


def test_sweep_and_comparison_of_triggers():
    each = [[TRIGGER], [TRIGGER | {"count": 1e9}]]
    with Folder(straight(3, habitat=5000), LIFT) as folder:
        means = [folder.mean({"triggers": triggers}) for triggers in each]
        assert means[0] != means[1] == folder.mean({})
        swept = shad_abm.sweep(scenario=folder.file, **SMALL, triggers=each).table
        assert list(swept["spawners_mean"]) == approx(means, rel=1e-12)
        other = {"scenario": folder.file, "triggers": each[0]}
        found = shad_abm.compare([folder.file, other], **SMALL)
        compared = [row["spawners"] for row in found.summary["scenarios"].values()]
        assert compared == approx(means[::-1], rel=1e-12)
        assert "after the count at d1 has reached 100" in " ".join(str(found).split())


def test_rank_makes_a_lift_as_good_as_no_dam_and_no_trigger_undoes_that():
    with Folder(straight(3, habitat=5000), LIFT | {"triggers": [TRIGGER]}) as folder:
        found = shad_abm.rank(scenario=folder.file, **SMALL)
        for row in found.summary["dams"]:
            gain = folder.mean({"remove": [row["dam"]]}) - folder.mean({})
            assert row["alone"] == approx(gain, rel=1e-9, abs=1e-9)


BEFORE = {"upstream": {"d1": 0.5, "d2": 0.4}, "downstream": 0.8, "marine_survival": 0.5}
BEFORE |= {"habitat_multiplier": 0.5, "productivity_multiplier": 0.8, "start_run": 9000}


@pytest.mark.parametrize(
    ("name", "relative", "by_hand"),
    [
        ("upstream", {"d1": "x1.5"}, {"d1": 0.75}),
        ("upstream", {"d1": "x3", "d2": "loss x0.5"}, {"d1": 1, "d2": 0.7}),
        ("downstream", "loss x0.5", 0.9),
        ("marine_survival", "x0.5", 0.25),
        ("habitat_multiplier", "x0.5", 0.25),
        ("productivity_multiplier", "x0.5", 0.4),
    ],
)
def test_comparison_of_a_relative_change(name, relative, by_hand):
    """With no year it is a change in year 1, so the fish at sea are those of the old values."""

    def in_year(year, value):
        return {"changes": [{"year": year, name: value}]}

    with Folder(straight(3, habitat=5000), BEFORE) as folder:
        options = [
            {"scenario": folder.file, **each} for each in ({name: relative}, in_year(2, relative))
        ]
        found = shad_abm.compare([folder.file, *options], **SMALL)
        first, *means = (row["spawners"] for row in found.summary["scenarios"].values())
        assert means == approx([folder.mean(in_year(year, by_hand)) for year in (1, 2)], rel=1e-9)
        assert first not in means


def test_a_relative_change_acts_on_each_point_of_a_sweep_and_a_standard():
    def mean_by_hand(rate):
        later = [{"year": 2, "upstream": {"d1": (1 + rate) / 2}}]
        return folder.mean({"upstream": {"d1": rate}, "changes": later})

    later = {"changes": [{"year": 2, "upstream": {"d1": "loss x0.5"}}]}
    with Folder(straight(3, habitat=5000), BEFORE | later) as folder:
        swept = shad_abm.sweep(scenario=folder.file, **SMALL, upstream={"d1": [0.2, 0.6]}).table
        assert list(swept["spawners_mean"]) == approx([mean_by_hand(0.2), mean_by_hand(0.6)])
        with warnings.catch_warnings(action="ignore"):
            asked = {"solve": "downstream", "dam": "d2", "target": 3000}
            row = shad_abm.standard(scenario=folder.file, **asked, **SMALL).table.iloc[-1]
        by_hand = {"changes": [{"year": 2, "upstream": {"d1": 0.75}}]}
        by_hand["downstream"] = {"d2": row["downstream"]}
        assert row["response"] == approx(folder.mean(by_hand))


def test_rank_makes_a_dam_as_good_as_none_whatever_multiplies_its_rates():
    halved = {"upstream": "x0.5", "changes": [{"year": 3, "downstream": "x0.5"}]}
    with Folder(straight(3, habitat=5000), BEFORE) as folder:
        for row in shad_abm.rank(scenario=folder.file, **SMALL, **halved).summary["dams"]:
            gain = folder.mean(halved | {"remove": [row["dam"]]}) - folder.mean(halved)
            assert row["alone"] == approx(gain, rel=1e-9, abs=1e-9)
