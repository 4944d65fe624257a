import numpy as np

from ibeta_bench.de import JSO


class RedrawsF(JSO):
    def trials(self, search):
        self.drawn_f = np.sqrt(self.drawn_f)
        return super().trials(search)
