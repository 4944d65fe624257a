# Every problem with every DE, since these problems are not evaluated inside the compiled generations.
suite: engineering
runs: 1
budget: 1500
de: [de-rand-1-bin, edev, edev-textbook, lshade-rsp, jade, shade, l-shade, jso, l-srtde, nl-shade-lbc, lshade-spacma, lshade-cnepsin]
obl: [{name: ibetacobl, start: 0.1, jump_rate: 0.2}, none]
