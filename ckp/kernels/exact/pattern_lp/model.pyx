"""The LP of some groups over a list of pieces, and the best solution of those groups.

Beside the rows of the model in docs/exact.md, it has rows that are there to branch on: the number
of compartments, of their items, and of each group's compartments.
"""

cimport cython

from ckp.kernels.exact.pattern_lp.parameters cimport MOST_LP_ROWS, WHOLE
from ckp.kernels.exact.pattern_lp.pieces cimport ListedPiece
from ckp.kernels.exact.simplex cimport Entry, Variable
from ckp.kernels.problem cimport Group, Slot, above, occupied
from ckp.kernels.support.clock cimport count_steps
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport NO_LIMIT, plus, times


@cython.final
cdef class PatternModel:
    def __init__(self, Problem problem):
        cdef Memory memory = problem.memory
        self.problem = problem
        self.simplex = Simplex(memory, problem.clock)
        self.pieces = PieceList(problem)
        self.fixed = PieceList(problem)
        self.item_rows = <i64*>memory.allocate(problem.size, sizeof(i64))
        self.caps = <i64*>memory.allocate(problem.size, sizeof(i64))
        self.group_rows = <i64*>memory.allocate(problem.free + 1, sizeof(i64))
        self.slack = <i64*>memory.allocate(MOST_LP_ROWS, sizeof(i64))
        self.use_handle = memory.handle()

    cdef void start(self, i64 first, i64 end, double cutoff) noexcept nogil:
        """Select groups `first` to `end`, whose solution will be appended to the record."""
        self.first, self.end, self.cutoff, self.mark = first, end, cutoff, self.problem.length
        self.whole_cutoff = cutoff
        self.counts_free = self.problem.max_pieces != NO_LIMIT

    cdef bint lay_out(self) noexcept nogil:
        """Start an LP with no pieces. Return False if it would be too large."""
        cdef i64 g, i, row = FIRST_GROUP_ROW, height = FIRST_GROUP_ROW, widest = 1
        cdef i64 count = 0, copies = 1, thinnest = NO_LIMIT, capacity = self.problem.capacity
        cdef Group* group
        for g in range(self.first, self.end):
            group = &self.problem.groups[g]
            self.group_rows[g] = row if group.count and g != self.problem.free else -1
            row += self.group_rows[g] >= 0
            height += (self.group_rows[g] >= 0) + group.live
        self.first_item_row, self.floor = row, 0
        self.widest = self.free_width = 0
        self.pieces.clear()
        if height > MOST_LP_ROWS or not self.simplex.reset(height):
            return False
        cdef Variable* rows = self.simplex.variables
        for i in range(self.problem.size):
            self.item_rows[i] = -1
        for g in range(self.first, self.end):
            group = &self.problem.groups[g]
            for i in range(group.live):
                self.item_rows[group.slots[i].item], rows[row].high = row, group.slots[i].cap
                row, copies = row + 1, plus(copies, group.slots[i].cap)
                widest = max(widest, group.slots[i].width)
            if self.group_rows[g] >= 0:
                rows[self.group_rows[g]].high = group.count
                count, widest = plus(count, group.count), max(widest, occupied(group, group.most))
                self.widest = max(self.widest, occupied(group, group.most))
            elif g == self.problem.free and group.count and self.counts_free:
                count, self.widest = plus(count, <i64>group.copies), widest
            elif g == self.problem.free and group.count:
                self.free_width = group.slots.reach
            if group.count and (self.counts_free or g != self.problem.free):
                thinnest = min(thinnest, occupied(group, group.slots.narrowest))
        rows[WIDTH_ROW].high, rows[WIDTH_ROW].unit = capacity, 1.0 / min(widest, capacity)
        rows[COUNT_ROW].high = min(count, self.problem.max_pieces, capacity // thinnest)
        rows[COPIES_ROW].high, self.narrowest = copies, thinnest
        count_steps(self.problem.clock, 6 * height)
        return True

    cdef i64 most_count(self) noexcept nogil:
        """Return the most pieces that the count row allows, until its bounds are changed."""
        return self.simplex.variables[COUNT_ROW].high

    cdef i64 floor_for(self, i64 count) noexcept nogil:
        """Return the room that `count` - 1 pieces always leave, or 0 if no piece is narrower.

        A narrower compartment may as well count as that wide, which tightens the LP.
        """
        cdef i64 rest = plus(times(max(count - 1, 0), self.widest), self.free_width)
        cdef i64 floor = min(self.problem.capacity - rest, self.widest)
        return floor if floor > self.narrowest and rest < NO_LIMIT // 2 else 0

    cdef void lift(self, i64 floor) noexcept nogil:
        """Change the floor of the compartments' widths in the LP. The basis must then be reset."""
        cdef i64 k
        cdef Variable* variables = self.simplex.variables
        self.floor = floor
        for k in range(self.pieces.count):
            if self.pieces.pieces[k].group != self.problem.free:
                self.simplex.entries[variables[self.simplex.height + k].first].amount = (
                    max(self.pieces.pieces[k].width, floor) * variables[WIDTH_ROW].unit)
        count_steps(self.problem.clock, 2 * self.pieces.count)

    cdef bint list_free_items(self, PieceList target) noexcept nogil:
        """Append a piece for each of the model's free items. Return False if memory ran out."""
        cdef Group* free = &self.problem.groups[self.problem.free]
        cdef i64 i
        for i in range(free.live if self.end > self.problem.free else 0):
            if target.open(self.problem.free, free.slots[i].width, 1) == NULL:
                return False
            target.put(free.slots[i].item, 1)
        return True

    cdef bint admits(self, PieceList source, i64 index) noexcept nogil:
        """Return whether a piece from an earlier call keeps within this call's caps."""
        cdef i64 i, row
        for i in range(source.pieces[index].first, source.pieces[index].end):
            row = self.item_rows[source.contents[i].item]
            if row < 0 or source.contents[i].count > self.simplex.variables[row].high:
                return False
        return source.pieces[index].width <= self.problem.capacity

    cdef bint add(self, PieceList source, i64 index, double perturbation) noexcept nogil:
        """Add a piece's column, its profit raised by a share. Return False if memory ran out."""
        cdef ListedPiece* piece = self.pieces.copy(source, index)
        cdef i64 i, copies = 0
        self.uses = <Use*>self.problem.memory.grow(
            self.use_handle, <double>self.pieces.count * sizeof(Use))
        if piece == NULL or self.uses == NULL or not self.simplex.add(
            piece.value * (1 + perturbation), 4 + piece.end - piece.first
        ):
            return False
        self.uses[self.pieces.count - 1] = Use(0, NO_LIMIT)
        cdef i64 width = max(piece.width, self.floor * (piece.group != self.problem.free))
        self.simplex.put(WIDTH_ROW, width * self.simplex.variables[WIDTH_ROW].unit)
        for i in range(piece.first, piece.end):
            self.simplex.put(self.item_rows[self.pieces.contents[i].item],
                             self.pieces.contents[i].count)
            copies += self.pieces.contents[i].count
        if piece.group != self.problem.free:
            self.simplex.put(self.group_rows[piece.group], 1)
            self.simplex.put(COPIES_ROW, copies)
        if piece.group != self.problem.free or self.counts_free:
            self.simplex.put(COUNT_ROW, 1)
        cdef Variable* variable = &self.simplex.variables[self.simplex.count - 1]
        variable.high, variable.implied = self.problem.capacity // piece.width, True
        count_steps(self.problem.clock, 15 + 3 * (piece.end - piece.first))
        return True

    cdef void clear_uses(self) noexcept nogil:
        cdef i64 i
        for i in range(self.simplex.height):
            self.slack[i] = self.simplex.variables[i].high
        for i in range(self.pieces.count):
            self.uses[i].count = 0

    cdef i64 fitting(self, i64 k) noexcept nogil:
        """Return how many more copies of a piece fit in the rows' slack."""
        cdef Variable* variable = &self.simplex.variables[self.simplex.height + k]
        cdef Entry* entries = self.simplex.entries
        cdef i64 e, amount, count = NO_LIMIT
        for e in range(variable.first, variable.end):
            amount = self.pieces.pieces[k].width if e == variable.first else <i64>entries[e].amount
            if self.slack[entries[e].row] < amount:
                return 0
            if times(count, amount) > self.slack[entries[e].row]:
                count = self.slack[entries[e].row] // amount
        return count

    cdef void take(self, i64 k, i64 count) noexcept nogil:
        cdef Variable* variable = &self.simplex.variables[self.simplex.height + k]
        cdef Entry* entries = self.simplex.entries
        cdef i64 e
        self.slack[WIDTH_ROW] -= count * self.pieces.pieces[k].width
        for e in range(variable.first + 1, variable.end):
            self.slack[entries[e].row] -= count * <i64>entries[e].amount
        self.uses[k].count += count

    cdef void round(self) noexcept nogil:
        """Round the LP's solution down, fill it up greedily, and record it if it is the best."""
        cdef i64 k, best, count = self.pieces.count
        cdef Variable* variables = self.simplex.variables + self.simplex.height
        cdef ListedPiece* pieces = self.pieces.pieces
        cdef double value = 0, score, highest
        for k in range(count):
            if variables[k].x > self.uses[k].count + 0.5:
                self.take(k, max(min(<i64>min(variables[k].x + WHOLE, 2e18) - self.uses[k].count,
                                     self.fitting(k)), 0))
        for _ in range(self.simplex.height):
            best, highest = -1, 0
            for k in range(count):
                score = pieces[k].value / pieces[k].width
                if score > highest and self.fitting(k):
                    best, highest = k, score
            count_steps(self.problem.clock, 2 * count)
            if best < 0:
                break
            self.take(best, self.fitting(best))
        for k in range(count):
            value += self.uses[k].count * pieces[k].value
        for k in range(count if self.improves(value) else 0):
            if self.uses[k].count:
                self.pieces.write(k, self.uses[k].count)

    cdef void hold(self) noexcept nogil:
        """Save the problem's capacity, piece limit and caps, for `release` to restore."""
        cdef i64 i
        self.capacity, self.max_pieces = self.problem.capacity, self.problem.max_pieces
        for i in range(self.problem.size):
            self.caps[i] = self.problem.slots[i].cap

    cdef bint fix(self, i64 k) noexcept nogil:
        """Subtract a compartment from the problem's room and caps. Return False without memory."""
        cdef ListedPiece* piece = self.fixed.copy(self.pieces, k)
        cdef Slot* slot
        cdef i64 i
        if piece == NULL:
            return False
        self.fixed_value += piece.value
        self.cutoff = self.whole_cutoff - self.fixed_value
        self.problem.capacity -= piece.width
        self.problem.max_pieces -= self.counts_free
        for i in range(piece.first, piece.end):
            slot = self.problem.groups[piece.group].slots
            while slot.item != self.fixed.contents[i].item:
                slot += 1
            slot.cap -= self.fixed.contents[i].count
        return True

    cdef void release(self) noexcept nogil:
        cdef i64 i
        self.problem.capacity, self.problem.max_pieces = self.capacity, self.max_pieces
        for i in range(self.problem.size):
            self.problem.slots[i].cap = self.caps[i]
        self.fixed.clear()
        self.fixed_value, self.cutoff = 0, self.whole_cutoff

    cdef bint improves(self, double value) noexcept nogil:
        """Return whether a value is the best so far. If so, the caller must write its pieces."""
        cdef i64 k
        if not value > self.cutoff:
            return False
        self.whole_cutoff = max(above(self.problem, value + self.fixed_value), self.whole_cutoff)
        self.cutoff, self.problem.length = self.whole_cutoff - self.fixed_value, self.mark
        for k in range(self.fixed.count):
            self.fixed.write(k, 1)
        return True
