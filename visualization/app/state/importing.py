"""A user's own river: a table of dams with the answers to what it leaves open, or a river file."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import tomli_w

import shad_abm
from shad_abm import InputError, River
from shad_abm.common.notes import as_note
from shad_abm.findings import labels
from shad_abm.findings.findings import Shown
from shad_abm.visualization.app.state.uploads import read_upload
from shad_abm.visualization.app.state.voice import said
from shad_abm.visualization.app.state.work import Upload, Values, Work

TABLE, ANSWERS = "import/table", "import/answers"  # The slash lets them outlast a change of river.
MOST_ROWS = 120  # of the drawing: barriers, units and channels
_CHOICES = {True: "Yes", False: "No", "km2": "Square kilometres", "m2": "Square metres"}
_CHOICES |= {"km": "Kilometres of river", "miles": "Miles of river", "metres": "Metres of river"}


@dataclass(frozen=True)
class Draft:
    """`fields` are the arguments of a form's controls, one for each question asked so far."""

    river: River | None
    text: str
    refusal: str
    questions: bool
    fields: list[dict[str, Any]]
    warnings: list[str]


def _name_of(question: Any) -> str:
    return f"{question.option} {question.key or ''}".strip()


def _choices(question: Any) -> dict[str, Any]:
    return {str(choice): choice for choice in question.choices}


def _field(question: Any) -> dict[str, Any]:
    why = as_note(question.why).but(remedy="")  # The box itself is the remedy.
    field = {"name": _name_of(question), "label": question.label, "help": said(why)}
    if not question.choices:
        assumed = question.assumed
        return field | {"instead": "" if assumed is None else f"{assumed:.3g}, assumed"}
    words = {
        key: _CHOICES.get(choice) or labels.capitalized(key)
        for key, choice in _choices(question).items()
    }
    assumed = words.get(str(question.assumed))
    return field | {"options": {"": f"{assumed}, assumed" if assumed else "Choose one"} | words}


def draft_of(upload: Upload, answers: Values) -> Draft:
    """An answer may raise further questions, so the table is tried until no new one is answered.

    Only answers that the importer asked for reach it, so none can name a file.
    """
    usual = (
        Path(upload.name).stem.replace("_", " ").replace("-", " ").strip().title()[:60] or "Mine"
    )

    def read(path: Path) -> Draft:
        options: dict[str, Any] = {"name": str(answers.get("name", "")).strip() or usual}
        asked, more = dict[str, Any](), True
        while more:
            review, more = shad_abm.review_import(path, **options), False
            for question in review.questions:
                is_new = (name := _name_of(question)) not in asked
                asked[name], answer = question, str(answers.get(name, "")).strip()
                value = _choices(question).get(answer) if question.choices else answer or None
                if is_new and value is not None:
                    more = True
                    if question.key is not None:
                        value = options.get(question.option, {}) | {question.key: value}
                    options[question.option] = value
        refusal = as_note(review.refusal).replacing(str(path), upload.name)
        if review.river is not None and (too_large := _too_large(review.river)):
            raise InputError(f"{path}: {too_large}")
        fields = [{"name": "name", "label": "Name of the river", "instead": usual}]
        for name, question in asked.items():
            # The reason for a question tells what was assumed, which an answer may have replaced.
            still_open = question in review.questions and not answers.get(name)
            fields.append(_field(question) | ({} if still_open else {"help": ""}))
        text = review.text
        return Draft(review.river, text, refusal, bool(asked), fields, list(review.warnings))

    return read_upload(upload, read)[0]


def drafting(work: Work, upload: Upload | None) -> Work:
    return replace(work.uploading(TABLE, upload), forms=work.forms | {ANSWERS: {}})


def river_file(upload: Upload) -> tuple[str, list[str]]:
    """The text of an uploaded river file once it is checked, and any warnings."""

    def read(path: Path) -> str:
        # Alone in its folder, it finds no record that it names beside it.
        river = shad_abm.load_river(path)
        shad_abm.prepare(river)
        if too_large := _too_large(river):
            raise InputError(f"{path}: {too_large}")
        return tomli_w.dumps(river.document())

    return read_upload(upload, read)


def _too_large(river: River) -> str:
    size = max(len(river.barriers), len(river.units)) + 2 * len(river.channels)
    fault = (
        f"needs {size:,} rows to draw, and the app's limit is {MOST_ROWS}. Use the command line."
    )
    return fault * (size > MOST_ROWS)


def moved_to(work: Work, text: str) -> Work:
    """On this river. If it only mends the one in use, the work on that is kept where it holds."""
    mended = replace(work.unfitted, river_file=text).answered("fit", None)
    try:
        if work.river_file and mended.river.name == work.river.name:
            return mended.check_all()
    except InputError:
        pass
    return work.on(Work.river_name, text)


def as_read(river: River) -> Shown:
    settings = shad_abm.prepare(river).settings
    rates = ("upstream", "downstream", "juvenile_downstream")
    rows = [
        [
            barrier.name,
            river.channels[barrier.channel or next(iter(river.channels))].name,
            str(barrier.km),
            *(labels.amount(name, settings.value_at(name, barrier)) for name in rates),
        ]
        for barrier in river.barriers.values()
    ]
    headings = ["Dam", "Channel", "River km", "Upstream passage", "Adult survival"]
    return Shown("The dams as they were read", [*headings, "Juvenile survival"], rows, 2)
