# Three DEs on the 24 BBOB functions, with 15 instances. It needs the package ioh.
suite: bbob
dimension: [5, 10]
budget: 10000*D
algorithms:
  - l-shade
  - jso
  - {de: de-rand-1-bin, obl: ibetacobl}
