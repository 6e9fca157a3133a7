"""The aspiration search: exact, for values that nearly tie as duals do, on any grid.

It sets a target just under the completion bound, lists the few candidates that could reach it, and
searches them. If no solution is there, the target is a new bound, and the next one is lower. The
lists grow fast as the target falls, so the last round costs about as much as all the others.

docs/exact.md has the model, the pseudo-code and a worked case. The parts share the problem and the
store of candidates. Otherwise each part's fields are written by its own code alone.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ckp.kernels.exact.aspiration.bound.frontiers cimport Frontiers
from ckp.kernels.exact.aspiration.bound.multipliers cimport LimitMultipliers
from ckp.kernels.exact.aspiration.multiple_choice cimport COMPLETE, NODE_LIMIT, STOPPED
from ckp.kernels.exact.aspiration.parameters cimport (
    CHEAP_ROUND, CUTOFF_GROWTH, DEAR_TABLES, FAST_STEP_GROWTH, FINER_TABLES_WORK, FINEST_CELLS,
    FIRST_CUTOFFS, FIRST_TARGETS, LAST_GAP_SHARE, LEAST_STEP, LEAST_STEP_SHARE, LIST_CELLS,
    LIST_NODES, MANY_CANDIDATES, MOST_LEVEL, SEARCH_CELLS, SEARCH_NODES, STEP_GROWTH,
)
from ckp.kernels.exact.aspiration.store cimport CandidateStore
from ckp.kernels.exact.linear_bound cimport LinearBound
from ckp.kernels.exact.solution_pool cimport SolutionPool
from ckp.kernels.exact.splitter cimport Splitter
from ckp.kernels.problem cimport above, tighten_bound
from ckp.kernels.support.clock cimport work_done
from ckp.kernels.support.numbers cimport NO_LIMIT


cdef inline double least_step(Problem problem, double value) noexcept nogil:
    return max(LEAST_STEP * fabs(value), problem.value_unit / 2, 1e-300)


cdef double least_value(Problem problem) noexcept nogil:
    """Return a lower bound on the value of any solution, penalties aside."""
    cdef double value = 0
    cdef i64 i
    for i in range(problem.size):
        value += min(problem.items[i].value, 0) * problem.items[i].limit
    for i in range(problem.free):
        value -= max(problem.groups[i].cost, 0) * problem.groups[i].count
    return value


@cython.final
cdef class AspirationSearch:
    def __init__(self, LinearBound linear, Splitter splitter, RuleTracker rules, SolutionPool pool):
        self.problem = problem = linear.problem
        self.rules = rules
        self.bound = CompletionBound(Frontiers(CandidateStore(problem)), LimitMultipliers(problem))
        self.builder = BoundBuilder(self.bound, linear)
        self.generator = CandidateGenerator(self.bound, rules)
        self.verifier = Verifier(self.bound, splitter)
        self.knapsack = MultipleChoiceSearch(self.bound, self.verifier, rules, pool)
        self.pairs = PairBranching(self.knapsack)

    cdef bint solve(self) noexcept nogil:
        """Improve the incumbent. Return True if it, or the cutoff, is proven optimal."""
        cdef bint going = self.begin()
        while going and self.upper > self.problem.cutoff:
            going = self.try_target(self.choose_target())
            tighten_bound(self.problem, self.upper)
        self.ready = going and self.bound.upper > -INFINITY
        if self.ready and self.problem.cutoff > -INFINITY:
            self.last_gap = self.bound.upper - self.problem.cutoff
            self.builder.learn(1)
        if not going:
            self.end()
        return going

    cdef bint list_all(self, double threshold) noexcept nogil:
        """Add every solution worth more than `threshold` to the pool. Return False if cut short.

        Lists that were cut short are searched too, since they may already overflow the pool.
        """
        cdef bint complete, going = self.begin()
        while going and self.bound.upper > threshold:
            complete = self.load_candidates(threshold)
            if self.problem.clock.halted or not self.knapsack.build(FINEST_CELLS >> 2):
                return False
            if self.knapsack.find_all(
                threshold, NO_LIMIT if complete else 4 * self.generator.node_limit
            ) == STOPPED:
                return False
            if complete:
                break
            self.knapsack.pool.clear()
            going = self.raise_level()
        return going

    cdef void end(self) noexcept nogil:
        self.ready = False
        self.bound.multipliers.clear()

    cdef bint load_candidates(self, double target) noexcept nogil:
        """List and load the candidates for a target. Return False if a list was cut short."""
        cdef bint complete = self.generator.generate(target)
        self.knapsack.load(self.generator.classes, self.generator.class_count, self.generator.homes)
        self.loaded = True
        return complete

    cdef bint begin(self) noexcept nogil:
        self.end()
        self.level, self.refined, self.upper = 0, False, self.problem.bound
        self.generator.begin()
        if not self.builder.begin(self.rules.active):
            return False
        self.take_new_bound()
        self.restart_steps()
        return True

    cdef void take_new_bound(self) noexcept nogil:
        self.upper = min(self.upper, self.bound.upper)
        tighten_bound(self.problem, self.upper)
        self.knapsack.forget_tables()
        self.loaded = False
        if self.bound.upper > -INFINITY:
            self.bound.bound_counts()
        self.generator.reset(LIST_NODES << 2 * self.level,
                             min(LIST_CELLS << 2 * (self.level + self.refined), FINEST_CELLS))

    cdef void restart_steps(self) noexcept nogil:
        self.step = min(self.upper - self.problem.cutoff, fabs(self.upper) + 1)
        if not (self.rules.has_bundles and self.last_gap > 0):
            self.step /= FIRST_TARGETS
        if self.last_gap > 0:
            self.step = min(self.step, self.last_gap * LAST_GAP_SHARE)

    cdef double choose_target(self) noexcept nogil:
        """Return the next target: a step under the upper bound, or the cutoff if that is near."""
        cdef double cutoff = self.problem.cutoff, infeasible = self.knapsack.infeasible_value
        self.step = max(self.step, (self.bound.upper - self.upper) * LEAST_STEP_SHARE,
                        least_step(self.problem, self.upper))
        cdef double target = self.upper - self.step
        if target < infeasible < self.upper:    # aim just under the known infeasible optimum
            target = infeasible - least_step(self.problem, infeasible)
        if target - self.step / 3 < cutoff or (
            cutoff == -INFINITY and target < least_value(self.problem)
        ):
            return cutoff
        return target

    cdef bint try_target(self, double target) noexcept nogil:
        """Run a round, which lowers `upper` or strengthens a part. Return False to give up."""
        cdef double start = work_done(self.problem.clock)
        cdef bint complete = self.load_candidates(target)
        cdef i64 cells = self.bound.table.length
        if self.problem.clock.halted:
            return False
        cdef bint many = self.generator.size > MANY_CANDIDATES and not self.rules.has_bundles
        if not self.refined and (many or not complete):
            self.refined = True
            if not self.builder.refine():
                return False
            if self.bound.table.length > cells or not complete:
                self.take_new_bound()
                self.restart_steps()
                return True
        cdef Ending ending
        if complete and self.rules.has_bundles:
            ending = self.pairs.find_best(target)
        else:
            ending = self.search_candidates(target, complete)
        if ending == STOPPED:
            return False
        if ending == NODE_LIMIT or (
            not complete and work_done(self.problem.clock) > self.builder.deadline()
        ):
            self.step, self.refined = self.step / 2, False
            if not self.builder.switch_relaxation():
                return False
            self.take_new_bound()
            return True
        if not complete:
            self.step /= 2
            return self.raise_level()
        if self.knapsack.infeasible_value > target:
            return self.tighten_relaxation()
        self.upper = max(target, self.problem.cutoff)
        cdef bint cheap = work_done(self.problem.clock) - start < CHEAP_ROUND
        self.step *= FAST_STEP_GROWTH if cheap else STEP_GROWTH
        return True

    cdef bint raise_level(self) noexcept nogil:
        """Give later lists more nodes and finer tables. Return False if that is not possible."""
        cdef i64 cells = 2 * self.bound.table.length
        self.level += 1
        if self.level > MOST_LEVEL or (
            self.bound.table.shift and cells < FINEST_CELLS
            and not self.bound.build(cells, self.bound.table.multiplier)
        ):
            return False
        self.take_new_bound()
        return True

    cdef bint tighten_relaxation(self) noexcept nogil:
        """Tighten the relaxation of the groups at fault in the infeasible optimum."""
        cdef i64 g, cells = self.bound.table.length
        cdef bint over_limits = False
        self.upper = min(self.upper, above(self.problem, self.knapsack.infeasible_value))
        self.step /= 2
        # A valid solution of the same value would end the search at once.
        self.knapsack.find_good(max(self.problem.cutoff, self.upper - 4 * self.step), self.upper,
                                self.knapsack.table_work // 2 + SEARCH_NODES, 4)
        if self.upper <= self.problem.cutoff:
            return True
        for g in range(self.problem.free):
            if self.verifier.faults.groups[g]:
                # With relaxed limits it has broken one. Otherwise its items have failed to split.
                over_limits |= self.bound.groups[g].limits_relaxed
                self.generator.allow_unverified(g, self.bound.groups[g].limits_relaxed)
        self.knapsack.forget_infeasible()
        if not over_limits:
            return True
        if not self.builder.enforce_limits(self.verifier.faults.counts):
            return False
        self.refined &= self.bound.table.length == cells
        self.take_new_bound()
        return True

    cdef Ending search_candidates(self, double target, bint complete) noexcept nogil:
        """Search the candidates, with finer tables whenever the search outlasts their building.

        Return COMPLETE once nothing above the target is left, or after one brief search of lists
        that were cut short. Return NODE_LIMIT once the kind of relaxation has had its work.
        """
        cdef i64 cells = max(self.bound.table.length, SEARCH_CELLS), length = 0, nodes
        cdef double upper = self.upper, deadline = self.builder.deadline()
        cdef bint finest, tuned = not self.rules.active    # without rules, tuning does not pay
        cdef Ending ending
        deadline += deadline - self.builder.since   # a search under way gets twice the allowance
        self.knapsack.forget_infeasible()
        while self.knapsack.build(cells):
            if length and not tuned:
                tuned = True
                if not self.knapsack.tune(cells, max(target, self.knapsack.reached())):
                    break
            finest = (self.knapsack.classes.onward.shift == 0
                      or self.knapsack.classes.onward.length <= length)
            length = self.knapsack.classes.onward.length
            upper = min(upper, self.knapsack.upper() + self.bound.noise)
            nodes = self.knapsack.table_work + SEARCH_NODES
            if complete and nodes > DEAR_TABLES:
                nodes *= FINER_TABLES_WORK
            if finest and complete:
                nodes += <i64>min(max(deadline - work_done(self.problem.clock), 0), NO_LIMIT // 2)
            ending = self.search_downwards(&upper, target, nodes)
            if ending == STOPPED:
                break
            if not complete or upper <= max(target, self.knapsack.reached()):
                return COMPLETE
            if finest or work_done(self.problem.clock) > deadline:
                return NODE_LIMIT
            self.knapsack.reduce(max(target, self.knapsack.reached()))
            cells *= 4
        return STOPPED

    cdef Ending search_downwards(self, double* upper, double target, i64 nodes) noexcept nogil:
        """Lower `upper`, a bound on what the candidates can make, by searches at falling cutoffs.

        They go on under the target for a while, for a solution there shortens the next round.
        """
        cdef double cutoff, reached = self.knapsack.reached()
        cdef double next_target = 2 * target - self.upper
        cdef double step = (upper[0] - max(reached, next_target)) / FIRST_CUTOFFS
        cdef Ending ending = COMPLETE
        step = max(min(step, fabs(upper[0]) + 1), least_step(self.problem, upper[0]))
        while upper[0] > reached and ending == COMPLETE:
            cutoff = max(upper[0] - step, reached, target if upper[0] > target else reached)
            if upper[0] <= target:
                nodes = min(nodes, self.knapsack.table_work + SEARCH_NODES)
            elif reached == -INFINITY and cutoff < least_value(self.problem):
                cutoff = target
            ending = self.knapsack.find_best(cutoff, nodes)
            nodes, reached = self.knapsack.nodes_left, self.knapsack.reached()
            step *= CUTOFF_GROWTH
            if ending == COMPLETE:
                upper[0] = self.knapsack.cutoff
        return ending
