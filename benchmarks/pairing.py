"""How many times more replicates a difference would need if scenarios did not share their luck."""

import shad_abm

PAIRS = [
    ({"downstream": 0.95}, {"downstream": 0.96}),
    ({"upstream": 0.8}, {"upstream": 0.9}),
    ({"upstream": 0.75}, {"upstream": 0.75, "hours": 48}),
    ({"downstream": 0.9}, {"downstream": 0.9, "remove": "weldon"}),
    ({"scenario": "no-passage"}, {"scenario": "no-dams"}),
]

for pair in PAIRS:
    row = shad_abm.compare(pair, replicates=400, seed=1).table.iloc[0]
    print(f"{pair}: {row['difference']:+,.0f} fish, {row['pairing_gain']:,.1f} x")
