"""What a subclass of Spawner defines is honoured or refused, and all runs without a compiler."""

import json
import os
import subprocess
import sys

import pytest
from tiny import assert_same_tables, by, finished, solved, straight

from shad_abm import InputError, ShadModel, Spawner

SMALL = {"years": 2, "n_agents": 40, "upstream": 0.6}
TRAITS = {
    "length_mm": 300.0,
    "speed_bl_s": 0.4,
    "tortuosity": 0.3,
    "arrival_day": 150,
    "spawn_start_day": 160,
    "spawn_end_day": 175,
    "batch_eggs": 0.0,
    "batch_interval_days": 1.0,
}


@pytest.mark.parametrize(("name", "value"), TRAITS.items())
def test_a_trait_that_is_defined_acts_as_one_that_is_set(name, value):
    class Sets(Spawner):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            setattr(self, name, value)

    wanted = finished(**SMALL, spawner_class=Sets)
    assert not wanted.table("units").equals(finished(**SMALL).table("units"))
    for defined in (value, property(lambda _: value)):
        model = finished(**SMALL, spawner_class=type("Defines", (Spawner,), {name: defined}))
        assert_same_tables(model, wanted)
        assert model.table("nutrients").equals(wanted.table("nutrients"))


@pytest.mark.parametrize("time_step", ["year", "day"])
def test_a_property_builds_on_what_was_dealt_just_once(time_step):
    class Late(Spawner):
        arrival_day = property(lambda self: Spawner.arrival_day.__get__(self) - 3)

        @property
        def batch_eggs(self):
            return super().batch_eggs / 2

    model = solved(straight(0), spawner_class=Late, track=True, n_agents=10, time_step=time_step)
    assert set(model.table("agents")["arrival_day"]) == {97}
    assert by(model, "units", "eggs_laid")["u0"] == pytest.approx(5000 * 1000 * 10 / 2)


def test_a_fish_may_decide_to_spawn_as_it_waits():
    class Impatient(Spawner):
        @property
        def spawn_start_day(self):
            return self.model.day if self.days_at_dam == 2 else super().spawn_start_day + 9

    model = solved(straight(1), upstream=0, spawner_class=Impatient, n_agents=10)
    assert by(model, "dams", "delay_days")["d1"] == 2


@pytest.mark.parametrize(
    "name", ["age", "female", "repeat_spawner", "days_at_dam", "fish", "mass_g", "km", "alive"]
)
def test_a_trait_that_the_model_keeps_is_refused(name):
    with pytest.raises(InputError, match=f"Own.{name}: the model keeps this"):
        ShadModel(spawner_class=type("Own", (Spawner,), {name: 1}))


def test_an_impossible_trait_is_refused():
    with pytest.raises(InputError, match="Own: batch_eggs: -1 is out of range"):
        finished(**SMALL, spawner_class=type("Own", (Spawner,), {"batch_eggs": -1}))


def test_a_part_of_the_step_may_be_overridden():
    class Plodding(Spawner):
        def km_willing_today(self, km_able):
            return min(2, km_able)

    model = solved(straight(3), spawner_class=Plodding, n_agents=10)
    assert by(model, "units", "reached")["u2"] == 10_000


WITHOUT_A_COMPILER = """
import json, sys, warnings
from shad_abm import ShadModel, Spawner, prepare
from shad_abm.experiment.runs import Study
warnings.simplefilter("error", RuntimeWarning)
given = json.loads(sys.argv[1])
stepped = set()
sys.setprofile(lambda frame, *_: stepped.add(frame.f_code))
model = ShadModel(rng=1, **given)
model.step()
sys.setprofile(None)
model.step()
assert Spawner.step.__code__ in stepped
quick = Study(prepare(given.pop("river"), None, given), 1, 1).world(0)
print(*(world.log.ocean["juveniles_to_sea"][-1] for world in (model.world, quick)))
"""


@pytest.mark.parametrize("river", ["penobscot", "examples/made_up_river.toml"])
def test_the_whole_model_runs_with_the_compiler_off(river, pytestconfig):
    river = (pytestconfig.rootpath / river).as_posix() if "/" in river else river
    given = {"river": river, "years": 2, "n_agents": 20, "stocked_larvae": 1e6, "start_run": 1e4}
    if "/" in river:  # It has works, through which fish may fall back.
        given |= {"upstream": 0.4, "eventual_passage": 0.9, "fallback": 0.5}
        given |= {"fishway_capacity_per_day": 700, "delay_mortality": 0.02}
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_A_COMPILER, json.dumps(given)],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    compiled = finished(**given).table("years")
    wanted = compiled["juveniles_to_sea"].iloc[-1]
    assert list(map(float, done.stdout.split())) == pytest.approx([wanted] * 2, rel=1e-12)
