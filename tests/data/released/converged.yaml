# The full budget, so that populations collapse, values tie, and N falls to 4.
suite: cec2017
dimension: 10
functions: [1, 5, 22]
runs: 1
de: [de-rand-1-bin, edev, lshade-rsp, jade, shade, l-shade, jso]
obl: [{name: ibetacobl, start: 0.1}, none, {name: betacobl, bounds: population, keep_copies: false}]
