# A check that everything works; it takes seconds.
suite: cec2017
dimension: 10
functions: [1, 5, 11, 21]
runs: 5
budget: 10000
de: de-rand-1-bin
obl: [ibetacobl, none, betacobl]
