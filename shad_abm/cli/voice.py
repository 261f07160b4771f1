"""How the terminal names a setting: by the flag of the command that is running."""

import shlex
from collections.abc import Sequence
from typing import Any

from shad_abm.common.phrases import Setting, Voice


class Terminal(Voice):
    def __init__(self, program: Any, arguments: Sequence[str]) -> None:
        command = program
        for word in arguments:
            command = getattr(command, "commands", {}).get(word, command)
        self._flags = {flag for each in command.params for flag in each.opts}
        self._opposites = {
            each.opts[0]: flag for each in command.params for flag in each.secondary_opts
        }

    def setting(self, setting: Setting) -> str:
        flag, value = "--" + setting.name.replace("_", "-"), setting.value
        if flag not in self._flags and "--set" in self._flags:
            if value is None:
                return setting.name
            return f"--set {shlex.quote(f'{setting.name}={value}')}"
        if value is False:
            return self._opposites.get(flag, f"no {flag}")
        return flag if value is None or value is True else f"{flag} {shlex.quote(str(value))}"
