"""What ties a tab's work to its browser: memory, the address, files in and out, and notices."""

from collections.abc import Callable, Mapping
from typing import Any

import solara

from shad_abm import InputError
from shad_abm.common.errors import located
from shad_abm.common.names import slug
from shad_abm.findings import labels
from shad_abm.visualization.app.state import saving
from shad_abm.visualization.app.state.desk import Desk
from shad_abm.visualization.app.state.work import Upload, Work
from shad_abm.visualization.app.widgets.elements import Button, link, tag
from shad_abm.visualization.app.widgets.fields import chooser


@solara.component_vue("browser.vue", vuetify=False)
def _Browser(
    light: dict[str, Any] | None,
    bulky: dict[str, Any] | None,
    address: str,
    download: dict[str, Any],
    event_ready: Callable[[Any], None],
    event_linked: Callable[[Any], None],
    event_forgetful: Callable[[Any], None],
) -> None: ...


@solara.component
def Browser(desk: Desk, page: str) -> Any:
    work, is_open = desk.work, desk.is_open.value
    parts = [getattr(work, name) for name in saving.BULKY]
    bulky = solara.use_memo(lambda: saving.document(work, bulky=True), parts)
    query = saving.query_of(work, page)
    return _Browser(
        light=saving.document(work, bulky=False) if is_open else None,
        bulky=bulky if is_open else None,
        address=f"/{page}{'?' * bool(query)}{query}" if is_open else "",
        download=desk.download.value,
        event_ready=lambda sent: _arrive(desk, page, sent),
        event_linked=lambda sent: desk.tell(_about_link(desk.work, page, sent)),
        event_forgetful=lambda _: desk.refuse(
            "This browser will not keep your work through a reload. Use Save to keep it."
        ),
    )


def _arrive(desk: Desk, page: str, sent: Mapping[str, Any]) -> None:
    """Take up the work that the browser remembers, and then any settings in the address."""
    if sent.get("saved"):
        try:
            desk.restore(saving.from_document(sent["saved"]))
        except InputError as error:
            desk.refuse(error.note.led_by("The work that this browser kept could not be opened"))

    def follow(work: Work) -> Work:
        with located("This link cannot be followed"):
            return saving.following(work, page, str(sent["query"])).check()

    if saving.sets_anything(desk.work, page, str(sent["query"])):
        replaces = desk.work != Work() and not saving.stands_alone(page)
        desk.change(follow, "These are the link's settings. Undo brings yours back." * replaces)
    desk.is_open.set(True)


def _about_link(work: Work, page: str, sent: Mapping[str, Any]) -> str:
    done = "The link is copied." if sent["copied"] else f"Copy this link: {sent['link']}"
    if saving.stands_alone(page) or not (work.river_file or work.gauge or work.fit):
        return f"{done} It opens this page with these settings."
    return f"{done} A link cannot carry your own river, gauge or fit. To share those, use Save."


@solara.component
def Tools(desk: Desk, page: str) -> None:
    work = desk.work

    def save() -> None:
        name = slug(desk.work.river.name).replace("_", "-") or "river"
        desk.hand_over(f"{name}.shad.json", saving.as_file(desk.work))

    def open_(upload: Upload) -> None:
        with located(upload.name):
            opened = saving.from_file(upload.content)
        desk.change(lambda _: opened, f"Opened {upload.name}.")

    about = [work.river.name, labels.species(work.settings), *["fitted"] * bool(work.fit)]
    link(" · ".join(about), "river", css="context", hidden=saving.stands_alone(page))
    with tag("div", css="tools"):
        Button("Undo", desk.undo, disabled=not desk.can_undo)
        tag("button", "Copy link", css="copy-link")
        Button("Save", save)
        chooser(desk, "Open", "A file that Save made.", open_, "button", saving.MOST_WORK_BYTES)


@solara.component
def Notice(desk: Desk) -> None:
    notice = desk.notice.value
    with tag("div", css="notice" + " wrong" * notice.is_problem + " unseen" * (not notice.text)):
        # Both stay in the page, since a screen reader speaks only of changes within them.
        tag("p", notice.text * notice.is_problem, role="alert")
        tag("p", notice.text * (not notice.is_problem), role="status")
        if notice.text:
            Button("Close", lambda: desk.tell(""), css="quiet")
