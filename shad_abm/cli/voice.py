"""How the terminal names a setting: by the flag of the command that is running."""

import shlex
from collections.abc import Collection, Iterator, Sequence
from contextvars import ContextVar
from functools import cached_property
from typing import Any

import typer

from shad_abm.common.phrases import PYTHON, Setting, Voice
from shad_abm.common.typed import FLAGS

speaking: ContextVar[Voice] = ContextVar("speaking", default=PYTHON)


def _commands(command: Any) -> Iterator[Any]:
    yield command
    for inner in getattr(command, "commands", {}).values():
        yield from _commands(inner)


class Terminal(Voice):
    """A river's assumption, say, may name a flag of another command than the one running."""

    def __init__(self, app: Any, arguments: Sequence[str]) -> None:
        self._app, self._arguments = app, arguments

    @cached_property
    def _program(self) -> Any:
        return typer.main.get_command(self._app)

    @cached_property
    def _command(self) -> Any:
        command = self._program
        for word in self._arguments:
            command = getattr(command, "commands", {}).get(word, command)
        return command

    def _parameters(self) -> Collection[str]:
        """What `--set` takes in this command or, if it has none, in a run."""
        from shad_abm.scenario.reference import COMPANIONS, declarations
        from shad_abm.scenario.settings import Settings

        name = self._command.name
        return declarations(name) if name in COMPANIONS else Settings.model_fields

    def _option(self, name: str, commands: Sequence[Any]) -> Any:
        flags = (f"--{name.replace('_', '-')}", FLAGS.get(name))
        options = [each for command in commands for each in command.params]
        return next((each for flag in flags for each in options if flag in each.opts), None)

    def setting(self, setting: Setting) -> str:
        (name, _, key), value, own = setting.name.partition("."), setting.value, [self._command]
        option = self._option(name, own)
        if option is None and any(name in each.opts for each in self._command.params):
            return name.upper() if value is None else shlex.quote(str(value))  # It has no flag.
        if option is None and not (self._option("set", own) and name in self._parameters()):
            option = self._option(name, list(_commands(self._program)))
        if option is None or (key and value is None and name in self._parameters()):
            if value is None:
                return setting.name
            given = f"{setting.name}={str(value).lower() if isinstance(value, bool) else value}"
            return f"--set {shlex.quote(given)}" if name in self._parameters() else given
        flag = option.opts[0]
        if key:
            return f"{flag} {shlex.quote(key + '=' + str('VALUE' if value is None else value))}"
        if value is False:
            return next(iter(option.secondary_opts), f"no {flag}")
        return flag if value is None or value is True else f"{flag} {shlex.quote(str(value))}"
