from ibeta_bench.de import JSO


class DonorTable(JSO):
    def draw_donors(self, search, avoid_self, out):
        super().draw_donors(search, avoid_self, out)
        out[:, 2] = search.rng.permutation(out[:, 2])
