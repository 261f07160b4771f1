"""Fetching the published habitat table, whose licence (GPL 3) keeps it out of this package."""

import logging
import os
from pathlib import Path

from shad_abm.common.errors import WorkError
from shad_abm.common.extras import optional

_COMMIT = "edb127b8c999cb2cef600016915d183dd9923e02"
URL = f"https://raw.githubusercontent.com/danStich/anadrofish/{_COMMIT}/data/habitat.rda"
SHA256 = "4fb70e82ec16402f0530bbda368f04400edb135d96aabfe152f979447bf84f1c"
_TIMEOUT_S = 30


def download_habitat() -> Path:
    """The cached table, fetched first if it is absent or has changed.

    pooch writes to a temporary file, which takes the table's name only once its hash is right.
    """
    pooch = optional("pooch", "analysis")
    optional("rdata", "analysis")
    url = os.environ.get("SHAD_ABM_HABITAT_URL") or URL
    folder = Path(os.environ.get("SHAD_ABM_CACHE") or pooch.os_cache("shad-abm")).expanduser()
    path = folder / f"habitat-{SHA256[:12]}.rda"
    mend = "Try again, or fetch it another way and give it with --habitat FILE."
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        if path.is_file() and pooch.file_hash(str(path)) != SHA256:
            path.unlink()
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_S)
        pooch.retrieve(url, f"sha256:{SHA256}", path.name, folder, downloader=downloader)
    except OSError as error:  # Those of the requests library are among these.
        raise WorkError(
            f"the habitat table could not be fetched from {url} into {folder} ({error}). {mend}"
        ) from None
    except ValueError:
        raise WorkError(
            f"what {url} sent is not the published habitat table: its SHA-256 is not {SHA256}. "
            f"It was not kept. {mend}"
        ) from None
    finally:
        logger.setLevel(level)
    return path
