from ibeta_bench.de import JSO


class NoStages(JSO):
    late_stage_rules = False
