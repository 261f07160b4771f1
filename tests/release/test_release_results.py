"""A seed gives the tables that it gave in every earlier release. Columns may be added."""

import pytest
from release_cases import tables_of
from release_pins import close, digest, each, pinned, sketch, this_platform


@pytest.mark.parametrize(("release", "case"), each("tables"))
def test_tables_agree_to_nine_digits_anywhere(release, case):
    tables, moved = tables_of(release, case), {}
    for name, figures in pinned(release, "tables")[case].items():
        columns = pinned(release, "columns")[name]
        rows = zip(["rows", *columns], figures, sketch(tables[name], columns), strict=True)
        moved |= {f"{name}.{at}": (then, now) for at, then, now in rows if not close(then, now)}
    assert not moved


@pytest.mark.parametrize("release", sorted({release for release, _ in each("bits")}))
def test_tables_agree_to_the_last_bit_on_a_pinned_platform(release):
    cases = pinned(release, "bits").get(this_platform())
    if cases is None:
        pytest.skip(f"No hashes for {this_platform()}. See tests/release/README.md to add them.")
    columns = pinned(release, "columns")
    moved = [
        f"{case}: {name}"
        for case, hashes in cases.items()
        for name, then in hashes.items()
        if digest(tables_of(release, case)[name], columns[name]) != then
    ]
    assert not moved
