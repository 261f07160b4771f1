"""One standard for several species, on rivers whose answers can be worked out by hand."""

from types import SimpleNamespace as Stub

import numpy as np
import pytest
from pytest import approx
from tiny import straight

import shad_abm
from shad_abm import InputError
from shad_abm.experiment.curve import Least, Scale
from shad_abm.experiment.estimates import Estimate
from shad_abm.experiment.search import Effort
from shad_abm.questions.standard.several import combine

BOTH = ["shad", "alewife"]
# In year 1, the 10,000 fish that start pass the dam at the standard, and spawn above it.
ONE_DAM = {"solve": "upstream", "goal": "u1", "by_year": 1, "start_run": 10_000}
ONE_DAM |= {"timing_rule": "once", "prespawn_survival": 1, "n_agents": 2000}
QUICK = {"replicates": 4, "seed": 1, "workers": 1}


def solved(species=BOTH, river=None, **more):
    return shad_abm.standard(river or straight(1), species=species, **ONE_DAM | QUICK | more)


@pytest.mark.parametrize(
    ("target", "setter"),
    [({"Alewife": 7000, "American shad": 3000}, "alewife"), ("7000,3000", "shad")],
)
def test_the_species_that_needs_the_most_sets_the_standard(target, setter):
    found = solved(target=target)
    summary, (other,) = found.summary, set(BOTH) - {setter}
    assert (summary["verdict"], summary["set_by"]) == ("found", setter)
    assert summary["minimum"] == summary["by_species"][setter]["minimum"] == approx(0.7, abs=0.02)
    assert summary["by_species"][other]["minimum"] == approx(0.3, abs=0.02)
    assert summary["by_species"][other]["at_the_standard"]["response"] == approx(7000, rel=0.03)
    assert summary["by_species"][other]["minimum"] == solved(other, target=3000).summary["minimum"]
    assert list(found.table["species"]) == BOTH
    assert any("given the same" in note and "starting run" in note for note in summary["notes"])


def test_one_species_out_of_reach_leaves_no_standard():
    summary = solved(target=[3000, 20_000]).summary
    assert (summary["verdict"], summary["minimum"]) == ("out_of_reach", None)
    assert summary["set_by"] == "alewife"
    assert summary["by_species"]["shad"]["verdict"] == "found"


def test_a_share_of_the_undammed_river_serves_for_all():
    summary = solved(target="50% of undammed").summary
    assert summary["minimum"] == approx(0.5, abs=0.02)
    assert "intervals overlap" in summary["answer"]


def test_what_one_species_needs_may_ruin_another():
    """Shad that pass the dam die going down and leave no young. Alewife have habitat only there."""
    river = straight(1, habitat=1e4)
    river["defaults"] = {"downstream": 0, "timing_rule": "once"}
    river["species"] = {"alewife": {"habitat": {"u1": 1e10}, "defaults": {"downstream": 1}}}
    steady = {"marine_survival": 0.6, "egg_survival": 0.001, "start_run": 1000, "years": 20}
    asked = {"solve": "upstream", "n_agents": 100, "species": BOTH} | steady | QUICK
    summary = shad_abm.standard(river, target=["35%", "70%"], **asked).summary
    shad, alewife = summary["by_species"].values()
    assert shad["minimum"] == 0 < shad["lost_at"]
    assert alewife["verdict"] == "found"
    assert (summary["verdict"], summary["minimum"]) == ("out_of_reach", None)
    assert "what one species needs makes another fall short" in summary["answer"]


def test_the_search_goes_on_past_a_dip_in_another_species():
    def solution(minimum, response):
        def respond(values, replicates):
            return [Estimate(y, y, y, np.zeros(replicates)) for y in map(response, values)]

        problem = Stub(aim=Stub(level=10), scale=Scale(), effort=Effort(2, 2))
        least = Least(minimum, minimum, minimum, None, 1)
        return Stub(problem=problem, respond=respond, main=Stub(least=least, replicates=2))

    rising, dipping = solution(0.5, lambda x: 20 * x), solution(0, lambda x: 50 * abs(x - 0.5))
    joint = combine([rising, dipping])
    assert (joint.least.minimum, joint.setter) == (approx(0.7, abs=0.0051), 1)


def test_each_species_takes_its_own_target_from_the_river_file():
    river = straight(1) | {"defaults": {"target": 10}}
    asked = {"species": BOTH, "years": 2, "n_agents": 20} | QUICK
    with pytest.raises(InputError, match="alewife: there is no target"):
        shad_abm.standard(river, **asked)
    river["species"] = {"alewife": {"defaults": {"target": 20}}}
    assert list(shad_abm.standard(river, **asked).table["target"]) == [10, 20]
    with pytest.raises(InputError, match="30 fish cannot be the target of American shad and"):
        shad_abm.standard(river, scenario={"target": 30}, **asked)


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ({"target": 3000}, "target='shad=FISH;alewife=FISH'"),
        ({"target": "1;2;3"}, "give each species its own"),
        ({"target": "shad=1;alewif=2"}, "Did you mean 'alewife'"),
        ({"target": "shad=1;shad=2"}, "given twice"),
        ({"target": [1, 2], "frontier": True}, "one species at a time"),
    ],
)
def test_refusals(more, said):
    with pytest.raises(InputError, match=said):
        solved(**more)


def test_the_command_saves_a_result_that_repeats_and_reports_every_species(cli, tmp_path):
    out = tmp_path / "both"
    species = ("--species", "shad", "--species", "alewife")
    targets = ("--target", "alewife=50%", "--target", "shad=1000")
    quick = ("--replicates", 2, "--years", 6, "--agents", 20, "--seed", 1, "--workers", 1)
    summary = cli("standard", "saco", *species, *targets, *quick, "--out", out, "--json").json
    assert summary["species"] == "shad,alewife"
    assert summary["by_species"]["shad"]["target"] == 1000
    assert summary["by_species"]["alewife"]["share_of_undammed"] == 0.5
    assert cli("repeat", out).code == 0
    assert cli("report", out, "--out", tmp_path / "report.html").code == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Adults that it can produce: alewife" in page
    assert "Alewife habitat is a guess" in page
