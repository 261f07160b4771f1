"""How a release's results are written down, and how today's are set against them."""

import functools
import hashlib
import json
import platform
import re
import shutil
import sys
import tarfile
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.csv
from llvmlite import binding

HERE = Path(__file__).parent
RELEASES = sorted(path.name for path in HERE.glob("[0-9]*") if path.is_dir())
TOLERANCE = 1e-9


@functools.cache
def pinned(release, name):
    return json.loads((HERE / release / f"{name}.json").read_text(encoding="utf-8"))


def each(name):
    """(release, key) for every entry of this file, in every release."""
    return [(release, key) for release in RELEASES for key in pinned(release, name)]


@functools.cache
def this_platform():
    """All that decides the last bit, our own code apart.

    numba compiles for the processor at hand, numpy and BLAS choose their routines by it, and
    `exp` and `log` come from the C library. Python's own `sum` of floats changed in 3.12.
    """
    libraries = ("llvmlite", "numba", "numpy", "pandas", "scipy")
    return ", ".join(
        [
            "Python {}.{}".format(*sys.version_info),
            *(f"{name} {version(name)}" for name in libraries),
            " ".join([platform.system(), *platform.libc_ver()]).strip(),
            f"{platform.machine()} {binding.get_host_cpu_name()}",
        ]
    )


def digest(table, columns):
    """A hash of every bit of these columns. Whether a number is an int or a float is left out."""
    sha = hashlib.sha256()
    for name in columns:
        if pd.api.types.is_numeric_dtype(table[name]):
            values = table[name].to_numpy("<f8", na_value=np.nan)
            sha.update(np.where(np.isnan(values), np.nan, values).tobytes())
        else:
            sha.update(_texts(table[name]))
    return sha.hexdigest()[:16]


def sketch(table, columns):
    """The number of rows, then a figure for each column that rounding errors barely move.

    Each row has a weight of its own, so that fish cannot move between rows unseen.
    """
    weights = 1 + np.arange(len(table)) * 0.6180339887498949 % 1
    figures = [len(table)]
    for name in columns:
        if pd.api.types.is_numeric_dtype(table[name]):
            values = np.nan_to_num(table[name].to_numpy(float, na_value=np.nan), nan=-1)
            figures.append(float(f"{(values * weights).sum():.12g}"))
        else:
            figures.append(hashlib.sha256(_texts(table[name])).hexdigest()[:8])
    return figures


def _texts(column):
    return "\n".join("" if pd.isna(value) else str(value) for value in column).encode()


def close(then, now):
    if isinstance(then, str | bool) or isinstance(now, str | bool) or None in (then, now):
        return then == now
    return then == now or abs(then - now) <= TOLERANCE * max(1, abs(then))


def gives_the_same_bits(release):
    """Whether this platform is known to compute as the one did that wrote the stored folders."""
    bits = pinned(release, "bits")
    return bits.get(this_platform()) == next(iter(bits.values()))


def is_where_it_was_pinned(release):
    return this_platform() == next(iter(pinned(release, "bits")))


def without_words(document, numbers=True):
    """A JSON document with each text made empty, and without `numbers` each number made 0."""
    if isinstance(document, dict):
        return {key: without_words(value, numbers) for key, value in document.items()}
    if isinstance(document, list):
        items = [] if all(isinstance(item, str) for item in document) else document
        return [without_words(item, numbers) for item in (items if numbers else items[:1])]
    if isinstance(document, str):
        return ""
    if document is None or isinstance(document, bool):
        return document if numbers else None
    return float(f"{document:.12g}") if numbers else 0


def lost(then, now, numbers=True, words=False, at=""):
    """What the document `then` has and `now` lacks. It may have more."""
    if isinstance(then, dict | list | str) and not isinstance(now, type(then)):
        yield f"{at}: was a {type(then).__name__}, is {now!r}"
    elif isinstance(then, dict):
        for key, value in then.items():
            if key in now:
                yield from lost(value, now[key], numbers, words, f"{at}.{key}")
            else:
                yield f"{at}.{key}: is gone"
    elif isinstance(then, list):
        if len(now) < len(then) or (numbers and then and len(now) != len(then)):
            yield f"{at}: had {len(then)} items, has {len(now)}"
        for index, (old, new) in enumerate(zip(then, now, strict=False)):
            yield from lost(old, new, numbers, words, f"{at}[{index}]")
    elif then is not None and not isinstance(then, str) and isinstance(now, dict | list | str):
        yield f"{at}: was a number, is {now!r}"
    elif (words if isinstance(then, str) else numbers) and not close(then, now):
        yield f"{at}: was {then!r}, is {now!r}"


def read_table(path):
    """A CSV file, or a folder of Parquet files, to the last digit."""
    if path.is_dir():
        return pd.read_parquet(path)
    table = pyarrow.csv.read_csv(path)
    blank = {field.name: float for field in table.schema if field.type == pyarrow.null()}
    return table.to_pandas().astype(blank)


def tables_in(folder):
    return {
        path.name: read_table(path)
        for path in sorted(folder.iterdir())
        if path.suffix == ".csv" or path.name == "parts"
    }


def assert_same_numbers(then, now, exact, ignored=()):
    """Every numeric column of the table `then` is in `now`, with the same values."""
    assert set(then) <= set(now)
    for name in then.columns.difference(ignored):
        if name == "run_by_year" or pd.api.types.is_numeric_dtype(then[name]):
            old, new = (np.array(table[name].tolist(), float) for table in (then, now))
            slack = 0 if exact else TOLERANCE
            np.testing.assert_allclose(new, old, rtol=slack, atol=slack, err_msg=name)


def restated(columns, varied):
    """The columns of a sweep's summary that only say again what did not vary.

    They are labels, which 0.1.0 could get wrong, so their values are not pinned.
    """
    standards = ("upstream", "downstream", "hours")
    return [name for name in columns if name.split(".")[0] in standards and name not in varied]


@functools.cache
def _stored(release):
    with tarfile.open(HERE / release / "stored.tar.xz") as archive:
        return {member.name: archive.extractfile(member).read() for member in archive}


def stored_folders():
    return [
        (release, name)
        for release in RELEASES
        for name in sorted({path.split("/")[0] for path in _stored(release)})
    ]


def working_folder(release, line, folder):
    """A copy of a release's inputs, with any stored folder that this command line names."""
    shutil.copytree(HERE / release / "inputs", folder)
    for name in re.findall(r"\bstored/(\S+)", line):
        unpack(release, name, folder / "stored" / name)
    return folder


def unpack(release, name, folder):
    """Copy a stored folder to `folder`."""
    for path, data in _stored(release).items():
        top, _, rest = path.partition("/")
        if top == name:
            (folder / rest).parent.mkdir(parents=True, exist_ok=True)
            (folder / rest).write_bytes(data)
    return folder
