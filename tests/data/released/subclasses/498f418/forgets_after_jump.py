from ibeta_bench.de import LSHADE


class ForgetsAfterJump(LSHADE):
    def after_jump(self, search):
        super().after_jump(search)
        self.memory = self.new_memory()
        self.pointer = 0
        self.archive_size = 0
