import numpy as np

from ibeta_bench.de import JSO


class Settings(JSO):
    def draw_settings(self, search):
        f, cr, pull = super().draw_settings(search)
        return np.maximum(f, 0.3), np.sort(cr), 0.9 * pull
