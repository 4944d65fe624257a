import numpy as np

from ibeta_bench.de import LSHADE


class BothDrawingHooks(LSHADE):
    def f_and_cr(self, search):
        f, cr = super().f_and_cr(search)
        return f, np.sort(cr)

    def draw_settings(self, search):
        f, cr, pull = super().draw_settings(search)
        return f, cr, pull + search.progress / 2
