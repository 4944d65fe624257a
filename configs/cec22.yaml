# iBetaCOBL, BetaCOBL and Original on CEC 2022, by its competition's rules.
suite: cec2022
dimension: [10, 20]
de: de-rand-1-bin
obl: [ibetacobl, betacobl, none]
