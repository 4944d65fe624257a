# Twelve opposition settings on the textbook reading of EDEV, CEC 2017 at 50-D.
suite: cec2017
dimension: 50
functions: all
runs: 51
zero_below: 0
de: edev-textbook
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
