"""How the app names a setting: by the label of its box, for someone who has no command line."""

from functools import cache

from shad_abm.common.errors import Noted
from shad_abm.common.notes import worded
from shad_abm.common.phrases import Command, Mention, Phrase, Setting, Voice
from shad_abm.findings.labels import capitalized
from shad_abm.findings.report.voice import is_a_value
from shad_abm.parameters.declare import Declared, label_of
from shad_abm.scenario.reference import COMPANIONS, groups
from shad_abm.scenario.settings import Settings
from shad_abm.visualization.app.state.work import SETTABLE

# The boxes of the forms. Those of the model's own parameters have the parameters' labels.
BOXES = {
    "latitude_deg": "Latitude",
    "entry_km": "River km at which fish enter",
    "normals": "River whose water temperatures to borrow",
    "habitat_below": "Habitat below the first dam",
    "habitat_unit": "Unit of habitat",
    "habitat_side": "Whether a row's habitat lies above it or below it",
    "cumulative": "A dam's habitat is all that lies above it",
    "km_apart": "Distance from each barrier to the next one down",
    "km_from_fork": "Km on a tributary count from its own mouth",
    "main_stem": "Channel that reaches the sea",
    "forks": "River km at which it leaves",
    "leaves": "Channel that it leaves",
    "shares": "Share of the fish at the fork",
    "width_m": "Mean width of the river",
    "temperature": "Upload a gauge record",
    "site": "Site",
    "column": "Column",
    "unit": "Unit",
    "century": "Century",
    "date_order": "Date order",
    "sheet": "Worksheet",
    "measures_sheet": "Worksheet",
    "dam": "Dam",
    "year": "Year",
    "leave_out": "Years to leave out",
    "hindcast": "Test it on past years",
    "solve": "Find the least",
    "budget": "Budget",
}
_ROLE = "role"  # Where a page has no box for it, it still tells which column is in doubt.
_SWITCH = {True: "Yes", False: "No"}


def _box(setting: Setting) -> str | None:
    name, _, key = setting.name.partition(".")
    if name == "reading":  # The fit's page has a box for each way of reading its counts.
        name = key
    return BOXES.get(name) or (capitalized(_label(name)) if name in SETTABLE else None)


@cache
def _label(name: str) -> str:
    declaring: list[type[Declared]] = [
        Settings,
        *(group for model in COMPANIONS for group in groups(model).values()),
    ]
    return label_of(next((g for g in declaring if name in g.model_fields), Settings), name)


class Form(Voice):
    capitalizes = True

    def mention(self, mention: Mention) -> str:
        return " at ".join(map(_label, mention.name.split(".")))

    def setting(self, setting: Setting) -> str:
        if setting.name == _ROLE and isinstance(setting.value, str):
            heading, _, role = setting.value.rpartition("=")
            return f"the column “{heading}” the role “{role.replace('_', ' ')}”"
        if (box := _box(setting)) is None:
            return self.mention(Mention(setting.name))
        value = _SWITCH[setting.value] if isinstance(setting.value, bool) else setting.value
        return f"“{box}” set to {value}" if is_a_value(value) else f"“{box}”"

    def command(self, command: Command) -> str:
        return f"the command “{command.name}”"

    def can_follow(self, remedy: Phrase) -> bool:
        """Not if it sends one to a command, or to nothing but settings that have no box."""
        settings = [part for part in remedy.parts if isinstance(part, Setting)]
        is_here = not settings or any(_box(each) or each.name == _ROLE for each in settings)
        return is_here and not any(isinstance(part, Command) for part in remedy.parts)


def said(message: str | Noted) -> str:
    """Any text, note or error, for a page."""
    if isinstance(message, Noted):
        message = message.note
    return worded(message, Form())
