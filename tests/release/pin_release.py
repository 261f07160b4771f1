"""Write the fixtures of the release that Python imports. See README.md beside this file."""

import argparse
import json

from release_cases import MODELS, RUNS, tables_of
from release_pins import HERE, digest, pinned, sketch, this_platform

import shad_abm

RELEASE = shad_abm.__version__
FOLDER = HERE / RELEASE


def write(name, document):
    """JSON with a line for each entry of each entry, so that a diff shows what moved."""

    def text(value, depth):
        if depth == 2 or not isinstance(value, dict) or not value:
            return json.dumps(value, separators=(",", ":"), allow_nan=False)
        indent = " " * depth
        lines = [f"{indent} {json.dumps(k)}: {text(v, depth + 1)}" for k, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"

    (FOLDER / f"{name}.json").write_text(text(document, 0) + "\n", "utf-8", newline="\n")


def pin_tables():
    cases = {case: tables_of(RELEASE, case) for case in RUNS | MODELS}
    # A model's own tables have no `replicate`; the order of the rows holds that.
    columns = {name: list(table) for name, table in cases["daily"].items()}
    write("columns", columns)
    write(
        "tables",
        {
            case: {name: sketch(table, columns[name]) for name, table in tables.items()}
            for case, tables in cases.items()
        },
    )


def pin_bits():
    columns = pinned(RELEASE, "columns")
    known = pinned(RELEASE, "bits") if (FOLDER / "bits.json").exists() else {}
    hashes = {
        case: {name: digest(tables_of(RELEASE, case)[name], columns[name]) for name in names}
        for case, names in pinned(RELEASE, "tables").items()
    }
    write("bits", known | {this_platform(): hashes})


PARTS = {"tables": pin_tables, "bits": pin_bits}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=["all", *PARTS])
    asked = parser.parse_args().parts
    print(f"Pinning {shad_abm.__file__} as {RELEASE}")
    for part in PARTS if "all" in asked else asked:
        PARTS[part]()
