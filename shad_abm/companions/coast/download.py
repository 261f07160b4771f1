"""Fetching the published habitat table, whose licence (GPL 3) keeps it out of this package."""

import logging
import os
import tempfile
from pathlib import Path

from shad_abm.common.errors import WorkError
from shad_abm.common.extras import optional
from shad_abm.common.phrases import Phrase, Setting
from shad_abm.files.hashes import file_hash
from shad_abm.files.output import write_file

_COMMIT = "edb127b8c999cb2cef600016915d183dd9923e02"
URL = f"https://raw.githubusercontent.com/danStich/anadrofish/{_COMMIT}/data/habitat.rda"
SHA256 = "4fb70e82ec16402f0530bbda368f04400edb135d96aabfe152f979447bf84f1c"
_TIMEOUT_S = 30


def download_habitat() -> Path:
    """The cached table, fetched first if it is absent or has changed."""
    pooch = optional("pooch", "analysis")
    optional("rdata", "analysis")
    url = os.environ.get("SHAD_ABM_HABITAT_URL") or URL
    folder = Path(os.environ.get("SHAD_ABM_CACHE") or pooch.os_cache("shad-abm")).expanduser()
    path = folder / f"habitat-{SHA256[:12]}.rda"
    if file_hash(path) == SHA256:
        return path
    mend = Phrase(
        "Try again, or fetch it another way and give it with {}.", Setting("habitat", "FILE")
    )
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_S)
            got = pooch.retrieve(url, f"sha256:{SHA256}", path.name, scratch, downloader=downloader)
            table = Path(got).read_bytes()
    except OSError as error:  # Those of the requests library are among these.
        raise WorkError(
            f"the habitat table could not be fetched from {url} ({error}).", remedy=mend
        ) from None
    except ValueError:
        raise WorkError(
            f"what {url} sent is not the published habitat table: its SHA-256 is not {SHA256}. "
            "It was not kept.",
            remedy=mend,
        ) from None
    finally:
        logger.setLevel(level)
    write_file(path, table, overwrite=True)
    return path
