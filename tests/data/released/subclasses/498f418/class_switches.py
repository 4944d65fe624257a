from ibeta_bench.de import LSHADE


class ClassSwitches(LSHADE):
    first_cell = (0.4, 0.7)
    late_stage_rules = True
    ties_succeed = True
