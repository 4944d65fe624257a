# iBetaCOBL's sensitivity to Jr and T, on two suites at two dimensions each.
suite: [cec2017, cec2022]
dimension: [10, 20, 30]
runs: 15
algorithms:
  - {de: de-rand-1-bin, label: Original}
  - de: de-rand-1-bin
    obl: {name: ibetacobl, jump_rate: [0.01, 0.05, 0.1, 0.3], period: [5, 10, 20]}
    label: iBetaCOBL
control: iBetaCOBL jump_rate=0.05 period=10
