"""A group's single compartments by a dynamic program on an array, where lists grow too long."""

cimport cython
from libc.math cimport INFINITY, fabs

from ckp.kernels.exact.aspiration.bound.list_dp cimport binds
from ckp.kernels.exact.aspiration.store cimport END, new_link, reserve
from ckp.kernels.exact.scaled_table cimport CELLS_A_STEP
from ckp.kernels.exact.width_table cimport add_item, layer
from ckp.kernels.problem cimport Slot
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.loops cimport BLOCK, fill
from ckp.kernels.support.numbers cimport NO_LIMIT
from ckp.kernels.support.rounding cimport MOST_ADDITIONS, rounding


@cython.final
cdef class ArrayProgram:
    def __init__(self, CandidateStore store):
        cdef Problem problem = store.problem
        self.problem = problem
        self.store = store
        self.groups = <GroupArray*>problem.memory.allocate(problem.free, sizeof(GroupArray))
        self.terms = <Term*>problem.memory.allocate(problem.size, sizeof(Term))
        self.counts = <i64*>problem.memory.allocate(problem.size + 1, sizeof(i64))
        for g in range(problem.free):
            self.groups[g].handle = problem.memory.handle()

    cdef double effort(self, i64 g) noexcept nogil:
        """Return the estimated work of a group's table, or infinity if it would be too large."""
        cdef Group* group = &self.problem.groups[g]
        cdef double passes = 6, length = min(group.most, group.slots.reach)
        cdef double layers = 1 if group.max_items == NO_LIMIT else group.max_items
        cdef i64 i
        for i in range(group.live):
            passes += (3 if binds(group, &group.slots[i]) else 0.4 if layers == 1 else 1.5) * max(
                1 - group.slots[i].width / length, 0)
        if max(length * layers, group.least + group.loss) > MOST_ADDITIONS:
            return INFINITY
        return (length + 2 * BLOCK) * layers * passes / CELLS_A_STEP

    cdef bint solve(self, i64 g) noexcept nogil:
        """Fill a group's table. Return False if time or memory ran out."""
        cdef Group* group = &self.problem.groups[g]
        cdef GroupArray* own = &self.groups[g]
        cdef Slot* slot
        cdef i64 i, size
        cdef WidthTable table = WidthTable(
            NULL, 1 if group.max_items == NO_LIMIT else group.max_items + 1,
            min(group.most, group.slots.reach) + 1)
        size = table.layers * table.length
        table.cells = <double*>self.problem.memory.grow(own.handle, 8.0 * (size + BLOCK))
        if table.cells == NULL:
            return False
        own.table, own.within = table, group.pad
        for i in range(group.live):
            own.within &= group.slots[i].value > 0
        cdef bint blocks = own.within and table.layers == 1
        if blocks:
            self.add_unbounded(group, table.cells, table.length)
        else:
            fill(table.cells, size, 0 if own.within else -INFINITY)
            for i in range(table.layers):
                layer(table, i)[0] = 0
        for i in range(group.live):
            slot = &group.slots[i]
            if not blocks or slot.width < BLOCK or binds(group, slot):
                add_item(self.problem.loops, table, slot.width, slot.value, slot.cap)
                if spend(self.problem.clock, (2 + 2 * binds(group, slot)) * size // CELLS_A_STEP):
                    break
        return not self.problem.clock.halted

    cdef void add_unbounded(self, const Group* group, double* cells, i64 length) noexcept nogil:
        """Start a table with the items that are a block wide or more, and whose caps cannot bind.

        A set is one item, or its narrowest item and a set that is at least as wide. An item is of
        no use if narrower ones earn as much in its width.
        """
        cdef Term* terms = self.terms
        cdef i64 i, at, count = 0, kept = 0, work = 0
        for i in range(group.live):
            if group.slots[i].width >= BLOCK and not binds(group, &group.slots[i]):
                at, count = count, count + 1
                while at and terms[at - 1].cells > group.slots[i].width:
                    terms[at] = terms[at - 1]
                    at -= 1
                terms[at] = Term(group.slots[i].width, group.slots[i].value)
                work += 1 + count - at
        cdef double best = 0
        at = 0
        for i in range(count):
            fill(cells + at, terms[i].cells - at, best)
            at, best = terms[i].cells, max(best, terms[i].gain)
        fill(cells + at, length + BLOCK - at, best)
        i, at = 0, 2 * terms.cells if count else length
        while at < length:
            while i < count and 2 * terms[i].cells < at + BLOCK:
                terms[kept] = terms[i]
                kept += terms[i].gain >= cells[terms[i].cells]
                i += 1
            self.problem.loops.block(cells + at, cells + at, terms, kept)
            at, work = at + BLOCK, work + 3 + kept
            if work > 10_000:
                if spend(self.problem.clock, work):
                    return
                work = 0
        spend(self.problem.clock, work)

    cdef i64 content(self, i64 g, i64 width) noexcept nogil:
        """Return the cell with the best items for a compartment of this width, or -1."""
        cdef Group* group = &self.problem.groups[g]
        cdef double* cells = layer(self.groups[g].table, NO_LIMIT)
        cdef i64 i, best = width - group.loss, end = self.groups[g].table.length
        if best == group.least and group.pad:
            best = group.slots.narrowest
            for i in range(best, min(group.least + 1, end)):
                best = i if cells[i] > cells[best] else best
            return best if best <= group.least else -1
        return best if max(group.least, group.slots.narrowest) <= best < end else -1

    cdef void raise_values(self, i64 g, double* values) noexcept nogil:
        """Raise `values`, indexed by width, to the net values of this group's compartments."""
        cdef Group* group = &self.problem.groups[g]
        cdef double* cells = layer(self.groups[g].table, NO_LIMIT)
        cdef i64 first = max(group.least, group.slots.narrowest), end = self.groups[g].table.length
        cdef i64 padded = self.content(g, group.least + group.loss)
        if first < end:
            self.problem.loops.rising(values + first + group.loss, cells + first, end - first,
                                      -group.cost)
        if padded >= 0:
            values += group.least + group.loss
            values[0] = max(values[0], cells[padded] - group.cost)
        spend(self.problem.clock, 2 * end // CELLS_A_STEP + (first >> 2))

    cdef bint holds(self, i64 g, i64 width, double value) noexcept nogil:
        cdef i64 cell = self.content(g, width)
        return cell >= 0 and (
            layer(self.groups[g].table, NO_LIMIT)[cell] - self.problem.groups[g].cost == value)

    cdef i64 trace(self, i64 g, i64 width) noexcept nogil:
        """Return a link to the items of this width's best compartment, or END if cut short.

        The search is depth first, and the table leaves it few dead ends.
        """
        cdef Group* group = &self.problem.groups[g]
        cdef GroupArray* own = &self.groups[g]
        cdef i64 i = 0, left = self.content(g, width), knives = group.max_items, at = END
        cdef i64* counts = self.counts
        cdef double need = layer(own.table, knives)[left]
        cdef Slot* slot
        cdef double negatives = min(group.negatives, max(group.positives - need, 0))
        need -= rounding(min(left // group.slots.narrowest, group.copies),
                         fabs(need) + 2 * negatives)
        counts[0] = 0
        while need > 0 if own.within else left > 0:
            slot = &group.slots[i]
            if i < group.live and counts[i] < slot.cap and slot.width <= left and knives > 0 and (
                slot.value + layer(own.table, knives - 1)[left - slot.width] >= need
            ):
                counts[i] += 1
                left, knives, need = left - slot.width, knives - 1, need - slot.value
                continue
            if i == group.live:
                while i >= 0 and not counts[i]:
                    i -= 1
                if i < 0 or spend(self.problem.clock, 4 * group.live):
                    return END
                slot = &group.slots[i]
                counts[i] -= 1
                left, knives, need = left + slot.width, knives + 1, need + slot.value
            i += 1
            counts[i] = 0
        spend(self.problem.clock, 2 * i)
        if not reserve(self.store, 0, i + 1):
            return END
        for left in range(i + 1):
            if counts[left]:
                at = new_link(self.store, group.slots[left].item, counts[left], at)
        return at
