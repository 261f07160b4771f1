"""How a report names a setting: in words, for a reader who has no keyboard in front of them."""

from collections.abc import Iterable

from shad_abm.common.notes import Note, worded
from shad_abm.common.phrases import Command, Mention, Phrase, Setting, Voice
from shad_abm.parameters.declare import Declared, label_of
from shad_abm.river.river import River
from shad_abm.scenario.reference import COMPANIONS, groups
from shad_abm.scenario.settings import Settings


class Reader(Voice):
    capitalizes = True

    def __init__(self, kind: str = "run", river: River | None = None) -> None:
        own = groups(kind).values() if kind in (*COMPANIONS, "turbine") else [Settings]
        self.parameters: type[Declared] = next(iter(own))
        parts = (river.channels, river.units, river.barriers) if river else ()
        self.places = {id_: part.name for each in parts for id_, part in each.items()}

    def __call__(self, said: str) -> str:
        return worded(said, self)

    def each(self, notes: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(filter(None, map(self, notes))))

    def mention(self, mention: Mention) -> str:
        name, _, place = mention.name.partition(".")
        if name in self.places and name not in self.parameters.model_fields:
            return self.places[name]  # An id, in a sentence that an earlier release stored.
        label = label_of(self.parameters, name)
        return f"{label} at {self.places.get(place, place)}" if place else label

    def setting(self, setting: Setting) -> str:
        label = self.mention(Mention(setting.name))
        return f"{label} “{setting.value}”" if is_a_value(setting.value) else label

    def command(self, command: Command) -> str:
        return f"the command “{command.name}”"

    def can_follow(self, remedy: Phrase) -> bool:
        return False

    def heard_as(self, note: Note) -> Note:
        """With its words settled, so that notes which read alike are one."""
        return Note(self(note), gravity=note.gravity)


def is_a_value(given: object) -> bool:
    """As against a switch, or a word such as FILE that stands for any value."""
    return not (
        given is None or isinstance(given, bool) or (str(given).isupper() and str(given)[1:])
    )
