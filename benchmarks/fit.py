"""The CPU time of a fit to thirty years of made-up counts, with its folder and figures."""

import tempfile
import time

import numpy as np
import pandas as pd

import shad_abm
from shad_abm.fitting.problem import Problem

YEARS = 30

if __name__ == "__main__":
    run = shad_abm.run("merrimack", scenario="today", years=YEARS, replicates=1, seed=1)
    passed = run.dams.query("dam == 'essex'")["passed"].to_numpy()
    seen = passed * np.random.default_rng(1).lognormal(0, 0.2, YEARS)
    counts = pd.DataFrame({"dam": "Essex", "year": 1990 + np.arange(YEARS), "count": seen.round()})
    draw, in_chains = Problem.draw, []

    def timed(*arguments):
        start = time.process_time()
        drawn = draw(*arguments)
        in_chains.append(time.process_time() - start)
        return drawn

    Problem.draw = timed
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        shad_abm.fit("merrimack", counts=counts, downstream=0.9, seed=1, workers=1, out=folder)
        whole = time.process_time() - start
    print(f"{whole:.0f} s of CPU, of which {sum(in_chains):.0f} s in {len(in_chains)} ensembles")
