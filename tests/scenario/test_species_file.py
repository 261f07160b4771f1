"""A species file: what is wrong in it is named, and what is right runs."""

import re

import pytest
from tiny import assert_same_tables, finished

import shad_abm
from shad_abm.scenario.species import built_in_species

SMALL = """\
format_version = 1
name = "pond alewife"
based_on = "alewife"

[[values]]
basis = "measured"
source = "Havey 1961"
postspawn_survival = 0.59
"""
VALUE = "postspawn_survival = 0.59"
COAST = f'{VALUE}\n[[coast]]\nbasis = "choice"\nsource = "A test"\n'
QUICK = {"years": 3, "n_agents": 30}


@pytest.mark.parametrize("name", built_in_species())
def test_a_new_file_passes_every_check_and_runs_as_the_built_in_does(name, cli, tmp_path):
    path = tmp_path / "own.toml"
    assert cli("species", "new", path, "--from", name).code == 0
    values = cli("species", "show", path, "--json").json["values"]
    assert all(entry["source"] and entry["basis"] for entry in values)
    assert_same_tables(finished(species=path, **QUICK), finished(species=name, **QUICK))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("0.59", "59", "postspawn_survival: 59 is out of range"),
        ("0.59", '"high"', "postspawn_survival: 'high' is not a number"),
        ("0.59", "0,59", "postspawn_survival = 0,59"),
        ("survival", "survial", "Did you mean 'postspawn_survival'"),
        ("postspawn_survival", "upstream", "belong in the river file"),
        ('source = "Havey 1961"', "", "postspawn_survival: source is missing"),
        ('"measured"', '"guess"', "no basis 'guess'"),
        ('"alewife"', '"alewif"', "based_on: there is no built-in species"),
        ('"pond alewife"', '"!!"', "name: '!!'"),
        ("format_version = 1", "format_version = 2", "format_version 2"),
        (VALUE, f'{VALUE}\nregion = "XX"', "no region 'XX'"),
        (VALUE, "maturity = [0, 0, 1]", "start_repeat_share: give 3"),
        (VALUE, "maturity = [0, 0, 0, 0, 0, 0, 0, 0, 0]", "maturity: no fish ever matures"),
        (VALUE, "growth_max_mm_female = 32.5", "growth_max_mm_female: 32.5 .* millimetres"),
        (VALUE, "mass_male = [2.98, 1e-5]", "mass_male: the power is 1e-05"),
        (VALUE, 'fecundity = "batches"', "no value is given for batch_eggs_first"),
        (VALUE, f"{COAST}density_acre = 1", "coast entry 1: .*Did you mean 'density_acres'"),
        (VALUE, f"{COAST}density_acres = -1", "coast entry 1: density_acres: -1"),
    ],
)
def test_a_wrong_value_is_named(old, new, said, cli, tmp_path):
    path = tmp_path / "pond.toml"
    path.write_text(SMALL.replace(old, new))
    outcome = cli("species", "show", path)
    assert outcome.code != 0
    assert re.search(f"pond.toml: .*{said}", " ".join(outcome.err.split()))


def test_each_value_taken_out_of_a_whole_file_is_named(cli, tmp_path):
    """As missing or, if the model can do without it, as left at its default."""
    path, whole = tmp_path / "own.toml", cli("species", "new", "--from", "alewife").out
    refused = set()
    for name in shad_abm.load_species("alewife").sourced("NNE"):
        path.write_text(re.sub(rf"(?m)^{name} = .*\n", "", whole, count=1))
        outcome = cli("species", "show", path)
        assert name in (outcome.err if outcome.code else outcome.out.partition("Left at")[2])
        refused |= {name} if outcome.code else set()
    assert {"egg_survival", "maturity", "yearly_eggs", "marine_mortality_by_age"} <= refused


def test_a_small_file_changes_only_what_it_gives(tmp_path):
    path = tmp_path / "pond.toml"
    path.write_text(SMALL)
    typed = finished(species="alewife", postspawn_survival=0.59, **QUICK)
    assert_same_tables(finished(species=path, **QUICK), typed)


def test_a_file_with_a_built_in_name_is_not_taken_for_it(tmp_path):
    path = tmp_path / "pond.toml"
    path.write_text(SMALL.replace("pond alewife", "alewife"))
    notes = shad_abm.run(species=path, replicates=1, seed=1, **QUICK).summary["notes"]
    assert any("not those of the built-in alewife" in note for note in notes)
