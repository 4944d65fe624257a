# Every function but F7, whose values are due for a correction.
suite: bbob
dimension: 10
functions: [1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24]
runs: 2
budget: 2000
de: [de-rand-1-bin, jso]
obl: [ibetacobl]
