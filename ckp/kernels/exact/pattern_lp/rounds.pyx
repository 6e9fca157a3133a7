"""The two ways to lower the upper bound of a range of counts, a round at a time.

Both rest on the range's multipliers. A solution is worth their bound less its deficit, so one above
a target has only pieces of a small deficit. `list` puts all such solutions together from each
group's packings, and `branch` solves the LP over those pieces by branch and bound. A round returns
False if it takes more steps, time or memory.
"""

cimport cython
from libc.math cimport log, pow, sqrt
from libc.string cimport memset

from ckp.kernels.exact.pattern_lp.master cimport group_charge
from ckp.kernels.exact.pattern_lp.packings cimport (
    NO_LINK, Packing, add_link, add_packing, make_room,
)
from ckp.kernels.exact.pattern_lp.parameters cimport (
    CHEAP_SLACK_ROUND, FAST_SLACK_GROWTH, LEAST_DEFICIT_SHARE, LEAST_SLACK_GROWTH, MOST_COUNT,
    MOST_LP_COLUMNS, ROUND_WORK_GROWTH, SLACK_GROWTH, TREE_STEPS_A_PIECE,
)
from ckp.kernels.problem cimport Group, Slot
from ckp.kernels.support.clock cimport work_done
from ckp.kernels.support.numbers cimport NO_LIMIT, TOLERANCE

# The packings are sorted by their widths as doubles.
cdef i64 LARGEST_EXACT_WIDTH = 1LL << 53


cdef double slack_growth(const OpenRange* own, double work) noexcept nogil:
    """Return the slack's next factor of growth, from a power law fitted to the last two rounds."""
    if work < CHEAP_SLACK_ROUND:
        return FAST_SLACK_GROWTH
    if not (own.last_work and own.slack > own.last_slack):
        return SLACK_GROWTH
    cdef double power = log(ROUND_WORK_GROWTH) / log(max(work / own.last_work, 1.01))
    return min(pow(own.slack / own.last_slack, power), FAST_SLACK_GROWTH)


@cython.final
cdef class Rounds:
    def __init__(self, PatternModel model, CompartmentSearch compartments):
        cdef Problem problem = model.problem
        self.problem = problem
        self.model = model
        self.compartments = compartments
        self.store = PackingStore(problem)
        self.labelling = Labelling(model, compartments, self.store)
        self.merge = ListMerge(self.store)
        self.tree = PatternTree(model)
        self.lists = <PackingList*>problem.memory.allocate(
            problem.size + problem.free + 2, sizeof(PackingList))
        self.counts = <i64*>problem.memory.allocate(problem.size + problem.free, sizeof(i64))
        self.tracking = self.counts + problem.size
        memset(self.tracking, 0, problem.free * sizeof(i64))

    cdef void allocate(self, OpenRange* own) except *:
        cdef i64 rows = self.problem.size + self.problem.free + 1
        own.counts.charges = <double*>self.problem.memory.allocate(
            rows + self.problem.free, sizeof(double))
        own.least = own.counts.charges + rows
        own.settled = <i64*>self.problem.memory.allocate(self.problem.free, sizeof(i64))

    cdef void begin(self, OpenRange* own, double slack) noexcept nogil:
        """Reset a range's slack and least deficits, once it has its multipliers."""
        cdef i64 g
        own.slack = max(slack, TOLERANCE * (own.counts.bound + own.counts.noise))
        own.last_slack = own.last_work = own.step = 0
        for g in range(self.problem.free):
            own.least[g], own.settled[g] = 0, -1

    cdef bint can_list(self, const OpenRange* own) noexcept nogil:
        return own.counts.high <= MOST_COUNT and self.problem.capacity < LARGEST_EXACT_WIDTH

    cdef bint list(self, OpenRange* own, double steps) noexcept nogil:
        cdef double work = work_done(self.problem.clock)
        self.repeat = False
        if not (self.find_least(own, steps) and self.enumerate(own, steps)):
            own.slack = sqrt(own.slack * own.last_slack) if own.last_slack else own.slack / 3
            return False
        work = work_done(self.problem.clock) - work
        cdef double growth = 1 if self.repeat else slack_growth(own, work)
        own.last_slack, own.last_work = own.slack, work
        own.slack *= max(growth, LEAST_SLACK_GROWTH)
        return True

    cdef bint branch(self, OpenRange* own, double steps) noexcept nogil:
        own.step = own.step or (own.upper - self.model.cutoff) / 2
        cdef double target = max(own.upper - own.step, self.model.cutoff)
        if not (
            self.list_pieces(own, target, <i64>min(steps / TREE_STEPS_A_PIECE + 1, MOST_LP_COLUMNS))
            and self.tree.search(self.store.pieces, &own.counts, target, steps)
        ):
            own.step /= 2
            return False
        own.upper, own.step = min(own.upper, target), 2 * own.step
        return True

    cdef double least_deficit(self, const OpenRange* own) noexcept nogil:
        cdef i64 g
        cdef double total = 0
        for g in range(self.problem.free):
            total += own.least[g]
        return total

    cdef bint find_least(self, OpenRange* own, double steps) noexcept nogil:
        """Find each group's least deficit, by searches with growing budgets."""
        cdef i64 g
        cdef double start, step, budget, noise = own.counts.noise
        cdef double bound = own.counts.bound + noise - self.least_deficit(own)
        for g in range(self.model.first, min(self.model.end, self.problem.free)):
            step = own.slack
            while (self.problem.groups[g].count and own.settled[g] != self.tracking[g]
                   and bound > self.model.cutoff):
                budget = own.least[g] + min(step, bound - self.model.cutoff + noise)
                self.labelling.clear()
                start = work_done(self.problem.clock)
                if not self.labelling.run(&own.counts, g, budget, False, steps):
                    return False
                if self.labelling.least <= budget:
                    own.settled[g] = self.tracking[g]
                budget = max(min(self.labelling.least, budget), own.least[g])
                bound, own.least[g] = bound - (budget - own.least[g]), budget
                own.upper = min(own.upper, bound)
                step *= (FAST_SLACK_GROWTH if work_done(self.problem.clock) - start
                         < CHEAP_SLACK_ROUND / 2 else SLACK_GROWTH)
        return True

    cdef bint enumerate(self, OpenRange* own, double steps) noexcept nogil:
        """Find the best solution whose deficit is within the slack of the least."""
        if own.upper <= self.model.cutoff:
            return True
        cdef double least = self.least_deficit(own), noise = own.counts.noise
        cdef double bound = own.counts.bound + noise - least
        own.slack = max(own.slack, LEAST_SLACK_GROWTH * (bound - own.upper),
                        0 if own.last_slack else LEAST_DEFICIT_SHARE * least)
        cdef bint last = LEAST_SLACK_GROWTH * own.slack >= bound - self.model.cutoff
        if last:
            own.slack = bound - self.model.cutoff
        cdef double budget = least + own.slack + noise
        cdef CountRange counts = own.counts
        if -counts.count_multiplier * (counts.high - counts.low) > budget:
            counts.high = counts.low + <i64>(budget / -counts.count_multiplier)
        cdef i64 count = self.list_packings(own, &counts, steps)
        if count < 0 or not self.merge.run(&counts, self.lists, count, budget, steps):
            return False
        cdef double upper = self.model.cutoff if last else bound - own.slack
        if self.merge.value > self.model.cutoff:
            if self.is_valid(self.merge.link):
                if self.model.improves(self.merge.value):
                    self.store.write(self.merge.link)
            elif self.merge.value + noise > upper:
                upper, self.repeat = self.merge.value + noise, True
                own.slack = max(bound - upper, own.slack / 2)
        own.upper = min(own.upper, upper)
        return True

    cdef i64 list_packings(self, const OpenRange* own, const CountRange* counts,
                           double steps) noexcept nogil:
        """Fill the lists, of which a solution takes one packing each. Return how many, or -1."""
        cdef i64 g, first, count = 0
        cdef double slack = own.slack + counts.noise
        self.labelling.clear()
        for g in range(self.model.first, min(self.model.end, self.problem.free)):
            if self.problem.groups[g].count:
                first = self.store.count
                if not self.labelling.run(counts, g, own.least[g] + slack, True, steps):
                    return -1
                self.lists[count], count = PackingList(first, self.store.count), count + 1
        if self.labelling.common.count:
            # Any choice of the common compartments has two halves, each within the slack.
            first = self.store.count
            if not self.labelling.run_common(counts, (counts.high + 1) // 2, slack, steps):
                return -1
            self.lists[count] = self.lists[count + 1] = PackingList(first, self.store.count)
            count += 2
        return count if self.list_free_items(counts, &count, slack) else -1

    cdef bint list_free_items(self, const CountRange* own, i64* count, double slack) noexcept nogil:
        """Add a list for each free item, of its counts whose deficit is within the slack."""
        cdef Group* free = &self.problem.groups[self.problem.free]
        cdef Slot* slot
        cdef i64 i, n, low, high, first
        cdef int link, piece
        cdef double profit
        for i in range(free.live if self.model.end > self.problem.free else 0):
            slot, first = &free.slots[i], self.store.count
            profit = (slot.value - own.width_multiplier * slot.width
                      - own.count_multiplier * self.model.counts_free)
            low, high = 0, min(slot.cap, own.high if self.model.counts_free else NO_LIMIT)
            if profit * slot.cap > slack:
                low = slot.cap - <i64>(slack / profit)
            elif -profit * high > slack:
                high = <i64>(slack / -profit)
            if not high and profit <= 0:
                continue
            n = max(high - low + 1, 0)
            if (n > MOST_LP_COLUMNS or not make_room(self.store, n, n)
                    or self.store.pieces.open(self.problem.free, slot.width, 1) == NULL):
                return False
            self.store.pieces.put(slot.item, 1)
            piece = self.store.pieces.count - 1
            for n in range(low, high + 1):
                link = add_link(self.store, n, piece, NO_LINK) if n else NO_LINK
                add_packing(self.store, Packing(
                    n * slot.width, n * slot.value, profit * (slot.cap * (profit > 0) - n),
                    n * self.model.counts_free, link))
            self.lists[count[0]] = PackingList(first, self.store.count)
            count[0] += 1
        return True

    cdef bint is_valid(self, int link) noexcept nogil:
        """Return whether a solution keeps all limits, and start to track those that it breaks."""
        cdef i64 g, i
        cdef Slot* slot
        cdef bint valid = True
        memset(self.counts, 0, self.problem.size * sizeof(i64))
        self.store.count_items(link, self.counts)
        for g in range(self.model.first, min(self.model.end, self.problem.free)):
            for i in range(self.problem.groups[g].live):
                slot = &self.problem.groups[g].slots[i]
                if self.counts[slot.item] > slot.cap:
                    valid, self.labelling.tracked[slot.item] = False, True
                    self.tracking[g] += 1
        return valid

    cdef bint list_pieces(self, const OpenRange* own, double target, i64 most) noexcept nogil:
        """List the pieces that a solution above the target can hold. Return False if too many."""
        cdef i64 g
        cdef const CountRange* counts = &own.counts
        cdef double slack = counts.bound + 2 * counts.noise - target - self.least_deficit(own)
        self.labelling.clear()
        for g in range(self.model.first, min(self.model.end, self.problem.free)):
            if self.problem.groups[g].count and not self.compartments.find(
                g, counts, group_charge(self.problem, counts, g) - slack - own.least[g], most,
                self.store.pieces
            ):
                return False
        return self.model.list_free_items(self.store.pieces)
