"""What loading and running a river cost, against its size."""

from typing import Any

from _measure import cpu_seconds, machine

from shad_abm import ShadModel, load_river
from shad_abm.river.schema import MOST_BARRIERS, MOST_REACHES

_Document = dict[str, Any]


def susquehanna(copies: int = 1) -> _Document:
    """That many Susquehannas, each a tributary of a short trunk, so that fish use them all."""
    whole = load_river("susquehanna").document()
    # These two name its own dams and units, which the other rivers here do not have.
    river = {key: value for key, value in whole.items() if key not in ("scenarios", "species")}
    if copies == 1:
        return river
    parts: _Document = {
        "channels": [{"id": "trunk", "first_km": 0, "last_km": 0}],
        "barriers": [],
        "units": [{"id": "trunk", "first_km": 0, "habitat": 0}],
    }
    for copy in range(copies):
        for kind, items in parts.items():
            for part in river[kind]:
                home = "leaves" if kind == "channels" else "channel"
                own = {"id": f"{part['id']}_{copy}", home: f"{part.get(home, 'main')}_{copy}"}
                if part["id"] == "main":
                    own |= {"leaves": "trunk", "leaves_km": 0, "upstream_share": 1 / copies}
                items.append(part | own | {"name": own["id"]})
    return river | parts


def _plain(last_km: int, dams: list[dict[str, Any]]) -> _Document:
    return susquehanna() | {
        "channels": [{"id": "main", "first_km": 0, "last_km": last_km}],
        "barriers": [{"id": f"d{i}", **dam} for i, dam in enumerate(dams)],
        "units": [
            {"id": f"u{i}", "channel": site["channel"], "first_km": site["km"], "habitat": 100}
            for i, site in enumerate([{"channel": "main", "km": 0}, *dams])
        ],
    }


def braids(count: int) -> _Document:
    """Side channels in a row, with a dam on each side of each: 2 ** count routes."""
    kms = range(2, 4 * count, 4)
    dams = [{"channel": side, "km": km} for km in kms for side in ("main", f"side{km}")]
    river = _plain(4 * count + 2, dams)
    links = {"leaves": "main", "rejoins": "main", "upstream_share": 0.5, "downstream_share": 0.5}
    river["channels"] += [{"id": f"side{km}", "first_km": km, "last_km": km, **links} for km in kms]
    return river


def at_the_limits() -> _Document:
    kms = range(5, MOST_REACHES, MOST_REACHES // MOST_BARRIERS)
    return _plain(MOST_REACHES - 1, [{"channel": "main", "km": km} for km in kms])


def main() -> None:
    print(machine())
    documents = {
        "Susquehanna": susquehanna(),
        "10 Susquehannas": susquehanna(10),
        "3 braids": braids(3),
        "30 braids": braids(30),
        "300 braids": braids(300),
        "At the limits": at_the_limits(),
    }
    rivers = {name: load_river(document) for name, document in documents.items()}
    loads = cpu_seconds({n: lambda _, d=d: load_river(d) for n, d in documents.items()}, 5)
    runs = cpu_seconds(
        {
            name: lambda seed, river=river: ShadModel(river, upstream=0.99, rng=seed).run_model()
            for name, river in rivers.items()
        },
        20,
    )
    print(f"{'River':18}{'Reaches':>9}{'Barriers':>10}{'Load, ms':>10}{'Run, ms':>9}")
    for name, river in rivers.items():
        print(
            f"{name:18}{len(river.graph):9,}{len(river.barriers):10,}"
            f"{1000 * loads[name]:10,.1f}{1000 * runs[name]:9,.1f}"
        )


if __name__ == "__main__":
    main()
