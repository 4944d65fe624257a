"""iBetaCOBL inside a DE/rand/1/bin of your own, in plain NumPy. Run it with: python examples/own_loop.py"""

import numpy as np

import ibeta_bench


def de(func, bounds, budget, rng, jump_rate=0.05, size=100, f_scale=0.5, cr=0.9):
    low, high = np.transpose(bounds)
    x = rng.uniform(low, high, (size, len(low)))
    f, spent = func(x), size
    while spent + 2 * size <= budget:  # A jump of iBetaCOBL takes up to 2N evaluations.
        if rng.random() < jump_rate:
            result = ibeta_bench.jump(func, bounds, x, f, obl="ibetacobl", rng=rng, vectorized=True)
            x, f, spent = result.x, result.f, spent + result.nfev
            continue
        others = (np.arange(size)[:, None] + 1 + rng.random((size, size - 1)).argsort()[:, :3]) % size
        mutants = x[others[:, 0]] + f_scale * (x[others[:, 1]] - x[others[:, 2]])
        crossed = rng.random(x.shape) < cr
        crossed[np.arange(size), rng.integers(len(low), size=size)] = True
        trials = np.clip(np.where(crossed, mutants, x), low, high)
        values, spent = func(trials), spent + size
        won = values <= f
        x[won], f[won] = trials[won], values[won]
    return f.min()


if __name__ == "__main__":
    problem = ibeta_bench.problem("cec2017", 5, 30)
    for name, jump_rate in (("DE", 0.0), ("DE with iBetaCOBL", 0.05)):
        best = de(problem, problem.bounds, 300_000, np.random.default_rng(1), jump_rate)
        print(f"{name}: the error is {best - problem.optimum:.1f}")
