"""A table of dams that gives each species its own habitat and rates."""

import pytest
from pytest import approx

import shad_abm
from shad_abm import InputError
from shad_abm.scenario.own_river import review_import
from shad_abm.scenario.request import prepare
from shad_abm.scenario.species_layer import potentials

SHAD = ["Dam,River km,Habitat (ha),Upstream passage", "Mill,10,100,0.5", "Pond,20,50,0.4"]


@pytest.fixture
def review(tmp_path):
    def of(lines, *more, **options):
        path = tmp_path / "dams.csv"
        path.write_text("\n".join(map(",".join, zip(lines, *more, strict=True))))
        return review_import(path, **options)

    return of


def run_as(river, species):
    settings = prepare(river, None, {"species": species}).settings
    rates = {id_: settings.value_at("upstream", dam) for id_, dam in river.barriers.items()}
    return list(potentials(river, settings)), rates


def notes(river, species):
    found = shad_abm.run(river, species=species, replicates=1, years=2, n_agents=20, seed=1)
    return " ".join(found.summary["notes"])


def test_each_species_runs_with_its_own_and_the_result_says_what_stands_in(review):
    river = review(
        SHAD, ["Alewife habitat (acres)", "10", "900"], ["Alewife passage", "90%", ""]
    ).river
    assert run_as(river, "shad") == run_as(review(SHAD).river, "shad")
    assert run_as(river, "alewife") == (approx([0, 2_000, 180_000]), {"mill": 0.9, "pond": 0.4})
    assert run_as(river, "blueback") == ([0, 121_000, 60_500], {"mill": 0.5, "pond": 0.4})
    alewife, blueback = notes(river, "alewife"), notes(river, "blueback")
    assert "guess" not in alewife
    assert "no rates for alewife at Pond, so those of American shad" in alewife
    assert "habitat of blueback herring is a guess" in blueback


@pytest.mark.parametrize(
    ("heading", "cell", "fish", "name"),
    [
        ("Upstream passage (alewife)", "0.7", "alewife", "upstream"),
        ("AlewifePassage%", "70", "alewife", "upstream"),
        ("BBH downstream survival", "70%", "blueback", "downstream"),
        ("Juvenile blueback herring survival", "0.7", "blueback", "juvenile_downstream"),
    ],
)
def test_headings(review, heading, cell, fish, name):
    river = review(SHAD, [heading, cell, cell]).river
    assert list(river.file.species) == [fish]
    assert river.file.species[fish].defaults == {name: {"mill": 0.7, "pond": 0.7}}


@pytest.mark.parametrize("heading", ["Alewife count", "Alewife habitat %", "Alewife adults/ha"])
def test_near_misses_are_not_used(review, heading):
    river = review(SHAD, [heading, "5", "7"]).river
    assert not river.file.species
    assert river.file.columns[heading] == "ignore"


def test_a_joint_column_serves_the_herring_that_has_none_of_its_own(review):
    river = review(
        SHAD, ["River herring passage", "0.7", "0.7"], ["Alewife passage", "1", "1"]
    ).river
    assert [run_as(river, fish)[1]["mill"] for fish in ("alewife", "blueback")] == [1, 0.7]


def test_a_table_of_alewife_alone_imports_and_the_shad_are_a_guess(review):
    found = review(["Dam,River km,Alewife habitat (acres),Alewife passage", "Mill,10,30,0.6"])
    assert run_as(found.river, "alewife") == (approx([0, 6_000]), {"mill": 0.6})
    assert "no upstream passage of shad" in " ".join(found.warnings)
    assert "habitat of American shad above each dam is a guess" in notes(found.river, "shad")


def test_totals_forks_and_the_mouth_follow_each_species_column(review):
    lines = [
        "Dam,River km,Channel,Habitat (ha)",
        "Mill,10,,100",
        "Falls,30,,300",
        "Pond,25,Brook,100",
    ]
    river = review(lines, ["Cumulative alewife habitat (acres)", "1000", "100", "800"]).river
    own = river.file.species["alewife"]
    assert list(own.habitat.values()) == [0, 100, 100, 800]
    assert own.defaults["upstream_share"] == {"brook": 0.8}
    assert river.channels["brook"].upstream_share == 0.2

    column = ["Alewife production potential", "1", "2", "3", "4"]
    river = review([*lines, "Mouth,0,,5"], column, shares={"Brook": 0.5}).river
    assert run_as(river, "alewife")[0] == [4, 1, 2, 3]
    assert prepare(river, None, {"species": "alewife"}).settings.upstream_share == {"brook": 0.5}


def test_a_junctions_habitat_goes_to_the_barrier_below_it(review):
    lines = ["Dam,Dam below,Km to dam below,Type,Upstream miles", "Mill,Sea,10,Dam,1"]
    lines += ["Fork,Mill,5,Junction,2", "Pond,Fork,5,Dam,4"]
    river = review(lines, ["Alewife habitat above (ha)", "10", "20", "40"], width_m=10).river
    assert river.file.species["alewife"].habitat == {
        "below_mill": 0,
        "above_mill": 30,
        "above_pond": 40,
    }


def test_a_faulty_column_is_left_out_with_a_warning_or_refused_if_it_was_named(review):
    column = ["Alewife passage", "0.9", "150%"]
    found = review(SHAD, column)
    assert not found.river.file.species
    assert "'Alewife passage' was left out: row 3" in found.warnings[0]
    assert (
        "150% is not a share"
        in review(SHAD, column, columns={"alewife.upstream": column[0]}).refusal
    )
    assert not review(SHAD, column, columns={"alewife.upstream": ""}).warnings
    assert "one species 'km'" in review(SHAD, column, columns={"alewife.km": column[0]}).refusal


def test_a_column_for_your_own_species(review):
    river = review(
        SHAD, ["Ladder", "0.1", "0.2"], columns={"Hickory shad.upstream": "Ladder"}
    ).river
    hickory = {
        "format_version": 1,
        "name": "hickory shad",
        "fish": "hickory shad",
        "based_on": "shad",
    }
    assert run_as(river, hickory)[1] == {"mill": 0.1, "pond": 0.2}


def test_checking_a_river_finds_a_fault_in_a_species_section(review, tmp_path, cli):
    path = tmp_path / "river.toml"
    path.write_text(review(SHAD).text + "[species.alewife.defaults]\nupstream = { mil = 0.9 }\n")
    outcome = cli("rivers", "check", path)
    assert outcome.code != 0
    assert "species.alewife.defaults" in outcome.err
    with pytest.raises(InputError, match="mil"):
        shad_abm.run(path, species="alewife")
