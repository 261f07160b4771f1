"""Tables of dams, measures, habitat and gauges give the known answer or a message, and no other."""

import csv
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shad_abm
from shad_abm import InputError
from shad_abm.companions.coast.parameters import Parameters
from shad_abm.companions.coast.table import read_habitat
from shad_abm.questions.plan.measures import read_measures
from shad_abm.questions.plan.money import budgets_of
from shad_abm.scenario.request import prepare
from shad_abm.scenario.species_layer import potentials

pytestmark = pytest.mark.filterwarnings("ignore::shad_abm.InputWarning")
WITH_WORKS = Path(__file__).parents[2] / "examples" / "made_up_river.toml"
TODAY = prepare(None, None, {"upstream": 0.2})


def dams(path, role):
    river = shad_abm.import_river(path, role=role)
    rates = river.file.defaults.get("upstream", {})
    adults = [river.file.potential_fish(unit) for unit in river.units.values()]
    answer = [*(b.km for b in river.barriers.values()), *adults, *rates.values()]
    return answer, river.file.columns, " ".join(river.assumptions)


def measures(path, role):
    offer = read_measures(path, TODAY, role=role)
    chosen = sorted(offer.measures, key=lambda measure: measure.dam)
    answer = [figure for m in chosen for figure in (m.cost, m.values["upstream"])]
    return answer, offer.account.columns, ""


def habitat(path, role):
    table = read_habitat(path, Parameters(), role)
    return [*sorted(table.systems[0].area_km2), len(table.systems)], table.account.columns, ""


def gauge(path, role):
    record = shad_abm.read_gauge(path, role=role)
    return [*record.temperature_c, *record.temperature_c.index.day], record.columns, ""


# By role: the cells, and headings with what each multiplies them by. The last is foreign.
KINDS = {
    dams: (
        {
            "name": (["Mill", "Pond", "Rips"], {"Dam": 1, "BarrierName": 1, "Pato": 1}),
            "km": ([12, 30, 55], {"River km": 1, "RM": 1 / 1.609344, "Etäisyys (km)": 1}),
            "habitat": (
                [40, 90, 20],
                {"Habitat (ha)": 1, "HabitatAcres": 2.4710538, "Habitat, sq mi": 0.003861022}
                | {"Alue (km²)": 0.01},
            ),
            "upstream": ([0.5, 0.25, 0.8], {"Passability": 1, "Passage (%)": 100, "Nousu": 1}),
        },
        [12, 30, 55, 0, 10_000, 22_500, 5_000, 0.5, 0.25, 0.8],
    ),
    measures: (
        {
            "dam": (["Milford", "Weldon"], {"Dam": 1, "Barrier": 1, "Pato": 1}),
            "name": (["Lift", "Ramp"], {"Measure": 1, "Action": 1, "Toimi": 1}),
            "cost": ([3000, 1500], {"Cost": 1, "Replacement cost ($)": 1, "Hinta": 1}),
            "upstream": ([0.9, 0.6], {"POST_T1": 1, "Passage after (%)": 100, "Nousu": 1}),
        },
        [3000, 0.9, 1500, 0.6],
    ),
    habitat: (
        {
            "river": (["Elm", "Elm"], {"River": 1, "System": 1, "Joki": 1}),
            "region": (["NI", "NI"], {"Region": 1, "Seutu": 1}),
            "latitude": ([44.5, 44.5], {"Lat": 1, "Leveys": 1}),
            "dam_order": ([0, 1], {"DamOrder": 1, "Patoja": 1}),
            "area": ([2.5, 4], {"area_km2": 1, "Habitat (ha)": 100, "Alue (m2)": 1e6}),
        },
        [2.5, 4, 1],
    ),
    gauge: (
        {
            "date": (["2021-05-13", "2021-05-14", "2021-05-15"], {"Date": 1, "Pvm": 1}),
            "temperature": ([9.5, 10, 11.5], {"WaterTempC": 1, "wtemp": 1, "Vesi": 1}),
        },
        [9.5, 10, 11.5, 13, 14, 15],
    ),
}
SPARE = {
    "OBJECTID": [101, 102, 103],
    "#": [1, 2, 3],
    "Year built": [1910, 1925, 1987],
    "Height (ft)": [12, 31, 8],
    "Owner": ["Town", "Acme Power", "State"],
    "Longitude": [-68.6, -68.7, -68.9],
    "Notes": ["see memo", "", "rebuilt"],
    "Drainage area (sq mi)": [900, 700, 350],
    "Air temp (C)": [14.5, 19, 22],
    "Annual maintenance cost": [50, 75, 20],
    "": ["", "", ""],
}


@pytest.mark.parametrize("read", KINDS)
@settings(max_examples=25, deadline=None, derandomize=True)
@given(data=st.data())
def test_a_table_gives_its_answer_or_a_message(read, tmp_path_factory, data):
    (known, answer), columns, foreign = KINDS[read], {}, {}
    for role, (cells, headings) in known.items():
        heading = data.draw(st.sampled_from(list(headings)))
        times = headings[heading]
        columns[heading] = cells if times == 1 else [f"{cell * times:.10g}" for cell in cells]
        foreign |= {heading: role} if heading == list(headings)[-1] else {}
    columns |= {h: SPARE[h] for h in data.draw(st.lists(st.sampled_from(list(SPARE)), unique=True))}
    order = data.draw(st.permutations(list(columns)))
    rows = data.draw(st.permutations(list(zip(*(columns[h] for h in order), strict=False))))
    path = tmp_path_factory.getbasetemp() / "table.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(data.draw(st.sampled_from(["", "Survey of the river\n\n"])))
        csv.writer(file, delimiter=data.draw(st.sampled_from(",;\t"))).writerows([order, *rows])

    found, roles, _ = read(path, foreign)
    assert found == pytest.approx(answer, rel=1e-6)
    assert set(roles) == set(order) - {""}
    assert {roles[heading] for heading in set(roles) & set(SPARE)} <= {"ignore", "remark"}
    try:
        found, _, said = read(path, None) if foreign else (found, roles, "")
    except InputError:
        return
    assert found == pytest.approx(answer, rel=1e-6) or "may describe passage" in said


@pytest.fixture
def table(tmp_path):
    def written(*lines):
        (path := tmp_path / "table.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return written


@pytest.mark.parametrize("species", ["american_shad", "alewife"])
def test_acres_and_hectares_make_the_same_river(table, species):
    def adults(heading, amount):
        river = shad_abm.import_river(table(f"Dam,km,{heading}", f"Mill,10,{amount}"))
        return potentials(river, prepare(river, None, {"species": species}).settings)

    assert adults("Habitat (acres)", 1000) == pytest.approx(adults("Habitat (ha)", 404.68564224))


def test_a_table_of_dams_needs_no_headings(table):
    role = ["1=name", "2=km", "3=habitat", "4=alewife.habitat"]
    river = shad_abm.import_river(
        table("Mill,10,40,70", "Pond,20,5,9"), role=role, habitat_unit="ha"
    )
    assert river.file.species["alewife"].habitat["above_mill"] == 70
    assert list(river.file.columns.values()) == ["name", "km", "habitat", "alewife.habitat"]
    assert "2 dams and 45 hectares" in river.file.sources[0]


def test_a_column_of_dams_sets_any_parameter_but_only_by_its_role(table):
    path = table("Dam,km,Habitat (ha),Latent mortality", "Mill,10,40,5%", "Pond,20,5,")
    assert "latent_mortality" not in shad_abm.import_river(path).file.defaults
    river = shad_abm.import_river(path, role="4=latent_mortality")
    assert river.file.defaults["latent_mortality"] == {"mill": 0.05}


def test_a_role_may_give_the_unit_too(table):
    role = {"Matka": "river_mile", "Alue": "habitat_ha", "Nousu": "passage_percent"}
    river = shad_abm.import_river(table("Dam,Matka,Alue,Nousu", "Mill,10,40,60"), role=role)
    assert (river.barriers["mill"].km, river.file.habitat_unit) == (16, "hectares")
    assert river.file.defaults["upstream"] == {"mill": 0.6}
    role = ["a=temperature_f", "b=discharge_cfs"]
    record = shad_abm.read_gauge(table("date,a,b", "2021-01-13,32,1000"), role=role)
    assert [*record.temperature_c, *record.discharge_m3_s] == pytest.approx([0, 28.316846592])
    path = table("river,region,lat,dam_order,Alue", "Elm,NI,44,0,250")
    assert read_habitat(path, Parameters(), "5=area_ha").systems[0].area_km2 == [2.5]


def test_a_position_in_two_units_is_asked_of_only_if_they_differ(table):
    head = "Dam,River km,River mile,Habitat (ha)"
    river = shad_abm.import_river(table(head, "Mill,16.1,10,40", "Pond,40.2,25,5"))
    assert river.barriers["pond"].km == 40
    review = shad_abm.review_import(table(head, "Mill,16.1,10,40", "Pond,40.2,35,5"))
    assert [question.key for question in review.questions] == ["River km", "River mile"]


@pytest.mark.parametrize(
    ("heading", "cell", "values"),
    [
        ("Added spill (%)", "30", {"added_spill_share": 0.3}),
        ("Added spill %", "30", {"added_spill_share": 0.3}),
        ("Added spill", "30%", {"added_spill_share": 0.3}),
        ("Added spill", "30", {"added_spill_m3_s": 30}),
        ("Added spill, cumecs", "30", {"added_spill_m3_s": "30.0 cumecs"}),
        ("Hours (days)", "2", {"hours": 48}),
    ],
)
def test_a_setting_is_read_in_its_unit(table, heading, cell, values):
    path = table(f'Dam,Measure,Cost,"{heading}"', f"High Falls,Spill,5,{cell}")
    (measure,) = read_measures(path, prepare(WITH_WORKS)).measures
    assert measure.values == values


@pytest.mark.parametrize(("heading", "cell"), [("Minimum flow (%)", "30"), ("Minimum flow", "30%")])
def test_a_percentage_is_never_a_flow(table, heading, cell):
    path = table(f"Dam,Measure,Cost,{heading}", f"High Falls,Spill,5,{cell}")
    with pytest.raises(InputError, match=r"percent|30%"):
        read_measures(path, prepare(WITH_WORKS))


@pytest.mark.parametrize("name", ["Existing conditions", "Current ladder (1987)", "No action alt."])
def test_a_row_of_todays_rates_is_no_free_measure(table, name):
    path = table("Dam,Measure,Cost,Passage", f"Milford,{name},0,20%", "Milford,Lift,9,90%")
    (measure,) = read_measures(path, prepare(None)).measures
    assert measure.effect == "Upstream passage at Milford raised from 20% to 90%"


def test_any_other_free_measure_is_named(table):
    path = table("Dam,Measure,Cost,Passage", "Milford,Nykytila,0,30%")
    assert "cost nothing" in read_measures(path, TODAY).warnings[0]


def test_a_column_of_todays_rates_outweighs_an_option_only_by_its_role(table):
    path = table("Dam,Cost,Current passage,Passage after", "Milford,9,40%,90%")
    assert "from 40% to 90%" in read_measures(path, prepare(None)).measures[0].effect
    offer = read_measures(path, TODAY)
    assert "from 20% to 90%" in offer.measures[0].effect
    assert "Current passage=today_upstream" in offer.warnings[0]
    told = read_measures(path, TODAY, role="Current passage=today_upstream")
    assert "from 40% to 90%" in told.measures[0].effect


def test_costs_as_accountants_write_them(table):
    path = table("Dam,Cost,Passage", 'Milford,"$2,500K",0.9', "Weldon, $ -   ,0.9")
    assert [measure.cost for measure in read_measures(path, TODAY).measures] == [2.5e6, 0]


def test_the_costs_show_whether_a_comma_parts_budgets():
    assert budgets_of("250,500", [250_500, 90_000]) == [250_500]
    assert budgets_of("250,500", [300, 150]) == [250, 500]
    with pytest.raises(InputError, match="part two sums or mark thousands"):
        budgets_of("250,500", [200, 400_000])


def test_a_plan_tells_its_reading_first_and_repeats_with_its_roles(cli, table, tmp_path):
    path = table("Pato;Hinta;Nousu", "Milford;300;0,9", "Weldon;150;0,8")
    roles = ["--role", "Pato=dam", "--role", "2=cost", "--role", "Nousu=upstream"]
    small = ["--goal", "habitat", "--replicates", 2, "--years", 3, "--agents", 50, "--workers", 1]
    out = ["--budget", 500, "--upstream", 0.3, "--out", tmp_path / "plan"]
    said = " ".join(cli("plan", "--measures", path, *roles, *small, *out).out.split())
    assert said.index("cost from 'Hinta'") < said.index("As things are")
    path.unlink()
    assert shad_abm.repeat(tmp_path / "plan", workers=1).summary["identical"]
