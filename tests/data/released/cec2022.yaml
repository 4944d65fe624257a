# Every function.
suite: cec2022
dimension: 20
runs: 1
budget: 3000
