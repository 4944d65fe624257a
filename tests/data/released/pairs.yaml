# Every released DE with every released OBL.
suite: cec2017
dimension: 10
functions: [1, 17]
runs: 1
budget: 12345
de: [de-rand-1-bin, edev, lshade-rsp, jade, shade, l-shade, jso]
obl: [ibetacobl, none, obl, obltvjr, oblpgj, qobl, qrobl, coobl, gobl, eobl, agobl, betacobl, betacobl-linear1, betacobl-linear2]
