# The full budget, so that populations collapse, values tie, and N falls to 4.
suite: cec2017
dimension: 10
functions: [1, 22]
runs: 1
de: [l-srtde, nl-shade-lbc, lshade-spacma, lshade-cnepsin, edev-textbook]
obl: [{name: ibetacobl, start: 0.1}, none]
