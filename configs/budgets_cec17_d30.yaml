# Does iBetaCOBL help DE/rand/1/bin and jSO with shorter and longer runs than the competition's?
suite: cec2017
dimension: 30
budget: [100*D, 1000*D, 10000*D, 100000*D]
de: [de-rand-1-bin, jso]
obl: [ibetacobl, none]
