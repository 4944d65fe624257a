suite: cec2017
dimension: 10
functions: [1, 5]
runs: 2
budget: 1500
obl: [ibetacobl, none]
