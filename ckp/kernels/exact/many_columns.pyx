"""Many good knapsacks of free items from one table, with each item in only a few of them.

A master LP of hundreds of rows needs far fewer rounds with these than with the best knapsack and
its neighbours (da Silva and Schouery, 2025). Each item in turn is the widest of a knapsack, which a
short depth-first search completes under scaled tables. This is a heuristic, and proves nothing.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from ckp.kernels.exact.parameters cimport (
    COLUMN_STEPS, COLUMN_TABLE_CELLS, FINEST_COLUMN_CELLS, MOST_USES,
)
from ckp.kernels.exact.rules cimport track
from ckp.kernels.exact.scaled_table cimport add_copies, start_empty, table_shape
from ckp.kernels.problem cimport Group, Item, new_answer
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.numbers cimport NO_LIMIT, beyond
from ckp.kernels.support.sort cimport Ranked, rank


cdef inline double onward(const ScaledTable* first, i64 place, i64 room) noexcept nogil:
    """Return a bound on what the items from this place on can add."""
    return first.cells[place * first.length + (room >> first.shift)] + first.multiplier * room


cdef inline i64 first_fitting(const FreeItem* items, i64 low, i64 high, i64 room) noexcept nogil:
    cdef i64 middle
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if items[middle].width > room else (low, middle)
    return low


@cython.final
cdef class ManyColumns:
    def __init__(self, RuleTracker rules):
        cdef Problem problem = rules.problem
        self.problem = problem
        self.rules = rules
        self.items = <FreeItem*>problem.memory.allocate(problem.size, sizeof(FreeItem))
        self.stack = <PartialColumn*>problem.memory.allocate(
            2 * problem.size + 4, sizeof(PartialColumn))
        self.best = self.stack + problem.size + 2
        self.handle = problem.memory.handle()

    cdef list find(self, double threshold):
        """Return columns that obey the rules and beat the threshold. No rule may demand an item."""
        cdef Problem problem = self.problem
        cdef i64 i, first, depth
        cdef list found = []
        cdef bint ready
        with nogil:
            self.select_items()
            ready = self.tabulate(threshold)
        # Each search is too short to be worth giving up the GIL, which may take long to get back.
        for first in range(self.size if ready else 0):
            depth = self.complete(first, threshold)
            problem.begin()
            if depth:
                problem.open(problem.free, 1)
            for i in range(depth):
                self.items[self.best[i].place].uses += 1
                problem.put(self.items[self.best[i].place].item, self.best[i].copies)
            if problem.clock.halted:
                break
            if depth and not problem.is_too_narrow():
                found.append(
                    new_answer(self.best_value, 0, INFINITY, problem.packed, problem.length))
        problem.begin()
        return found

    cdef void select_items(self) noexcept nogil:
        cdef Group* free = &self.problem.groups[self.problem.free]
        cdef Item* item
        cdef i64 i, index
        self.size = 0
        for i in range(free.first, free.first + free.size):
            item = &self.problem.items[self.problem.members[i]]
            self.problem.ranked[self.size] = Ranked(item.width, self.problem.members[i])
            self.size += item.value > 0 and item.limit > 0
        rank(self.problem.ranked, self.size)
        for i in range(self.size):
            index = self.problem.ranked[i].index
            item = &self.problem.items[index]
            self.items[i] = FreeItem(index, item.width, item.limit, 0, item.value)
        if self.rules.active:
            self.rules.clear()

    cdef bint tabulate(self, double threshold) noexcept nogil:
        """Build each item's scaled table. Return False if time or memory ran out."""
        cdef i64 i, capacity = self.problem.capacity
        cdef FreeItem* item
        cdef i64 cells = min(max(COLUMN_TABLE_CELLS // (self.size + 2), 2), FINEST_COLUMN_CELLS)
        cdef ScaledTable table = table_shape(capacity, NO_LIMIT, cells,
                                             max(threshold, 0) / max(capacity, 1))
        table.cells = <double*>self.problem.memory.grow(
            self.handle, 8.0 * (self.size + 2) * table.length)
        if table.cells == NULL:
            return False
        self.table = table
        cdef double* source = table.cells + self.size * table.length
        cdef double* spare = source + table.length
        table.cells = source
        start_empty(&table)
        for i in range(self.size - 1, -1, -1):
            table.cells, item = source - table.length, &self.items[i]
            if spend(self.problem.clock, add_copies(self.problem.loops, table, source, spare,
                                                    item.width, item.value, item.cap)):
                return False
            source = table.cells
        return True

    cdef i64 complete(self, i64 first, double need) noexcept nogil:
        """Search for a knapsack whose widest item is `first`. Return its length in `best`."""
        cdef PartialColumn* node = self.stack
        cdef const FreeItem* item
        cdef i64 room, depth = 0, steps = 0
        cdef double value
        node[0] = PartialColumn(self.problem.capacity, self.problem.max_pieces, first - 1, 0, 0)
        while node >= self.stack and steps < COLUMN_STEPS:
            steps, node.copies = steps + 1, node.copies - 1
            if node.copies <= 0:
                node.place += 1
                if (node.place > (first if node == self.stack else self.size - 1) or not node.pieces
                        or not node.value + onward(&self.table, node.place, node.room) > need):
                    node -= 1
                    continue
                item = &self.items[node.place]
                if item.uses == MOST_USES:
                    continue
                node.copies = 1 if item.cap == 1 else min(item.cap, node.pieces,
                                                          node.room // item.width)
            item = &self.items[node.place]
            room = node.room - node.copies * item.width
            value = node.value + node.copies * item.value
            if value + onward(&self.table, node.place + 1, room) > need:
                node[1] = PartialColumn(
                    room, node.pieces - node.copies,
                    first_fitting(self.items, node.place + 1, self.size, room) - 1, 0, value)
                node += 1
                if value > need and self.rules.active:
                    value, steps = value - self.penalty(node), steps + 10
                if value > need:
                    self.best_value, need, depth = value, beyond(value), node - self.stack
                    memcpy(self.best, self.stack, depth * sizeof(PartialColumn))
        spend(self.problem.clock, 5 + steps)
        return depth

    cdef double penalty(self, const PartialColumn* end) noexcept nogil:
        """Return the penalty of the items on the stack, or infinity if they break a rule."""
        cdef double total = 0
        cdef i64 i
        for i in range(end - self.stack):
            total += track(self.rules, self.items[self.stack[i].place].item, self.stack[i].copies)
        if self.rules.is_forbidden():
            total = INFINITY
        for i in range(end - self.stack):
            track(self.rules, self.items[self.stack[i].place].item, -self.stack[i].copies)
        return total
