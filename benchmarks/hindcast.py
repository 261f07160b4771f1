"""Hindcasts of three real series of counts, beside two simple rules.

    python benchmarks/hindcast.py --essex FILE --bonneville FILE --herring FILE

The counts are not part of the project; docs/validation.md says whose they are. Any may be left out.
"""

import argparse
import time

import shad_abm


def plain_river(name, like, *, dam, dam_km, last_km, hectares_a_km):
    """One channel of even width, with one dam, and the water and defaults of a built-in river."""
    model = shad_abm.load_river(like).document()
    return {key: model[key] for key in ("format_version", "latitude_deg", "temperature")} | {
        "name": name,
        "habitat_unit": "hectares",
        "channels": [{"id": "main", "first_km": 0, "last_km": last_km}],
        "barriers": [{"name": dam, "km": dam_km}],
        "units": [
            {"id": "below", "first_km": 0, "habitat": hectares_a_km * dam_km},
            {"id": "above", "first_km": dam_km, "habitat": hectares_a_km * (last_km - dam_km)},
        ],
        "defaults": model["defaults"],
    }


# But for Bonneville's place, the two plain rivers' sizes are round guesses, made before any score.
COLUMBIA = plain_river(
    "Columbia", "connecticut", dam="Bonneville", dam_km=234, last_km=500, hectares_a_km=50
)
HERRING_RIVER = plain_river(
    "Herring River", "merrimack", dam="Weir", dam_km=2, last_km=20, hectares_a_km=20
)
SERIES = {
    "bonneville": (COLUMBIA, "shad"),
    "essex": ("merrimack", "shad"),
    "herring": (HERRING_RIVER, "alewife"),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for series in SERIES:
        parser.add_argument(f"--{series}", metavar="FILE")
    parser.add_argument("--out", metavar="DIR", help="Keep each fit in a folder under this one.")
    given = parser.parse_args()
    for series, (river, species) in SERIES.items():
        if file := getattr(given, series):
            start = time.process_time()
            fitted = shad_abm.fit(
                river,
                counts=file,
                species=species,
                hindcast=True,
                seed=1,
                workers=1,
                out=given.out and f"{given.out}/{series}",
            )
            gap, seconds = fitted.summary["agent_model_gap"], time.process_time() - start
            print(f"{series}: {seconds:.0f} s of CPU; the agent model is within {gap:.1%}")
            print(fitted.tables["hindcast"].round(3).to_string(index=False), flush=True)
