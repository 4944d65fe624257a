# Six libraries' optimisers. It needs `pip install cma minionpy pymoo nlopt pygmo`.
suite: cec2017
dimension: 10
functions: [1, 5]
runs: 3
budget: 5000
algorithms:
  - {optimizer: baselines.py:scipy_de, label: SciPy}
  - {optimizer: baselines.py:cma_es, label: cma}
  - {optimizer: libraries.py:minion, label: minionpy}
  - {optimizer: libraries.py:pymoo_pso, label: pymoo}
  - {optimizer: libraries.py:nlopt_crs, label: NLopt}
  - {optimizer: libraries.py:pygmo_sade, label: pygmo}
