"""Results as one file to save."""

import io
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import shad_abm


def zipped(make: Callable[..., object]) -> bytes:
    """The folder that `make(out=...)` fills, with its report."""
    archive = io.BytesIO()
    with tempfile.TemporaryDirectory() as folder:
        make(out=folder)
        shad_abm.report(folder)
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
            for path in sorted(Path(folder).iterdir()):
                file.write(path, path.name)
    return archive.getvalue()
