# Every function.
suite: cec2014
dimension: 30
runs: 1
budget: 3000
