"""What a user learns in one command holds in the others."""

import pytest
from typer.main import get_command

from shad_abm.cli import _app
from shad_abm.cli.tasks import TASKS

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
