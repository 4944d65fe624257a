# Does iBetaCOBL help DE/rand/1/bin with other values of N and CR than the paper's 100 and 0.9?
suite: cec2017
dimension: 30
de: {name: de-rand-1-bin, population_size: [20, 40, 100, 200], cr: [0.1, 0.5, 0.9]}
obl: [ibetacobl, none]
