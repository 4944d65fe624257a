# A first real study, at the full budget; it takes about a minute on two cores.
suite: cec2017
dimension: 30
functions: all
runs: 7
de: de-rand-1-bin
obl:
  - ibetacobl
  - none
  - betacobl
  - {name: obl, bounds: box}
