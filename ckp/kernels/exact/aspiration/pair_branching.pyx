"""Branching on the pairs of a call's rules, among the candidates that are loaded.

The tables ignore pairs, and a master's duals make the most of that, so the bound lies far above the
optimum. Multipliers on the pairs close less than half of that gap. So this branches on whether the
solution holds a *bundle*: an item of a pair, with all that must lie together with it. A node drops
the candidates that disagree and fills coarse tables anew. Only where the tables' own solution
breaks no pair are the candidates searched. A candidate's `usage` has the bits of its bundles.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from ckp.kernels.exact.aspiration.multiple_choice cimport (
    COMPLETE, NODE_LIMIT, STOPPED, SearchClass,
)
from ckp.kernels.exact.aspiration.parameters cimport (
    BRANCHING_CELLS, CUTOFF_GROWTH, FINEST_CELLS, FIRST_CUTOFFS, MOST_BRANCHING_CELLS, SEARCH_NODES,
)
from ckp.kernels.exact.aspiration.store cimport BOUNDARY, END, Candidate, Link
from ckp.kernels.exact.rules cimport rivals_of
from ckp.kernels.exact.scaled_table cimport value_within
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.numbers cimport NO_LIMIT


@cython.final
cdef class PairBranching:
    def __init__(self, MultipleChoiceSearch knapsack):
        self.problem = knapsack.problem
        self.store = knapsack.store
        self.rules = knapsack.rules
        self.knapsack = knapsack
        self.homed = <u64*>self.problem.memory.allocate(
            self.problem.size + self.problem.free + 2, sizeof(u64))
        self.handle = self.problem.memory.handle()

    cdef Ending find_best(self, double target) noexcept nogil:
        """Make the best solution above the target the incumbent, if there is one."""
        self.any_one, self.nodes_left = False, NO_LIMIT
        return self.start(target)

    cdef Ending find_any(self, double target, i64 nodes) noexcept nogil:
        """Look for a solution above the target in so many nodes, and make it the incumbent."""
        self.any_one, self.nodes_left = True, nodes
        return self.start(target)

    cdef Ending start(self, double target) noexcept nogil:
        cdef const Link* links = self.store.links
        cdef Candidate* each
        cdef i64 c, i, at
        cdef u64 barred = 0
        memset(self.homed, 0, self.knapsack.class_count * sizeof(u64))
        for i in range(self.problem.size):
            if self.knapsack.homes[i] >= 0:
                self.homed[self.knapsack.homes[i]] |= self.rules.bundles[i]
            if self.knapsack.homes[i] < 0 or not self.problem.items[i].limit:
                barred |= self.rules.bundles[i]
        for c in range(self.knapsack.class_count):
            for i in range(self.knapsack.classes[c].first, self.knapsack.classes[c].end):
                each = &self.store.candidates[i]
                each.usage, at = 0, each.link
                while at != END:
                    if links[at].item != BOUNDARY:
                        each.usage |= self.rules.bundles[links[at].item]
                    at = links[at].next
        self.target = target
        self.knapsack.drop_forbidden()
        cdef Ending ending = self.visit(0, barred, 0)
        self.knapsack.forget_tables()
        return ending

    cdef Ending visit(self, u64 held, u64 barred, i64 depth) noexcept nogil:
        """Search the solutions that hold these bundles and lack those, and restore the classes."""
        cdef SearchClass* classes = self.knapsack.classes
        cdef i64 c, count = self.knapsack.class_count
        if held & barred:
            return COMPLETE
        self.saved = <ClassRange*>self.problem.memory.grow(
            self.handle, (depth + 1.0) * (count + 1) * sizeof(ClassRange))
        if self.saved == NULL:
            return STOPPED
        for c in range(count):
            self.saved[depth * count + c] = ClassRange(classes[c].first, classes[c].demanded)
        cdef Ending ending = self.explore(held, ~self.narrow(held, barred) & ~held, depth)
        for c in range(count if self.saved != NULL else 0):
            classes[c].first = self.saved[depth * count + c].first
            classes[c].demanded = self.saved[depth * count + c].demanded
        return ending

    cdef u64 narrow(self, u64 held, u64 barred) noexcept nogil:
        """Drop the candidates that disagree. Return the bundles that can still be held."""
        cdef Candidate* candidates = self.store.candidates
        cdef SearchClass* own
        cdef i64 c, i
        cdef u64 due, present, lost = barred, every = 0
        for c in range(self.knapsack.class_count):
            own, due, present = &self.knapsack.classes[c], held & self.homed[c], 0
            own.demanded |= due != 0
            spend(self.problem.clock, 1 + ((own.end - own.first) >> 1))
            for i in range(own.first, own.end if self.homed[c] else 0):
                if candidates[i].usage & (barred | due) == due:
                    present |= candidates[i].usage
                else:
                    candidates[i], candidates[own.first] = candidates[own.first], candidates[i]
                    own.first += 1
            lost, every = lost | self.homed[c] & ~present, every | present
        if every & lost & ~barred and not held & lost:
            return self.narrow(held, lost)
        return every & ~lost

    cdef Ending explore(self, u64 held, u64 barred, i64 depth) noexcept nogil:
        """Bound a node, and then branch or search it, with finer tables if that takes long."""
        cdef i64 nodes, length = 0, cells = BRANCHING_CELLS
        cdef u64 choice = 0, undecided = ~(held | barred)
        cdef double cutoff = 0, upper
        cdef bint finest, tuning = False
        cdef Ending ending
        self.nodes_left -= 1
        while not choice:
            if not (self.knapsack.tune(cells, cutoff) if tuning else self.knapsack.build(cells)):
                return STOPPED
            cutoff, upper = max(self.target, self.problem.cutoff), self.knapsack.upper()
            if upper == -INFINITY or upper + self.knapsack.bound.noise <= cutoff:
                return COMPLETE
            if self.nodes_left < 0:
                return NODE_LIMIT
            self.knapsack.drop(cutoff)
            choice = self.broken_bundles() & undecided
            if choice:
                break
            finest = (cells >= FINEST_CELLS or self.knapsack.classes.onward.shift == 0
                      or self.knapsack.classes.onward.length <= length and not tuning)
            nodes = self.knapsack.table_work + SEARCH_NODES
            length = self.knapsack.classes.onward.length
            if self.any_one:
                self.knapsack.find_good(cutoff, upper + self.knapsack.bound.noise, nodes, 2)
                return NODE_LIMIT if self.problem.cutoff > self.target else COMPLETE
            ending = self.search(cutoff, upper, NO_LIMIT if finest and not undecided else nodes)
            if ending != NODE_LIMIT:
                return ending
            self.knapsack.reduce(max(self.target, self.problem.cutoff))
            tuning = cells == BRANCHING_CELLS and not (tuning or finest)
            if not tuning:
                choice = undecided & self.knapsack.clashes if cells >= MOST_BRANCHING_CELLS else 0
                choice, cells = choice or (undecided if finest else 0), 4 * cells
        choice &= -choice   # the bundles come by falling value
        ending = self.visit(held, barred | choice, depth + 1)
        if ending != COMPLETE:
            return ending
        return self.visit(held | choice, barred | rivals_of(self.rules, choice), depth + 1)

    cdef Ending search(self, double cutoff, double upper, i64 nodes) noexcept nogil:
        """Search a node's candidates at falling cutoffs."""
        cdef double step = min(upper - cutoff, fabs(upper) + 1) / FIRST_CUTOFFS
        cdef Ending ending = COMPLETE
        while ending == COMPLETE:
            upper = upper - step if upper - step < upper else cutoff
            ending = self.knapsack.find_best(max(upper, cutoff, self.problem.cutoff), nodes)
            if upper <= max(cutoff, self.problem.cutoff):
                break
            nodes, step = self.knapsack.nodes_left, step * CUTOFF_GROWTH
        return ending

    cdef u64 broken_bundles(self) noexcept nogil:
        """Return the bundles whose pairs are broken by following the tables' best candidates."""
        cdef const Candidate* best
        cdef const Candidate* each
        cdef SearchClass* own
        cdef i64 c, i, room = self.knapsack.bound.room, pieces = self.knapsack.bound.pieces
        cdef u64 some = 0, lacking = 0
        cdef double value, highest
        for c in range(self.knapsack.class_count):
            own, best = &self.knapsack.classes[c], NULL
            highest = -INFINITY if own.demanded else value_within(&own[1].onward, room, pieces)
            for i in range(own.first, own.end):
                each = self.store.candidates + i
                if each.width <= room and each.pieces <= pieces:
                    value = each.value + value_within(&own[1].onward, room - each.width,
                                                      pieces - each.pieces)
                    if value > highest:
                        highest, best = value, each
            spend(self.problem.clock, 1 + ((own.end - own.first) >> 1))
            if best == NULL:
                lacking |= self.homed[c]
            else:
                some, lacking = some | best.usage, lacking | self.homed[c] & ~best.usage
                room, pieces = room - best.width, pieces - best.pieces
        return some & (lacking | rivals_of(self.rules, some))
