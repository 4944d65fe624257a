"""How much of each kernel's floating-point arithmetic is SIMD, counted in its x86 assembly."""

import re

import numba
from common import start

from ibeta_bench.compiled.jit import KERNELS, signature_of

_ARITHMETIC = r"\bv?(?:add|sub|mul|div|sqrt|min|max|fn?m(?:add|sub)\d+)"

if __name__ == "__main__":
    start("Instructions in the generated code")
    print(f"{'kernel':<40}{'SIMD':>6}{'scalar':>8}")
    for kernel in KERNELS:
        # A kernel from the cache cannot be inspected.
        fresh = numba.jit(signature_of(kernel), **kernel.targetoptions)(kernel.py_func)
        assembly = fresh.inspect_asm(fresh.signatures[0])
        packed, scalar = (len(re.findall(rf"{_ARITHMETIC}{kind}\b", assembly)) for kind in ("pd", "sd"))
        name = f"{kernel.py_func.__module__.removeprefix('ibeta_bench.')}.{kernel.py_func.__name__}"
        print(f"{name:<40}{packed:>6}{scalar:>8}")
