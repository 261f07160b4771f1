"""`shad-abm --help`, with the commands grouped by what people come to do."""

from typing import Any

from typer.core import TyperGroup

from shad_abm.cli.repeats import refuse_repeats

TASKS = {
    "Start here": ("app", "run"),
    "Describe your river and its fish": ("rivers", "species", "gauge", "counts", "fit"),
    "Set a standard, and test it": ("standard", "sweep", "sensitivity", "tags"),
    "Choose what to build": ("compare", "rank", "plan", "turbine"),
    "Write up and check": ("report", "repeat", "score", "reproduce", "parameters"),
    "Ask a companion model": ("stocking", "coast", "salmon", "larvae"),
}


class ByTask(TyperGroup):
    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None:
            refuse_repeats(command, rest)
        return name, command, rest

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for task, names in TASKS.items():
            commands = [(name, self.commands[name]) for name in names if name in self.commands]
            with formatter.section(task):
                formatter.write_dl(
                    [(n.ljust(width), c.get_short_help_str(200)) for n, c in commands]
                )
