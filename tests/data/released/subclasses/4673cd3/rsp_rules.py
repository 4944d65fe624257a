from ibeta_bench.de import LSHADERSP


class RspRules(LSHADERSP):
    ties_succeed = False

    def planned_size(self, progress):
        return super().planned_size(progress**2)

    def learn(self, f, cr, successes):
        new_f, new_cr = LSHADERSP.learn(self, f, cr, successes)
        return new_f, max(new_cr, 0.2)
