"""The linear bound: for each group, a concave function above the most that a width can earn.

With n compartments a group holds at most n × `most` of items, whose value is at most that of
the fractional knapsack. The envelope is the least concave function above these bounds for all n.
Groups share nothing but width, so merging their segments by slope bounds any set of groups.

A function is an array of segments. The last has slope 0, and a sentinel starts at infinity.
"""

cimport cython
from libc.math cimport INFINITY

from ckp.kernels.problem cimport Slot, gross, in_units, linear_rounding
from ckp.kernels.support.numbers cimport NO_LIMIT
from ckp.kernels.support.sort cimport Ranked, rank

# Beyond so many compartments of a group, their number is treated as a fraction too.
cdef i64 MOST_COUNTED = 64


cdef inline HullSegment* corner(HullSegment* first, HullSegment* last, double x,
                                double y) noexcept nogil:
    """Extend the upper hull `first..last` to a point on its right. Return its new last point."""
    if y <= last.base:
        return last
    while last > first and y >= (last - 1).base + (last - 1).slope * (x - (last - 1).start):
        last -= 1
    if x <= last.start:
        last.base = y
        return last
    last.slope = (y - last.base) / (x - last.start)
    last[1] = HullSegment(x, y, 0)
    return last + 1


cdef HullSegment* trace(const Group* group, i64 capacity, HullSegment* first) noexcept nogil:
    """Write a group's envelope, and return the place after its sentinel."""
    cdef HullSegment* last = first
    cdef const Slot* slot = group.slots
    cdef const Slot* end = slot + group.live
    cdef double cost = max(group.cost, 0), share, y
    cdef i64 _, x = 0, space, take, left = slot.cap * slot.width
    # A negative cost is granted in full, for no width.
    y = (cost - group.cost) * group.count
    first[0] = HullSegment(0, y, 0)
    if group.count > MOST_COUNTED:
        # Each unit of item width needs at least 1 / most of a compartment.
        while slot < end and last.start < capacity and slot.ratio * group.most > cost:
            share = <double>(slot.cap * slot.width) / group.most
            last = corner(first, last, last.start + share * (group.most + group.loss),
                          last.base + slot.cap * slot.value - share * cost)
            slot += 1
    else:
        for _ in range(group.count):
            x += group.loss
            y -= cost
            space = min(group.most, capacity - x)
            while space > 0 and slot < end and slot.ratio > 0:
                take = min(left, space)
                x += take
                y += take * slot.ratio
                last = corner(first, last, x, y)
                space -= take
                left -= take
                if left == 0:
                    slot += 1
                    if slot < end:
                        left = slot.cap * slot.width
            if space != 0:
                break
    last.slope = 0
    last[1] = HullSegment(INFINITY, 0, 0)
    return last + 2


cdef void merge(
    const HullSegment* a, const HullSegment* b, HullSegment* out, i64 room, double capacity
) noexcept nogil:
    """Merge two envelopes by falling slope. A truncated result goes on at its last slope."""
    cdef double x = 0, y = a.base + b.base, length
    cdef const HullSegment* steeper
    cdef HullSegment* end = out + room - 2
    while True:
        steeper = a if a.slope > b.slope else b
        out[0] = HullSegment(x, y, steeper.slope)
        if steeper.slope == 0:
            break
        length = steeper[1].start - steeper.start
        if x + length >= capacity or out == end:
            break
        x += length
        y += length * steeper.slope
        a += steeper == a
        b += steeper == b
        out += 1
    out[1] = HullSegment(INFINITY, 0, 0)


cdef double best_piece(const Group* group) noexcept nogil:
    """Return a bound on the net value of one compartment."""
    cdef double total = 0
    cdef i64 i, take, space = group.most
    for i in range(group.live):
        if group.slots[i].ratio <= 0 or space == 0:
            break
        take = min(group.slots[i].cap * group.slots[i].width, space)
        total += take * group.slots[i].ratio
        space -= take
    return min(total, group.max_items * group.slots.peak) - group.cost


@cython.final
cdef class LinearBound:
    def __init__(self, Problem problem):
        cdef i64 g, segments = problem.size
        for g in range(problem.free + 1):
            segments += min(problem.groups[g].most_count, MOST_COUNTED) + 2
        self.problem = problem
        self.stride = min(segments, max(32, 400_000 // (problem.free + 2))) + 2
        self.stages = <Stage*>problem.memory.allocate(2 * problem.free + 4, sizeof(Stage))
        self.own = <HullSegment*>problem.memory.allocate(segments, sizeof(HullSegment))
        self.onward = <HullSegment*>problem.memory.allocate(
            (problem.free + 2) * self.stride, sizeof(HullSegment))

    def bound(self):
        """Lower the problem's bound to the linear bound."""
        if self.problem.as_given and self.known:
            self.problem.bound = min(self.problem.bound, self.own_bound)
            self.problem.value_unit = 0
            return
        self.problem.prepare()
        cdef double bound = self.with_margin(self.build())
        if self.problem.as_given:
            self.known, self.own_bound = True, in_units(self.problem, bound)

    cdef double with_margin(self, double bound) noexcept nogil:
        return bound + linear_rounding(self.problem, gross(self.problem, bound)) if bound else 0

    cdef double build(self) noexcept nogil:
        """Order the groups into stages, lower the problem's bound, and return the linear bound."""
        cdef i64 g, s, count = 0, capacity = self.problem.capacity, free = self.problem.free
        cdef Stage* unsorted = self.stages + free + 2
        cdef Ranked* ranked = self.problem.ranked
        cdef HullSegment* own = self.own
        cdef Group* group
        cdef Stage* stage
        for g in range(free + 1):
            group = &self.problem.groups[g]
            if group.count:
                unsorted[count].group = group
                unsorted[count].index = g
                unsorted[count].own = own
                own = trace(group, capacity, own)
                ranked[count] = Ranked(-1 if g == free else unsorted[count].own.slope, count)
                count += 1
        rank(ranked, count)
        self.count = count
        stage = &self.stages[count]
        stage.onward = self.onward
        stage.onward[0] = HullSegment(0, 0, 0)
        stage.onward[1] = HullSegment(INFINITY, 0, 0)
        stage.top = 0
        for s in range(count - 1, -1, -1):
            stage -= 1
            stage[0] = unsorted[ranked[s].index]
            stage.onward = stage[1].onward + self.stride
            merge(stage.own, stage[1].onward, stage.onward, self.stride, capacity)
            stage.top = stage[1].top
            if self.problem.max_pieces != NO_LIMIT:
                stage.top = max(stage.top, stage.group.slots.peak if stage.index == free
                                else best_piece(stage.group))
        cdef double bound = height(stage.onward, capacity)
        if self.problem.max_pieces != NO_LIMIT:
            bound = min(bound, self.problem.max_pieces * stage.top)
        self.problem.bound = min(self.problem.bound, self.with_margin(bound))
        return bound

    cdef double multiplier(self) noexcept nogil:
        """Return the multiplier of the capacity, which is the envelope's slope there."""
        cdef const HullSegment* segment = self.stages.onward
        while segment[1].start < self.problem.capacity:
            segment += 1
        return segment.slope

    cdef void reduce(self) noexcept nogil:
        """Lower the caps of items that cannot be in a solution worth more than the cutoff.

        At any price per width, a solution is worth at most the capacity's price plus each group's
        best profit. An item that costs more than it is worth takes its deficit from that total.
        """
        cdef double price = self.multiplier(), gap = price * self.problem.capacity, profit, deficit
        cdef const HullSegment* segment
        cdef Group* group
        cdef Slot* slot
        cdef i64 s, i, live
        for s in range(self.count):
            segment = self.stages[s].own
            while segment.slope > price:
                segment += 1
            profit = segment.base - price * segment.start
            gap += profit
        gap = self.with_margin(gap) - self.problem.cutoff
        for s in range(self.count):
            group = self.stages[s].group
            live = 0
            for i in range(group.live):
                slot = &group.slots[i]
                deficit = price * slot.width - slot.value
                if deficit * slot.cap > gap:
                    slot.cap = <i64>(gap / deficit) if gap > 0 else 0
                group.slots[live] = slot[0]
                live += slot.cap > 0
            group.live = live
            self.problem.summarise(group)
