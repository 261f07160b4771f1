from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shad_abm import InputError, plan, prepare
from shad_abm.findings.differences import differences
from shad_abm.questions.plan.measures import Measure, doubts_of_scale, read_measures
from shad_abm.questions.plan.money import budgets_of
from shad_abm.questions.plan.portfolios import Menu, as_portfolios
from shad_abm.scenario.layers import overlay
from shad_abm.scenario.posterior import Posterior

HEAD = "Dam,Measure,Cost,Upstream passage,Downstream survival\n"


@pytest.fixture
def read(tmp_path):
    def call(text, **today):
        (tmp_path / "measures.csv").write_text(text, encoding="utf-8")
        request = prepare(None, None, {"upstream": 0.2, "downstream": 0.7, **today})
        return read_measures(tmp_path / "measures.csv", request)

    return call


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "West Enfield,Lift,1250000,0.9,\n",
        HEAD + 'west_enfield,Lift,"$1,250,000",90%,n/a\n',
        HEAD + "West Enfield Dam,Lift,$1.25M,90 %,-\nTotal,,1250000,,\n",
        "Options for 2027\n\nBarrier;Option;Price;Passage (%)\nWEST ENFIELD;Lift;1.250.000,00;90\n",
        "Notes\tCost\tMeasure\tSite\tSettings\nSee memo\t1250k\tLift\tWest Enfield\tupstream=0.9\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_typed(read, text):
    offer = read(text)
    (measure,) = offer.measures
    assert (measure.dam, measure.name, measure.cost) == ("west_enfield", "Lift", 1_250_000)
    assert measure.effect == "Upstream passage at West Enfield raised from 20% to 90%"
    assert not offer.warnings


@pytest.mark.parametrize(("unit", "figure"), [("MWh", 2500), ("GWh/yr", 2.5), ("kWh", 2500000)])
def test_energy_is_read_in_the_unit_of_its_heading(read, unit, figure):
    offer = read(f"Dam,Measure,Cost,Survival,Energy lost ({unit})\nMilford,Spill,5,0.9,{figure}\n")
    assert offer.measures[0].energy_mwh == 2500


def test_a_budget_in_another_unit_than_the_costs_is_doubted(read):
    offer = read("Dam,Measure,Cost ($1000),Survival\nMilford,Screen,900,0.9\n")
    assert "far above" in doubts_of_scale(offer, [2e6])[0]
    assert "far below" in doubts_of_scale(offer, [2])[0]
    assert doubts_of_scale(offer, [0, 2000]) == doubts_of_scale(offer, [0]) == []


def test_a_price_of_energy_beside_costs_in_thousands_is_doubted(read):
    offer = read("Dam,Measure,Cost ($1000),Survival\nMilford,Screen,900,0.9\n")
    assert "1,200 a MWh, was taken to be in the unit" in doubts_of_scale(offer, [900], 1200)[0]


@pytest.mark.parametrize("given", ["1,5M", "1,2,5M", "5:25M:5M"])
def test_a_multiple_that_only_some_sums_have_is_refused(given):
    with pytest.raises(InputError, match="has no k or M"):
        budgets_of(given)


def test_shad_rates_are_not_taken_for_another_species(read):
    text = "Dam,Measure,Cost,Shad passage,Alewife passage\nMilford,Lift,5,90%,50%\n"
    assert read(text).measures[0].values == {"upstream": 0.9}
    with pytest.raises(InputError, match="is for shad, and the plan is for alewife"):
        read(text, species="alewife")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Dam,Measure,Cost,Hours\nMilford,Lift,5,96\n", "its time allowed"),
        (HEAD + "Milford,Dam removal and planting,5,100%,\n", "keep the dam"),
        ("Dam,Measure,Cost,Adult survival\nMilford,Rack,5,0.9\n", "to juveniles too"),
    ],
)
def test_a_measure_that_may_not_do_what_was_meant_is_named(read, text, said):
    (warning,) = read(text).warnings
    assert said in warning and "at Milford" in warning


def test_names_stay_apart_and_whole(read):
    names = ["Rack 2.5 cm", "Rack 25 cm", "E\u0301cran", "魚道", "水門"]
    offer = read(HEAD + "".join(f"Milford,{name},5,,0.9\n" for name in names))
    assert [m.name for m in offer.measures] == [*names[:2], "Écran", *names[3:]]


def test_a_measure_that_fixes_a_fitted_rate_is_not_said_to_change_the_fit():
    request = prepare(None, None, {"upstream": {"milford": 0.3}})
    draws = Posterior("counts", ("upstream.milford",), 1, (), np.zeros((2, 5), "<f4").tobytes())
    before = request.settings.model_copy(update={"fit": draws})
    after = overlay(before, {"upstream": {"milford": 0.9}}, request.river)
    assert after.fit != draws
    said = differences(request.river, before, after)
    assert said == "Upstream passage at Milford raised from 30% to 90%"


def test_rows_give_todays_rates_removals_and_a_merged_dam(read):
    offer = read(HEAD + "Milford,As today,,50%,\n,Lift,5,90%,\nWeldon,Remove dam,7,,\n")
    assert [(m.dam, m.effect) for m in offer.measures] == [
        ("milford", "Upstream passage at Milford raised from 50% to 90%"),
        ("weldon", "Weldon removed"),
    ]
    assert "Upstream passage at Milford raised from 20% to 50%" in offer.notes[-1]
    assert offer.warnings == ["Row 3 names no dam, so it was taken for Milford."]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEAD + "Milfort,Lift,5,0.9,\n", "row 2.*milford"),
        (HEAD + "Milford,Lift,,0.9,\n", "row 2: there is no cost"),
        (HEAD + "Milford,Lift,-5,0.9,\n", "row 2.*not a cost"),
        (HEAD + "Milford,Lift,#REF!,0.9,\n", "row 2.*#REF"),
        (HEAD + "Milford,Lift,5,90,\n", "row 2.*not a share"),
        (HEAD + "Milford,Remove trash rack,5,,\n", "row 2.*changes nothing"),
        (HEAD + "Milford,Lift,5,0.9,\nMilford,lift,6,0.8,\n", "row 3: row 2 has"),
        (HEAD + "Milford,As today,5,0.9,\n", "costs nothing"),
        (HEAD + "Milford,Lift,$5,0.9,\nWeldon,Lift,€5,0.9,\n", "one currency"),
        (HEAD + "all,Lift,5,0.9,\n", "at one dam"),
        (
            "Dam,Measure,Upstream passage\nMilford,Lift,0.9\n",
            "no column is known to give each measure's cost",
        ),
        ("Dam,Measure,Cost,Settings\nMilford,Ban,5,bycatch=0\n", "not set dam by dam"),
        ("Dam,Measure,Cost,Rack gap (mm)\nMilford,Rack,5,25\n", "row 2.*Milford"),
        ("Dam,Measure,Cost,Survival,Energy lost\nMilford,Spill,5,0.9,2 MW\n", "row 2.*MW"),
        (HEAD + "Milford,Lift,€250.000,0.9,\n", "could be 250 or 250000"),
        (HEAD + "Milford,Lift,5,+20%,\n", "reads as a rise"),
        (HEAD + "Milford,Removal,5,90%,\n", "row 2.*removed has no rates"),
        ("Dam,Measure,Cost,Survival,Energy lost (%)\nMilford,Spill,5,0.9,2\n", "not in %"),
        ("Dam,Measure,Cost,Survival,Energy lost ($)\nMilford,Spill,5,0.9,2\n", "MWh a year"),
        ("Dam,Measure,Cost ($1000),Survival\nMilford,Spill,5k,0.9\n", "give a multiple"),
    ],
)
def test_a_fault_in_the_table_is_named(read, text, said):
    with pytest.raises(InputError, match=f"measures.csv.*{said}"):
        read(text)


@pytest.mark.parametrize(
    ("given", "budgets"),
    [
        (5, [5]),
        ("$1,500,000", [1.5e6]),
        ("250,000", [250_000]),
        ("1.1M,500k", [5e5, 1.1e6]),
        ("100,200", [100, 200]),
        ("1,000,000, 2,000,000", [1e6, 2e6]),
        (["0:1M:500k", 1e6], [0, 5e5, 1e6]),
        (np.array([3, 2]), [2, 3]),
    ],
)
def test_budgets_as_people_write_them(given, budgets):
    assert budgets_of(given) == budgets


@pytest.mark.parametrize(
    "given", [-1, "nan", "lots", "", [], None, True, "5:1:1", "0:1e9:1", "100,000,200,000", "10%"]
)
def test_a_budget_that_is_no_sum_is_refused(given):
    with pytest.raises(InputError):
        budgets_of(given)


@given(
    st.lists(
        st.lists(st.tuples(st.integers(0, 9), st.integers(-5, 5)), min_size=1, max_size=3),
        min_size=1,
        max_size=4,
    ),
    st.integers(0, 20),
    st.integers(0, 6),
    st.integers(0, 2),
)
def test_the_listing_misses_no_portfolio_even_if_a_measure_gains_energy(dams, budget, cap, price):
    measures = [
        Measure(str(dam), str(k), cost, energy_mwh=energy)
        for dam, offered in enumerate(dams)
        for k, (cost, energy) in enumerate(offered)
    ]
    menu = Menu(map(str, range(len(dams))), measures, price, cap)
    expected = set()
    for portfolio in product(*(range(len(offered) + 1) for offered in dams)):
        taken = [offered[k - 1] for offered, k in zip(dams, portfolio, strict=True) if k]
        energy = sum(each for _, each in taken)
        if sum(each for each, _ in taken) + price * energy <= budget and energy <= cap:
            expected.add(portfolio)
    assert set(as_portfolios(menu.within(budget, 1000))) == expected
    near = {each for each in expected if 1 <= np.count_nonzero(each) <= 2}
    assert set(as_portfolios(menu.near(menu.today, budget))) == near


def test_a_mistyped_goal_is_told_of_habitat(tmp_path):
    (tmp_path / "measures.csv").write_text(HEAD + "Milford,Lift,5,0.9,\n")
    with pytest.raises(InputError, match="Or give run, habitat or repeat_share"):
        plan(measures=tmp_path / "measures.csv", budget=5, upstream=0.2, goal="habtat")
