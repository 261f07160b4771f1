"""The coast model for other species, against the R package anadrofish 2.3.2 and by hand."""

import math
from pathlib import Path

import numpy as np
import pytest

import shad_abm
from shad_abm import InputError

DATA = Path(__file__).parents[4] / "shared/data"
needs_tables = pytest.mark.skipif(
    not (DATA / "herring").is_dir(), reason="the published habitat tables are not ours to ship"
)
# The package's year 50, in thousands, with no dams and with no passage.
PACKAGE = {
    "alewife": {
        "Penobscot": (11_782, 1_832),
        "Connecticut": (9_093, 1_311),
        "Susquehanna": (35_639, 607),
    },
    "blueback": {
        "Penobscot": (3_593, 54.7),
        "Merrimack": (2_318, 101.5),
        "Hudson": (10_500, 5_491),
    },
}
# The package rescales its draws of maturity, so mean inputs give this much more than it does.
EXCESS = {"alewife": 1.04, "blueback": 1.07}
# Two standard errors of its means, and half a point for the rounding of that excess.
ERROR = {"alewife": 0.02, "blueback": 0.05}


def table_of(species):
    return DATA / f"herring/{species}_habitat_by_dam_order.csv"


def peers_faults(species):
    """No fish dies of spawning, and all mature a year late."""
    loaded = shad_abm.load_species(species)
    late = {
        code: [0, *(1 - np.cumprod(1 - np.array(loaded.values(code)["maturity"])))]
        for code in loaded.regions
    }
    return {"post_spawn_survival": 1, "spawning_female": late, "spawning_male": late}


@needs_tables
@pytest.mark.parametrize("species", PACKAGE)
def test_with_the_packages_faults_herring_match_it_and_we_ship_without(species):
    asked = {"habitat": table_of(species), "river": list(PACKAGE[species]), "draws": "means"}
    faulty = shad_abm.coast(species=species, **asked, **peers_faults(species)).summary["rivers"]
    shipped = shad_abm.coast(species=species, **asked).summary["rivers"]
    on_time = shad_abm.coast(species=species, **asked, post_spawn_survival=1).summary["rivers"]
    for river, thousands in PACKAGE[species].items():
        run = faulty[river]["spawners"]
        expected = np.array(thousands) * 1000 * EXCESS[species]
        assert [run["undammed"], run["dammed"]] == pytest.approx(expected, rel=ERROR[species])
        ours, undying = (found[river]["spawners"]["undammed"] for found in (shipped, on_time))
        assert run["undammed"] < ours < undying
        assert 0.45 < run["undammed"] / undying < 0.65  # Maturing late nearly halves the run.


@needs_tables
@pytest.mark.parametrize(("species", "rivers"), [("alewife", 222), ("blueback", 238)])
def test_the_whole_herring_table_runs(species, rivers):
    found = shad_abm.coast(species=species, habitat=table_of(species), draws="means")
    assert found.summary["species"] == species
    assert len(found.summary["rivers"]) == rivers
    assert set(found.summary["regions"]) == set(shad_abm.load_species(species).regions)


@needs_tables
def test_shad_match_the_packages_replicates():
    package = {
        "Penobscot": {"undammed": (2_982, 45), "dammed": (734, 11)},
        "Hudson": {"undammed": (2_537, 38), "dammed": (2_163, 32)},
        "St. Johns": {"undammed": (276, 5), "dammed": (260, 5)},
    }
    found = shad_abm.coast(habitat=DATA / "shad_habitat.csv", river=list(package), draws="means")
    for river, scenarios in package.items():
        for scenario, (thousands, se) in scenarios.items():
            run = found.summary["rivers"][river]["spawners"][scenario]
            assert run / 1000 == pytest.approx(thousands, abs=3 * se)


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "ponds.csv"
    path.write_text(
        "river,region,latitude,dam_order,area_km2\nAlder,NNE,44,0,2\nAlder,NNE,44,1,3\n"
    )
    return path


def test_alewife_settle_where_beverton_and_holt_say(table):
    """Solved from the published curves, with nothing taken from the species file."""
    ages = np.arange(1, 10)
    female = 324.8 * (1 - np.exp(-0.449 * (ages + 0.542)))
    male = 309.9 * (1 - np.exp(-0.480 * (ages + 0.536)))
    grams = np.array([12.06e-6 * female**2.9524, 9.769e-6 * male**2.9832])
    survival = np.exp(-3 * grams**-0.288).mean(axis=0)
    mature = np.array([0, 0, 0.0455, 0.6395, 1, 1, 1, 1, 1])
    alive = np.cumprod(survival * np.r_[1, 1 - 0.2 * mature[:-1]])
    spawners, acres = alive * mature, 5 * 247.105
    lifetime_young = 0.5 * 0.00214 * (spawners * 10**-2.045 * female**2.994).sum()
    run = acres / 0.05 * (lifetime_young - 1)

    found = shad_abm.coast(species="alewife", habitat=table, draws="means", years=300).summary
    assert found["spawners"]["undammed"] == pytest.approx(run, rel=2e-3)
    assert found["spawners"]["dammed"] == pytest.approx(0.4 * run, rel=2e-3)
    tonnes = run * (spawners * grams.mean(axis=0)).sum() / spawners.sum() / 1e6
    assert found["biomass_t"]["carried_in"]["undammed"] == pytest.approx(tonnes, rel=3e-3)


def test_words_and_figures_name_the_species(table):
    found = shad_abm.coast(species="alewife", habitat=table, replicates=3, seed=1)
    assert "alewife" in found.story.title
    assert "Changed from the defaults" not in str(found)
    for figure in found.figures().values():
        titles = [figure.get_suptitle(), *(axes.get_title("left") for axes in figure.axes)]
        assert "alewife" in " ".join(titles)


def test_built_in_rivers_have_each_species_habitat_and_say_that_it_is_a_guess():
    asked = {"river": "penobscot", "draws": "means"}
    alewife, blueback = (shad_abm.coast(species=s, **asked) for s in ("alewife", "blueback"))
    assert alewife.summary["habitat_km2"]["undammed"] == pytest.approx(262, abs=0.05)
    assert blueback.summary["habitat_km2"] == shad_abm.coast(**asked).summary["habitat_km2"]
    assert blueback.summary["rivers"]["Penobscot"]["region"] == "CAN-NNE"
    for found in (alewife, blueback):
        assert "guess" in " ".join(found.summary["notes"])


def test_a_regions_shad_cover_that_regions_rivers():
    southern = shad_abm.coast(species="shad-southern", draws="means").summary["rivers"]
    assert set(southern) == {"Hudson and Mohawk", "Susquehanna"}
    assert southern.items() <= shad_abm.coast(draws="means").summary["rivers"].items()
    with pytest.raises(InputError, match="none of these rivers is in region SP"):
        shad_abm.coast(species="shad-semelparous")
    with pytest.raises(InputError, match="Saco is in region NI"):
        shad_abm.coast(species="shad-southern", river=["saco", "hudson"])


def test_your_own_species_and_settings_count(table):
    group = {"basis": "choice", "source": "A test"}
    own = {"format_version": 1, "name": "pond alewife", "based_on": "alewife"}
    own["coast"] = [group | {"density_acres": 0.1}]
    asked = {"habitat": table, "draws": "means", "years": 200}

    def run(**more):
        return shad_abm.coast(**asked, **more).summary["spawners"]["undammed"]

    assert run(species=own) == pytest.approx(run(species="alewife") / 2)
    own["values"] = [group | {"marine_survival": 0.5}]
    mortality = {f"mortality_{sex}": {"nne": math.log(2)} for sex in ("female", "male")}
    assert run(species=own) == pytest.approx(run(species="alewife", **mortality) / 2)


def test_a_table_of_another_species_is_refused(table):
    with pytest.raises(InputError, match=r"no region 'NNE'.*`species`"):
        shad_abm.coast(habitat=table)
    with pytest.raises(InputError, match="`download` fetches the habitat of American shad"):
        shad_abm.coast(species="alewife", download=True)
