"""`shad-abm repeat`."""

from typing import Annotated, Any

import typer

import shad_abm
from shad_abm.cli import options


def repeat(
    record: Annotated[
        str, typer.Argument(help="A result folder, or the run.json or manifest.json from one.")
    ],
    workers: options.Workers = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Make a saved run or study again, and check that it comes out the same.

    Exits with 1 if it does not, even if only by rounding.
    """
    from shad_abm.findings.stored import some

    result = shad_abm.repeat(
        record, workers=workers, out=out, overwrite=overwrite, keep_tables=False, progress=True
    )
    is_run = isinstance(result, shad_abm.Projection)
    (options.show_projection if is_run else options.show_findings)(result, as_json)
    if not result.summary["identical"]:
        if not as_json:
            print(f"\n{_closing(result.summary)}")
        raise typer.Exit(1)
    if not as_json:
        what = "run is identical to the recorded one, in every replicate and year"
        print(f"\nThe {what if is_run else 'results are identical to the recorded ones'}.")
        if reworded := result.summary["reworded"]:
            print(f"But the words in {some(reworded)} are not.")
        if altered := result.summary["altered"]:
            print(f"But the folder has been altered since it was written: see {some(altered)}.")


def _closing(summary: dict[str, Any]) -> str:
    if summary["verdict"] == "rounding":
        size = summary["largest_difference"]["size"]
        return f"The results are the same but for rounding: the largest difference is {size:.2g}."
    if summary["verdict"] == "unknown":
        return "This is not identical to the record, which cannot show by how much."
    return "This is NOT the same as what the folder holds."
