# A changed jSO against its parent, and against other libraries' optimisers. It needs `pip install cma`.
suite: cec2017
dimension: 10
functions: [1, 5, 10, 21]
runs: 7
budget: 10000
algorithms:
  - {de: cauchy_jso.py:CauchyJSO}
  - jso
  - {de: de-rand-1-bin, obl: plain_ibetacobl.py:PlainIBetaCOBL}
  - {optimizer: baselines.py:cma_es, label: CMA-ES}
  - {optimizer: baselines.py:scipy_de, label: SciPy DE}
