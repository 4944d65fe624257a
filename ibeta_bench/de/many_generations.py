"""Whole generations of SHADE and its descendants in one call. At 10-D, the calls would cost more than the steps."""

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Stream, Vector
from ibeta_bench.compiled.jit import call_at, helper, kernel
from ibeta_bench.de.success_history_steps import Successes, draw_donors, draw_settings, select
from ibeta_bench.operators.pbest import pbest_trials
from ibeta_bench.problems.problem import CompiledProblem
from ibeta_bench.search.evaluator import Record, evaluate_compiled
from ibeta_bench.search.guard import is_inside

State = tuple[Matrix, Vector, Matrix, Matrix]
"""The members, their values, the archive's slots and the memory."""
Counters = tuple[int, int, int]
"""The evaluations spent, the archive's size and the memory's pointer."""
Contest = tuple[CompiledProblem, Record, Vector, Stream, bool, int, int]
"""With room for the trials' values; whether ties succeed; the address of the rule of learning; and H."""


@helper
def _contest(state: State, counters: Counters, trials: Matrix, f: Vector, cr: Vector, contest: Contest) -> Counters:
    (x, values, archive, memory), (spent, archived, pointer) = state, counters
    problem, record, trial_values, stream, ties_succeed, learner, cells = contest
    evaluate_compiled(problem, record, trials, trial_values, spent)
    archived, count, means = select(x, values, trials, trial_values, f, cr, ties_succeed, archive, archived, stream)
    if count:
        old = memory[pointer, 0], memory[pointer, 1]
        lesson = old[0], old[1], pointer == cells - 1, Successes(*means)
        memory[pointer, 0], memory[pointer, 1] = call_at(learner, old, lesson)
        pointer = (pointer + 1) % cells
    return spent + len(x), archived, pointer


@kernel
def finish_generation(
    state: State,
    counters: Counters,
    trials: Matrix,
    f: Vector,
    cr: Vector,
    box: tuple[Vector, Vector],
    contest: Contest,
) -> Counters:
    """Evaluate a subclass's trials, select and learn. If anything is amiss, it does nothing."""
    (x, values, _, memory), size, cells = state, len(contest[2]), contest[6]
    has_rows = len(values) == len(f) == len(cr) == size and x.shape == trials.shape == (size, len(box[0]))
    has_cell = 0 <= counters[2] < cells <= len(memory) and memory.shape[1] >= 2
    if has_rows and has_cell and is_inside(trials, box[0], box[1]):
        return _contest(state, counters, trials, f, cr, contest)
    return counters


@kernel
def generations(
    state: State,
    counters: Counters,
    until: int,
    stage: tuple[float, float, float, bool],
    elites: tuple[Indices, bool],
    buffers: tuple[Matrix, Matrix, IndexTable, IndexTable, Indices, Vector, Vector],
    contest: Contest,
) -> Counters:
    """From one generation on, until that many evaluations are spent."""
    (x, values, archive, memory), (cr_min, f_max, fw_factor, avoid_self) = state, stage
    (elite_sizes, by_rank), (trials, drawn, spare, donors, mask, low, high), stream = elites, buffers, contest[3]
    while True:
        draw_settings(memory, cr_min, f_max, stream, drawn[0], drawn[1])
        draw_donors(values, elite_sizes, by_rank, avoid_self, counters[1], stream, spare, donors)
        pbest_trials(x, archive, donors, drawn[0], fw_factor, drawn[1], low, high, stream, mask, trials)
        counters = _contest(state, counters, trials, drawn[0], drawn[1], contest)
        if counters[0] >= until:
            return counters
