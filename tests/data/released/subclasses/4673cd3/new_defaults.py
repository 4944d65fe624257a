from ibeta_bench.de import JSO


class NewDefaults(JSO):
    p = 0.4
    archive_rate = 2.0
