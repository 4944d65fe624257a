from ibeta_bench.de import JSO


class NextSizeAttribute(JSO):
    def shrink(self, search):
        self.next_size = max(6, int(self.planned_size(search.progress)) - 3)
        if self.cut_population(search, self.next_size):
            self.after_cut(search)
