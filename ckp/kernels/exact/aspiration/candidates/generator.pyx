"""The classes of candidates for a target, and the way in which each group's are listed.

If no list is cut short, they are complete: for each solution worth more than the target, some
choice of candidates fits and is worth as much. Under rules, one has that solution's own counts.
The classes take the store after the frontiers.
"""

cimport cython

from ckp.kernels.exact.aspiration.bound.completion cimport GroupBound, completion
from ckp.kernels.exact.aspiration.bound.frontiers cimport repeats_freely
from ckp.kernels.exact.aspiration.parameters cimport ITEM_SET_LISTS
from ckp.kernels.exact.aspiration.store cimport (
    END, VALID, Candidate, append, new_link, reserve, set_count,
)
from ckp.kernels.problem cimport Group, Slot, net_value
from ckp.kernels.support.clock cimport spend


@cython.final
cdef class CandidateGenerator:
    def __init__(self, CompletionBound bound, RuleTracker rules):
        cdef Problem problem = bound.problem
        self.problem = problem
        self.store = bound.frontiers.store
        self.bound = bound
        self.rules = rules
        self.item_sets = ItemSets(bound)
        self.combinations = Combinations(bound)
        self.classes = <CandidateClass*>problem.memory.allocate(
            problem.size + problem.free + 2, sizeof(CandidateClass))
        self.homes = <i64*>problem.memory.allocate(problem.size, sizeof(i64))
        self.choices = <ListingChoice*>problem.memory.allocate(problem.free, sizeof(ListingChoice))
        for g in range(problem.free):
            self.choices[g] = ListingChoice(False, 0)

    cdef void begin(self) noexcept nogil:
        """Allow unverified candidates in every group again, for a new turn."""
        cdef i64 g
        for g in range(self.problem.free):
            self.choices[g].verified_only = False

    cdef void reset(self, i64 node_limit, i64 cells) noexcept nogil:
        """Set the nodes and the cells that a list may use, after the bound has changed."""
        self.node_limit = node_limit
        self.item_sets.reset(node_limit, cells)

    cdef void allow_unverified(self, i64 g, bint allowed) noexcept nogil:
        self.choices[g].verified_only = not allowed

    cdef void prefer_item_sets(self, i64 g, bint preferred) noexcept nogil:
        """Set whether a group's next few lists try sets of items before combinations."""
        self.choices[g].item_set_lists = ITEM_SET_LISTS if preferred else 0

    cdef bint generate(self, double target) noexcept nogil:
        """List the classes for solutions above `target`. Return False if a list was cut short."""
        cdef i64 i
        target -= self.bound.noise
        self.bound.frontiers.reopen()
        self.class_count = 0
        for i in range(self.problem.size if self.rules.active else 0):
            self.homes[i] = -1
        cdef bint complete = self.list_relaxed_groups(target)
        for i in range(self.problem.free):
            if not self.bound.groups[i].limits_relaxed:
                complete &= self.list_group(i, target)
        complete &= self.list_free_items(target)
        self.size = self.store.count - self.bound.frontiers.count
        return complete

    cdef void add_class(self, CandidateClass added) noexcept nogil:
        """Append a class of sorted candidates, unless it is empty and has no effect."""
        self.classes[self.class_count] = added
        self.class_count += added.demanded or added.first < added.end or added.multiplier >= 0

    cdef bint list_relaxed_groups(self, double target) noexcept nogil:
        """List the compartments that repeat, in a class for each multiplier and one for the rest.

        A compartment goes with the last multiplier whose item it holds.
        """
        cdef i64 g, m, at, end, first = self.store.count
        cdef bint complete = True
        cdef GroupBound* own
        for g in range(self.problem.free):
            own = &self.bound.groups[g]
            if self.bound.multipliers.has_any(g) and own.most and own.counts.upper > target:
                complete &= self.item_sets.list_frontier(g, 1, target)
        if self.bound.pieces:
            complete &= self.copy_frontier(self.problem.free, target)
        if self.bound.multipliers.count:
            self.store.keep_frontier(first)
        at = self.store.count
        for m in range(self.bound.multipliers.count - 1, -1, -1):
            end = at
            while at > first and (self.store.candidates[at - 1].usage
                                  >> self.bound.multipliers.entries[m].shift):
                at -= 1
            self.add_class(CandidateClass(at, end, True, False, m))
        while first < at and self.store.candidates[first].value <= 0:
            first += 1
        self.add_class(CandidateClass(first, at, True, False, -1))
        return complete

    cdef bint copy_frontier(self, i64 g, double target) noexcept nogil:
        return self.bound.frontiers.copy_promising(
            g, &self.bound.table, self.bound.room, self.bound.pieces, target - self.bound.fixed)

    cdef bint list_group(self, i64 g, double target) noexcept nogil:
        """List a group's class, in which each candidate stands for all of its compartments.

        Unverified ones are few, and mostly do split where the surrogate is the tighter bound.
        """
        cdef Group* group = &self.problem.groups[g]
        cdef GroupBound* own = &self.bound.groups[g]
        cdef i64 i, n = own.most, first = self.store.count
        cdef bint complete = True, verified = self.choices[g].verified_only or self.rules.active
        while n and not own.counts[n - 1].upper > target:
            n -= 1
        if n == 1 and not self.rules.active:
            complete = (self.copy_frontier(g, target) if self.bound.frontiers.groups[g].exact
                        else self.list_unverified(g, 1, target))
        elif n and (verified or not own.counts[n - 1].surrogate
                    or not self.list_unverified(g, n, target) or self.item_sets.doubtful):
            set_count(self.store, first)
            complete = self.list_exhaustively(g, n, target)
            if not (complete or verified):
                set_count(self.store, first)
                complete = self.list_unverified(g, n, target)
        if self.rules.active and self.store.count > first:
            for i in range(group.live):
                self.homes[group.slots[i].item] = self.class_count
        self.add_class(CandidateClass(first, self.store.count, False, own.demanded.count > 0, -1))
        return complete

    cdef bint list_unverified(self, i64 g, i64 n, double target) noexcept nogil:
        cdef i64 first = self.store.count
        cdef bint complete = self.item_sets.list_frontier(g, n, target)
        self.store.keep_frontier(first)
        return complete

    cdef bint list_exhaustively(self, i64 g, i64 n, double target) noexcept nogil:
        """List a group's combinations or item sets, and try the other way if cut short."""
        cdef ListingChoice* choice = &self.choices[g]
        cdef i64 attempt, singles, first = self.store.count
        cdef bint complete = False, combined = False, plain = not self.rules.active
        cdef bint either = n > 1 and not self.bound.groups[g].demanded.count
        cdef bint combinations_first = choice.item_set_lists == 0
        choice.item_set_lists -= choice.item_set_lists > 0
        for attempt in range(1 + either):
            set_count(self.store, first)
            combined = either and combinations_first != attempt
            complete = self.item_sets.list_all(g, 1 if combined else n, target,
                                               plain and not combined)
            if combined and (complete or attempt):
                complete &= self.combinations.extend(g, first, n, target, self.node_limit, False)
            elif complete and either and not combined and self.may_need_padding(g):
                singles = self.store.count
                complete = (self.item_sets.list_all(g, 1, target, False) and
                            self.combinations.extend(g, singles, n, target, self.node_limit, True))
            if combined:
                self.prefer_item_sets(g, not complete)
            if complete:
                break
        if combined and plain:
            self.store.keep_frontier(first)
        else:
            self.store.sort(first)
        return complete

    cdef bint may_need_padding(self, i64 g) noexcept nogil:
        """Return whether the least width may need more padding than a set's best split has."""
        cdef Group* group = &self.problem.groups[g]
        return self.problem.filling and group.pad and group.slots.narrowest < group.least

    cdef bint list_free_items(self, double target) noexcept nogil:
        """List a class for each free item, up to the first count that cannot reach the target."""
        cdef Group* group = &self.problem.groups[self.problem.free]
        cdef Slot* slot
        cdef double value
        cdef i64 i, count, width, link, first, start = self.store.count
        for i in range(group.live):
            slot, first = &group.slots[i], self.store.count
            if repeats_freely(self.bound.frontiers, slot):
                continue
            for count in range(1, 1 + min(slot.cap - self.problem.items[slot.item].least,
                                          self.bound.pieces)):
                width, value = count * slot.width, net_value(self.problem, slot, count)
                if width > self.bound.room or not (
                    value + completion(self.bound, &self.bound.table, width, count) > target
                ):
                    break
                if self.store.count - start > self.node_limit or not reserve(self.store, 1, 1):
                    return False
                link = new_link(self.store, slot.item, count, END)
                append(self.store,
                       Candidate(width, value, 0, 0, link, count, self.problem.free, VALID))
            if self.store.count > first:
                self.homes[slot.item] = self.class_count
                self.add_class(CandidateClass(first, self.store.count, False, False, -1))
        spend(self.problem.clock, 2 * (group.live + self.store.count - start))
        return True
