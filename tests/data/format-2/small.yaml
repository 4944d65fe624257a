suite: [cec2017, cec2022]
dimension: 10
functions: 1
runs: 2
budget: 30000
algorithms: [{de: {name: jso, p: [0.1, 0.25]}}]
