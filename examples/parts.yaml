# Three variants that each change one part, beside their parents. Try `run`, and `replay --functions 5,10`.
suite: cec2017
dimension: 10
runs: 11
algorithms:
  - jso
  - distance_jso.py:DistanceJSO
  - l-shade
  - ordered_lshade.py:OrderedLSHADE
  - newest_archive.py:NewestArchive
