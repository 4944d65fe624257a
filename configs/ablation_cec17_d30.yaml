# What iBetaCOBL's gain comes from, and OBL on the population's range. Not in the paper.
suite: cec2017
dimension: 30
functions: all
runs: 51
zero_below: 0
de: de-rand-1-bin
obl:
  - ibetacobl
  - {name: ibetacobl, empty_runs: false, label: iBetaCOBL-printed}
  - {name: ibetacobl, keep_copies: false, label: iBetaCOBL-no-copies}
  - {name: ibetacobl, bounds: population, label: iBetaCOBL-range}
  - {name: obl, bounds: population, label: OBL-range}
  - {name: obltvjr, bounds: population, label: OBLTVJR-range}
