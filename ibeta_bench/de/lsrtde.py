"""L-SRTDE (Stanovov and Semenkin 2024), after Stanovov's code."""

from typing import ClassVar, NamedTuple

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import without_type_check
from ibeta_bench.compiled.masks import new_masks
from ibeta_bench.de.kernels import building
from ibeta_bench.de.kernels import lsrtde as kernels
from ibeta_bench.de.parts.memory import Memory
from ibeta_bench.de.parts.size_plan import FirstSize, SizePlan
from ibeta_bench.de.success_history import MemorySize
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.operators.sizes import FINAL_SIZE, rounded_down
from ibeta_bench.search.guards.points import one_each
from ibeta_bench.search.population import Population
from ibeta_bench.search.roles import DE
from ibeta_bench.search.state import CompiledEvaluation, Search
from ibeta_bench.search.steps import Unchanged
from ibeta_bench.search.views import Shown, View

_BUILDING = ("mutate", "cross_over", "handle_bounds")
_RESIZING = ("shrink", "next_size", "planned_size", "cut_population", "after_cut")


class Batch(NamedTuple):
    """Trials that are built and evaluated together, since none of them can depend on the outcome of another."""

    rows: slice
    """Which of the generation's N trials they are."""
    targets: Matrix
    """The point of each trial's target."""
    f: Vector
    cr: Vector


class _Crossed(NamedTuple):
    """What the built-in crossover has made of a batch."""

    trials: Matrix
    repaired: Matrix
    shares: Vector


class LSRTDE(DE):
    """L-SRTDE (Stanovov and Semenkin 2024): F and the elite follow the success rate.

    The population is the front, a ring of the newest successes, which may lose its best point. The top has the N best
    points so far. A subclass may override `first_population`, `f_and_cr` and `next_size`. With `@override` it may also
    override `choose_donors`, `mutate`, `cross_over` and `handle_bounds`.
    """

    label = "L-SRTDE"
    opposition_start = 0.75

    population_size: FirstSize = None  # type: ignore[assignment]
    memory_size: MemorySize = 5

    # What a hook may read: the draws of this generation, and the parts that `start` makes.
    drawn_f: Vector
    drawn_cr: Vector
    drawn_cells = Shown("_historical_memory", "drawn_cells", "The cells are drawn by super().f_and_cr(search).")
    drawn_donors = Shown("_current_trials", "donors", "The donors are drawn by choose_donors.")
    top_x = Shown("_top_members", "x")
    top_f = Shown("_top_members", "f")
    memory = View("_historical_memory", "cells")
    pointer = View("_historical_memory", "pointer")
    first_size = View("_size_plan", "first_size")

    _run_attributes: ClassVar[tuple[str, ...]] = ("memory", "pointer", "success_rate", "drawn_f", "drawn_cr")
    _hook_names: ClassVar[tuple[str, ...]] = ("first_population", "choose_donors", *_BUILDING, "next_size")
    _hooks_only_if_marked: ClassVar[tuple[str, ...]] = ("choose_donors", *_BUILDING)

    # Each of these allows one kernel to do the work of the listed steps. It gives the same run to the last bit.
    _may_build_at_once = Unchanged(*_BUILDING, "_build_batch", "_shares_from_mutants")
    _may_select_at_once = Unchanged("_do_batches", "_learn_from")
    _may_batch_generations = Unchanged("generation", "_draw_trials", "f_and_cr", "choose_donors", *_RESIZING)
    _has_usual_donors = Unchanged("choose_donors")
    _has_usual_next_size = Unchanged("next_size")

    def usual_size(self, dimension: int) -> int:
        """Return N_init = 20 D."""
        return 20 * dimension

    def initial_size(self, dimension: int) -> int:
        return self.population_size or max(FINAL_SIZE, self.usual_size(dimension))

    def start(self, search: Search) -> None:
        """Sort the first population, and let the top be a copy of it."""
        front = search.population
        front.keep_best(len(front))
        self._top_members = Population(front.x.copy(), front.f.copy())
        self._ring_slot = 0
        self.success_rate = 0.5
        self._historical_memory = Memory(np.ones(self.memory_size))
        self._size_plan = SizePlan(len(front))
        self._mask = new_masks(1, search.dimension)[0]
        self._last_crossed: _Crossed | None = None
        search.seal(self, "memory_size")

    def generation(self, search: Search) -> None:
        """Draw F, CR and the donors of N trials, do those trials one batch after another, learn, and shrink."""
        self._size_plan.begin_step(self, search)
        trials = self._draw_trials(search)
        evaluation = search.compiled_evaluation()
        if evaluation and self._may_build_at_once and self._may_select_at_once:
            self._compiled_generations(search, trials, evaluation)
        else:
            self._do_batches(search, trials)
            self._learn_from(search, trials)
        search.seal(self, "drawn_f", "drawn_cr")
        self.shrink(search)

    # 1. The draws of a generation

    def _draw_trials(self, search: Search) -> kernels.Trials:
        search.unseal_draws(self)
        self._historical_memory.drawn_cells = None
        f, cr = self.f_and_cr(search)
        search.set_draws(self, search.per_member(f), search.per_member(cr))
        size = len(self.drawn_f)
        search.check_population(size)
        if self._has_usual_donors:
            donors = self._hooks.choose_donors(search)
        else:
            donors = self._hooks.choose_donors(search).copy()
            search.check_population(size)
            search.settle_draws(self)
        search.unseal_draws(self)
        search.log_f_and_cr(self.drawn_f, self.drawn_cr)
        self._ring_slot %= size
        self._current_trials = kernels.new_trials(donors, self.drawn_f, self.drawn_cr, search.dimension)
        return self._current_trials

    def f_and_cr(self, search: Search) -> tuple[Vector, Vector]:
        """Return F and CR for each of N trials. F follows the success rate, and CR a random memory cell."""
        memory = self._historical_memory
        size = len(search.population.f)
        f = np.empty(size)
        cr = np.empty(size)
        memory.drawn_cells = np.empty(size, np.int64)
        kernels.draw_f_and_cr(self.success_rate, memory.table(), search.stream, memory.drawn_cells, f, cr)
        return f, cr

    def choose_donors(self, search: Search) -> IndexTable:
        """Return the positions of the targets, pbest, r1 and r2, of shape (4, N). Position N + k is row k of the top.

        The targets are drawn from the front with replacement, and r1 by rank. pbest and r2 are from the top.
        """
        values = search.population.f
        donors = np.empty((4, len(values)), np.int64)
        scratch = np.empty((2, len(values)), np.int64)
        kernels.draw_donors(values, len(self._top_members.f), self.success_rate, search.stream, scratch, donors)
        search.seal(self, "success_rate")
        return donors

    def _donor_ends(self, search: Search) -> tuple[int, ...]:
        """Return for each row of `choose_donors` the first position that it may not have."""
        size = len(search.population.f)
        end = size + len(self._top_members.f)
        return size, end, end, end

    # 2. The trials

    def _do_batches(self, search: Search, trials: kernels.Trials) -> None:
        """Build, evaluate and select the trials. A success goes to the ring's next slot, and not to its target's."""
        front = search.population
        size = len(trials.f)
        targets = trials.donors[kernels.TARGET]
        first = 0
        while first < size:
            end = kernels.batch_end(trials.donors, size, first, self._ring_slot)
            if self._may_build_at_once:
                self._build_batch_at_once(search, trials, first, end)
            else:
                self._build_batch(search, trials, slice(first, end))
            trials.values[first:end] = search.evaluate(trials.points[first:end])
            if len(front.x) != size or len(front.f) != size:
                raise PluginMisuse("changed the population's size in the middle of a generation")
            self._ring_slot = kernels.select_batch(
                front.x,
                front.f,
                targets,
                trials.points,
                trials.values,
                first,
                end,
                self._ring_slot,
                trials.target_values,
                trials.gains,
            )
            first = end

    def _build_batch(self, search: Search, trials: kernels.Trials, rows: slice) -> None:
        members_before = search.members_now()
        targets, pbest, r1, r2 = building.points_at(trials.donors, search.population.x, self._top_members.x, rows)
        search.settle_draws(self)
        f = self.drawn_f
        cr = self.drawn_cr
        batch = Batch(rows, targets, f[rows], cr[rows])
        self._last_crossed = None
        search.seal(self, "success_rate")
        mutants = self._hooks.mutate(search, batch, pbest, r1, r2)
        crossed = self._hooks.cross_over(search, batch, mutants)
        trials.shares[rows] = self._shares_from_mutants(batch, crossed)
        trials.points[rows] = self._hooks.handle_bounds(search, batch, crossed)
        search.check_members(members_before)
        search.unseal_draws(self)
        if self.drawn_f is not f or self.drawn_cr is not cr:
            search.warn("assigns drawn_f or drawn_cr when a batch already has them. Write to batch.f or batch.cr")

    def mutate(self, search: Search, batch: Batch, pbest: Matrix, r1: Matrix, r2: Matrix) -> Matrix:
        """Return the mutants x + F (pbest − x) + F (r1 − r2), where x is `batch.targets`."""
        targets = plain_floats(batch.targets)
        f = one_each(batch.f, len(targets), "batch.f")
        search.seal(self, "drawn_f")
        return building.pbest_mutants(targets, pbest, r1, r2, f, f)

    def cross_over(self, search: Search, batch: Batch, mutants: Matrix) -> Matrix:
        """Return the trials of binomial crossover between the mutants and `batch.targets`."""
        targets = plain_floats(batch.targets)
        cr = one_each(batch.cr, len(targets), "batch.cr")
        search.seal(self, "drawn_cr")
        trials = np.empty(targets.shape)
        repaired = np.empty(targets.shape)
        shares = np.empty(len(targets))
        # The authors' code repairs each trial before it crosses the next. To draw the same numbers, we do that too.
        kernels.cross_and_repair(
            targets,
            plain_floats(mutants),
            cr,
            search.low,
            search.high,
            search.stream,
            self._mask,
            shares,
            trials,
            repaired,
        )
        self._last_crossed = _Crossed(trials.copy(), repaired, shares)
        return trials

    def _shares_from_mutants(self, batch: Batch, trials: Matrix) -> Vector:
        """Return the share of each trial that came from its mutant. The memory learns that, and not CR."""
        crossed = self._last_crossed
        if crossed is not None and len(crossed.shares) == len(trials):
            return crossed.shares
        return (trials != batch.targets).mean(axis=1)

    def handle_bounds(self, search: Search, batch: Batch, trials: Matrix) -> Matrix:
        """Return the trials, with each coordinate that left the box drawn again uniformly between its bounds."""
        trials = plain_floats(trials)
        crossed = self._last_crossed
        self._last_crossed = None
        if crossed is not None and crossed.trials.tobytes() == trials.tobytes():
            return crossed.repaired
        repaired = np.empty(trials.shape)
        kernels.repair(trials, search.low, search.high, search.stream, repaired)
        return repaired

    # 3. Learning, and the population size

    def _learn_from(self, search: Search, trials: kernels.Trials) -> None:
        """Let the successes enter the top, and update the success rate and the memory."""
        top = self._top_members
        memory = self._historical_memory
        scratch = np.empty((2, len(trials.f)), np.int64)
        self.success_rate, memory.pointer = kernels.learn(top.x, top.f, trials, memory.table(), memory.pointer, scratch)
        search.log_successes(trials.values, trials.target_values)

    def shrink(self, search: Search) -> None:
        """Bring N to `next_size`."""
        self._size_plan.keep_added_members(self, search)
        size = self._hooks.next_size(search)
        self._size_plan.grow_to(size, self, search)
        if self.cut_population(search, size):
            self.after_cut(search)

    def next_size(self, search: Search) -> int:
        """Return N for the next generation. The worst members go, and new ones come from `first_population`."""
        return rounded_down(self.planned_size(search.progress))

    def planned_size(self, progress: float) -> float:
        """Return N = N_init − (N_init − 4) · progress, not yet rounded."""
        return self._size_plan.linear_size(progress)

    def cut_population(self, search: Search, size: int) -> bool:
        """Drop the worst members, and return whether any went. The others keep their order, which is their age."""
        front = search.population
        top = self._top_members
        has_too_many = len(front.f) > size
        while len(front.f) > size:
            # Of two that tie, the one in the earlier slot goes.
            front.keep(np.arange(len(front.f)) != front.f.argmax())
        if has_too_many:
            top.x = top.x[:size]
            top.f = top.f[:size]
        self._size_plan.known_size = len(front.f)
        return has_too_many

    def after_cut(self, search: Search) -> None:
        """React to a fall of N. L-SRTDE itself has nothing to do."""

    def after_jump(self, search: Search) -> None:
        """Let good opposites enter the top. The jump has destroyed the order of age, so the worst go first."""
        self._size_plan.begin_step(self, search)
        self._add_front_to_top(search)
        search.population.keep(search.population.ranking()[::-1])
        self._ring_slot = 0
        self.shrink(search)

    def _after_growth(self, search: Search) -> None:
        self._add_front_to_top(search)

    def _add_front_to_top(self, search: Search) -> None:
        """Let the top be the best N of its own points and of those in the front, each point once."""
        search.check_population()
        front = search.population
        top = self._top_members
        # Adding 0 turns −0 into 0, so that equal points have equal bytes.
        in_top = {point.tobytes() for point in top.x + 0.0}
        slots_in_front = {point.tobytes(): slot for slot, point in enumerate(front.x + 0.0)}
        new: Indices = np.array(sorted(slot for point, slot in slots_in_front.items() if point not in in_top), np.int64)
        top.add(front.x[new], front.f[new])
        top.keep_best(len(front))

    # The compiled paths. They do what the methods above do, in fewer calls.

    def _build_batch_at_once(self, search: Search, trials: kernels.Trials, first: int, end: int) -> None:
        kernels.build_batch(
            search.population.x,
            self._top_members.x,
            trials.donors,
            trials.f,
            trials.cr,
            first,
            end,
            search.low,
            search.high,
            search.stream,
            self._mask,
            trials.shares,
            trials.points,
        )

    def _compiled_generations(self, search: Search, trials: kernels.Trials, evaluation: CompiledEvaluation) -> None:
        """Do the rest of this generation in one call, and further generations while nothing else must happen."""
        front = search.population
        top = self._top_members
        memory = self._historical_memory
        evaluator = evaluation.evaluator
        size = len(front.f)
        may_go_on = self._may_batch_generations and not self._size_plan.has_restarted
        last_start = evaluation.last_start(1.0 if may_go_on else 0.0, size)
        cells = memory.table()
        if cells.ndim != 1:
            raise PluginMisuse("has a memory that is not of shape (H,)")
        generations = without_type_check(kernels.generations)
        with evaluation.gate:
            *counters, last_size = generations(
                kernels.Populations(front.x, front.f, top.x, top.f),
                trials,
                cells,
                kernels.Counters(evaluator.spent, self._ring_slot, float(self.success_rate), int(memory.pointer)),
                kernels.Plan(evaluation.low, evaluation.high, last_start, evaluator.budget, int(self.first_size)),
                search.stream,
                self._mask,
                np.empty((2, size), np.int64),
                evaluation.problem,
                evaluator.record,
            )
        evaluator.spent, self._ring_slot, self.success_rate, memory.pointer = counters
        if last_size < size:
            front.keep(slice(last_size))
            top.keep(slice(last_size))
