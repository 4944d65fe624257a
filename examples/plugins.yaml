# Both example plug-ins, beside built-in variants. Paths count from this file's folder.
suite: cec2017
dimension: 10
functions: [1, 5, 10, 21]
runs: 7
budget: 20000
de: [jde.py:JDE, de-rand-1-bin]
obl:
  - {name: cauchy_opposition.py:CauchyOpposition, scale: 0.05, jump_rate: 0.1}
  - ibetacobl
  - none
