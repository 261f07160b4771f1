"""The commands that the next release is to be pinned with. Each release keeps its own copy.

`keep` stores the command's folder. `numbers=False` pins keys and columns only, for a study whose
estimates a better method may move. `half` also stores a sweep as if it had been cut short.
"""

SMALL = "--years 6 --agents 30 --seed 5 --workers 1"
RUN = f"{SMALL} --replicates 2"
ALDER = f"river.toml {RUN}"


def pin(line, *, out=False, keep=False, numbers=True, half=False):
    return {"line": line, "out": out or keep, "keep": keep, "numbers": numbers, "half": half}


def study(line, keep=True):
    return pin(line, keep=keep, numbers=False)


# These are stored, to be repeated. To save time, the tests run their commands without --out.
RUNS = {
    "run-published": f"run {RUN} --upstream 90% --hours 48 --downstream 95% --downstream "
    "milford=98% --remove weldon --warming rcp45 --set latent_mortality.milford=0.1",
    "run-exact": f"run {ALDER} --timing-rule exact --upstream 'beta(8, 2)' --juvenile-downstream "
    "'Lower Dam=uniform(0.7, 1)' --change 3:upstream.weir=0.95 --change 4:remove=lower_dam",
    "run-once": f"run {ALDER} --scenario new-fishway --stocked-larvae upper=2e6 --start-run 5000 "
    "--target 4000 --set stocking_stop_run=100 --set stocking_stop_years=2",
    "run-power": f"run {ALDER} --timing-rule power --hours 72 --temperature gauge.csv --unit C "
    "--temperature-use resample --temperature-years 2021-2022 --warming 0.5",
    "run-larval": "run river.toml --years 2 --agents 30 --seed 5 --workers 1 --replicates 1 "
    "--set larval_survival=on",
    "run-scenario": "run --scenario scenario.toml",
}

COMMANDS = {
    **{name: pin(line) | {"keep": True} for name, line in RUNS.items()},
    "run-tracked": pin(
        "run river.toml --years 2 --agents 10 --seed 5 --workers 1 --replicates 2 --track",
        keep=True,
    ),
    "sweep-grid": pin(f"sweep {RUN} --upstream 0.5:1:0.5 --hours 24,48", keep=True, half=True),
    "sweep-removal": pin(
        f"sweep {ALDER} --remove 'none;lower_dam;weir,mill_dam'", keep=True, half=True
    ),
    "sweep-by-dam": pin(
        f"sweep {ALDER} --upstream 0.5,0.9 --upstream weir=0.3 --downstream lower_dam=0.7",
        keep=True,
        half=True,
    ),
    "sweep-samples": pin(
        f"sweep river.toml {SMALL} --upstream weir=0.2:1 --set bycatch=0:0.1 --samples 4",
        keep=True,
        half=True,
    ),
    "standard": study(f"standard {ALDER} --solve upstream --goal upper --target 3000"),
    "standard-frontier": study(
        "standard river.toml --years 2 --agents 10 --seed 5 --workers 1 --replicates 2 "
        "--frontier --goal upper --target 3000 --probability 50%",
        keep=False,
    ),
    "compare": study(f"compare default no-dams new-fishway --river {ALDER}"),
    "rank": study(f"rank {ALDER} --improve upstream=0.9"),
    "sensitivity": study(f"sensitivity river.toml {SMALL} --runs 100"),
    "sensitivity-sobol": study(f"sensitivity river.toml {SMALL} --runs 100 --method sobol", False),
    "sensitivity-morris": study(
        f"sensitivity river.toml {SMALL} --runs 100 --method morris", keep=False
    ),
    "stocking": pin("stocking --start 5000 --larvae 12e6 --set years=40", keep=True),
    "stocking-solved": pin("stocking --start 300 --larvae 2e6 --growth-rate 0.2 --target 80000"),
    "coast": pin("coast --habitat habitat.csv --upstream 0.8 --replicates 5 --seed 5", keep=True),
    "coast-built-in": pin(
        "coast --river penobscot --upstream milford=95% --remove weldon --replicates 5 --seed 5"
    ),
    "salmon": pin("salmon --watershed watershed.toml --replicates 30 --seed 5", keep=True),
    "salmon-built-in": pin(
        "salmon --downstream weldon=96% --stocking above-weldon --increased-survival "
        "--generations 4 --replicates 30 --seed 5"
    ),
    **{
        f"salmon-{name}": pin(
            f"salmon --watershed watershed.toml --scenario {name} --replicates 30 --seed 5"
        )
        for name in ("weir", "grid", "budget")
    },
    "salmon-with-shad": pin(
        "salmon --standard 90%/90%/48 --generations 3 --replicates 30 --seed 5 "
        "--shad replicates=2 --shad workers=1 --shad years=6 --shad n_agents=30"
    ),
    "larvae": pin(
        "larvae river.toml --years 2 --seed 5 --set first_day=160 --set last_km=18", keep=True
    ),
    "larvae-drift": pin("larvae river.toml --drift --years 2 --seed 5 --set last_km=40"),
    "larvae-dams": pin("larvae river.toml --dams --years 2 --seed 5 --set last_km=40"),
    "gauge": pin("gauge gauge.csv"),
    "rivers-list": pin("rivers list", numbers=False),
    "rivers-show": pin("rivers show river.toml"),
    "rivers-check": pin("rivers check river.toml"),
    "rivers-new": pin("rivers new"),
    "rivers-import": pin(
        "rivers import dams.csv --out imported.toml --name Alder --latitude 43 "
        "--fork 'Mill Brook=40' --habitat-below 20"
    ),
}
