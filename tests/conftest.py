import json
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from shad_abm.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Start with the files that drive a browser or a whole job, so that no core ends alone."""
    slow = {"test_tutorial.py", "test_examples.py"}
    slow |= {item.path.name for item in items if "browser" in getattr(item, "fixturenames", ())}
    items.sort(key=lambda item: item.path.name not in slow)


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run `shad-abm` with these arguments, in this process."""

    def call(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return call
