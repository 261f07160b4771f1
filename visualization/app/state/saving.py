"""Work as a file, as what the browser remembers, and as the settings in a link."""

import json
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from pydantic import TypeAdapter, ValidationError

from shad_abm import InputError
from shad_abm.common.version import __version__
from shad_abm.findings.report.prose import Prose, names_in
from shad_abm.findings.report.voice import Reader
from shad_abm.visualization.app.state.work import Value, Values, Work

FORMAT, FORMAT_VERSION = "shad-abm work", 2  # In version 1, notes were sentences.
MOST_WORK_BYTES = 60_000_000
# These are large and seldom change, so the browser is sent them apart from the rest.
BULKY = ("river_file", "gauge", "uploads", "answers")
_WORK = TypeAdapter(Work)


def document(work: Work, bulky: bool) -> dict[str, Any]:
    """One of the two halves of a saved file."""
    names = {each.name for each in fields(Work) if (each.name in BULKY) == bulky}
    heading = {"format": FORMAT, "format_version": FORMAT_VERSION, "shad_abm": __version__}
    return heading | _WORK.dump_python(work, mode="json", include=names)


def as_file(work: Work) -> bytes:
    return json.dumps(document(work, False) | document(work, True), indent=1).encode()


def from_file(content: bytes) -> Work:
    try:
        return from_document(json.loads(content))
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError):
        raise InputError("is not a file that Save made, or it was cut short.") from None


def from_document(saved: object) -> Work:
    if not isinstance(saved, Mapping) or saved.get("format") != FORMAT:
        raise InputError("is not a file that Save made.")
    if (version := str(saved.get("format_version"))) not in ("1", str(FORMAT_VERSION)):
        raise InputError(
            f"has format version {saved.get('format_version')}, and this app reads version "
            f"{FORMAT_VERSION}. Open it with Shad ABM {saved.get('shad_abm')} or later."
        )
    try:
        work = _WORK.validate_python(saved)
    except ValidationError as error:
        place = error.errors()[0]["loc"][0]
        raise InputError(f"is damaged, in its {place}. Restore the original.") from None
    # In any other form, a gauge record would be the name of a file on this computer.
    if work.gauge is not None and "daily_c" not in work.gauge:
        raise InputError("its gauge record is damaged. Restore the original.")
    for upload in work.uploads.values():
        _ = upload.content
    return (_with_notes(work) if version == "1" else work).check_all()


def _with_notes(work: Work) -> Work:
    answers = {}
    for key, answer in work.answers.items():
        known = Reader(answer.command[0] if answer.command else "").parameters.model_fields
        story = Prose(known, names_in(answer.story.tables)).story(answer.story)
        answers[key] = replace(answer, story=story)
    return replace(work, answers=answers)


def check_size(work: Work) -> None:
    size = sum(len(upload.data) for upload in work.uploads.values())
    size += sum(len(answer.folder) for answer in work.answers.values())
    if size > 0.8 * MOST_WORK_BYTES:  # The rest is for its charts and its gauge record.
        raise InputError(
            f"Your files and results would pass the app's limit of {MOST_WORK_BYTES / 1e6:g} MB. "
            "Remove an upload, or delete a result on the Report page."
        )


def stands_alone(page: str) -> bool:
    """Whether a page has settings of its own, as a lesson does, and leaves the user's alone."""
    return "/" in page


def query_of(work: Work, page: str) -> str:
    """The settings that a link to this page carries. It cannot carry a river of your own."""
    values: Values = work.forms.get(page, {})
    if not stands_alone(page):
        form = {f"ask.{name}": value for name, value in values.items() if page == "standard"}
        values = {} if work.river_file else {"river": work.river_name, **work.values, **form}
    return urlencode({key: _as_text(value) for key, value in values.items()}, safe=",")


def sets_anything(work: Work, page: str, query: str) -> bool:
    """Whether an address has settings beside those of the work. After a reload it has none."""
    return bool(query) and dict(parse_qsl(query)) != dict(parse_qsl(query_of(work, page)))


def following(work: Work, page: str, query: str) -> Work:
    """The work with a link's settings in place of its own."""
    values = {key: _as_value(key, text) for key, text in parse_qsl(query)}
    if stands_alone(page):
        return replace(work, forms=work.forms | {page: values})
    river = str(values.pop("river", Work.river_name))
    if work.river_file or river != work.river_name:
        work = work.on(river)
    form = {key.removeprefix("ask."): values.pop(key) for key in [*values] if key[:4] == "ask."}
    # Whoever made the link must be able to count on the numbers that it gives.
    forms = work.forms | ({page: form} if page == "standard" else {})
    return replace(work, values=values, forms=forms, gauge=None, before_fit=None)


def _as_text(value: Value) -> str:
    if isinstance(value, list):
        return ",".join(value)
    return value if isinstance(value, str) else json.dumps(value)


def _as_value(key: str, text: str) -> Value:
    if key == "remove":
        return text.split(",")
    try:
        value = json.loads(text, parse_constant=str)
    except ValueError:
        return text
    return value if isinstance(value, int | float) else text
