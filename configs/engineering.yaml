# Three DEs on the ten engineering problems, with 25 runs of 10000 evaluations for each coordinate.
suite: engineering
algorithms:
  - l-shade
  - jso
  - {de: de-rand-1-bin, obl: ibetacobl}
