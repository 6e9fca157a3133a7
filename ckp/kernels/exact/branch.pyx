"""The exact search without tables, for any grid and in memory linear in the items.

Group by group, it chooses a number of compartments and then a set of items for all of them
together, bounded by the envelopes. Only a set that could beat the best solution is split.
"""

cimport cython
from libc.math cimport INFINITY, ceil
from libc.string cimport memcpy

from ckp.kernels.runtime cimport NO_LIMIT, spend, times
from ckp.kernels.exact.envelope cimport Segment, height
from ckp.kernels.problem cimport Group, above, shortest


cdef inline double relaxed(const Stage* stage, const Slot* slot, const State* state) noexcept nogil:
    """The linear bound on what the slots from `slot` on and the later stages can add."""
    cdef const Slot* end = stage.group.slots + stage.group.live
    cdef const Segment* segment = stage[1].onward
    cdef double room = state.room, space = state.space, total = 0, take, span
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


cdef inline double onward(const Stage* stage, const State* state) noexcept nogil:
    """A bound on what a stage and the later ones can add."""
    cdef double bound = height(stage.onward, state.room)
    return min(bound, state.pieces * stage.top) if stage.top > 0 else bound


cdef inline void open_group(State* state, const Group* group, i64 n, bint free) noexcept nogil:
    state.value -= n * group.cost
    state.room -= n * group.loss
    state.space = min(times(n, group.most), state.room)
    state.short = n * shortest(group)
    if free:
        state.knives = state.pieces
    else:
        state.knives = times(n, group.max_items)
        state.pieces -= n


cdef inline Frame* open_slot(Frame* top, Slot* slot, const State* state, i64 wanted) noexcept nogil:
    """A frame that tries the item's counts, outwards from the one that fills the wanted width."""
    cdef Frame* frame = top + 1
    frame.most = min(slot.cap, state.knives)
    if frame.most * slot.width > state.space:
        frame.most = state.space // slot.width
    frame.fewest = 0
    if state.short > slot.reach - slot.cap * slot.width and slot.reach < NO_LIMIT // 2:
        frame.fewest = slot.cap - (slot.reach - state.short) // slot.width
    frame.down = frame.most if wanted >= frame.most * slot.width else wanted // slot.width
    frame.up = max(frame.down + 1, frame.fewest)
    frame.state = state[0]
    frame.stage = top.head.stage
    frame.slot = slot
    frame.head = top.head
    return frame


@cython.final
cdef class Branch:
    def __init__(self, Problem problem, Envelope envelope, Splitter splitter):
        cdef i64 depth = problem.size + problem.free + 3
        self.problem = problem
        self.envelope = envelope
        self.splitter = splitter
        self.frames = <Frame*>problem.memory.take(depth, sizeof(Frame))
        self.best = <Frame*>problem.memory.take(depth, sizeof(Frame))
        self.bounds_handle = problem.memory.handle()

    cdef bint search(self, i64 budget) noexcept nogil:
        """Improve the problem's solution. True if the search was completed within `budget`."""
        cdef Frame* root = self.frames
        cdef Frame* top = root
        cdef State state
        cdef Slot* slot
        cdef i64 s, n, k, polled = 0
        # A bound may walk all the items.
        cdef i64 weight = 1 + (self.problem.size >> 9)
        cdef double choices = 0
        cdef bint falling
        for s in range(self.envelope.count):
            choices += self.envelope.stages[s].group.count + 1
        root.bounds = <double*>self.problem.memory.stretch(self.bounds_handle, 8 * choices)
        if root.bounds == NULL:
            return False
        root.head = root
        root.most = -1
        self.work = self.splitter.work = self.best_depth = 0
        self.splitter.patience = budget
        self.splitter.gave_up = False
        state = State(0, self.problem.capacity, self.problem.max_pieces, 0, 0, 0)
        top = self.enter_stage(root, self.envelope.stages, &state)

        while top > root:
            self.work += 1
            if self.work > polled + 64:
                if (weight * self.work + self.splitter.work > budget or self.splitter.gave_up
                        or spend(self.problem.clock, 4 * weight * (self.work - polled))):
                    break
                polled = self.work
            state = top.state
            slot = top.slot
            if slot == NULL:
                n = 0
                for k in range(1, top.most + 1):
                    if top.bounds[k] > top.bounds[n]:
                        n = k
                self.work += top.most >> 3
                if top.bounds[n] <= self.problem.cut:
                    top -= 1
                    continue
                top.bounds[n] = -INFINITY
                top.count = n
                if n == 0:
                    top = self.enter_stage(top, top.stage + 1, &state)
                else:
                    open_group(&state, top.stage.group, n, top.stage.index == self.problem.free)
                    top = self.enter_slot(top, top.stage.group.slots, &state)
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
            state.value += k * slot.value
            state.room -= k * slot.width
            state.space -= k * slot.width
            state.short -= k * slot.width
            state.knives -= k
            if state.value + relaxed(top.stage, slot + 1, &state) > self.problem.cut:
                top.count = k
                top = self.enter_slot(top, slot + 1, &state)
            # The bound is concave in the count, so beyond a count that fails, all fail.
            elif falling:
                top.down = -1
            else:
                top.up = top.most + 1

        cdef bint complete = top == root and not self.splitter.gave_up
        if self.best_depth:
            self.write()
        return complete

    cdef Frame* enter_stage(self, Frame* top, Stage* stage, State* state) noexcept nogil:
        """Go on to a group, or past the last one. Returns the new top of the stack."""
        cdef Frame* frame = top + 1
        cdef Group* group
        cdef State opened
        cdef Stage* end = self.envelope.stages + self.envelope.count
        cdef i64 n, most, narrowest
        cdef double highest
        while True:
            if stage == end:
                if state.value > self.problem.cut:
                    self.problem.cut = above(self.problem, state.value)
                    self.best_depth = top - self.frames
                    memcpy(self.best, self.frames + 1, self.best_depth * sizeof(Frame))
                    self.work += self.best_depth >> 2
                return top
            if state.value + onward(stage, state) <= self.problem.cut:
                return top
            group = stage.group
            narrowest = max(group.slots.narrowest, group.least) + group.loss
            frame.bounds = top.head.bounds + top.head.most + 1
            highest = -INFINITY
            most = 0
            for n in range(1, min(group.count, state.pieces) + 1):
                if n * narrowest > state.room:
                    break
                opened = state[0]
                open_group(&opened, group, n, stage.index == self.problem.free)
                frame.bounds[n] = opened.value + relaxed(stage, group.slots, &opened)
                self.work += 1
                if n & 63 == 0 and spend(self.problem.clock, 64 * (4 + group.live)):
                    self.splitter.gave_up = True
                    return top
                # The bound is concave in n as well.
                if frame.bounds[n] <= self.problem.cut and frame.bounds[n] <= highest:
                    break
                highest = max(highest, frame.bounds[n])
                most = n
            if highest > self.problem.cut:
                break
            stage += 1
        frame.bounds[0] = state.value + onward(stage + 1, state)
        frame.state = state[0]
        frame.stage = stage
        frame.slot = NULL
        frame.most = most
        frame.head = frame
        return frame

    cdef Frame* enter_slot(self, Frame* top, Slot* slot, State* state) noexcept nogil:
        """Go on to the next item worth trying, or else close the group."""
        cdef Stage* stage = top.head.stage
        cdef Slot* end = stage.group.slots + stage.group.live
        cdef double cut = self.problem.cut - state.value
        if slot >= end or slot.narrowest > state.space or state.knives <= 0:
            return self.close_group(top, state)
        while slot.width > state.space:
            slot += 1
        if slot.reach < state.short or (
            state.knives < NO_LIMIT // 4
            and state.knives * slot.peak + onward(stage + 1, state) <= cut
        ):
            return top
        # The relaxation gives this item the room that steeper segments leave.
        cdef Segment* segment = stage[1].onward
        while segment.slope > slot.ratio and segment[1].start < state.room:
            segment += 1
        if segment.slope <= slot.ratio:
            return open_slot(top, slot, state, state.room - <i64>ceil(segment.start))
        # If it gives none, any further item displaces something better.
        if slot.ratio * slot.narrowest + height(stage[1].onward, state.room - slot.narrowest) > cut:
            return open_slot(top, slot, state, 0)
        return self.close_group(top, state)

    cdef inline Frame* close_group(self, Frame* top, State* state) noexcept nogil:
        """Go on to the next stage, if the group's items split into its compartments."""
        cdef Frame* head = top.head
        cdef Stage* stage = head.stage
        cdef Group* group = stage.group
        if state.short > 0:
            return top
        if stage.index == self.problem.free:
            return self.enter_stage(top, stage + 1, state)
        if onward(stage + 1, state) <= self.problem.cut - state.value:
            return top
        cdef i64 padding, n = head.count, width = n * shortest(group) - state.short
        if n == 1:
            padding = max(group.least - width, 0)
        elif group.max_items == NO_LIMIT and 2 * width <= n * group.most:
            return top  # two of the compartments would merge
        else:
            self.collect(head, top)
            padding = self.splitter.padding(group, n, state.room)
        if not 0 <= padding <= state.room:
            return top
        head.padding = padding
        state.room -= padding
        return self.enter_stage(top, stage + 1, state)

    cdef void collect(self, Frame* head, Frame* top) noexcept nogil:
        """Hand the splitter the items of the group that begins at `head`."""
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
