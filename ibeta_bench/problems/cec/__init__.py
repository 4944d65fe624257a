"""The functions of CEC 2013, 2014, 2017 and 2022, as the organisers' C code computes them."""
