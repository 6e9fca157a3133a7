"""Each group's frontier of single compartments, exact in width on any grid.

Duals make much of items that miss a compartment by a hair, so no rounding is tight here. Items
whose limits can bind go in first, lot by lot. The rest are added in order of width, as Gilmore and
Gomory do: a set is extended only if it is on the frontier, and only by items as wide as its own.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from ckp.kernels.exact.coarse cimport most, note_move, tier
from ckp.kernels.loops cimport add_item, add_unlimited, fill, layer
from ckp.kernels.exact.frontier cimport merge
from ckp.kernels.exact.options cimport END, REAL, UNTRACED, link, offer, reserve
from ckp.kernels.problem cimport occupied, shortest
from ckp.kernels.runtime cimport NO_LIMIT, spend, work_done

cdef enum:
    NONE = -1
    MOST_KNIVES = 64    # a higher knife limit is left out
    BUCKETS_AN_ITEM = 32
    MOST_BUCKETS = 1 << 16
    MOST_SEEDS = 300    # beyond these, the limits of further items are left out


cdef double CELLS_A_STEP = 40
cdef i64 MOST_CELLS = 1 << 20
cdef i64 CROWDED_CALLS = 12


cdef inline bint binds(const Group* group, const Slot* slot) noexcept nogil:
    return slot.cap < group.max_items and (slot.cap + 1) * slot.width <= group.most


@cython.final
cdef class Singles:
    def __init__(self, Problem problem, Options store):
        self.problem = problem
        self.store = store
        self.stretches = <Stretch*>problem.memory.take(problem.free, sizeof(Stretch))
        self.kinds = <Kind*>problem.memory.take(problem.size + 1, sizeof(Kind))
        self.seed_handle = problem.memory.handle()
        self.sprout_handle = problem.memory.handle()
        self.bucket_handle = problem.memory.handle()
        self.counts = <i64*>problem.memory.take(problem.size + 1, sizeof(i64))
        for g in range(problem.free):
            self.stretches[g].handle = problem.memory.handle()
            self.stretches[g].crowded = 0

    cdef bint build(self) noexcept nogil:
        """Start the store with the frontiers of all groups. False if time or memory ran out."""
        cdef i64 g, links
        cdef double cells, start
        cdef Group* group
        cdef Stretch* stretch
        self.store.count = self.store.link_count = 0
        for g in range(self.problem.free):
            group, stretch = &self.problem.groups[g], &self.stretches[g]
            stretch.first = stretch.end = self.store.count
            stretch.table.cells, links = NULL, self.store.link_count
            if not group.count:
                continue
            cells = (min(group.most, group.slots.reach) + 32.0) * (group.live + 4) * (
                1 if group.max_items == NO_LIMIT else group.max_items)
            stretch.crowded -= stretch.crowded > 0
            start = work_done(self.problem.clock)
            self.patience = start + cells / CELLS_A_STEP if group.most < MOST_CELLS else INFINITY
            if not stretch.crowded and self.sow(g) and self.grow(g):
                stretch.end = self.store.count
                continue
            self.store.count, self.store.link_count = stretch.first, links
            stretch.crowded = stretch.crowded or CROWDED_CALLS
            if self.problem.clock.halted or not self.tabulate(g):
                return False
        self.count, self.link_count = self.store.count, self.store.link_count
        return True

    cdef bint tabulate(self, i64 g) noexcept nogil:
        """The items' best value within each width or, where a compartment may fall short, at it."""
        cdef Group* group = &self.problem.groups[g]
        cdef Slot* slot
        cdef i64 i, bounded
        cdef WidthTable table = WidthTable(
            NULL, 1 if group.max_items == NO_LIMIT else group.max_items + 1,
            min(group.most, group.slots.reach) + 1)
        table.cells = <double*>self.problem.memory.stretch(
            self.stretches[g].handle, 8.0 * table.layers * table.length)
        if table.cells == NULL:
            return False
        fill(table.cells, table.layers * table.length,
             0 if group.pad and group.slots[group.live - 1].value > 0 else -INFINITY)
        for i in range(table.layers):
            layer(table, i)[0] = 0
        # An item that is worth no more than others of no limit in its width can be left out.
        for bounded in range(2):
            for i in range(group.live):
                slot = &group.slots[i]
                if binds(group, slot) == bounded and (
                    bounded or slot.value > layer(table, 1)[slot.width]
                ):
                    add_item(self.loops, table, slot.width, slot.value, slot.cap)
                    if spend(self.problem.clock, (1 + bounded) * table.layers * table.length >> 4):
                        return False
        self.stretches[g].table, self.stretches[g].exact = table, True
        return True

    cdef void note_moves(self, i64 g, const Coarse* outline, double* gains, i64 room) noexcept nogil:
        """Note each compartment as a move in the outline."""
        cdef Group* group = &self.problem.groups[g]
        cdef Stretch* stretch = &self.stretches[g]
        cdef Option* option
        cdef i64 i, width, last, loss = group.loss
        cdef double* cells
        for i in range(stretch.first, stretch.end):
            option = &self.store.options[i]
            if option.width <= room:
                note_move(outline, gains, option.width, option.width,
                          option.value - outline.rate * option.width)
        spend(self.problem.clock, 1 + stretch.end - stretch.first)
        if stretch.table.cells == NULL or group.least + loss > room:
            return
        cells = layer(stretch.table, NO_LIMIT)
        cdef i64 end = min(stretch.table.length - 1 + loss, room)
        width = max(group.least, group.slots.narrowest) + loss
        if group.pad and group.slots.narrowest < group.least:
            last = min(group.least, stretch.table.length - 1) + 1 - group.slots.narrowest
            note_move(outline, gains, width, width,
                      self.peak(cells + group.slots.narrowest, last, 0) - group.cost - outline.rate * width)
        while width <= end:
            last = min(width | ((<i64>1 << outline.shift) - 1), end)
            note_move(outline, gains, width, last, self.peak(cells + width - loss, last + 1 - width, outline.rate)
                      - group.cost - outline.rate * width)
            width = last + 1
        spend(self.problem.clock, (stretch.table.length >> 4) + 3 * (stretch.table.length >> outline.shift))

    cdef bint stock(
        self, i64 g, const Coarse* rest, const double* gains, i64 room, i64 pieces, double need
    ) noexcept nogil:
        """Offer the compartments that exceed `need` beside the rest. False if there is no memory."""
        cdef Group* group = &self.problem.groups[g]
        cdef Stretch* stretch = &self.stretches[g]
        cdef Option* option
        cdef i64 i, width, last, steps = 0, loss = group.loss
        cdef double value, best = -INFINITY
        if not reserve(self.store, stretch.end - stretch.first + 1, 0):
            return False
        for i in range(stretch.first, stretch.end):
            option = &self.store.options[i]
            if option.width <= room and option.value + most(rest, room - option.width, pieces - 1) > need:
                offer(self.store, option[0])
        spend(self.problem.clock, 1 + stretch.end - stretch.first)
        if stretch.table.cells == NULL or group.least + loss > room:
            return True
        cdef double* cells = layer(stretch.table, NO_LIMIT)
        cdef double* after = tier(rest, pieces - 1)
        cdef i64 end = min(stretch.table.length - 1 + loss, room)
        width = max(group.least, group.slots.narrowest) + loss
        if group.pad and group.slots.narrowest < group.least:
            last = group.slots.narrowest
            for i in range(last, min(group.least, stretch.table.length - 1) + 1):
                last = i if cells[i] > cells[last] else last
            best = cells[last]
            if best - group.cost + most(rest, room - width, pieces - 1) > need:
                offer(self.store, Option(width, 1, best - group.cost, last, g, UNTRACED))
        while width <= end:
            last = min(width | ((<i64>1 << rest.shift) - 1), end)
            value = max(after[(room - width) >> rest.shift], after[(room - last) >> rest.shift])
            if gains[width >> rest.shift] + value + rest.rate * room > need:
                if not reserve(self.store, last + 1 - width, 0):
                    return False
                for i in range(width, last + 1):
                    value = cells[i - loss]
                    if value > best:
                        best = value
                        if value - group.cost + most(rest, room - i, pieces - 1) > need:
                            offer(self.store, Option(i, 1, value - group.cost, i - loss, g, UNTRACED))
                steps += last + 1 - width
            best = max(best, cells[last - loss])
            width, steps = last + 1, steps + 4
        spend(self.problem.clock, steps >> 1)
        return True

    cdef bint trace(self, i64 index) noexcept nogil:
        """Find the items of a compartment from a table, which bounds a depth-first search for them."""
        cdef Option option = self.store.options[index]
        cdef Group* group = &self.problem.groups[option.group]
        cdef WidthTable table = self.stretches[option.group].table
        cdef i64 depth = 0, i = 0, left = option.link, knives = group.max_items, at = END
        cdef i64* counts = self.counts
        cdef double* cell = layer(table, knives) + left
        cdef double noise = 1e-14 * (fabs(cell[0]) - 2 * min(group.slots[group.live - 1].ratio, 0) * left)
        cdef double need = cell[0] - noise
        cdef bint loosely = group.pad and group.slots[group.live - 1].value > 0
        cdef Slot* slot
        counts[0] = 0
        while need > 0 if loosely else left > 0:
            if spend(self.problem.clock, 2) or i < 0:
                return False
            slot = &group.slots[i]
            if i < group.live and counts[i] < slot.cap and slot.width <= left and knives > 0 and (
                slot.value + layer(table, knives - 1)[left - slot.width] >= need
            ):
                counts[i] += 1
                left, knives, need = left - slot.width, knives - 1, need - slot.value
            elif i < group.live:
                i += 1
                counts[i] = 0
            else:
                while i >= 0 and not counts[i]:
                    i -= 1
                if i >= 0:
                    slot = &group.slots[i]
                    counts[i] -= 1
                    left, knives, need = left + slot.width, knives + 1, need + slot.value
                    i += 1
                    counts[i] = 0
        if not reserve(self.store, 0, i + 1):
            return False
        for depth in range(i + 1):
            if counts[depth]:
                at = link(self.store, group.slots[depth].item, counts[depth], at)
        self.store.options[index].link, self.store.options[index].standing = at, REAL
        return True

    cdef bint sow(self, i64 g) noexcept nogil:
        """Sort a group's items into the seeds and the kinds."""
        cdef Group* group = &self.problem.groups[g]
        cdef Slot* slot
        cdef i64 i, at
        self.seeds = <Pool*>self.problem.memory.stretch(self.seed_handle, sizeof(Pool))
        if self.seeds == NULL:
            return False
        self.seeds[0] = Pool(0, 0, 0, END)
        self.seed_count, self.kind_count = 1, 0
        self.stretches[g].exact = not MOST_KNIVES < group.max_items < NO_LIMIT
        for i in range(group.live):
            slot = &group.slots[i]
            if binds(group, slot):
                if self.seed_count <= MOST_SEEDS:
                    if not self.add_lots(group, slot):
                        return False
                    continue
                self.stretches[g].exact = False
            at = self.kind_count
            while at and self.kinds[at - 1].width > slot.width:
                self.kinds[at] = self.kinds[at - 1]
                at -= 1
            self.kinds[at] = Kind(slot.width, slot.item, slot.value)
            self.kind_count += 1
            if spend(self.problem.clock, 2 + ((self.kind_count - at) >> 1)):
                return False
        if group.pad:   # then an item is of no use unless it is worth more than all narrower ones
            at = min(self.kind_count, 1)
            for i in range(1, self.kind_count):
                self.kinds[at] = self.kinds[i]
                at += self.kinds[i].value > self.kinds[at - 1].value
            self.kind_count = at
        self.kinds[self.kind_count].width = NO_LIMIT
        return True

    cdef bint add_lots(self, const Group* group, const Slot* slot) noexcept nogil:
        cdef i64 i, size, grown, left = slot.cap, lot = 1, counted = group.max_items <= MOST_KNIVES
        cdef Pool* old
        while left:
            lot, size, grown = min(lot, left), self.seed_count, 0
            self.seeds = <Pool*>self.problem.memory.stretch(
                self.seed_handle, 4.0 * size * sizeof(Pool))
            if self.seeds == NULL or not reserve(self.store, 0, size):
                return False
            for i in range(size):
                old = &self.seeds[i]
                self.seeds[size + grown] = Pool(old.count + counted * lot, old.width + lot * slot.width,
                                                old.value + lot * slot.value, old.link)
                grown += (old.width + lot * slot.width <= group.most
                          and old.count + lot <= group.max_items)
            self.seed_count = merge(self.store, self.seeds, size, grown, slot.item, lot,
                                    shortest(group))
            left, lot = left - lot, 2 * lot
            if spend(self.problem.clock, 2 * (size + grown)) or work_done(self.problem.clock) > self.patience:
                return False
        return True

    cdef bint grow(self, i64 g) noexcept nogil:
        """Extend the seeds, bucket by bucket. No item is so narrow as to stay within a bucket."""
        cdef Group* group = &self.problem.groups[g]
        cdef i64 b, k, shift = 0, top = group.most, sure = shortest(group), size = 0, room = 0
        cdef int at, later, counted = group.max_items <= MOST_KNIVES
        cdef int knives = group.max_items if counted else 1
        # The best value so far of a set that is wide enough and has at most so many items.
        cdef double[MOST_KNIVES + 1] best
        cdef double offered = -INFINITY
        cdef const Kind* kinds = self.kinds
        cdef Sprout* sprouts = NULL
        cdef Sprout sprout
        cdef int* place
        cdef int ordered
        while top >> shift > BUCKETS_AN_ITEM * self.kind_count + self.seed_count and 2 << shift <= kinds.width:
            shift += 1
        cdef i64 count = (top >> shift) + 1
        cdef i64 tiers = knives + 1 if counted else 1
        # For each count, the best value that has gone into the bucket before.
        cdef double* peaks = <double*>self.problem.memory.stretch(self.bucket_handle, (4.0 + 8 * tiers) * (count + 1))
        if count > MOST_BUCKETS or peaks == NULL:
            return False
        cdef int* buckets = <int*>(peaks + tiers * (count + 1))
        cdef double* peak
        fill(peaks, tiers * (count + 1), -INFINITY)
        memset(buckets, NONE, count * sizeof(int))
        for k in range(knives + 1):
            best[k] = -INFINITY
        room = self.seed_count + 4 * self.kind_count
        sprouts = <Sprout*>self.problem.memory.stretch(self.sprout_handle, <double>room * sizeof(Sprout))
        if sprouts == NULL:
            return False
        for size in range(self.seed_count):
            b = self.seeds[size].width >> shift
            sprouts[size] = Sprout(self.seeds[size].width, self.seeds[size].value,
                                   self.seeds[size].count, NONE, self.seeds[size].link, buckets[b])
            buckets[b] = size
        size = self.seed_count

        cdef i64 width, last, steps = 0
        cdef double here
        cdef int fewest
        for b in range(count):
            at, ordered = buckets[b], NONE
            while at != NONE:
                later = sprouts[at].next
                if sprouts[at].value > best[sprouts[at].count]:
                    place = &ordered
                    while place[0] != NONE and before(sprouts + place[0], sprouts + at):
                        place = &sprouts[place[0]].next
                        steps += 1
                    sprouts[at].next, place[0] = place[0], at
                at = later
            last, fewest = -1, 0
            while ordered != NONE:
                sprout = sprouts[ordered]
                ordered = sprout.next
                if sprout.value <= best[sprout.count] or (sprout.width == last and sprout.count >= fewest):
                    continue
                last, fewest = sprout.width, sprout.count
                if size + self.kind_count > room:
                    room = 2 * (size + self.kind_count)
                    sprouts = <Sprout*>self.problem.memory.stretch(
                        self.sprout_handle, <double>room * sizeof(Sprout))
                if sprouts == NULL or not reserve(self.store, 1, 1):
                    return False
                if sprout.kind != NONE:
                    sprout.link = link(self.store, kinds[sprout.kind].item, 1, sprout.link)
                if sprout.width >= sure:
                    k = sprout.count
                    while k <= knives and best[k] < sprout.value:
                        best[k] = sprout.value
                        k += 1
                    if sprout.value > offered and occupied(group, sprout.width) <= self.problem.capacity:
                        if offered > -INFINITY and sprout.width <= group.least:
                            self.store.count -= 1
                        offered = sprout.value
                        offer(self.store, Option(occupied(group, sprout.width), 1,
                                                 offered - group.cost, sprout.link, g, REAL))
                k, peak = max(sprout.kind, 0), peaks + (sprout.count + counted) * (count + 1)
                while kinds[k].width <= top - sprout.width and sprout.count < knives:
                    width, here = sprout.width + kinds[k].width, sprout.value + kinds[k].value
                    at = width >> shift
                    if here > peak[at]:
                        sprouts[size] = Sprout(width, here, sprout.count + counted, k, sprout.link, buckets[at])
                        buckets[at] = size
                        size += 1
                        steps += 2
                        if width >= sure:
                            peak[at + 1] = max(peak[at + 1], here)
                    k += 1
                steps += 5 + (k - sprout.kind)
            if steps > 300:
                if spend(self.problem.clock, steps) or work_done(self.problem.clock) > self.patience:
                    return False
                steps = 0
        return not spend(self.problem.clock, steps + (count >> 1))


cdef inline bint before(const Sprout* a, const Sprout* b) noexcept nogil:
    return a.width < b.width or (a.width == b.width and a.value >= b.value)
