from ibeta_bench.obl import IBetaCOBL


class ShortMasks(IBetaCOBL):
    jump_rate = 0.2

    def draw_masks(self, cr, search, masks):
        super().draw_masks(cr / 2, search, masks)
