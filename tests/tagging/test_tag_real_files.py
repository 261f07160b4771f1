"""Real studies, against the values that R's survival and cbrATLAS give for them."""

from pathlib import Path

import pytest

import shad_abm

DATA = Path(__file__).parents[3] / "shared" / "data" / "tags"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="needs the files of real studies")
WEIR = {"station": {"IR4": "approach", "IR5": "above"}, "end": "2018-07-06 12:00"}
TROUT = WEIR | {"species": "bull trout"}
OUTAGE = {"outage": "IR5=2018-05-25 to 2018-06-13"}


@pytest.mark.parametrize(
    ("name", "options", "fish", "expected"),
    [
        ("twelve_fish.csv", {}, 10, (0.5722, 0.1769, 0.2434, 0.8588)),
        ("twenty_fish.csv", {}, 20, (0.8000, 0.0894, 0.5990, 0.9286)),
        (
            "imnaha_2018_fish.xlsx",
            WEIR | {"species": "chinook"},
            34,
            (0.0625, 0.0428, 0.0112, 0.1839),
        ),
        ("imnaha_2018_fish.xlsx", TROUT | OUTAGE, 66, (0.7493, 0.0556, 0.6415, 0.8379)),
        (
            "imnaha_2018_fish.xlsx",
            TROUT | {"start": "2018-06-14"},
            66,
            (0.7493, 0.0556, 0.6415, 0.8379),
        ),
    ],
)
def test_passage(name, options, fish, expected):
    found = shad_abm.tags(DATA / name, **options).summary["upstream"]
    assert found["fish"] == fish
    assert tuple(found["in_time"].values()) == pytest.approx(expected, abs=5e-5)


def test_the_dead_receiver_at_the_imnaha_weir_is_noticed():
    found = shad_abm.tags(DATA / "imnaha_2018_fish.xlsx", **TROUT)
    assert found.summary["upstream"]["in_time"]["share"] == pytest.approx(0.6199, abs=5e-5)
    assert "to 2018-06-13" in found.story.lead[0]
    assert "tagged Bull Trout" in found.summary["answer"]


def test_survival():
    reaches = shad_abm.tags(DATA / "mcnary_2014_atlas.csv").summary["downstream"]["reaches"]
    assert [r["survival"] for r in reaches] == pytest.approx([0.96995, 0.95878, 0.89123], abs=5e-6)
    assert [r["detection"] for r in reaches] == pytest.approx([0.99096, 1, 0.99748], abs=5e-6)
    dam = shad_abm.tags(DATA / "paired.inp").summary["downstream"]["dam"]
    assert (dam["survival"], dam["se"]) == pytest.approx((0.9115, 0.0466), abs=5e-5)


@pytest.mark.parametrize(
    ("name", "stations", "fish"),
    [
        ("imnaha_2019_visits.csv", ["IR4=approach", "IR5=above"], 265),
        ("prosser_2012_ptagis.csv", ["PRO=approach", "SAT=above", "TOP=above"], 100),
    ],
)
def test_exports_of_detections_need_only_their_stations(name, stations, fish):
    counts = shad_abm.tags(DATA / name, role=stations).summary["upstream"]["counts"]
    assert counts["released"] == fish
