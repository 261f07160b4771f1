"""A finished study as the app keeps it: what its page shows, and the folder that it came from."""

import base64
import io
import tempfile
import zipfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from shad_abm import InputError
from shad_abm.findings.findings import Story
from shad_abm.visualization.app.state.charts import Drawing

RESULTS = "results"
_MOST_UNPACKED_BYTES = 500_000_000


@dataclass(frozen=True)
class Answer:
    """
    Attributes:
        asked: The fingerprint of all that it was run with.
        command: The words that follow `shad-abm` to run it again, from inside its folder.
        folder: Its inputs and its result folder, zipped, in base 64.
    """

    asked: str
    command: list[str]
    story: Story
    drawings: list[Drawing]
    folder: str

    @property
    def zip(self) -> bytes:
        return base64.b64decode(self.folder)

    def files(self) -> dict[str, bytes]:
        try:
            with zipfile.ZipFile(io.BytesIO(self.zip)) as archive:
                names = archive.namelist()
                outside = any(Path(name).anchor or ".." in Path(name).parts for name in names)
                if outside or sum(f.file_size for f in archive.infolist()) > _MOST_UNPACKED_BYTES:
                    raise ValueError
                return {name: archive.read(name) for name in names}
        except (ValueError, zipfile.BadZipFile):
            raise InputError(f"“{self.story.title}” is damaged. Run it again.") from None

    @cached_property
    def _unpacked(self) -> "tempfile.TemporaryDirectory[str]":
        folder = tempfile.TemporaryDirectory()  # It goes when this answer does.
        write_files(Path(folder.name), self.files())
        return folder

    @property
    def results(self) -> Path:
        """Its result folder on disk, for a later study that starts from it."""
        return Path(self._unpacked.name, RESULTS)


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def zipped(folder: Path) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.rglob("*")):
            if path.is_file():
                archive.write(path, path.relative_to(folder))
    return packed.getvalue()


def encoded(content: bytes) -> str:
    return base64.b64encode(content).decode()
