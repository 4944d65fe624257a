"""L-SRTDE (Stanovov and Semenkin 2024), after Stanovov's code."""

from typing import ClassVar

import numpy as np

from ibeta_bench.arrays import Vector, plain_floats
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.de import lsrtde_steps as steps
from ibeta_bench.de.base import BUILDING, SELECTING
from ibeta_bench.de.resizing import FINAL_SIZE, Resizing
from ibeta_bench.de.success_history import MemorySize
from ibeta_bench.search.population import Population
from ibeta_bench.search.state import Search, Shortcut


class LSRTDE(Resizing):
    """L-SRTDE (Stanovov and Semenkin 2024): F and the elite follow the success rate.

    The population is the front, a ring of the newest successes, which may lose its best point. The top has the N best
    so far. A subclass may override `first_population`, `f_and_cr`, each of shape (N,), and `next_size`.
    """

    label = "L-SRTDE"
    memory_size: MemorySize = 5

    _run_attributes: ClassVar[tuple[str, ...]] = ("memory", "pointer", "success_rate", "drawn_f", "drawn_cr")
    _idle_hooks: ClassVar[tuple[str, ...]] = ("trials", *BUILDING, *SELECTING)

    def usual_size(self, dimension: int) -> int:
        return 20 * dimension

    def next_size(self, search: Search) -> int:
        return max(FINAL_SIZE, int(self.planned_size(search.progress)))

    def start(self, search: Search) -> None:
        super().start(search)
        search.population.keep_best(len(search.population))
        self._top_members = Population(search.population.x.copy(), search.population.f.copy())
        self._mask, self._ring_slot = new_masks(1, search.dimension)[0], 0
        self.success_rate, self.memory, self.pointer = 0.5, np.ones(self.memory_size), 0
        self._goes_on = self._is_plain(LSRTDE)

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        """For each of the N trials. Their targets are drawn later, with replacement."""
        f, cr = np.empty(len(search.population.f)), np.empty(len(search.population.f))
        steps.draw_settings(self.success_rate, self.memory, search.stream, f, cr)
        return f, cr

    def _compiled_generations(self, state: steps.State, room: steps.Room, shortcut: Shortcut) -> int:
        """A subclass gets one a call, so that its hooks see each. Returns the N of the last."""
        evaluator, until = shortcut.evaluator, shortcut.last_start(1.0, len(state[0])) if self._goes_on else 0
        counters = evaluator.spent, self._ring_slot, float(self.success_rate), self.pointer
        plan = until, evaluator.budget, int(self.first_size)
        with shortcut.gate:
            evaluator.spent, self._ring_slot, self.success_rate, self.pointer, size = steps.generations(
                state, room, counters, plan, shortcut.problem, shortcut.record
            )
        return size

    def _generation_in_batches(self, search: Search, state: steps.State, room: steps.Room) -> None:
        (trials, numbers, table), first = room[:3], 0
        steps.draw_slots(state[1], len(state[3]), self.success_rate, search.stream, table)
        while first < len(trials):
            end = steps.batch_end(table, len(trials), first, self._ring_slot)
            steps.build_batch(state, room, first, end)
            numbers[steps.VALUE, first:end] = search.evaluate(trials[first:end])
            self._ring_slot, first = steps.settle_batch(state, room, first, end, self._ring_slot), end
        self.success_rate, self.pointer = steps.learn(state, room, self.pointer)
        if search.step_log:
            search.step_log.tell(success_rate=numbers[steps.VALUE] < numbers[steps.RIVAL])

    def _evolve(self, search: Search) -> None:
        self.drawn_f, self.drawn_cr = map(search.per_member, self.f_and_cr(search))
        search.check_population(size := len(self.drawn_f))
        if search.step_log:
            search.step_log.tell(f=self.drawn_f, cr=self.drawn_cr)
        front, top, shortcut = search.population, self._top_members, search.direct_shortcut()
        numbers, box = np.empty((len(steps.ROWS), size)), shortcut.box if shortcut else (search.low, search.high)
        numbers[steps.F], numbers[steps.CR], self._ring_slot = self.drawn_f, self.drawn_cr, self._ring_slot % size
        self.memory = plain_floats(self.memory)
        state = front.x, front.f, top.x, top.f, self.memory
        room = np.empty(front.x.shape), numbers, np.empty((6, size), np.int64), self._mask, *box, search.stream
        if not shortcut:
            self._generation_in_batches(search, state, room)
        elif (left := self._compiled_generations(state, room, shortcut)) < size:
            front.keep(slice(left))
            top.keep(slice(left))

    def cut_population(self, search: Search, size: int) -> bool:
        """The survivors keep their order, which is their age. Of two that tie, the earlier slot goes."""
        front, top, too_many = search.population, self._top_members, size < len(search.population.f)
        while size < len(front.f):
            front.keep(np.arange(len(front.f)) != front.f.argmax())
            top.x, top.f = top.x[:size], top.f[:size]
        self._size_left = len(search.population.f)
        return too_many

    def _add_front_to_top(self, search: Search) -> None:
        """Each point once."""
        search.check_population()
        front, top = search.population, self._top_members
        known = {*map(bytes, top.x + 0.0)}
        new = sorted(i for point, i in {bytes(x): i for i, x in enumerate(front.x + 0.0)}.items() if point not in known)
        top.add(front.x[new], front.f[new])
        top.keep_best(len(front))

    def _after_growth(self, search: Search) -> None:
        super()._after_growth(search)
        self._add_front_to_top(search)

    def _renew_ring(self, search: Search) -> None:
        """A jump has destroyed the order of age, so the worst are overwritten first."""
        self._add_front_to_top(search)
        search.population.keep(search.population.ranking()[::-1])
        self._ring_slot = 0

    def generation(self, search: Search) -> None:
        self._then_shrink(search, self._evolve)

    def after_jump(self, search: Search) -> None:
        self._then_shrink(search, self._renew_ring)
