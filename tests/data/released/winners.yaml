# The four recent winners and EDEV-textbook: alone, with opposition from its usual start, and from an early one.
suite: cec2017
dimension: 10
functions: [1, 17]
runs: 1
budget: 12345
de: [l-srtde, nl-shade-lbc, lshade-spacma, lshade-cnepsin, edev-textbook]
obl: [ibetacobl, none, obl, {name: ibetacobl, start: 0, jump_rate: 0.2, label: Early}, {name: eobl, start: 0.1}]
