# Every function.
suite: cec2017
dimension: 30
runs: 1
budget: 3000
