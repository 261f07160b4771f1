"""Reading what people upload, with the package's own readers and their own messages."""

import os
import re
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from shad_abm import InputError, InputWarning
from shad_abm.common.errors import hearing
from shad_abm.common.notes import Note
from shad_abm.visualization.app.state.work import Upload

MOST_UPLOAD_BYTES = 20_000_000
_Read = TypeVar("_Read")


def received(sent: Mapping[str, Any], most_bytes: int = MOST_UPLOAD_BYTES) -> Upload:
    upload = Upload(str(sent["name"]), str(sent["data"]))
    if max(sent["size"], len(upload.content)) > most_bytes:
        raise InputError(
            f"{upload.name}: is larger than the app's limit of {most_bytes / 1e6:g} MB. "
            "Trim it, or use the command line."
        )
    return upload


def file_name(upload: Upload) -> str:
    """A name for it on disk. What the browser called it is never used as a path."""
    stem, _, suffix = upload.name.rpartition(".") if "." in upload.name else (upload.name, "", "")
    stem = re.sub(r"[^A-Za-z0-9_-]+", "-", stem).strip("-")[:60]
    return f"{stem or 'upload'}.{re.sub('[^a-z0-9]', '', suffix.lower())[:8] or 'txt'}"


@contextmanager
def listening() -> Iterator[list[Note]]:
    """Gather this thread's warnings for the page, and keep them out of the server's terminal."""
    warnings.simplefilter("ignore", InputWarning)  # `catch_warnings` would mix up two threads'.
    with hearing() as found:
        yield found


def read_upload(upload: Upload, read: Callable[[Path], _Read]) -> tuple[_Read, list[str]]:
    """What `read` makes of an uploaded file, and any warnings."""
    with tempfile.TemporaryDirectory() as folder, listening() as heard:
        path = Path(folder, file_name(upload))
        path.write_bytes(upload.content)
        try:
            result = read(path)
        except InputError as error:
            told = error.note.replacing(str(path), upload.name)
            raise InputError(told.replacing(folder + os.sep, "")) from None
    return result, [each.replacing(str(path), upload.name) for each in heard]
