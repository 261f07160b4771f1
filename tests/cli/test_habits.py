"""What a user learns in one command holds in the others."""

import pytest
from typer.main import get_command

from shad_abm.cli import _app
from shad_abm.cli.repeats import refuse_repeats
from shad_abm.cli.tasks import TASKS
from shad_abm.common.errors import InputError

STUDIES = ["run", "fit", "sweep", "standard", "compare", "rank", "sensitivity", "plan"]


def test_help_lists_every_command_under_a_task(cli):
    commands = get_command(_app).commands
    assert sorted(commands) == sorted(name for names in TASKS.values() for name in names)
    listed = cli("--help").out
    assert all(f"{task}:" in listed for task in TASKS)


@pytest.mark.parametrize("command", STUDIES)
def test_every_study_takes_the_same_options(cli, command):
    usage = cli(command, "--help").out
    shared = ["[RIVER]", "--scenario", "--replicates", "--out", "--fit", "--species", "--seed"]
    assert [option for option in shared if option not in usage] == []


def _single_options(command, words=()):
    for name, inner in getattr(command, "commands", {}).items():
        yield from _single_options(inner, (*words, name))
    for each in command.params if words else ():
        if each.param_type_name == "option" and not each.multiple and not each.is_flag:
            yield command, words, each.opts[0]


def test_no_option_quietly_keeps_the_last_of_two_values():
    every = list(_single_options(get_command(_app)))
    assert len(every) > 200
    for command, _, flag in every:
        with pytest.raises(InputError, match=f"{flag}.* is given 2 .'1' and '2'"):
            refuse_repeats(command, [flag, "1", f"{flag}=2"])
        refuse_repeats(command, [flag, "1", flag, "1"])


@pytest.mark.parametrize(
    "words",
    [
        "standard --goal run --goal 5A",
        "compare default --fit a --fit b",
        "run --fit a --fit b",
        "run --target 5 --target 6",
        "rivers import dams.csv --cumulative --not-cumulative",
    ],
)
def test_two_values_for_one_option_are_refused(cli, words):
    done = cli(*words.split())
    assert done.code == 2
    assert "takes one value" in done.err
