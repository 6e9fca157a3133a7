"""The blocks of a search: stacks of equal boxes, and pairs of blocks that nearly fill a cuboid.

These are the general blocks of Fanslau and Bortfeldt (INFORMS Journal on Computing 22, 2010).
"""

cimport cython
from libc.math cimport floor
from libc.string cimport memset

from ckp.kernels.boxes.cuboids cimport X, Y, Z
from ckp.kernels.boxes.parameters cimport PAIRS_A_BLOCK
from ckp.kernels.support.clock cimport count_steps, spend
from ckp.kernels.support.random cimport mixed

cdef enum:
    # The stacks of one turn, if each side has only one box or the most.
    FEWEST_STACKS = 8


@cython.final
cdef class Blocks:
    """About `most` blocks that fit the `room`. Pairs fill at least the share `least_fill`.

    `turns` has a row for each way in which a kind of box may lie: its three sides, and the kind.
    `kinds` has a row for each kind: its count, value, guide, weight, and 1 if it is stackable. The
    guide is what the search takes a box to be worth. Unless `support` is 0, all of a box's base
    rests on the floor of its block or on boxes.

    A layer that is not stackable is also put on the stacks whose tops it covers by `least_cover`,
    if both then reach that share of the room's height.
    """

    def __init__(
        self, const double[:, ::1] turns, const double[:, ::1] kinds, room, double support,
        i64 most, double least_fill, double least_cover, Clock clock not None,
    ):
        cdef double ratio = 1
        self.turns, self.kinds, self.room = turns, kinds, room
        self.support, self.least_fill = support, least_fill
        cdef i64 most_stacks = max(most, FEWEST_STACKS * turns.shape[0])
        self.most, self.slots = most, 16
        while self.slots < 2 * most_stacks:
            self.slots *= 2
        self.memory = Memory()
        self.blocks = <Block*>self.memory.allocate(most_stacks, sizeof(Block))
        self.seen = <u64*>self.memory.allocate(self.slots, sizeof(u64))
        with nogil:
            while not self.stack_all(ratio, most_stacks):
                count_steps(clock, 5 * self.count)
                ratio = 1.1 if ratio == 1 else ratio * ratio
            self.cover_all(least_cover, clock)
            if least_fill <= 1:
                self.combine_all(clock)
            count_steps(clock, 10 * self.count + self.slots // 16)

    cdef bint stack_all(self, double ratio, i64 most) noexcept nogil:
        """Start with the stacks whose counts along a side rise by the ratio. False if too many."""
        cdef int turn, axis, kind
        cdef double boxes, along, across, high
        cdef double[3] fit
        self.count = 0
        memset(self.seen, 0, self.slots * sizeof(u64))
        for turn in range(self.turns.shape[0]):
            kind = <int>self.turns[turn, KIND]
            boxes = self.kinds[kind, COUNT]
            for axis in range(3):
                fit[axis] = _times(self.room[axis], self.turns[turn, axis])
            if not self.kinds[kind, STACKABLE]:
                fit[Z] = min(fit[Z], 1)
            high = _next(0, ratio, min(fit[Z], boxes))
            while high:
                across = _next(0, ratio, min(fit[Y], floor(boxes / high)))
                while across:
                    along = _next(0, ratio, min(fit[X], floor(boxes / (high * across))))
                    while along:
                        if self.count == most:
                            return False
                        self.add_stack(turn, <i64>along, <i64>across, <i64>high)
                        along = _next(along, ratio, min(fit[X], floor(boxes / (high * across))))
                    across = _next(across, ratio, min(fit[Y], floor(boxes / high)))
                high = _next(high, ratio, min(fit[Z], boxes))
        return True

    cdef void add_stack(self, int turn, i64 along, i64 across, i64 high) noexcept nogil:
        cdef Block* block = &self.blocks[self.count]
        cdef int axis, kind = <int>self.turns[turn, KIND]
        cdef i64 boxes = along * across * high
        block.repeats[X], block.repeats[Y], block.repeats[Z] = along, across, high
        for axis in range(3):
            block.size[axis] = block.repeats[axis] * self.turns[turn, axis]
        for axis in range(2):
            block.top[axis], block.base[axis] = block.size[axis], self.turns[turn, axis]
        block.value, block.guide = boxes * self.kinds[kind, VALUE], boxes * self.kinds[kind, GUIDE]
        block.weight = boxes * self.kinds[kind, WEIGHT]
        block.volume = block.size[X] * block.size[Y] * block.size[Z]
        block.boxes, block.contents = boxes, boxes * mixed(kind)
        block.stackable = self.kinds[kind, STACKABLE] > 0
        block.axis, block.first = STACK, turn
        block.kinds, block.kind[0], block.count[0] = 1, kind, boxes
        self.keep_if_new()

    cdef void cover_all(self, double least_cover, Clock clock) noexcept nogil:
        """Pair the layers that are not stackable, which would otherwise find only the floor."""
        cdef int upper, lower, stacks = self.count
        cdef const Block* a
        cdef const Block* b
        for upper in range(stacks):
            b = &self.blocks[upper]
            if b.stackable:
                continue
            if self.count >= self.most or spend(clock, stacks // 2):
                return
            for lower in range(stacks):
                a = &self.blocks[lower]
                if (
                    b.size[X] <= a.size[X] and b.size[Y] <= a.size[Y]
                    and b.size[X] * b.size[Y] >= least_cover * a.size[X] * a.size[Y]
                    and least_cover * self.room[Z] <= a.size[Z] + b.size[Z] <= self.room[Z]
                ):
                    self.combine(lower, upper, Z)

    cdef void combine_all(self, Clock clock) noexcept nogil:
        """Pair each block with those before it, until there are enough."""
        cdef i64 pairs = 0
        cdef int first = 0, second, axis, u, v
        cdef const Block* a
        cdef const Block* b
        cdef double length
        while first < self.count < self.most and pairs < PAIRS_A_BLOCK * self.most:
            a = &self.blocks[first]
            for second in range(first + 1):
                b = &self.blocks[second]
                for axis in range(3):
                    u, v, length = (axis + 1) % 3, (axis + 2) % 3, a.size[axis] + b.size[axis]
                    if length <= self.room[axis] and a.volume + b.volume >= self.least_fill * (
                        length * max(a.size[u], b.size[u]) * max(a.size[v], b.size[v])
                    ):
                        self.combine(first, second, axis)
                        if self.support or a.stackable != b.stackable:
                            self.combine(second, first, axis)
            first += 1
            pairs += first
            if spend(clock, first):
                return

    cdef void combine(self, int first, int second, int axis) noexcept nogil:
        """Add the block in which the second lies after the first, if that is allowed."""
        cdef const Block* a = &self.blocks[first]
        cdef const Block* b = &self.blocks[second]
        cdef Block* both = &self.blocks[self.count]
        cdef int side, other = Y - axis
        if self.count == self.most:
            return
        if not a.stackable if axis == Z else a.stackable != b.stackable:
            return
        if self.support and axis == Z and (b.size[X] > a.top[X] or b.size[Y] > a.top[Y]):
            return
        if self.support and axis != Z and (b.size[Z] != a.size[Z] or a.top[axis] < a.size[axis]):
            return
        both[0] = a[0]
        if not self.add_counts(both, b):
            return
        for side in range(3):
            both.size[side] = max(a.size[side], b.size[side])
        both.size[axis] = a.size[axis] + b.size[axis]
        if axis == Z:
            both.top[X], both.top[Y] = b.top[X], b.top[Y]
        else:
            both.top[axis] += b.top[axis]
            both.top[other] = min(a.top[other], b.top[other])
            both.base[X], both.base[Y] = min(a.base[X], b.base[X]), min(a.base[Y], b.base[Y])
        both.value, both.guide = a.value + b.value, a.guide + b.guide
        both.weight, both.volume = a.weight + b.weight, a.volume + b.volume
        both.boxes, both.contents = a.boxes + b.boxes, a.contents + b.contents
        both.stackable, both.axis, both.first, both.second = b.stackable, axis, first, second
        self.keep_if_new()

    cdef bint add_counts(self, Block* both, const Block* other) noexcept nogil:
        """Add another block's counts. False if there are not so many boxes, or too many kinds."""
        cdef int i, j
        for i in range(other.kinds):
            j = 0
            while j < both.kinds and both.kind[j] != other.kind[i]:
                j += 1
            if j == MOST_KINDS:
                return False
            if j == both.kinds:
                both.kinds, both.kind[j], both.count[j] = j + 1, other.kind[i], 0
            both.count[j] += other.count[i]
            if both.count[j] > self.kinds[both.kind[j], COUNT]:
                return False
        return True

    cdef void keep_if_new(self) noexcept nogil:
        """Count the block after the last, unless one has its size and its boxes."""
        cdef const Block* block = &self.blocks[self.count]
        cdef u64 key = block.contents
        cdef int axis
        for axis in range(3):
            key = mixed(key + <u64>block.size[axis])
        cdef i64 slot = key & (self.slots - 1)
        key |= 1
        while self.seen[slot] and self.seen[slot] != key:
            slot = (slot + 1) & (self.slots - 1)
        self.count += not self.seen[slot]
        self.seen[slot] = key

    def stacks(self, int index):
        """Return a block's stacks: each one's kind, corner, sides of a box, and repeats."""
        cdef const Block* block
        stacks, waiting = [], [(index, [0.0, 0.0, 0.0])]
        while waiting:
            index, corner = waiting.pop()
            block = &self.blocks[index]
            if block.axis == STACK:
                *sides, kind = self.turns[block.first]
                stacks.append((kind, list(corner), sides, [block.repeats[i] for i in range(3)]))
            else:
                after = list(corner)
                after[block.axis] += self.blocks[block.first].size[block.axis]
                waiting += (block.second, after), (block.first, corner)
        return stacks


cdef inline double _times(double whole, double part) noexcept nogil:
    """Return how often one whole number fits in another."""
    cdef double times = floor(whole / part)
    return times - 1 if times * part > whole else times


cdef inline double _next(double count, double ratio, double most) noexcept nogil:
    """Return the count after this one on the way from 1 to the most, or 0 after the last."""
    if count >= most:
        return 0
    return min(max(count + 1, floor(count * ratio)), most) if count else 1
