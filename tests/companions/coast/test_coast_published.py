"""The coast model against Zydlewski et al. (2021) and the R package anadrofish 2.3.2."""

from pathlib import Path

import pytest

import shad_abm

DATA = Path(__file__).parents[4] / "shared/data"
pytestmark = pytest.mark.skipif(
    not (DATA / "habitat.rda").is_file(), reason="the published habitat table is not ours to ship"
)
PACKAGE = {
    "Penobscot": (3_043_171, 752_200, 1_015_800),
    "Delaware": (3_606_264, 3_090_366, 3_134_771),
    "Altamaha": (864_918, 711_336, 743_670),
    "Congaree": (394_523, 0, 39_130),
}


@pytest.fixture(scope="module")
def found():
    return shad_abm.coast(habitat=DATA / "habitat.rda", replicates=100, seed=1).summary


def test_the_papers_totals(found):
    assert found["habitat"]["source"] == "published"
    assert list(found["spawners"].values()) == pytest.approx([69.1e6, 41.8e6, 44.6e6], rel=0.02)
    regions = [region["spawners"]["undammed"] for region in found["regions"].values()]
    assert regions == pytest.approx([37.5e6, 27.2e6, 4.3e6], rel=0.02)
    assert found["habitat_km2"]["undammed"] == pytest.approx(2_287, abs=0.5)
    assert found["biomass_t"]["carried_in"]["undammed"] == pytest.approx(98_000, rel=0.02)
    for name, paper in (("nitrogen_t", [186, 110, 119]), ("phosphorus_t", [59, 35, 37])):
        assert list(found[name]["out_in_juveniles"].values()) == pytest.approx(paper, abs=1)


def test_names_that_are_nearly_alike_stay_apart(found):
    assert len(found["rivers"]) == 169
    assert {"Roanoke", "St. John", "St. Johns", "Indian Head", "Indianhead"} <= set(found["rivers"])


@pytest.mark.parametrize("river", PACKAGE)
def test_the_packages_rivers(found, river):
    run = found["rivers"][river]["spawners"]
    assert list(run.values()) == pytest.approx(PACKAGE[river], rel=0.05)


def test_mean_draws_match_the_package_closely_from_the_csv_too():
    found = shad_abm.coast(habitat=DATA / "shad_habitat.csv", draws="means").summary
    for river, expected in PACKAGE.items():
        assert list(found["rivers"][river]["spawners"].values()) == pytest.approx(
            expected, rel=1e-3
        )
    kept = found["biomass_t"]["kept"]
    assert list(kept.values()) == pytest.approx([60_377, 35_692, 38_049], rel=1e-3)
