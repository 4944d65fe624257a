from ibeta_bench.de import JSO


class NeverShrinks(JSO):
    def shrink(self, search):
        pass
