"""Serving the app, with nothing fetched from or sent to the outside."""

import os
import socket
import sys
import threading
import warnings
import webbrowser

from shad_abm.common.errors import InputError
from shad_abm.common.extras import optional
from shad_abm.common.phrases import Phrase, Setting

_SOLARA = {
    "SOLARA_APP": "shad_abm.visualization.app.page",
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False",
    "SOLARA_ASSETS_PROXY": "True",
    "SOLARA_ASSETS_CDN": "offline:",  # A file that is not installed is not fetched either.
    "SOLARA_THEME_SHOW_BANNER": "False",
    "SOLARA_THEME_TITLE": "Shad ABM",
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_KERNEL_CULL_TIMEOUT": "1h",
}
_MOST_MESSAGE_BYTES = 90_000_000  # saved work at its limit, as text


def serve(host: str, port: int, open_browser: bool) -> None:
    os.environ.update(_SOLARA)
    optional("solara", "app")
    optional("tomli_w", "app")
    uvicorn = optional("uvicorn", "app")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        raise InputError(
            f"cannot listen on {host}, port {port} ({error}).",
            remedy=Phrase("Try {}.", Setting("port", "0")),
        ) from None

    warnings.filterwarnings("ignore", "Cookies with samesite")  # It is about embedding the page.
    print(
        "Starting. The first start is slower, as it compiles the model.",
        file=sys.stderr,
    )
    _compile()
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    print(f"Shad ABM is at {address} (Ctrl-C stops it).", flush=True)
    if open_browser:
        threading.Timer(1, webbrowser.open, [address]).start()
    config = uvicorn.Config(
        "solara.server.starlette:app",
        log_level="warning",
        ws_max_size=_MOST_MESSAGE_BYTES,
        timeout_graceful_shutdown=2,
    )
    uvicorn.Server(config).run([listener])


def _compile() -> None:
    from shad_abm.visualization.app.state.projecting import projections
    from shad_abm.visualization.app.state.season import Season
    from shad_abm.visualization.app.state.work import Work

    Season(Work()).next_year()
    next(projections(Work(), None, ""))
