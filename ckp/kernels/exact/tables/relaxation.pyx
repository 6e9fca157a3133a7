"""Tables over widths: an upper bound that is usually the optimum itself when values are duals.

The free items, and each group that never needs a second compartment, go into the `base` table
exactly. Every other group gives its best single compartment of each width, and an unbounded
knapsack over those completes the `upper` table. It relaxes one rule only: each compartment may
use the whole of an item's limit. If its solution keeps the limits anyway, it is optimal.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from ckp.kernels.exact.linear_bound cimport height
from ckp.kernels.exact.width_table cimport add_item, add_unlimited, layer, pass_steps
from ckp.kernels.problem cimport Slot, fits_one_compartment, gross, linear_rounding
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.loops cimport BLOCK, Term, fill
from ckp.kernels.support.numbers cimport FREE, NO_LIMIT, bit_length
from ckp.kernels.support.rounding cimport MOST_ADDITIONS, rounding


cdef inline i64 knife_layers(const Group* group) noexcept nogil:
    return 1 if group.max_items == NO_LIMIT else group.max_items + 1


@cython.final
cdef class RelaxedTables:
    def __init__(self, Problem problem, LinearBound linear, Contents contents):
        self.problem = problem
        self.linear = linear
        self.contents = contents
        self.singles = <double**>problem.memory.allocate(problem.free + 1, sizeof(double*))
        self.used = <i64*>problem.memory.allocate(problem.size, sizeof(i64))
        self.cell_handle = problem.memory.handle()
        self.pass_handle = problem.memory.handle()
        self.mark_handle = problem.memory.handle()
        self.piece_handle = problem.memory.handle()

    cdef double effort(self, double* fewest) noexcept nogil:
        """Return about how many cells `build` will raise, or infinity if sums would be too long.

        `fewest` gets the number for the case that the bounds rule out nearly all compartments.
        """
        cdef double cells = 0, base = 0, length = self.problem.capacity, widest = 0, additions = 0
        cdef Group* group
        cdef i64 g
        for g in range(self.problem.free + 1):
            group = &self.problem.groups[g]
            if not group.count:
                continue
            if g == self.problem.free or fits_one_compartment(group, self.problem.capacity):
                base += 2 * length * group.live
            else:
                cells += <double>group.most * knife_layers(group) * (group.live + 8)
                widest, additions = max(widest, group.most), additions + group.copies
        if min(additions, self.problem.terms) > MOST_ADDITIONS:
            return INFINITY
        cdef double layers = 1 if self.problem.max_pieces == NO_LIMIT else self.problem.max_pieces
        fewest[0] = cells + base + 8 * length
        return cells + layers * (base + length * (8 + widest / 16))

    cdef bint build(self, bint count_pieces) noexcept nogil:
        """Fill the tables. Return False if time or memory ran out."""
        cdef i64 g, capacity = self.problem.capacity, free = self.problem.free
        cdef double layers = self.problem.max_pieces + 1.0 if count_pieces else 1
        cdef double size = layers * (capacity + 1.0), spare = 0, outside = 0
        cdef Group* group
        self.widest = 0
        for g in range(free):
            group = &self.problem.groups[g]
            if group.count and not fits_one_compartment(group, capacity):
                outside += 1
                self.widest = max(self.widest, group.most + group.loss, group.min_width)
                spare = max(spare, (group.most + 1.0) * knife_layers(group))
        cdef i64 length = self.widest + 1
        cdef double* cells = <double*>self.problem.memory.grow(
            self.cell_handle, 8 * (2 * size + (outside + 1) * length + max(spare, length)))
        if cells == NULL:
            return False
        self.base = WidthTable(cells, <i64>layers, capacity + 1)
        self.upper = WidthTable(cells + <i64>size, <i64>layers, capacity + 1)
        if not self.build_base(self.upper):
            return False

        cdef double* best = cells + 2 * <i64>size
        cdef double* scratch = best + <i64>(outside + 1) * length
        cells = best
        fill(best, length, 0)
        for g in range(free + 1):
            group = &self.problem.groups[g]
            self.singles[g] = NULL
            if g < free and group.count and not fits_one_compartment(group, capacity):
                cells += length
                self.singles[g] = cells
                self.build_singles(group, cells, scratch)
                self.problem.loops.rising(best, cells, length, 0)
                if self.problem.clock.halted:
                    return False
        return self.build_upper(best, scratch)

    cdef bint build_base(self, WidthTable spare) noexcept nogil:
        cdef i64 g, i, cap, lot, capacity = self.problem.capacity, free = self.problem.free
        cdef i64 size = spare.layers * spare.length, count = 0
        cdef Group* group
        cdef Slot* slot
        cdef Pass step
        for g in range(free + 1):
            group = &self.problem.groups[g]
            if group.count and (g == free or fits_one_compartment(group, capacity)):
                count += 2
                for i in range(group.live):
                    count += bit_length(group.slots[i].cap) * (1 + (group.cost < 0))
        self.passes = <Pass*>self.problem.memory.grow(self.pass_handle, count * sizeof(Pass))
        self.marks = <uint8_t*>self.problem.memory.grow(
            self.mark_handle, <double>count * spare.layers * (spare.length // 8 + 1))
        if self.passes == NULL or self.marks == NULL:
            return False
        self.pass_count = 0
        fill(self.base.cells, size, 0)
        for g in range(free + 1):
            group = &self.problem.groups[g]
            if not group.count or not (g == free or fits_one_compartment(group, capacity)):
                continue
            if g < free:
                fill(spare.cells, size, -INFINITY)
                if group.cost >= 0:
                    step = Pass(NULL, group.loss, 1, g, -1, 0, True, False)
                    self.mark(spare, self.base, step, -group.cost)
            for i in range(group.live):
                slot = &group.slots[i]
                cap, lot = slot.cap, 1
                while cap > 0:
                    lot = min(lot, cap)
                    if g == free:
                        step = Pass(NULL, lot * slot.width, lot, g, slot.item, lot, True, True)
                        self.mark(self.base, self.base, step, lot * slot.value)
                    else:
                        step = Pass(NULL, lot * slot.width, 0, g, slot.item, lot, False, False)
                        self.mark(spare, spare, step, lot * slot.value)
                    if group.cost < 0:
                        # An empty compartment would pay, so each one starts with an item.
                        step.width += group.loss
                        step.pieces = step.from_base = 1
                        self.mark(spare, self.base, step, lot * slot.value - group.cost)
                    cap -= lot
                    lot *= 2
                    if spend(self.problem.clock, pass_steps(size)):
                        return False
            if g < free:
                self.mark(self.base, spare, Pass(NULL, 0, 0, g, -1, 0, False, True), 0)
        return True

    cdef void mark(self, WidthTable target, WidthTable source, Pass step,
                   double value) noexcept nogil:
        """Make one pass, and keep a bit for each cell that it raises."""
        cdef i64 k, stride = target.length // 8 + 1
        if target.layers == 1:
            step.pieces = 0
        if step.width >= target.length:
            return
        step.marks = self.marks + self.pass_count * target.layers * stride
        self.passes[self.pass_count] = step
        self.pass_count += 1
        for k in range(target.layers - 1, step.pieces - 1, -1):
            self.problem.loops.marking(layer(target, k) + step.width,
                                       layer(source, k - step.pieces), target.length - step.width,
                                       value, step.marks + k * stride)

    cdef void build_singles(self, Group* group, double* singles, double* spare) noexcept nogil:
        cdef WidthTable table = WidthTable(spare, knife_layers(group), group.most + 1)
        cdef i64 i, size = table.layers * table.length
        cdef double* sums = layer(table, NO_LIMIT)
        cdef double padded = -INFINITY
        fill(spare, size, -INFINITY)
        for i in range(table.layers):
            layer(table, i)[0] = 0
        for i in range(group.live):
            add_item(self.problem.loops, table, group.slots[i].width, group.slots[i].value,
                     group.slots[i].cap)
            if spend(self.problem.clock, 2 * pass_steps(size)):
                return
        fill(singles, self.widest + 1, -INFINITY)
        if group.most >= group.least:
            self.problem.loops.rising(singles + group.least + group.loss, sums + group.least,
                                      group.most + 1 - group.least, -group.cost)
        if group.pad and group.slots.narrowest < group.least:
            for i in range(group.slots.narrowest, min(group.least, group.most) + 1):
                padded = max(padded, sums[i])
            singles[group.least + group.loss] = padded - group.cost

    cdef bint build_upper(self, double* best, double* spare) noexcept nogil:
        """Add the compartments that could be in the upper table's own optimum."""
        cdef i64 width, capacity = self.problem.capacity
        cdef double highest = 0, upper = 0, share, least
        cdef SingleCompartment* piece = <SingleCompartment*>self.problem.memory.grow(
            self.piece_handle, (self.widest + 1.0) * (sizeof(SingleCompartment) + sizeof(Term)))
        if piece == NULL:
            return False
        self.pieces = piece
        for width in range(1, self.widest + 1):
            if best[width] > highest:
                highest = best[width]
                piece[0] = SingleCompartment(
                    width, highest,
                    highest + height(self.linear.stages.onward, capacity - width), False)
                upper = max(upper, piece.upper)
                piece += 1
        self.piece_count = piece - self.pieces
        self.narrow = WidthTable(spare, 1, self.widest + 1)
        fill(spare, self.narrow.length, 0)
        memcpy(self.upper.cells, self.base.cells,
               self.upper.layers * self.upper.length * sizeof(double))
        # The most promising go first, and the value that they reach rules out many others.
        for share in (0.02, 0.1, 0.4, 1.0):
            least = max(self.problem.cutoff, layer(self.upper, NO_LIMIT)[capacity])
            if not self.admit(least + (1 - share) * max(upper - least, 0)):
                return False
        return True

    cdef bint admit(self, double cutoff) noexcept nogil:
        """Add the compartments that may be in a solution above `cutoff` to the upper table."""
        cdef i64 i, at, count = 0
        cdef SingleCompartment* piece
        cdef Term* terms = <Term*>(self.pieces + self.piece_count)
        # Beyond the widest compartment, a block of cells can take all the new ones at once.
        cdef WidthTable start = WidthTable(self.upper.cells, 1, self.widest)
        cdef bint blocks = self.upper.layers == 1 and self.upper.length >= self.widest + BLOCK
        cdef WidthTable table
        cdef double size = gross(self.problem, cutoff)
        cutoff -= rounding(self.problem.terms, size) + linear_rounding(self.problem, size)
        for i in range(self.piece_count):
            piece = &self.pieces[i]
            if piece.added or piece.upper <= cutoff:
                continue
            # Narrower compartments may do as well, unless they would use up more pieces.
            if self.upper.layers == 1:
                if piece.value <= self.narrow.cells[piece.width]:
                    continue
                add_unlimited(self.problem.loops, self.narrow, piece.width, piece.value)
            table, piece.added = self.upper, True
            if blocks and piece.width >= BLOCK:
                table, terms[count], count = start, Term(piece.width, piece.value), count + 1
            add_unlimited(self.problem.loops, table, piece.width, piece.value)
            if spend(self.problem.clock, pass_steps(table.layers * table.length)):
                return False
        for i in range((self.upper.length - self.widest + BLOCK - 1) // BLOCK if count else 0):
            at = min(self.widest + i * BLOCK, self.upper.length - BLOCK)
            self.problem.loops.block(self.upper.cells + at, self.upper.cells + at, terms, count)
            if spend(self.problem.clock, 3 + (count >> 1)):
                return False
        return True

    cdef bint trace(self) noexcept nogil:
        """Write the upper table's solution as the record. Return False if it breaks a limit."""
        cdef i64 room = self.problem.capacity, pieces = self.upper.layers - 1
        cdef i64 step = pieces > 0, i, g
        cdef double* before
        cdef double total, highest
        cdef SingleCompartment* piece = self.pieces
        self.problem.begin()
        while layer(self.upper, pieces)[room] > layer(self.base, pieces)[room]:
            before = layer(self.upper, pieces - step)
            highest = -INFINITY
            for i in range(self.piece_count):
                if self.pieces[i].width > room:
                    break
                total = self.pieces[i].value + before[room - self.pieces[i].width]
                if total > highest and self.pieces[i].added:
                    highest = total
                    piece = &self.pieces[i]
            g = 0
            while self.singles[g] == NULL or self.singles[g][piece.width] != piece.value:
                g += 1
            if spend(self.problem.clock, self.piece_count) or not self.contents.write(
                g, 1, piece.width, piece.value + self.problem.groups[g].cost
            ):
                return False
            room -= piece.width
            pieces -= step
        self.write_base(pieces, room)
        return not self.problem.lost and self.within_limits()

    cdef bint within_limits(self) noexcept nogil:
        cdef const i64* packed = self.problem.packed
        cdef i64 at = 0, pair, end, item, pieces = 0
        memset(self.used, 0, self.problem.size * sizeof(i64))
        while at < self.problem.length:
            end = at + 3 + 2 * packed[at + 2]
            pieces += packed[at] != FREE
            for pair in range(at + 3, end, 2):
                item = packed[pair]
                self.used[item] += packed[pair + 1]
                pieces += packed[pair + 1] if packed[at] == FREE else 0
                if self.used[item] > self.problem.items[item].limit:
                    return False
            at = end
        return pieces <= self.problem.max_pieces

    cdef void write_base(self, i64 pieces, i64 room) noexcept nogil:
        """Add to the record the solution in one cell of the base table."""
        cdef i64 p, at, stride = self.base.length // 8 + 1, group = -1
        cdef bint in_base = True
        cdef Pass* step
        pieces = min(pieces, self.base.layers - 1)
        for p in range(self.pass_count - 1, -1, -1):
            step = &self.passes[p]
            at = room - step.width
            if step.to_base != in_base or at < 0 or pieces < step.pieces:
                continue
            if step.marks[pieces * stride + (at >> 3)] >> (at & 7) & 1:
                room = at
                pieces -= step.pieces
                in_base = step.from_base
                if step.item >= 0:
                    if step.group != group:
                        group = step.group
                        self.problem.open(group, 1)
                    self.problem.put(step.item, step.count)
