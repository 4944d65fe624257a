def random_search(problem, budget, rng, batch=100):
    while True:
        problem(rng.uniform(-100, 100, (batch, problem.dimension)))
