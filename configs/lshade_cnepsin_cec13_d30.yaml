# Does iBetaCOBL help LSHADE-cnEpSin? CEC 2013 at 30-D, with the defaults. This is not one of the paper's experiments.
suite: cec2013
dimension: 30
runs: 51
de: lshade-cnepsin
obl: [ibetacobl, none]
