"""The page "Other models": stocking, the coast, salmon and larvae."""

import tomllib
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import solara

import shad_abm
from shad_abm.common.errors import InputError
from shad_abm.common.names import match
from shad_abm.common.plain import setting
from shad_abm.findings.findings import Findings, Story
from shad_abm.parameters.declare import whole_in
from shad_abm.parameters.values import number
from shad_abm.river.river import built_in_rivers
from shad_abm.scenario.reference import declarations
from shad_abm.visualization.app.choices import MOST_UPLOAD_BYTES, read_upload
from shad_abm.visualization.app.downloads import zipped
from shad_abm.visualization.app.jobs import Job, JobBar, use_jobs
from shad_abm.visualization.app.widgets import (
    Field,
    Picture,
    Upload,
    button,
    notes,
    picture,
    table,
    tag,
)

MODELS = tomllib.loads(Path(__file__).with_name("companions.toml").read_text("utf-8"))
_ROWS_SHOWN = 30
_Values = dict[str, Any]


@cache
def _controls(model: str) -> list[dict[str, Any]]:
    spec, declared = MODELS[model], declarations(model)
    controls = list(spec["controls"])
    if "rivers" in spec:
        rivers = {"value": spec["rivers"], "options": list(built_in_rivers())}
        controls.insert(0, {"name": "river", "label": "River", **rivers})
    for i, control in enumerate(controls):
        if entry := declared.get(control["name"]):
            words = entry["description"].partition(";")[0].partition(". ")[0].replace("`", '"')
            controls[i] = {"help": f"{words}.", "unit": entry["unit"], **control}
    return controls


def _first_values(model: str) -> _Values:
    seed = {"seed": 1} if MODELS[model].get("seeded") else {}
    return {control["name"]: control["value"] for control in _controls(model)} | seed


def _ask(model: str, values: _Values, **more: Any) -> tuple[Findings, str]:
    """The findings, and any warning about the uploaded file."""
    ask, given = getattr(shad_abm, model), {**values, **more}
    if upload := given.pop("upload", None):
        name = MODELS[model]["upload"]["name"]
        return read_upload(upload, lambda path: ask(**given, **{name: path}))
    return ask(**given), ""


def _run(model: str, values: _Values) -> Iterator[tuple[Story, list[tuple[str, str]]]]:
    findings, warning = _ask(model, values)
    story = replace(findings.story, notes=[warning, *findings.story.notes])
    yield story, [(picture(figure), words) for words, figure in findings.draw().values()]


def _field(control: dict[str, Any], values: solara.Reactive[_Values]) -> Any:
    name, value = control["name"], values.value[control["name"]]
    shared = {"label": control["label"], "help": control.get("help", "")}

    def commit(read: Any) -> Any:
        return lambda sent: values.set(values.peek() | {name: read(sent)})

    if options := control.get("options"):
        # Matched to the list, so that what a browser sends is never taken for a path.
        chosen = commit(lambda sent: match(name, sent, options))
        return Field(
            kind="select",
            value=value,
            options=[[o, o] for o in options],
            event_commit=chosen,
            **shared,
        )
    if isinstance(value, bool):
        return Field(kind="checkbox", value=value, event_commit=commit(bool), **shared)
    least, most, step = control.get("span", (0, 100, 1))
    percent = "span" not in control
    return Field(
        kind="range",
        value=round(100 * value) if percent else value,
        unit="%" if percent else f" {control['unit']}",
        least=least,
        most=most,
        step=step,
        event_commit=commit(lambda sent: number(f"{sent}{'%' * percent}")),
        **shared,
    )


class Bench:
    """One tab's settings and results for one model. They last while it looks at another."""

    def __init__(self, model: str, job: Job) -> None:
        self.model, self.job, self.values = model, job, solara.reactive(_first_values(model))


def use_benches() -> dict[str, Bench]:
    jobs = use_jobs(len(MODELS))
    return solara.use_memo(lambda: dict(zip(MODELS, map(Bench, MODELS, jobs), strict=True)), [])


@solara.component
def Companions(benches: dict[str, Bench], chosen: solara.Reactive[str]) -> None:
    bench, spec = benches[chosen.value], MODELS[chosen.value]
    values, status = bench.values, bench.job.status

    def start() -> None:
        bench.job.start(values.peek(), partial(_run, bench.model))

    def seed(text: str) -> None:
        try:
            values.set(values.peek() | {"seed": whole_in("seed", text, (0, 2**31))})
        except InputError:
            return  # The control goes back to the seed in force.

    archive = solara.use_memo(
        lambda: partial(zipped, partial(_ask, bench.model, status.ran)), [bench, status.ran]
    )
    solara.use_effect(lambda: start() if status.asked is None else None, [bench])
    with tag("div", css="body"):
        with tag("aside"):
            options = [[model, each["name"]] for model, each in MODELS.items()]
            Field(
                kind="select",
                label="Model",
                value=chosen.value,
                options=options,
                help=spec["about"],
                event_commit=lambda sent: chosen.set(match("model", sent, MODELS)),
            )
            for control in _controls(bench.model):
                _field(control, values).key(f"{bench.model} {control['name']}")
            if "seed" in values.value:
                Field(kind="number", label="Seed", value=values.value["seed"], event_commit=seed)
            if upload := spec.get("upload"):
                Upload(
                    label=upload["label"],
                    help=upload["help"],
                    most_bytes=MOST_UPLOAD_BYTES,
                    event_received=lambda file: values.set(values.peek() | {"upload": file}),
                )
                if file := values.value.get("upload"):
                    button(
                        f"Drop {file['name'][:20]}",
                        lambda: values.set(values.peek() | {"upload": None}),
                    )
        with tag("main"):
            with tag("div", css="bar"):
                JobBar(bench.job, values.value, start)
                if status.result is not None:
                    with solara.FileDownload(archive, f"{bench.model}.zip"):
                        button("Download results", lambda: None)
            if status.result is not None:
                _show(status.result[0], status.result[1], status.ran)


def _show(story: Story, pictures: list[tuple[str, str]], ran: _Values) -> None:
    tag("h2", story.title)
    tag("p", story.question)
    for sentence in story.answer:
        tag("p", sentence, css="answer")
    told = {name: v["name"] if name == "upload" else v for name, v in ran.items() if v is not None}
    tag(
        "p",
        f"Shown: {'; '.join(f'{name} = {setting(v)}' for name, v in told.items())}.",
        css="ran shown",
    )
    with tag("div", css="figures"):
        for address, caption in pictures:
            tag("figure", Picture(address, caption), tag("figcaption", caption, css="ran"))
    for shown in story.tables:
        if len(shown.rows) > _ROWS_SHOWN:
            tag("details", tag("summary", shown.caption), table(shown))
        else:
            table(shown)
    notes(story.notes)
