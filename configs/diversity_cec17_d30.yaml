# BetaCOBL against its two linear-time diversity measures, CEC 2017 at 30-D.
suite: cec2017
dimension: 30
functions: all
runs: 51
zero_below: 0
de: de-rand-1-bin
obl:
  - betacobl
  - betacobl-linear1
  - betacobl-linear2
