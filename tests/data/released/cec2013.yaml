# Every function.
suite: cec2013
dimension: 30
runs: 1
budget: 3000
