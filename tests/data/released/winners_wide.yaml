# More than 64 coordinates, and parameters other than the defaults.
suite: cec2013
dimension: 70
functions: [12]
runs: 1
budget: 6000
de:
  - {name: l-srtde, population_size: 90, memory_size: 3}
  - {name: nl-shade-lbc, population_size: 75, memory_size: 7}
  - {name: lshade-spacma, population_size: 160, memory_size: 6, archive_rate: 2.6, p: 0.2}
  - {name: lshade-cnepsin, population_size: 150, memory_size: 4, archive_rate: 0.5, p: 0.3}
  - {name: edev-textbook, population_size: 80, period: 3, indicator_share: 0.2}
  - {name: jso, population_size: 50, archive_rate: 2, p: 0.4}
  - {name: lshade-rsp, population_size: 50, archive_rate: 0.5, p: 0.2}
obl: [{name: ibetacobl, scattered: true, jump_rate: 0.3, start: 0.2}, none]
