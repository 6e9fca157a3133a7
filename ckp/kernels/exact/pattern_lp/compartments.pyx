"""The search for a group's single compartments whose reduced profit exceeds a threshold, `need`.

A compartment's profit is its value, less its items' charges and a multiplier times its width. The
search is depth first in exact widths, under a scaled table for each item. It serves both to price
the LP and to list its columns.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from ckp.kernels.exact.pattern_lp.parameters cimport (
    FINEST_TABLE_CELLS, FIRST_TABLE_CELLS, KNIFE_ROUNDS, SEARCH_TO_TABLES,
)
from ckp.kernels.exact.pattern_lp.pieces cimport ListedPiece
from ckp.kernels.exact.scaled_table cimport add_copies, table_shape
from ckp.kernels.problem cimport Slot, occupied, shortest
from ckp.kernels.support.clock cimport count_steps, spend, work_done
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport NO_LIMIT, beyond
from ckp.kernels.support.rounding cimport rounding
from ckp.kernels.support.sort cimport rank


cdef enum:
    FAILED, FINISHED, TOO_SLOW


cdef inline i64 taken(CompartmentSearch search, i64 room) noexcept nogil:
    """Return the width that is charged to a compartment whose items leave this room."""
    return max(occupied(search.group, search.top - room), search.floor)


@cython.final
cdef class CompartmentSearch:
    def __init__(self, Problem problem):
        cdef Memory memory = problem.memory
        self.problem = problem
        self.charged = <ChargedItem*>memory.allocate(2 * problem.size, sizeof(ChargedItem))
        self.items = self.charged + problem.size
        self.ranked = <Ranked*>memory.allocate(problem.size, sizeof(Ranked))
        self.stack = <ItemChoice*>memory.allocate(problem.size + 1, sizeof(ItemChoice))
        self.cells = <i64*>memory.allocate(problem.free, sizeof(i64))
        self.handle = memory.handle()
        for g in range(problem.free):
            self.cells[g] = FIRST_TABLE_CELLS

    cdef bint find(self, i64 g, const CountRange* own, double need, i64 most,
                   PieceList found) noexcept nogil:
        """Append the compartments whose profit exceeds `need`. Return False if over `most`.

        It also fails if time or memory runs out. With `most` 0, append only ever better ones, and
        leave the best profit in `need` if any exceeds it. `noise` bounds the rounding error.
        """
        cdef Group* group = &self.problem.groups[g]
        cdef Slot* slot
        cdef i64 i, cap, count = found.count, content_count = found.content_count
        cdef const double* charges = own.charges
        cdef double start, size = 0, multiplier = own.width_multiplier
        cdef int ending = TOO_SLOW
        self.group, self.multiplier, self.need, self.size = group, multiplier, need, 0
        self.top = min(group.most, self.problem.capacity - group.loss)
        self.knives, self.noise, self.floor = group.max_items, 0, own.floor
        for i in range(group.live):
            slot = &group.slots[i]
            cap = min(slot.cap, self.knives)
            cap = cap if cap * slot.width <= self.top else self.top // slot.width
            self.charged[self.size] = ChargedItem(slot.item, slot.width, cap,
                                                  slot.value - charges[slot.item])
            self.ranked[self.size].index = self.size
            self.size += cap > 0
            size = max(size, (fabs(slot.value) + charges[slot.item]) / slot.width)
        cdef double upper = self.choose_multipliers()
        self.noise = rounding(4 * self.size, fabs(group.cost) + multiplier * taken(self, 0)
                              + 2 * size * self.top + self.knife * self.knives)
        if upper <= need or occupied(group, 0) > self.problem.capacity:
            return not spend(self.problem.clock, 8 * group.live)
        self.select_items(upper + self.noise - need)
        self.cells[g] = max(self.cells[g] >> 1, FIRST_TABLE_CELLS)
        while ending == TOO_SLOW:
            start = work_done(self.problem.clock)
            if not self.tabulate(self.cells[g]):
                return False
            if most:
                found.count, found.content_count = count, content_count
            ending = self.search(
                g, most + count if most else 0,
                SEARCH_TO_TABLES * (work_done(self.problem.clock) - start + 200)
                if self.table.shift and self.cells[g] < FINEST_TABLE_CELLS else INFINITY, found)
            self.cells[g] <<= 2 * (ending == TOO_SLOW)
        return ending == FINISHED

    cdef double fill_linearly(self, double knife, double* count) noexcept nogil:
        """Return the linear bound under this multiplier of a knife, and set `ratio` and `count`."""
        cdef i64 i, room = self.top
        cdef ChargedItem* item
        cdef double total = knife * self.knives
        for i in range(self.size):
            item = &self.charged[self.ranked[i].index]
            self.ranked[i].key = (item.profit - knife) / item.width
        rank(self.ranked, self.size)
        count_steps(self.problem.clock, 4 * self.size)
        self.ratio, self.knife, count[0] = self.multiplier, knife, 0
        for i in range(self.size):
            item = &self.charged[self.ranked[i].index]
            if self.ranked[i].key <= self.multiplier:
                break
            if item.cap * item.width >= room:
                self.ratio = self.ranked[i].key
                count[0] += <double>room / item.width
                break
            total += item.cap * (item.profit - knife)
            room, count[0] = room - item.cap * item.width, count[0] + item.cap
        return (total + self.ratio * room - self.multiplier * (self.top + self.group.loss)
                - self.group.cost)

    cdef double choose_multipliers(self) noexcept nogil:
        """Return the linear bound, minimised over the knife's multiplier by cutting planes."""
        cdef double count, upper = self.fill_linearly(0, &count)
        if count <= self.knives or upper <= self.need:
            return upper
        cdef double low_base = upper, low_slope = self.knives - count, high_slope = self.knives
        cdef double knife, high_base = -self.multiplier * self.group.loss - self.group.cost
        for _ in range(KNIFE_ROUNDS):
            knife = max((low_base - high_base) / (high_slope - low_slope), 0)
            upper = self.fill_linearly(knife, &count)
            if upper <= self.need or upper <= beyond(low_base + low_slope * knife):
                break
            if count > self.knives:
                low_slope = self.knives - count
                low_base = upper - low_slope * knife
            else:
                high_slope = self.knives - count
                high_base = upper - high_slope * knife
        return upper

    cdef void select_items(self, double gap) noexcept nogil:
        """Cap each item by its reduced profit and the gap, and sort those that remain."""
        cdef i64 i, size = 0
        cdef ChargedItem* item
        cdef double gain
        for i in range(self.size):
            item = &self.charged[i]
            item.profit -= self.knife
            gain = item.profit - self.ratio * item.width
            if -gain * item.cap > gap:
                item.cap = <i64>(gap / -gain)
            self.ranked[size] = Ranked(gain, i)
            size += item.cap > 0
        rank(self.ranked, size)
        for i in range(size):
            self.items[i] = self.charged[self.ranked[i].index]
        count_steps(self.problem.clock, 8 * self.size)
        self.size = size

    cdef bint tabulate(self, i64 cells) noexcept nogil:
        """Build a table for each item, which bounds by room what it and later items can add.

        The last table charges the compartment's own width, by the room that is left.
        """
        cdef ScaledTable table = table_shape(self.top, NO_LIMIT, cells, self.ratio)
        cdef i64 i, low, length = table.length
        cdef ChargedItem* item
        cdef i64 most_room = self.top - shortest(self.group)
        cdef double* first = <double*>self.problem.memory.grow(
            self.handle, 8.0 * (self.size + 2) * length)
        if first == NULL:
            return False
        cdef double* source = first + self.size * length
        cdef double* spare = source + length
        # The ratio is at least the multiplier, so a cell's least room gives its highest figure.
        for i in range(length):
            low = i << table.shift
            source[i] = -INFINITY if low > most_room else (
                -self.multiplier * taken(self, low) - self.ratio * low)
        for i in range(self.size - 1, -1, -1):
            table.cells, item = source - length, &self.items[i]
            if spend(self.problem.clock, add_copies(self.problem.loops, table, source, spare,
                                                    item.width, item.profit, item.cap)):
                return False
            source = table.cells
        table.cells = first
        self.table = table
        return True

    cdef int search(self, i64 g, i64 most, double steps, PieceList found) noexcept nogil:
        """Search depth first. Profits include all knives' multipliers until a set is complete."""
        cdef ItemChoice* node = self.stack
        cdef const ChargedItem* item
        cdef const double* cells
        cdef i64 room, place, copies, work, length = self.table.length, shift = self.table.shift
        cdef i64 most_room = self.top - shortest(self.group)
        cdef double profit = 0, ratio = self.ratio
        node[0] = ItemChoice(self.top, self.knives, self.knife * self.knives - self.group.cost,
                             -1, 0)
        while node >= self.stack:
            place, copies, work = node.place, node.copies, 3
            while True:
                work += 1
                item, cells = self.items + place, self.table.cells + (place + 1) * length
                if copies > 1:
                    copies -= 1
                else:
                    place += 1
                    if place == self.size or not (
                        node.profit + cells[node.room >> shift] + ratio * node.room > self.need
                    ):
                        copies = 0
                        break
                    item, cells = item + 1, cells + length
                    if item.width > node.room:
                        copies = 0
                        continue
                    copies = min(item.cap, node.knives)
                    if copies * item.width > node.room:
                        copies = <i64>(node.room // item.width)
                room, profit = node.room - copies * item.width, node.profit + copies * item.profit
                if profit + cells[room >> shift] + ratio * room > self.need or work > 4096:
                    break
            steps -= work
            if spend(self.problem.clock, work):
                return FAILED
            if steps < 0:
                return TOO_SLOW
            if not copies:
                node -= 1
                continue
            node.place, node.copies = place, copies
            node[1] = ItemChoice(room, node.knives - copies, profit, place, 0)
            profit -= self.knife * node[1].knives + self.multiplier * taken(self, room)
            if profit > self.need and room <= most_room:
                if not self.add(g, node, profit, found) or 0 < most < found.count:
                    return FAILED
                if not most:
                    self.need = profit + self.noise
            node += node[1].knives > 0
        return FINISHED

    cdef bint add(self, i64 g, const ItemChoice* last, double profit,
                  PieceList found) noexcept nogil:
        cdef ListedPiece* piece = found.open(g, occupied(self.group, self.top - last[1].room),
                                             last + 1 - self.stack)
        if piece == NULL:
            return False
        piece.profit = profit
        count_steps(self.problem.clock, 10 + 2 * (last - self.stack))
        while last >= self.stack:
            found.put(self.items[last.place].item, last.copies)
            last -= 1
        return True
