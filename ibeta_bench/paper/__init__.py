"""What the paper reports, and whether stored runs bear it out.

The figures in `claims.py` and `betacobl-d30.csv` are from T. J. Choi, J. Togelius and Y.-G. Cheong, "A Fast and
Efficient Stochastic Opposition-Based Learning for Differential Evolution in Numerical Optimization", arXiv:1908.08011.
"""
