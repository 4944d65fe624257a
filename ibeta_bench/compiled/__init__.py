"""What the kernels are made of: the compiler set-up, SIMD values, elementary functions, random numbers."""
