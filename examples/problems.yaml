# A CEC suite, the engineering problems and a suite of your own, in one study.
suite: [cec2022, engineering, my_problems.py:MINE]
dimension: 10
functions: {cec2022: 1-6}
runs: 11
budget: 500*D
algorithms:
  - jso
  - l-shade
  - {de: de-rand-1-bin, obl: ibetacobl}
