suite: [cec2022, engineering, mine.py:MINE]
dimension: 10
functions: {cec2022: 1, engineering: [spring, pressure-vessel]}
runs: 2
budget: 100*D
algorithms: [jso]
