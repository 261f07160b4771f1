"""Write the fixtures of the release that Python imports. See README.md beside this file."""

import argparse
import contextlib
import importlib
import io
import json
import re
import shlex
import shutil
import tarfile
import tempfile
from pathlib import Path

import release_interface as interface
from release_cases import MODELS, RUNS, Wary, tables_of, thumbnails
from release_commands import COMMANDS
from release_pins import (
    HERE,
    digest,
    pinned,
    restated,
    sketch,
    tables_in,
    this_platform,
    unpack,
    without_words,
)

import shad_abm
from shad_abm.cli import main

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
    cases = {case: tables_of(RELEASE, case) for case in RUNS[RELEASE] | MODELS[RELEASE]}
    # A model's own tables have no `replicate`; the order of the rows holds that.
    columns = {}
    for tables in cases.values():
        for name, table in tables.items():
            columns[name] = [column for column in columns.get(name, table) if column in table]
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


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            if stop.code:
                raise RuntimeError(f"{arguments} exited with {stop.code}") from None
    return out.getvalue()


def answer(*arguments):
    return json.loads(printed(*arguments, "--json"))


def pin_commands():
    """Run each command, note what it gives, and pack the folders that are kept."""
    with tempfile.TemporaryDirectory() as scratch, thumbnails():
        inputs = shutil.copytree(FOLDER / "inputs", Path(scratch, "inputs"))
        with contextlib.chdir(inputs):
            stored = Path("stored")
            pins = {name: _pinned(stored / name, **how) for name, how in COMMANDS.items()}
            size = {"years": 3, "n_agents": 30, "replicates": 2, "seed": 5, "workers": 1}
            shad_abm.run("river.toml", spawner_class=Wary, out=stored / "run-subclass", **size)
            shad_abm.sweep(
                "river.toml",
                upstream=[0.5, 1],
                spawner_class=Wary,
                out=stored / "sweep-subclass",
                **size,
            )
            _pack(stored, private=[scratch, str(HERE), str(Path(shad_abm.__file__).parent)])
    write("commands", pins)


def _pinned(folder, line, out, keep, numbers, half):
    document = answer(*shlex.split(line), *["--out", folder] * out)
    if keep and not out:
        answer(*shlex.split(line), "--out", folder)
    pin, labels = {"line": line, "numbers": numbers}, []
    if line.startswith("sweep"):
        pin["restated"] = labels = restated(document["rows"][0], document["varied"])
        document["rows"] = [{k: row[k] for k in row if k not in labels} for row in document["rows"]]
    pin["json"] = without_words(document, numbers)
    if out:
        tables = tables_in(folder)
        pin["files"] = sorted(path.name for path in folder.glob("[!.]*"))
        pin["columns"] = {file: list(table) for file, table in tables.items()}
        for file, table in tables.items() if numbers else ():
            names = [name for name in table.select_dtypes("number") if name not in labels]
            sums = dict(zip(names, sketch(table, names)[1:], strict=True))
            pin.setdefault("sums", {})[file] = sums
    if half:
        _cut_short(folder, folder.with_name(f"{folder.name}-half"))
    if out and not keep:
        shutil.rmtree(folder)
    return pin


def _cut_short(finished, folder):
    """What a sweep leaves if it is stopped halfway: its manifest, and its first parts."""
    (folder / "parts").mkdir(parents=True)
    parts = sorted((finished / "parts").iterdir())
    for path in [finished / "manifest.json", *parts[: len(parts) // 2]]:
        shutil.copy(path, folder / path.relative_to(finished))


def _pack(stored, private):
    with tarfile.open(FOLDER / "stored.tar.xz", "w:xz") as archive:
        for path in sorted(filter(Path.is_file, stored.rglob("*"))):
            data = path.read_bytes()
            if any(place.encode() in data for place in private):
                raise RuntimeError(f"{path} holds a path of this machine")
            member = tarfile.TarInfo(path.relative_to(stored).as_posix())
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))


def _flags(*command):
    """Each command's flags, from its help. One that takes a value ends in "="."""
    text = printed(*command, "--help")
    # Commands are listed after the options, under headings of their own.
    options, _, commands = text.partition("\nOptions:")[2].partition("\n\n")
    flags = []
    for names, value in re.findall(r"^  (-[\w-]+(?:(?:,| /) -[\w-]+)*)( \S)?", options, re.M):
        flags += [name + "=" * bool(value) for name in re.findall(r"-[\w-]+", names)]
    if "--help" not in flags or not (command or commands):
        raise RuntimeError(f"The help of {command} is no longer laid out as this expects")
    found = {" ".join(command): flags}
    for name in re.findall(r"^  (\w\S*)", commands, re.M):
        found |= _flags(*command, name)
    return found


def pin_interface():
    objects = interface.specimens(RELEASE)
    collected = objects["ShadModel"].datacollector.get_model_vars_dataframe()
    classes = [getattr(shad_abm, name) for name in shad_abm.__all__]
    bases = {kind.__name__: kind.__base__ for kind in classes if isinstance(kind, type)}
    declared = {model: answer("parameters", *words) for model, words in interface.MODELS.items()}
    with tempfile.TemporaryDirectory() as scratch:
        report = answer("report", unpack(RELEASE, "run-scenario", Path(scratch)))
    write(
        "interface",
        {
            "names": {name: importlib.import_module(name).__all__ for name in interface.MODULES},
            "bases": {name: base.__name__ for name, base in bases.items() if base is not object},
            "arguments": {
                path: interface.arguments_of(interface.find(path)) for path in interface.callables()
            },
            "attributes": {kind: interface.attributes_of(one) for kind, one in objects.items()},
            "collected": without_words(collected.iloc[0].to_dict()),
            "graph": interface.graph_of(objects["River"]),
            "flags": _flags(),
            "declaration": list(declared["shad"]["upstream"]),
            "report": list(report),
        },
    )
    write(
        "parameters",
        {
            model: {name: [p["default"], p["bounds"], p["choices"]] for name, p in each.items()}
            for model, each in declared.items()
        },
    )


PARTS = {
    "tables": pin_tables,
    "bits": pin_bits,
    "commands": pin_commands,
    "interface": pin_interface,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=["all", *PARTS])
    asked = parser.parse_args().parts
    if not (FOLDER / "inputs").is_dir():
        parser.error(f"Python imports release {RELEASE}, and there is no {FOLDER / 'inputs'}.")
    print(f"Pinning {shad_abm.__file__} as {RELEASE}")
    for part in PARTS if "all" in asked else asked:
        PARTS[part]()
