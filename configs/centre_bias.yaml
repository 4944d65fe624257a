# Do the paper's twelve opposition settings favour an optimum at the centre of the box?
suite: centre-bias
dimension: 30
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
