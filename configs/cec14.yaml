# iBetaCOBL, BetaCOBL and Original on CEC 2014, by its competition's rules.
suite: cec2014
dimension: [10, 30, 50, 100]
de: de-rand-1-bin
obl: [ibetacobl, betacobl, none]
