"""The least downstream survival that gives an even chance of the target, with 90% passage."""

import sys

import shad_abm

replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 200
found = shad_abm.standard(
    solve="downstream", upstream=0.9, probability=0.5, replicates=replicates, seed=1, progress=True
)
print(found.summary["answer"])
print(found.table)
