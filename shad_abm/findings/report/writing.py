"""`report`: result folders as one web page or Word file."""

import base64
import datetime
import os
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

import jinja2

from shad_abm.common.errors import InputError, warn
from shad_abm.common.plain import listed
from shad_abm.files.folder import REPORT, folder_path
from shad_abm.files.output import free_path, write_file
from shad_abm.findings.report.contents import fill
from shad_abm.findings.report.document import Document, printable
from shad_abm.findings.report.results import Result, read_result

_PathLike = str | os.PathLike[str]
_MOST_FOLDERS = 50
_DAMAGED = "a file here is damaged. Restore the original, or run the study again."
_WEB, _WORD = (".html", ".htm"), ".docx"
_OTHER_DOCUMENTS = (".pdf", ".doc", ".odt", ".rtf", ".txt", ".md")
_MISSHAPEN = (KeyError, IndexError, TypeError, AttributeError, ValueError, ArithmeticError)


def report(
    folder: _PathLike | Sequence[_PathLike],
    out: _PathLike | None = None,
    *,
    title: str | None = None,
    author: str | None = None,
    project: str | None = None,
    date: str | None = None,
    overwrite: bool = False,
) -> Path:
    """Join results into one self-contained document, and return its path.

    Args:
        folder: The `out` folder of a run or of any study, or a list of up to 50.
        out: A file that ends in .html or .docx, or a folder for `report.html`. By default that
            goes in `folder` or, if there are several, in the working folder.
        title: By default, one is made from the results.
        author: Who prepared it.
        project: The project's number, such as its FERC docket.
        date: As it should be printed. By default, today's.
        overwrite: Replace the file if it exists.
    """
    given = [folder] if isinstance(folder, str | os.PathLike) else folder
    folders = list({folder_path(each).resolve(): folder_path(each) for each in given}.values())
    if not 1 <= len(folders) <= _MOST_FOLDERS:
        raise InputError(f"give from 1 to {_MOST_FOLDERS} result folders.")
    target = _target(folders, out)
    results = []
    for each in folders:
        try:
            results.append(read_result(each))
            if len(folders) > 1:  # Alone first, so that a fault can be put down to its folder.
                fill(Document("", {}), results[-1:])
        except InputError:
            raise
        except _MISSHAPEN:
            raise InputError(f"{each}: {_DAMAGED}") from None
    free_path(target, overwrite)

    today = datetime.date.today()
    byline = {
        "Prepared by": author,
        "Project": project,
        "Date": date or f"{today.day} {today:%B %Y}",
    }
    document = Document(
        printable(title or _title(results)), {k: printable(v) for k, v in byline.items() if v}
    )
    doubts = [warning for result in results for warning in result.stored.warnings]
    document.add("warning", doubts)
    try:
        fill(document, results)
    except InputError:
        raise
    except _MISSHAPEN:
        raise InputError(f"{folders[0]}: {_DAMAGED}") from None
    if target.suffix.casefold() == _WORD:
        from shad_abm.findings.report.word import as_word

        data = as_word(document)
    else:
        data = _as_page(document)
    write_file(target, data, overwrite, checks=[each.stored.check_unchanged for each in results])
    for doubt in doubts:
        warn(doubt)
    return target


def _target(folders: list[Path], out: _PathLike | None) -> Path:
    if out is None:
        return (folders[0] if len(folders) == 1 else Path()) / REPORT
    target = Path(out).expanduser()
    if target.suffix.casefold() in _OTHER_DOCUMENTS and not target.is_dir():
        raise InputError(
            f"{target}: a report is a web page or a Word file. End its name in .html or .docx; "
            "for a PDF, print either."
        )
    return target if target.suffix.casefold() in (*_WEB, _WORD) else target / REPORT


def _title(results: list[Result]) -> str:
    if len(results) == 1:
        return results[0].story.title
    rivers = listed(dict.fromkeys(result.river.name for result in results if result.river))
    if all(result.kind == "tags" for result in results):
        return "Tagging studies of fish passage"
    return f"{rivers}: modelled fish passage" if rivers else "Modelled fish passage"


def _as_page(document: Document) -> bytes:
    pages = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    pages.filters["base64"] = lambda data: base64.b64encode(data).decode()
    template = pages.from_string((resources.files(__package__) / "page.html").read_text("utf-8"))
    return template.render(document=document).encode()
