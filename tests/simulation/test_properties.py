"""What must hold on any river, under any management."""

from collections import defaultdict

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from tiny import assert_accounted_for, assert_same_tables, finished, flow_record

from shad_abm import Spawner

shares = st.sampled_from([0, 0.3, 0.75, 1, "uniform(0.2, 0.9)"])


@st.composite
def rivers(draw):
    """A main stem with tributaries and side channels, branching from it or from each other."""
    channels = [{"id": "c0", "first_km": 0, "last_km": draw(st.integers(8, 60))}]
    for number in range(1, draw(st.integers(1, 5))):
        parent = draw(st.sampled_from(channels))
        first_km = draw(st.integers(parent["first_km"], parent["last_km"])) + 1
        last_km = first_km + draw(st.integers(0, 15))
        channel = {"id": f"c{number}", "first_km": first_km, "last_km": last_km}
        channel |= {"leaves": parent["id"], "upstream_share": "uniform(0, 0.25)"}
        ends_there = any(c["last_km"] == first_km - 1 for c in channels)
        if ends_there:
            continue
        if last_km < parent["last_km"] and draw(st.booleans()):
            channel |= {"rejoins": parent["id"], "downstream_share": 0.2}
        channels.append(channel)

    reaches = [(c["id"], km) for c in channels for km in range(c["first_km"], c["last_km"] + 1)]
    sites = [{"channel": c, "km": km} for c, km in reaches[1:]]
    sites = draw(st.lists(st.sampled_from(sites), max_size=6, unique_by=str))
    kinds = st.sampled_from([{}, {}, {"trucked": True}, {"kind": "natural"}, {"kind": "intake"}])
    habitats = st.sampled_from([0, 50, 1e5])
    return {
        "format_version": 1,
        "name": "Generated",
        "latitude_deg": draw(st.integers(25, 55)),
        "temperature": {"days": [20, 200], "normal_c": [draw(st.integers(0, 15)), 25]},
        "channels": channels,
        "barriers": [{"id": f"b{i}", **site, **draw(kinds)} for i, site in enumerate(sites)],
        "units": [
            {"id": f"u{i}", "channel": s["channel"], "first_km": s["km"], "habitat": draw(habitats)}
            for i, s in enumerate([{"channel": "c0", "km": 0}, *sites])
        ],
    }


FISHWAY = {
    "fishway_dates": ["1 May to 20 May + 1 Jun to 30 Jun", "15 May to 31 Dec"],
    "fishway_min_temperature_c": [15, 19],
    "fishway_min_flow_m3_s": [25],
    "fishway_max_flow_m3_s": [85],
    "shut_give_up": [0, 0.1],
    "fishway_capacity_per_day": [0, 300, 4000],
    "fallback": [0.3, 0.9, "uniform(0, 0.5)"],
    "fallback_retry": [0, 0.7],
    "delay_mortality": [0.02, 0.3],
    "delay_egg_loss": [0.05],
    "truck_capacity_per_day": [200, 2000],
    "truck_mortality": [0.3],
}
FLOW = flow_record(60 + 40 * np.sin(np.arange(3 * 365) / 2))


@st.composite
def fishways(draw, ids):
    """Any of a fishway's settings at any barrier, on top of a standard that suits them."""
    given = defaultdict(dict, discharge=FLOW)
    for dam in ids:
        for name in draw(st.sets(st.sampled_from(list(FISHWAY)), max_size=5)):
            given[name][dam] = draw(st.sampled_from(FISHWAY[name]))
        if draw(st.booleans()):
            given["upstream"][dam] = draw(st.sampled_from([0, 0.3, 0.6]))
            given["eventual_passage"][dam] = draw(st.sampled_from([0.6, "uniform(0.7, 1)", 1]))
            given["attraction_flow_m3_s"][dam] = 50
            given["attraction_exponent"][dam] = draw(st.sampled_from([0, 2]))
        if draw(st.integers(0, 2)) == 0:
            given["truck_share"][dam] = draw(st.sampled_from([0.4, 1]))
            given["truck_to"][dam] = f"u{int(dam[1:]) + 1}"
    return dict(given)


@st.composite
def cases(draw):
    river = draw(rivers())
    ids = [b["id"] for b in river["barriers"] if b.get("kind") != "intake"]
    by_dam = st.dictionaries(st.sampled_from(["all", *ids]), shares, max_size=3)
    operated = draw(fishways(ids)) if draw(st.integers(0, 3)) else {}
    upstream = draw(by_dam) | operated.pop("upstream", {})
    return operated | {
        "river": river,
        "start_run": 30_000,
        "rng": draw(st.integers(0, 2**32)),
        "years": 3,
        "n_agents": draw(st.sampled_from([1, 7, 60])),
        "upstream": upstream,
        "hours": draw(st.sampled_from([6, 24, 60])),
        "downstream": draw(by_dam),
        "upstream_mortality": draw(by_dam),
        "indirect_mortality": draw(shares),
        "inriver_harvest": draw(shares),
        "timing_rule": draw(st.sampled_from(["published", "exact", "once", "power"])),
        "capacity": draw(st.sampled_from(["unit", "spill"])),
        "speed_bl_s": draw(st.sampled_from([0.1, "uniform(0.7, 1.7)"])),
    }


@given(cases())
def test_every_fish_is_accounted_for(case):
    model = finished(**case)
    assert_accounted_for(model)
    units, dams = model.table("units"), model.table("dams")
    assert (units["eggs_kept"] <= units["egg_capacity"]).all()
    assert units["eggs_kept"].sum() <= units["eggs_laid"].sum() * (1 + 1e-12)
    assert (dams["within_standard"] <= dams["passed"]).all()
    assert (dams["passed"] <= dams["arrived"]).all()
    fates = dams[list(model.world.log.fates_at_dams())]
    assert np.all(fates >= 0)
    np.testing.assert_allclose(fates.sum(axis=1), dams["arrived"], rtol=1e-9)
    # Those that "stopped to spawn" are counted as the rest, so check them against the fish.
    fish = model.world.fish
    waiting = ((fish.days_at_dam > 0) & (fish.fate == 0) & (fish.falls == 0)).sum()
    stopped = dams.query("year == 3")["stopped_to_spawn"].sum()
    assert stopped == approx(waiting * model.spring.fish_per_agent)
    assert np.all(units.select_dtypes("number") >= 0)


class Stepping(Spawner):
    """With a step of its own, it is moved by `Spawner.step` and not by the kernel."""

    def step(self):
        super().step()


class Deciding(Spawner):
    """Its draws are consumed in order, so both swims must ask it the same things in turn."""

    def choose_route(self, shares):
        if self.random.random() < 0.1:
            self.remove()
        return self.random.choice(list(shares))

    def attempt_passage(self, dam):
        if self.random.random() < 0.05:
            self.remove()
        return self.random.random() < 0.8 and super().attempt_passage(dam)


def assert_same_fish(one, other):
    assert_same_tables(one, other)
    for name, values in one.world.fish._asdict().items():
        np.testing.assert_array_equal(values, getattr(other.world.fish, name), name)
    np.testing.assert_array_equal(one.world.log.tallies, other.world.log.tallies)


@settings(max_examples=80)
@given(cases())
def test_the_plain_step_and_the_kernel_give_the_same_fish(case):
    assert_same_fish(finished(**case), finished(**case, spawner_class=Stepping))
    both = type("Both", (Stepping, Deciding), {})
    asked, plain = (finished(**case, spawner_class=kind) for kind in (Deciding, both))
    assert_same_fish(asked, plain)
    assert_accounted_for(plain)


@given(cases())
def test_stepping_modes_agree(case):
    yearly = finished(**case)
    assert_same_tables(yearly, finished(**case, time_step="day"))
    assert_same_tables(yearly, finished(**case, spawner_class=type("Own", (Spawner,), {})))
