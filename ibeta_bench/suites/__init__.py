"""The CEC 2013 and CEC 2017 functions, as the organisers' C code computes them."""
