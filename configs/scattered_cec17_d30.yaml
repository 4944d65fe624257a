# Does it matter that iBetaCOBL exchanges adjacent coordinates? CEC 2017 at 30-D. Not in the paper.
suite: cec2017
dimension: 30
runs: 51
zero_below: 0
de: de-rand-1-bin
obl:
  - ibetacobl
  - {name: ibetacobl, scattered: true, label: iBetaCOBL-scattered}
