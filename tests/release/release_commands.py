"""The commands that the newest release was pinned with. Each release keeps its own copy.

`keep` stores the command's folder. `numbers=False` pins keys and columns only, for a study whose
estimates a better method may move. `half` also stores a sweep as if it had been cut short.
A line may name the folder of an earlier one, as `stored/NAME`.
"""

SMALL = "--years 6 --agents 30 --seed 5 --workers 1"
RUN = f"{SMALL} --replicates 2"
ALDER = f"river.toml {RUN}"


def pin(line, *, out=False, keep=False, numbers=True, half=False):
    return {"line": line, "out": out or keep, "keep": keep, "numbers": numbers, "half": half}


def study(line, keep=True):
    return pin(line, keep=keep, numbers=False)


FITTED = f"--fit stored/fit {RUN}"
WORKS = f"works.toml {RUN}"
KAPLAN = "--flow 50 --head 14 --diameter 3 --rpm 100 --efficiency 0.9 --blades 5 --length 450mm"

# These are stored, to be repeated. To save time, the tests run their commands without --out.
RUNS = {
    "run-scenario": "run --scenario scenario.toml",
    "run-herring": f"run {ALDER} --species alewife --upstream weir=60%",
    "run-imported": f"run imported.toml {RUN}",
    "run-fitted": f"run {FITTED}",
    "run-fitted-changed": f"run {FITTED} --upstream weir=90% --change 2025:remove=mill_dam "
    "--set fit_draw=7",
}

COMMANDS = {
    "fit": study(
        "fit river.toml --counts counts.csv --ages ages.csv --tagged lower_dam=14/20 "
        "--run-estimate 2017=40000+-25% --leave-out mill_dam:2019 --fix upstream.mill_dam=0.4 "
        "--prior 'habitat_multiplier=lognormal(1, 0.3)' --ahead 3 --hindcast "
        "--agents 100 --replicates 4 --seed 5 --workers 1"
    ),
    **{name: pin(line) | {"keep": True} for name, line in RUNS.items()},
    "run-works": pin(f"run {WORKS} --discharge discharge.csv --scenario added-spill", keep=True),
    "sweep-fitted": pin(f"sweep {FITTED} --downstream 0.8,1", keep=True, half=True),
    "sweep-works": pin(
        f"sweep {WORKS} --species blueback --set added_spill_share.high_falls=0:0.6:0.3",
        keep=True,
        half=True,
    ),
    "compare-fitted": study(f"compare default 'Lift: upstream.lower_dam=95%' {FITTED}"),
    "compare-works": study(f"compare works.toml default new-runners {RUN}"),
    "rank-fitted": study(f"rank {FITTED} --improve upstream=0.9"),
    "standard-fitted": study(f"standard {FITTED} --solve downstream --target 30000"),
    "standard-species": study(
        f"standard {ALDER} --species shad --species alewife --solve downstream "
        "--target '70% of undammed'"
    ),
    "standard-spill": study(
        f"standard {WORKS} --solve spill --dam high_falls --goal juvenile_survival --target 95%"
    ),
    "plan": study(f"plan {ALDER} --measures measures.csv --budget 1M,4M --energy-price 100"),
    "plan-works": study(f"plan {WORKS} --measures measures-works.csv --budget 3M --goal habitat"),
    "turbine": pin(f"turbine --runner kaplan {KAPLAN}", keep=True),
    "turbine-propeller": pin(f"turbine --runner propeller {KAPLAN} --best-flow 45"),
    "counts": pin("counts counts.csv --river river.toml", keep=True),
    "counts-wide": pin("counts counts-wide.csv --species alewife --dam 'Mill Dam'"),
    "counts-daily": pin("counts counts-daily.csv --column Shad --dam 'Lower Dam'", keep=True),
    "ages": pin("counts ages.csv", keep=True),
    "ages-single": pin("counts ages-single.csv"),
    "coast-herring": pin("coast --river penobscot --species alewife --replicates 5 --seed 5"),
    "gauge-discharge": pin("gauge discharge.csv"),
    "species-list": pin("species list", numbers=False),
    "species-show": pin("species show species.toml --region NNE"),
    "species-new": pin("species new new.toml --from blueback", numbers=False),
    "rivers-show-imported": pin("rivers show imported.toml"),
    "rivers-check-works": pin("rivers check works.toml"),
    "rivers-import": pin("rivers import dams.csv --out again.toml"),
    "rivers-import-herring": pin(
        "rivers import dams-herring.csv --out herring.toml --latitude 44 "
        "--column upstream=Fishway --passage-word ladder=60% --column 'alewife.habitat=Lakes (ha)'"
    ),
    "run-imported-herring": pin(f"run imported-herring.toml {RUN} --species alewife"),
}
