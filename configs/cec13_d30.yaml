# Twelve opposition settings on DE/rand/1/bin, CEC 2013 at 30-D.
suite: cec2013
dimension: 30
functions: all
runs: 51
zero_below: 0
de: de-rand-1-bin
obl:
  - ibetacobl
  - none
  # That the paper ran these three on the box is an inference; see docs/algorithms.md.
  - {name: obl, bounds: box}
  - {name: obltvjr, bounds: box}
  - {name: oblpgj, bounds: box}
  - qobl
  - qrobl
  - coobl
  - gobl
  - eobl
  - agobl
  - betacobl
