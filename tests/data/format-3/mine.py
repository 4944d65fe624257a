from ibeta_bench import CustomProblem

MINE = [CustomProblem(sum, [(-2, 1)] * 2, "open"), CustomProblem(sum, [(1, 2)], "infeasible", constraints=sum)]
