"""The parts of the aspiration search, one step at a time: for its tests and its manual."""

cimport cython
from libc.math cimport INFINITY

from ckp.kernels.exact.aspiration.bound.completion cimport CompletionBound, completion
from ckp.kernels.exact.aspiration.multiple_choice cimport COMPLETE, MultipleChoiceSearch
from ckp.kernels.exact.aspiration.search cimport AspirationSearch
from ckp.kernels.exact.aspiration.store cimport (
    BOUNDARY, END, UNTRACED, Candidate, CandidateClass, CandidateStore,
)
from ckp.kernels.exact.linear_bound cimport LinearBound
from ckp.kernels.exact.rules cimport RuleTracker
from ckp.kernels.exact.solution_pool cimport SolutionPool
from ckp.kernels.exact.splitter cimport Splitter
from ckp.kernels.problem cimport Group, Problem
from ckp.kernels.support.numbers cimport NO_LIMIT, i64

from collections import Counter

from ckp.base.grid import Rules

STATUSES = ("valid", "unsplit", "unverified", "infeasible")     # in the order of Status


@cython.final
cdef class Inspection:
    """Build a bound, list the candidates for a target, and search them, in that order.

    With `every_count`, the candidates are those of `all_columns`: none stands in for another.
    """

    cdef Problem problem
    cdef AspirationSearch parts
    cdef CompletionBound bound

    def __init__(self, grid, bint every_count=False):
        self.problem = Problem(grid)
        self.problem.load(None, None, None, INFINITY)
        cdef RuleTracker rules = RuleTracker(self.problem)
        if every_count:
            rules.load(*Rules())
            rules.need_all()
        self.problem.prepare()
        self.parts = AspirationSearch(
            LinearBound(self.problem), Splitter(self.problem), rules, SolutionPool(self.problem))
        self.bound = self.parts.bound

    def build_bound(self, i64 cells, double multiplier, relaxed, item_multipliers):
        """Build and return the completion bound, with the `relaxed` groups' limits relaxed.

        `multiplier` is the capacity's. An item that can be of no use gets none.
        """
        cdef i64 g, i
        cdef Group* group
        self.bound.multipliers.clear()
        for g in range(self.problem.free):
            group = &self.problem.groups[g]
            self.bound.relax_limits(g, g in relaxed)
            for i in range(group.live if g in relaxed else 0):
                if group.slots[i].item in item_multipliers:
                    self.bound.multipliers.add(group.slots[i].item,
                                               item_multipliers[group.slots[i].item])
        self.bound.multipliers.move(0)
        require(self.bound.frontiers.build(not self.parts.rules.active)
                and self.bound.build(cells, multiplier))
        self.bound.bound_counts()
        self.parts.generator.reset(NO_LIMIT, cells)
        return self.bound.upper

    def completion(self, i64 width, i64 pieces):
        """Return the bound on all that can lie beside `pieces` pieces of this total width."""
        if not (0 <= width <= self.bound.room and 0 <= pieces <= self.bound.pieces):
            raise ValueError("that does not fit")
        return completion(self.bound, &self.bound.table, width, pieces) + self.bound.noise

    def candidates(self, double target, bint unverified=True, bint item_sets=False):
        """Return each class as (repeats, candidates), with values free of multipliers."""
        cdef i64 g, c
        cdef CandidateClass* classes = self.parts.generator.classes
        for g in range(self.problem.free):
            self.parts.generator.allow_unverified(g, unverified)
            self.parts.generator.prefer_item_sets(g, item_sets)
        require(self.parts.load_candidates(target))
        found = []
        for c in range(self.parts.generator.class_count):
            members = range(classes[c].first, classes[c].end)
            found.append((classes[c].repeats, [self.described(i) for i in members]))
        return found

    def search(self, double cutoff, i64 cells):
        """Return the candidates' best value above `cutoff` and whether it is valid, or None."""
        cdef double cost
        cdef MultipleChoiceSearch search = self.parts.knapsack
        self.problem.restart()
        self.problem.cutoff = cutoff
        search.forget_infeasible()
        require(search.build(cells) and search.find_best(cutoff, NO_LIMIT) == COMPLETE)
        if search.infeasible_value > -INFINITY:
            return search.infeasible_value, False
        return (self.problem.worth(&cost), True) if self.problem.cutoff > cutoff else None

    cdef dict described(self, i64 index):
        cdef CandidateStore store = self.bound.frontiers.store
        require(store.candidates[index].status != UNTRACED or self.bound.frontiers.trace(index))
        cdef Candidate found = store.candidates[index]
        cdef i64 at = found.link
        cdef double value = -found.pieces * self.problem.groups[found.group].cost
        counts = Counter()
        while at != END:
            if store.links[at].item != BOUNDARY:
                counts[store.links[at].item] += store.links[at].count
                value += store.links[at].count * self.problem.items[store.links[at].item].value
            at = store.links[at].next
        return {"width": found.width, "value": value, "pieces": found.pieces,
                "counts": dict(sorted(counts.items())), "status": STATUSES[<int>found.status]}


cdef int require(bint done) except -1:
    if not done:
        raise MemoryError("the instance is too large to inspect")
    return 0
