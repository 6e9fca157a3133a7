"""Branch and bound: the exact search without tables, for any grid and in little memory.

Group by group, it chooses a number of compartments and then a set of items for all of them
together, bounded by the envelopes. Only a set that could beat the best solution is split.
"""

cimport cython
from libc.math cimport INFINITY, ceil
from libc.string cimport memcpy

from ckp.kernels.exact.linear_bound cimport HullSegment, height
from ckp.kernels.problem cimport Group, above, shortest
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.numbers cimport NO_LIMIT, times


cdef inline double relaxed(const Stage* stage, const Slot* slot,
                           const Remainder* rest) noexcept nogil:
    """Return the linear bound on what the slots from `slot` on and the later stages can add."""
    cdef const Slot* end = stage.group.slots + stage.group.live
    cdef const HullSegment* segment = stage[1].onward
    cdef double room = rest.room, space = rest.space, total = 0, take, span
    while slot < end and slot.ratio > 0:
        while segment.slope > slot.ratio:
            segment += 1
        take = min(space, room - segment.start)
        if take <= 0:
            break
        span = slot.cap * slot.width
        total += min(take, span) * slot.ratio
        # Beyond 2^53 steps, rounding must not eat into the room of the steeper segments.
        room = max(room - min(take, span), segment.start)
        if take <= span:
            break
        space -= span
        slot += 1
    return total + height(stage[1].onward, room)


cdef inline double onward(const Stage* stage, const Remainder* rest) noexcept nogil:
    """Return a bound on what a stage and the later ones can add."""
    cdef double bound = height(stage.onward, rest.room)
    return min(bound, rest.pieces * stage.top) if stage.top > 0 else bound


cdef inline void open_group(Remainder* rest, const Group* group, i64 n, bint free) noexcept nogil:
    rest.value -= n * group.cost
    rest.room -= n * group.loss
    rest.space = min(times(n, group.most), rest.room)
    rest.short = n * shortest(group)
    if free:
        rest.knives = rest.pieces
    else:
        rest.knives = times(n, group.max_items)
        rest.pieces -= n


cdef inline Frame* open_slot(Frame* top, Slot* slot, const Remainder* rest,
                             i64 wanted) noexcept nogil:
    """Push a frame that tries an item's counts, outwards from the one that fills `wanted`."""
    cdef Frame* frame = top + 1
    frame.most = min(slot.cap, rest.knives)
    if frame.most * slot.width > rest.space:
        frame.most = rest.space // slot.width
    frame.fewest = 0
    if rest.short > slot.reach - slot.cap * slot.width and slot.reach < NO_LIMIT // 2:
        frame.fewest = slot.cap - (slot.reach - rest.short) // slot.width
    frame.down = frame.most if wanted >= frame.most * slot.width else wanted // slot.width
    frame.up = max(frame.down + 1, frame.fewest)
    frame.rest = rest[0]
    frame.stage = top.head.stage
    frame.slot = slot
    frame.head = top.head
    return frame


@cython.final
cdef class BranchAndBound:
    def __init__(self, Problem problem, LinearBound linear, Splitter splitter):
        cdef i64 depth = problem.size + problem.free + 3
        self.problem = problem
        self.linear = linear
        self.splitter = splitter
        self.frames = <Frame*>problem.memory.allocate(depth, sizeof(Frame))
        self.best = <Frame*>problem.memory.allocate(depth, sizeof(Frame))
        self.bounds_handle = problem.memory.handle()

    cdef bint search(self, i64 budget) noexcept nogil:
        """Improve the incumbent. Return True if the search was completed within `budget`."""
        cdef Frame* root = self.frames
        cdef Frame* top = root
        cdef Remainder rest
        cdef Slot* slot
        cdef i64 s, n, k, polled = 0
        # A bound may walk all the items.
        cdef i64 weight = 1 + (self.problem.size >> 9)
        cdef double choices = 0
        cdef bint falling
        for s in range(self.linear.count):
            choices += self.linear.stages[s].group.count + 1
        root.bounds = <double*>self.problem.memory.grow(self.bounds_handle, 8 * choices)
        if root.bounds == NULL:
            return False
        root.head = root
        root.most = -1
        self.work = self.best_depth = self.stopped = 0
        self.splitter.start(budget)
        rest = Remainder(0, self.problem.capacity, self.problem.max_pieces, 0, 0, 0)
        top = self.enter_stage(root, self.linear.stages, &rest)

        while top > root:
            self.work += 1
            if self.work > polled + 64:
                if (weight * self.work + self.splitter.work > budget or self.splitter.gave_up
                        or spend(self.problem.clock, 4 * weight * (self.work - polled))):
                    break
                polled = self.work
            rest = top.rest
            slot = top.slot
            if slot == NULL:
                n = 0
                for k in range(1, top.most + 1):
                    if top.bounds[k] > top.bounds[n]:
                        n = k
                self.work += top.most >> 3
                if top.bounds[n] <= self.problem.cutoff:
                    top -= 1
                    continue
                top.bounds[n] = -INFINITY
                top.count = n
                if n == 0:
                    top = self.enter_stage(top, top.stage + 1, &rest)
                else:
                    open_group(&rest, top.stage.group, n, top.stage.index == self.problem.free)
                    top = self.enter_slot(top, top.stage.group.slots, &rest)
                continue

            falling = top.down >= top.fewest
            if falling:
                k = top.down
                top.down -= 1
            elif top.up <= top.most:
                k = top.up
                top.up += 1
            else:
                top -= 1
                continue
            rest.value += k * slot.value
            rest.room -= k * slot.width
            rest.space -= k * slot.width
            rest.short -= k * slot.width
            rest.knives -= k
            if rest.value + relaxed(top.stage, slot + 1, &rest) > self.problem.cutoff:
                top.count = k
                top = self.enter_slot(top, slot + 1, &rest)
            # The bound is concave in the count, so beyond a count that fails, all fail.
            elif falling:
                top.down = -1
            else:
                top.up = top.most + 1

        cdef bint complete = top == root and not (self.stopped or self.splitter.gave_up)
        if self.best_depth:
            self.write()
        return complete

    cdef Frame* enter_stage(self, Frame* top, Stage* stage, Remainder* rest) noexcept nogil:
        """Push a frame for the next promising group, or save a solution. Return the new top."""
        cdef Frame* frame = top + 1
        cdef Group* group
        cdef Remainder opened
        cdef Stage* end = self.linear.stages + self.linear.count
        cdef i64 n, most, narrowest
        cdef double highest
        while True:
            if stage == end:
                if rest.value > self.problem.cutoff:
                    self.problem.cutoff = above(self.problem, rest.value)
                    self.best_depth = top - self.frames
                    memcpy(self.best, self.frames + 1, self.best_depth * sizeof(Frame))
                    self.work += self.best_depth >> 2
                return top
            if rest.value + onward(stage, rest) <= self.problem.cutoff:
                return top
            group = stage.group
            narrowest = max(group.slots.narrowest, group.least) + group.loss
            frame.bounds = top.head.bounds + top.head.most + 1
            highest = -INFINITY
            most = 0
            for n in range(1, min(group.count, rest.pieces) + 1):
                if n * narrowest > rest.room:
                    break
                opened = rest[0]
                open_group(&opened, group, n, stage.index == self.problem.free)
                frame.bounds[n] = opened.value + relaxed(stage, group.slots, &opened)
                self.work += 1
                if n & 63 == 0 and spend(self.problem.clock, 64 * (4 + group.live)):
                    self.stopped = True
                    return top
                # The bound is concave in n as well.
                if frame.bounds[n] <= self.problem.cutoff and frame.bounds[n] <= highest:
                    break
                highest = max(highest, frame.bounds[n])
                most = n
            if highest > self.problem.cutoff:
                break
            stage += 1
        frame.bounds[0] = rest.value + onward(stage + 1, rest)
        frame.rest = rest[0]
        frame.stage = stage
        frame.slot = NULL
        frame.most = most
        frame.head = frame
        return frame

    cdef Frame* enter_slot(self, Frame* top, Slot* slot, Remainder* rest) noexcept nogil:
        """Push a frame for the next item worth trying, or close the group. Return the new top."""
        cdef Stage* stage = top.head.stage
        cdef Slot* end = stage.group.slots + stage.group.live
        cdef double cutoff = self.problem.cutoff - rest.value
        if slot >= end or slot.narrowest > rest.space or rest.knives <= 0:
            return self.close_group(top, rest)
        while slot.width > rest.space:
            slot += 1
        if slot.reach < rest.short or (
            rest.knives < NO_LIMIT // 4
            and rest.knives * slot.peak + onward(stage + 1, rest) <= cutoff
        ):
            return top
        # The relaxation gives this item the room that steeper segments leave.
        cdef HullSegment* segment = stage[1].onward
        while segment.slope > slot.ratio and segment[1].start < rest.room:
            segment += 1
        if segment.slope <= slot.ratio:
            return open_slot(top, slot, rest, rest.room - <i64>ceil(segment.start))
        # If it gives none, any further item displaces something better.
        if (slot.ratio * slot.narrowest
                + height(stage[1].onward, rest.room - slot.narrowest) > cutoff):
            return open_slot(top, slot, rest, 0)
        return self.close_group(top, rest)

    cdef inline Frame* close_group(self, Frame* top, Remainder* rest) noexcept nogil:
        """Go on to the next stage, if the group's items split into its compartments."""
        cdef Frame* head = top.head
        cdef Stage* stage = head.stage
        cdef Group* group = stage.group
        if rest.short > 0:
            return top
        if stage.index == self.problem.free:
            return self.enter_stage(top, stage + 1, rest)
        if onward(stage + 1, rest) <= self.problem.cutoff - rest.value:
            return top
        cdef i64 padding, n = head.count, width = n * shortest(group) - rest.short
        if n == 1:
            padding = max(group.least - width, 0)
        elif group.merges and 2 * width <= n * group.most:
            return top  # two of the compartments would merge
        else:
            self.collect(head, top)
            padding = self.splitter.padding(group, n, rest.room)
        if not 0 <= padding <= rest.room:
            return top
        head.padding = padding
        rest.room -= padding
        return self.enter_stage(top, stage + 1, rest)

    cdef void collect(self, Frame* head, Frame* top) noexcept nogil:
        """Load the splitter with the chosen items of the group whose frame is `head`."""
        self.splitter.clear()
        while head < top and head[1].slot != NULL:
            head += 1
            if head.count:
                self.splitter.add(head.slot.item, head.count)

    cdef void write(self) noexcept nogil:
        cdef Frame* last = self.best + self.best_depth - 1
        cdef Frame* frame
        cdef i64 depth
        self.problem.rewrite()
        for depth in range(self.best_depth):
            frame = self.best + depth
            if frame.slot != NULL:
                if frame.count and self.best[frame.head - self.frames - 1].count == 1:
                    self.problem.put(frame.slot.item, frame.count)
            elif frame.count == 1:
                self.problem.open(frame.stage.index, 1)
            elif frame.count:
                self.collect(frame, last)
                self.splitter.write(frame.stage.index, frame.count, frame.padding)
        self.problem.commit()
