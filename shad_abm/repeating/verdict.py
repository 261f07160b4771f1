"""What `repeat` found, for a program and in words."""

from dataclasses import dataclass
from typing import Any

from shad_abm.agents import Spawner
from shad_abm.common.notes import Gravity, Note
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.experiment.manifest import versions
from shad_abm.experiment.record import RUN, Record
from shad_abm.experiment.resuming import misrun_axes
from shad_abm.experiment.subclass import described_class
from shad_abm.findings.stored import some
from shad_abm.repeating.sizing import Differences, Gap


@dataclass(frozen=True)
class Verdict:
    """
    Attributes:
        altered: The files that are gone, or do not match their hashes.
        edited: Those of them that could mislead a reader.
    """

    record: Record
    found: Differences
    altered: list[str]
    edited: list[str]
    spawner_class: type[Spawner]

    @property
    def word(self) -> str:
        if self.found.beyond_rounding:
            return "changed"
        if self.edited:
            return "altered"
        if self.found.largest:
            return "rounding"
        return "unknown" if self.found.unmeasured else "identical"

    def summary(self) -> dict[str, Any]:
        gap = self.found.largest
        return {
            "identical": self.word == "identical",
            "verdict": self.word,
            "largest_difference": gap and gap._asdict() | {"size": gap.size},
            "altered": self.altered,
            "reworded": self.found.reworded,
        }

    def note(self) -> Note | None:
        found, path = self.found, self.record.path
        differ = f"The results differ from those recorded in {path}"
        size = f" The largest difference is {_worded(found.largest)}." if found.largest else ""
        if self.word == "rounding":
            unseen = (
                f" Only a hash was left of {some(found.unmeasured)}." if found.unmeasured else ""
            )
            return Note(
                f"{differ} by rounding alone.{size}{unseen} Another kind of processor, or other "
                "versions of the libraries, can change the last digits. Nothing needs mending.",
                gravity=Gravity.REMARK,
            )
        if self.word == "unknown":
            return Note(
                f"{differ}, which holds only a hash of {some(found.unmeasured)}.",
                "That cannot show whether they differ by rounding or by more.",
                "Repeat the whole folder, with its tables.",
            )
        if self.word == "changed":
            if found.reshaped:
                size = size if found.largest and found.largest.is_real else ""
                size += f" Rows or values in {some(found.reshaped)} have no match."
            fact = f"{differ} ({some(found.names)}), by more than rounding.{size}"
            return Note(fact, *self._cause(), gravity=Gravity.GRAVE)
        if self.word == "altered":
            fact = f"{path.parent}: the folder was altered after it was written"
            return Note(f"{fact}: see {some(self.edited)}.{size}", gravity=Gravity.GRAVE)
        if found.reworded:
            return Note(
                f"The figures came out the same, but the words in {some(found.reworded)} did not.",
                remedy=Phrase("Repeat it with {}, and read the new folder.", Setting("out")),
            )
        return None

    def _cause(self) -> tuple[str, str]:
        """The likeliest, and what to do about it."""
        saved, name = self.record, self.spawner_class.__name__
        if self.altered:
            return f"The folder was altered after it was written: see {some(self.altered)}.", ""
        then, now = saved.get("spawner") or {}, described_class(self.spawner_class) or {}
        if then and any(then.get(key) != now.get(key) for key in ("code", "values")):
            return f"The class {name} has changed since, or Python has.", ""
        if misrun_axes(saved):
            return "Release 0.1.0 let a removed dam keep its rates.", "Trust the new results."
        if not saved.has_seal and saved.kind != RUN:
            return (
                "It was made by release 0.1.0, whose methods have since been improved, and which "
                "recorded no hashes that would show an edit.",
                "Install that release to repeat it exactly.",
            )
        used = saved["versions"]
        if changed := [f"{k} {used.get(k)}" for k, v in versions().items() if used.get(k) != v]:
            return (
                f"It was made with {', '.join(changed)}.",
                "Install the same to repeat it exactly.",
            )
        return (
            "The versions are the same. So it was edited, or it was made on another kind of "
            "processor, whose rounding tipped a choice between two random outcomes.",
            "Repeat it on the computer that made it.",
        )


def _worded(gap: Gap) -> str:
    shown = ",.10g" if gap.is_real else ""
    then, now = format(gap.recorded, shown), format(gap.repeated, shown)
    amount = f"{gap.size:.2g}"
    if gap.scale > 1:
        amount = f"{100 * gap.size:.3g}%" if gap.size >= 1e-4 else amount
        amount += " of the figure"
    return f"{amount}: in {gap.file} ({gap.place}), {then} was recorded and {now} came out"
