from ibeta_bench.de import JSO


class SlowLearner(JSO):
    def learn(self, f, cr, successes):
        new_f, new_cr = super().learn(f, cr, successes)
        return (f + new_f) / 2, (cr + new_cr) / 2
