from ibeta_bench.de import JSO


class EditsDrawnF(JSO):
    def trials(self, search):
        self.drawn_f *= 0.8
        return super().trials(search)
