"""Runs that a correction may have changed get a new key. tests/test_released_subclasses.py pins the keys that stay."""

import pytest

from ibeta_bench.compat.keys import corrections

HEAD = "import numpy as np\nfrom ibeta_bench.de import *\nfrom ibeta_bench.obl import *\n"
LEARNS = "class Mine(JSO):\n  def update_memory(self, search, s):\n    "
SELECTS = "class Mine(SHADE):\n  def choose_winners(self, search, u, values):\n    "
MUTATES = "class Mine(JSO):\n  def mutate(self, search, a, b, c):\n    "


def round_of(text):
    names = {"__name__": "mine"}
    exec(HEAD + text, names)
    return corrections(names["Mine"], [text]).get("corrections", 0)


@pytest.mark.parametrize(
    "text",
    [
        LEARNS + "super().update_memory(search, s._make(field[s.f > 0.5] for field in s))",
        LEARNS + "super().update_memory(search, s._replace(gains=s.gains.argsort().argsort()))",
        LEARNS + "s.gains[s.f > 0.5] = 0\n    super().update_memory(search, s)",
        LEARNS + "w = np.ones(len(s.f))\n    w[0] = 0\n    super().update_memory(search, s._replace(gains=w))",
        LEARNS + "self.tidy(search)\n  def tidy(self, search):\n    search.population.keep_best(99)",
        LEARNS + "x = search.population.x\n    x[:] = x[::-1]",
        SELECTS + "best = u[:1]\n    best *= 0",
        SELECTS + "np.putmask(values, values > 1, 1)",
        SELECTS + "self.improve(u)",
        MUTATES + "self.drawn_fw[:] = 1",
        MUTATES + "fw = self.drawn_fw\n    fw *= 2",
        "class Mine(JSO):\n  label = 'mutate'\n  def mutate(self, search, a, b, c): return self.archive[0] + a",
        "class Mine(JSO):\n  def start(self, search): self.archive_rate = 2; super().start(search)",
        "class Mine(Rand1Bin):\n  def after_jump(self, search): self.f = 0.9",
        "class Mine(JADE):\n  def after_jump(self, search): self.p *= 0.9",
        "class Mine(JSO): pass\nMine.trials = lambda self, search: search.population.x",
        "class Mine(DE):\n  def generation(self, search): self.inner.generation(search)",
        "class Mine(QOBL):\n  def limits(self, search): return -50, 50",
        "class Mine(QOBL):\n  def limits(self, search): a, b = super().limits(search); return np.min(a), b",
        "class Mine(QOBL):\n  def limits(self, search): return np.mean(search.low), search.high",
        "class Mine(Rand1Bin):\n  def after_jump(self, search): self.f *= 0.9",
        "class Mine(JSO):\n  def start(self, search): self.__dict__.update(archive_rate=2); super().start(search)",
        LEARNS + "prune(s)\n    super().update_memory(search, s)",
        LEARNS + "s[3][s.gains < 1] = 0\n    super().update_memory(search, s)",
        LEARNS + "teach = super().update_memory\n    teach(search, s._make(field[:0] for field in s))",
        LEARNS + "self.all.keep(self.all.ranking())\n  def after_jump(self, search): self.all = search.population",
        MUTATES + "np.multiply(self.drawn_f, 1.0, self.drawn_fw)",
    ],
)
def test_a_class_that_may_run_otherwise_now(text):
    assert round_of(text) == 2


@pytest.mark.parametrize(
    ("text", "earlier_round"),
    [
        (LEARNS + "super().update_memory(search, s._replace(f=s.f / 2))", 1),
        (SELECTS + "return values - 1 < search.population.f", 1),
        (MUTATES + "fw = self.drawn_fw[:, None]\n    return fw * a", 1),
        ("class Mine(Rand1Bin):\n  def after_jump(self, search): search.population.f = self.f + np.ones(9)", 0),
        ("class Mine(JSO):\n  def generation(self, search): JSO.generation(self, search)", 0),
        ("class Mine(QOBL):\n  def limits(self, search): a, b = super().limits(search); return a / 2, search.high", 0),
    ],
)
def test_a_class_that_runs_as_before(text, earlier_round):
    assert round_of(text) == earlier_round
