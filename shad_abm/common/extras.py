"""Libraries that only some commands need."""

from importlib import import_module
from typing import Any

from shad_abm.common.errors import InputError


def optional(module: str, extra: str) -> Any:
    """Import `module`, or say how to install the extra that brings it."""
    try:
        return import_module(module)
    except ModuleNotFoundError:
        raise InputError(
            f"this needs {module.partition('.')[0]}, which comes with the `{extra}` extra. "
            f'In the shad-abm folder, run: pip install -e ".[{extra}]"'
        ) from None
