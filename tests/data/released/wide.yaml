# More than 64 coordinates, and parameters other than the defaults.
suite: cec2013
dimension: 70
functions: [12]
runs: 1
budget: 20000
de:
  - {name: de-rand-1-bin, repair: random, f: 0.9, label: A}
  - {name: de-rand-1-bin, repair: reflect, population_size: 7, label: B}
  - {name: de-rand-1-bin, repair: clip, label: C}
  - {name: l-shade, memory_size: 6, archive_rate: 2.6}
  - {name: jso, population_size: 31}
  - {name: lshade-rsp, population_size: 200}
  - {name: edev, period: 3}
obl: [{name: ibetacobl, empty_runs: false, jump_rate: 0.3}, {name: eobl, reflect_all: true}]
