"""The packings of one group whose deficit is within a budget, by a dynamic program on labels.

A solution is worth the LP's bound less its deficit: the negative profits of its pieces, and the
multipliers of all that it leaves unused. Only the limits of *tracked* items are kept, which makes
this a relaxation. Those items are taken by falling charge. The labels take every choice of the
compartments that hold one, pay for its copies that are left, and forget it. A label gives way to
any with the same count and copies that is no wider and worth as much.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset

from ckp.kernels.exact.pattern_lp.master cimport group_charge
from ckp.kernels.exact.pattern_lp.packings cimport (
    NO_LINK, Packing, add_link, add_packing, make_room,
)
from ckp.kernels.exact.pattern_lp.parameters cimport MOST_LP_COLUMNS
from ckp.kernels.exact.pattern_lp.pieces cimport ItemCount, ListedPiece
from ckp.kernels.problem cimport Group, Slot
from ckp.kernels.support.clock cimport spend, work_done
from ckp.kernels.support.loops cimport prefetch
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport bit_length
from ckp.kernels.support.random cimport mixed
from ckp.kernels.support.sort cimport Ranked, rank


cdef inline Copies field(int shift, u64 number) noexcept nogil:
    return Copies(number << shift, 0) if shift < 64 else Copies(0, number << (shift - 64))


cdef inline void add_field(Copies* copies, int shift, u64 number) noexcept nogil:
    cdef Copies added = field(shift, number)
    copies.low, copies.high = copies.low + added.low, copies.high + added.high


cdef inline i64 read_field(Copies copies, const ItemClass* own) noexcept nogil:
    return ((copies.low if own.shift < 64 else copies.high) >> (own.shift & 63)
            & ((<u64>1 << own.bits) - 1))


cdef inline i64 hashed(Copies copies) noexcept nogil:
    return mixed(copies.low + 0x9E3779B97F4A7C15ULL * copies.high) >> 1


@cython.final
cdef class Labelling:
    def __init__(self, PatternModel model, CompartmentSearch compartments, PackingStore store):
        cdef Memory memory = store.problem.memory
        self.problem = store.problem
        self.model = model
        self.compartments = compartments
        self.store = store
        self.tracked = <bint*>memory.allocate(self.problem.size, sizeof(bint))
        self.places = <i64*>memory.allocate(self.problem.size, sizeof(i64))
        self.classes = <ItemClass*>memory.allocate(self.problem.size + 1, sizeof(ItemClass))
        self.columns.handle, self.waiting.handle = memory.handle(), memory.handle()
        self.grown.handle, self.kept.handle = memory.handle(), memory.handle()
        self.common.handle = memory.handle()
        self.done.handle, self.table_handle = memory.handle(), memory.handle()

    cdef void track_none(self) noexcept nogil:
        """Stop tracking all items, except those with a charge, which are always tracked."""
        memset(self.tracked, 0, self.problem.size * sizeof(bint))

    cdef void clear(self) noexcept nogil:
        self.store.clear()
        self.common.count = 0

    cdef bint run(self, const CountRange* own, i64 g, double budget, bint by_width,
                  double steps) noexcept nogil:
        """Find the least deficit and, `by_width`, append the packings' frontier to the store.

        Compartments with no tracked item are left to `run_common`, unless the group's count has a
        multiplier. False if it takes more steps, time or memory, or too many items are tracked.
        """
        cdef Group* group = &self.problem.groups[g]
        cdef i64 c, first = self.store.pieces.count
        cdef double charge = group_charge(self.problem, own, g)
        self.begin(own, min(group.count, own.high), budget, by_width, steps)
        if not (self.compartments.find(g, own, charge - budget,
                                       <i64>min(steps / 40 + 1, MOST_LP_COLUMNS), self.store.pieces)
                and self.find_classes(own, g, first)
                and self.find_columns(charge, first, own.charges[self.problem.size + g] == 0)):
            return False
        for c in range(self.class_count + 1):
            if c == self.class_count and self.classes[c].first == self.classes[c].end:
                break
            if self.waiting.count and not self.add_class(&self.classes[c]):
                return False
        return self.collect(own.charges[self.problem.size + g], group.count)

    cdef void begin(self, const CountRange* own, i64 most, double budget, bint by_width,
                    double steps) noexcept nogil:
        self.budget, self.by_width, self.most, self.floor = budget, by_width, most, own.floor
        self.deadline = work_done(self.problem.clock) + steps
        self.widest = max(self.model.widest, own.floor)
        self.spare = own.high * self.widest + self.model.free_width - self.problem.capacity
        self.multiplier = own.width_multiplier * by_width

    cdef bint run_common(self, const CountRange* own, i64 most, double budget,
                         double steps) noexcept nogil:
        """Append the frontier of up to `most` of the compartments that the groups have left."""
        self.begin(own, most, budget, True, steps)
        self.waiting.count = self.class_count = 0
        if self.reserve(&self.waiting, 1) == NULL:
            return False
        self.waiting.labels[0] = Label(Copies(0, 0), 0, 0, 0, NO_LINK, 0, 0, False)
        self.waiting.count, self.guards = 1, Copies(0, 0)
        self.classes[0] = ItemClass(0, 0, 0, 0, 0)
        self.grown, self.common = self.common, self.grown
        self.common.count = 0
        return self.sort_columns() and self.add_class(self.classes) and self.collect(0, 0)

    cdef bint find_classes(self, const CountRange* own, i64 g, i64 first) noexcept nogil:
        """Give each tracked item of the pieces from `first` on a class, and start the labels."""
        cdef Group* group = &self.problem.groups[g]
        cdef Ranked* order = self.store.order(group.live)
        cdef Slot* slot
        cdef i64 i, count = 0
        cdef int bits, shift = 0
        self.waiting.count = 0
        cdef Label* empty = self.reserve(&self.waiting, 1)
        if order == NULL or empty == NULL:
            return False
        empty[0], self.guards = Label(Copies(0, 0), 0, 0, 0, NO_LINK, 0, 0, False), Copies(0, 0)
        for i in range(group.live):
            self.places[group.slots[i].item] = -1
        if first < self.store.pieces.count:
            for i in range(self.store.pieces.pieces[first].first, self.store.pieces.content_count):
                self.places[self.store.pieces.contents[i].item] = 0
        for i in range(group.live):
            slot = &group.slots[i]
            if self.places[slot.item] < 0:
                empty.deficit += own.charges[slot.item] * slot.cap
            elif own.charges[slot.item] > 0 or self.tracked[slot.item]:
                order[count], count = Ranked(own.charges[slot.item], i), count + 1
            self.places[slot.item] = -1
        rank(order, count)
        for i in range(count):
            slot = &group.slots[order[i].index]
            bits = max(bit_length(slot.cap), 1)
            shift = 64 if shift < 64 <= shift + bits else shift
            if shift + bits >= 128:
                return False
            self.places[slot.item], self.classes[i] = i, ItemClass(order[i].key, 0, 0, shift, bits)
            add_field(&self.guards, shift, <u64>1 << bits)
            add_field(&empty.copies, shift, <u64>1 << bits | <u64>slot.cap)
            shift += bits + 1
        self.classes[count], self.class_count = ItemClass(0, 0, 0, 0, 0), count
        self.waiting.count = empty.deficit <= self.budget
        empty.value = 0 if self.by_width else -empty.deficit
        return not spend(self.problem.clock, 6 * group.live)

    cdef bint find_columns(self, double charge, i64 first, bint shares) noexcept nogil:
        """Make columns of the pieces from `first` on."""
        cdef i64 i, k, place, count = self.store.pieces.count - first
        cdef const ListedPiece* piece
        cdef const ItemCount* held
        cdef Label* column
        self.grown.count = 0
        if self.reserve(&self.grown, count) == NULL or self.reserve(&self.common, count) == NULL:
            return False
        for k in range(count):
            piece = &self.store.pieces.pieces[first + k]
            column = &self.grown.labels[self.grown.count]
            column[0] = Label(Copies(0, 0), max(piece.width, self.floor), piece.value,
                              charge - piece.profit, first + k, self.class_count, 1, False)
            if not self.by_width:
                column.width, column.value = 0, -column.deficit
            for i in range(piece.first, piece.end):
                held = &self.store.pieces.contents[i]
                place = self.places[held.item]
                if place >= 0:
                    column.last = min(column.last, place)
                    add_field(&column.copies, self.classes[place].shift, held.count)
            if column.last < self.class_count or not shares:
                self.grown.count += 1
            elif self.by_width:
                self.common.labels[self.common.count] = column[0]
                self.common.labels[self.common.count].last = 0
                self.common.count += 1
        return not spend(self.problem.clock, 6 * count) and self.sort_columns()

    cdef bint sort_columns(self) noexcept nogil:
        """Sort the grown labels that are not dominated into `columns`, by class and deficit."""
        cdef i64 i, k
        cdef Label* column
        self.columns.count = 0
        if not self.keep_frontier() or self.reserve(&self.columns, self.kept.count) == NULL:
            return False
        cdef Ranked* order = self.store.order(self.kept.count)
        if order == NULL:
            return False
        for k in range(self.kept.count):
            order[k] = Ranked(-self.kept.labels[k].deficit, k)
            self.classes[self.kept.labels[k].last].end += 1
        rank(order, self.kept.count)
        for i in range(self.class_count + 1):
            k = self.classes[i].end
            self.classes[i].first = self.classes[i].end = self.columns.count
            self.columns.count += k
        for k in range(self.kept.count):
            column = &self.kept.labels[order[k].index]
            self.columns.labels[self.classes[column.last].end] = column[0]
            self.classes[column.last].end += 1
        return not spend(self.problem.clock, 10 * self.kept.count)

    cdef bint add_class(self, const ItemClass* own) noexcept nogil:
        """Extend the waiting labels by any number of a class's columns, one count after another.

        A label goes on only with its last column and later ones. That loses nothing, whichever of
        two labels gives way: of all the ways to match a packing, take one with the latest last
        column. The label that stands for the rest of it has no later one.
        """
        cdef i64 i, left, count, at = 0
        cdef Label* label
        cdef Copies taken
        self.grown.count = self.done.count = 0
        for count in range(self.most + 1):
            if self.reserve(&self.grown, self.waiting.count - at) == NULL:
                return False
            while at < self.waiting.count and self.waiting.labels[at].count == count:
                self.grown.labels[self.grown.count] = self.waiting.labels[at]
                self.grown.count, at = self.grown.count + 1, at + 1
            if not self.grown.count:
                continue
            if not (self.keep_frontier() and make_room(self.store, 0, self.kept.count)
                    and self.reserve(&self.done, self.kept.count) != NULL):
                return False
            self.grown.count = 0
            for i in range(self.kept.count):
                label = &self.kept.labels[i]
                if label.new:
                    label.link = add_link(self.store, 1, self.columns.labels[label.last].link,
                                          label.link)
                left = read_field(label.copies, own)
                if count < self.most and (left or not own.bits) and not self.extend(label, own):
                    return False
                taken = field(own.shift, left)
                label.deficit += own.charge * left
                label.value = label.value if self.by_width else -label.deficit
                self.done.labels[self.done.count] = Label(
                    Copies(label.copies.low - taken.low, label.copies.high - taken.high),
                    label.width, label.value, label.deficit, label.link, own.end, count, False)
                self.done.count += label.deficit <= self.budget
        self.waiting, self.done = self.done, self.waiting
        return True

    cdef bint extend(self, const Label* label, const ItemClass* own) noexcept nogil:
        cdef i64 k, first = max(label.last, own.first), room = self.problem.capacity - label.width
        cdef double budget = self.budget - label.deficit
        cdef const Label* column = self.columns.labels + first
        cdef Copies left, guards = self.guards
        # Beside a narrower column, even the widest others would leave some of the capacity unused.
        cdef double width = (label.count + 1.0) * self.widest - self.spare - label.width
        if first == own.end or column.deficit > budget:
            return True
        cdef Label* grown = self.reserve(&self.grown, own.end - first)
        if grown == NULL:
            return False
        k = first
        while k < own.end and column.deficit <= budget:
            left = Copies(label.copies.low - column.copies.low,
                          label.copies.high - column.copies.high)
            if (not (~left.low & guards.low | ~left.high & guards.high) and column.width <= room
                    and column.deficit + self.multiplier * (width - column.width) <= budget):
                grown[0] = Label(left, label.width + column.width, label.value + column.value,
                                 label.deficit + column.deficit, label.link, k, label.count + 1,
                                 True)
                grown += 1
            k, column = k + 1, column + 1
        room = grown - self.grown.labels - self.grown.count
        self.grown.count += room
        return not (spend(self.problem.clock, 2 + ((k - first) >> 1) + room)
                    or work_done(self.problem.clock) + 8 * self.grown.count > self.deadline)

    cdef bint keep_frontier(self) noexcept nogil:
        """Copy the grown labels that are not dominated to `kept`, using a hash table."""
        cdef i64 i, at, size = 4, count = self.grown.count
        cdef const Label* label
        cdef Label* best
        while size < 2 * count:
            size *= 2
        cdef int* table = <int*>self.problem.memory.grow(self.table_handle, 4.0 * size)
        cdef Ranked* order = self.store.order(count)
        self.kept.count = 0
        if table == NULL or order == NULL or self.reserve(&self.kept, count) == NULL:
            return False
        memset(table, -1, 4 * size)
        for i in range(count):
            order[i] = Ranked(-<double>self.grown.labels[i].width, i)
        if self.by_width:
            rank(order, count)
        for i in range(count):
            if i + 16 < count:
                prefetch(self.grown.labels + order[i + 16].index)
                prefetch(table + (hashed(self.grown.labels[order[i + 8].index].copies) & size - 1))
            label = &self.grown.labels[order[i].index]
            at = hashed(label.copies)
            while True:
                at &= size - 1
                best = self.kept.labels + table[at] if table[at] >= 0 else NULL
                if best == NULL or (best.copies.low == label.copies.low
                                    and best.copies.high == label.copies.high):
                    break
                at += 1
            if best == NULL or label.value > best.value:
                if best == NULL or label.width > best.width:
                    table[at], self.kept.count = self.kept.count, self.kept.count + 1
                self.kept.labels[table[at]] = label[0]
        return not spend(self.problem.clock, 15 + (3 + 5 * self.by_width) * count)

    cdef bint collect(self, double charge, i64 count) noexcept nogil:
        """Store the waiting labels as packings, charging them for their unused compartments."""
        cdef i64 i, first = self.store.count
        cdef const Label* label
        cdef double deficit
        self.least = INFINITY
        if not make_room(self.store, self.waiting.count, 0):
            return False
        for i in range(self.waiting.count):
            label = &self.waiting.labels[i]
            deficit = label.deficit + charge * (count - label.count)
            if deficit <= self.budget:
                self.least = min(self.least, deficit)
                add_packing(self.store,
                            Packing(label.width, label.value, deficit, label.count, label.link))
        return not self.by_width or self.store.keep_frontier(first)

    cdef Label* reserve(self, Labels* labels, i64 more) noexcept nogil:
        """Make room for `more` labels, and return where they start, or NULL without memory."""
        labels.labels = <Label*>self.problem.memory.grow(
            labels.handle, <double>(labels.count + more) * sizeof(Label))
        return NULL if labels.labels == NULL else labels.labels + labels.count
