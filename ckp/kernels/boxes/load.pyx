"""A partial load: its blocks, the boxes that are left, and its maximal spaces.

A space is an empty cuboid, and spaces may overlap. Where boxes need support, all of a space's floor
is the room's, or the tops of boxes.
"""

cimport cython
from libc.string cimport memcpy, memset

from ckp.kernels.boxes.blocks cimport COUNT, Block
from ckp.kernels.boxes.cuboids cimport X, Y, Z, contains, depth, shared, side, volume
from ckp.kernels.boxes.parameters cimport HEIGHT_WEIGHT, MOST_FLOORS, MOST_PIECES, SPACES_A_BLOCK


@cython.final
cdef class Load:
    """It holds at most so many blocks and boxes, within a length that the blocks' room allows.

    `corners` has a bit for each axis along which blocks are put at both ends of the room.
    """

    def __init__(
        self, Catalogue catalogue not None, double length, double max_weight, int corners,
        i64 most_placed, i64 most_boxes,
    ):
        self.catalogue, self.memory, self.room = catalogue, Memory(), catalogue.blocks.room
        self.room[X], self.max_weight, self.corners = length, max_weight, corners
        self.most_placed, self.most_spaces = most_placed, SPACES_A_BLOCK * most_placed + 1
        self.most_boxes = most_boxes
        self.placed = <Placed*>self.memory.allocate(most_placed, sizeof(Placed))
        self.spaces = <Space*>self.memory.allocate(self.most_spaces, sizeof(Space))
        self.left = <int*>self.memory.allocate(catalogue.blocks.kinds.shape[0], sizeof(int))
        self.usable = <u64*>self.memory.allocate(catalogue.words, sizeof(u64))
        self.pieces = <Cuboid*>self.memory.allocate(6 * MOST_PIECES, sizeof(Cuboid))
        self.clear()

    cdef void clear(self) noexcept nogil:
        cdef Cuboid whole
        cdef i64 i
        self.placed_count = self.space_count = self.boxes_left = self.contents = 0
        self.value = self.weight = self.volume = 0
        for i in range(self.catalogue.blocks.kinds.shape[0]):
            self.left[i] = <int>self.catalogue.blocks.kinds[i, COUNT]
            self.boxes_left += self.left[i]
        self.boxes_left = min(self.boxes_left, self.most_boxes)
        memset(self.usable, 255, self.catalogue.words * sizeof(u64))
        for i in range(3):
            whole.low[i], whole.high[i] = 0, self.room[i]
        self.add_space(&whole)

    cdef void copy(self, Load other) noexcept nogil:
        self.placed_count, self.space_count = other.placed_count, other.space_count
        self.boxes_left, self.contents = other.boxes_left, other.contents
        self.value, self.weight, self.volume = other.value, other.weight, other.volume
        memcpy(self.placed, other.placed, self.placed_count * sizeof(Placed))
        memcpy(self.spaces, other.spaces, self.space_count * sizeof(Space))
        memcpy(self.left, other.left, self.catalogue.blocks.kinds.shape[0] * sizeof(int))
        memcpy(self.usable, other.usable, self.catalogue.words * sizeof(u64))

    cdef i64 next_space(self) noexcept nogil:
        """Return the space nearest a corner of the room, the largest of equals. -1 at the end."""
        cdef i64 i, best = 0
        if not (self.space_count and self.boxes_left and self.placed_count < self.most_placed):
            return -1
        for i in range(1, self.space_count):
            if self.spaces[i].distance < self.spaces[best].distance or (
                self.spaces[i].distance == self.spaces[best].distance
                and volume(&self.spaces[i].cuboid) > volume(&self.spaces[best].cuboid)
            ):
                best = i
        return best

    cdef int corner_of(self, const Cuboid* space) noexcept nogil:
        cdef int axis, corner = 0
        for axis in range(3):
            corner |= (self.room[axis] - space.high[axis] < space.low[axis]) << axis
        return corner & self.corners

    cdef void place(self, int entry, const Cuboid* space, int corner) noexcept nogil:
        """Put a block in that corner of an empty cuboid, which must not be one of `spaces`."""
        cdef Placed* placed = &self.placed[self.placed_count]
        cdef Cuboid* taken = &placed.cuboid
        cdef Cuboid top
        cdef i64 i, words = self.catalogue.words
        cdef int axis, k
        cdef u64* usable = self.usable
        cdef const u64* lacking
        placed.block, placed.corner = self.catalogue.entries[entry].block, corner
        cdef const Block* block = &self.catalogue.blocks.blocks[placed.block]
        for axis in range(3):
            taken.low[axis] = space.low[axis]
            if corner >> axis & 1:
                taken.low[axis] = space.high[axis] - block.size[axis]
            taken.high[axis] = taken.low[axis] + block.size[axis]
        if not block.stackable:
            taken.high[Z] = self.room[Z]
        self.placed_count, self.boxes_left = self.placed_count + 1, self.boxes_left - block.boxes
        self.value, self.weight = self.value + block.value, self.weight + block.weight
        self.volume, self.contents = self.volume + block.volume, self.contents + block.contents
        for k in range(block.kinds):
            self.left[block.kind[k]] -= block.count[k]
            if not self.left[block.kind[k]] and self.catalogue.lacking != NULL:
                lacking = self.catalogue.lacking + block.kind[k] * words
                for i in range(words):
                    usable[i] &= lacking[i]
        self.cut_spaces(taken)
        top = taken[0]
        top.low[Z], top.high[Z] = taken.high[Z], space.high[Z]
        if self.catalogue.blocks.support and side(&top, Z) >= self.catalogue.least[Z]:
            for axis in range(2):
                if corner >> axis & 1:  # the block is mirrored
                    top.low[axis] = top.high[axis] - block.top[axis]
                top.high[axis] = top.low[axis] + block.top[axis]
            self.add_floors(top)

    cdef void cut_spaces(self, const Cuboid* taken) noexcept nogil:
        """Replace each space that a block reaches into by its parts on the block's six sides.

        A part can only lie within a space or a part that touches the same side.
        """
        cdef int[6] parts, touching
        cdef int axis, face, faces = 5 if self.catalogue.blocks.support else 6
        cdef i64 i, j, kept = 0
        cdef double overlap, gap
        cdef Cuboid* space
        cdef Cuboid* own
        # Each face has its parts at the start of its pieces, and the spaces that touch it last.
        for face in range(6):
            parts[face], touching[face] = 0, MOST_PIECES
        for i in range(self.space_count):
            space = &self.spaces[i].cuboid
            overlap = depth(space, taken)
            if overlap >= 0:
                for face in range(faces):
                    axis, own = face >> 1, self.pieces + face * MOST_PIECES
                    if parts[face] == touching[face]:
                        continue
                    if overlap == 0:
                        if space.low[axis] == taken.high[axis] if face & 1 else (
                            space.high[axis] == taken.low[axis]
                        ):
                            touching[face] -= 1
                            own[touching[face]] = space[0]
                        continue
                    gap = space.high[axis] - taken.high[axis] if face & 1 else (
                        taken.low[axis] - space.low[axis]
                    )
                    if gap >= self.catalogue.least[axis]:
                        own[parts[face]] = space[0]
                        if face & 1:
                            own[parts[face]].low[axis] = taken.high[axis]
                        else:
                            own[parts[face]].high[axis] = taken.low[axis]
                        parts[face] += 1
            if overlap <= 0:
                if kept < i:
                    self.spaces[kept] = self.spaces[i]
                kept += 1
        self.space_count = kept
        for face in range(faces):
            own = self.pieces + face * MOST_PIECES
            for i in range(parts[face]):
                # Those that are kept join the spaces that touch, so that one of equals remains.
                for j in range(i + 1, parts[face]):
                    if contains(&own[j], &own[i]):
                        break
                else:
                    for j in range(touching[face], MOST_PIECES):
                        if contains(&own[j], &own[i]):
                            break
                    else:
                        self.add_space(&own[i])
                        if touching[face] > parts[face]:
                            touching[face] -= 1
                            own[touching[face]] = own[i]

    cdef void add_floors(self, Cuboid top) noexcept nogil:
        """Add the space on a block, and those that it makes with floors of the same height."""
        cdef Cuboid[MOST_FLOORS] floors
        cdef Cuboid* both
        cdef const Cuboid* other
        cdef int axis, done = 0, count = 1
        cdef i64 i
        floors[0] = top
        while done < count:
            top, done = floors[done], done + 1
            for i in range(self.space_count):
                other = &self.spaces[i].cuboid
                if other.low[Z] != top.low[Z]:
                    continue
                for axis in range(2):
                    if count == MOST_FLOORS or shared(&top, other, axis) < 0:
                        continue
                    both = &floors[count]
                    both.low[Z], both.high[Z] = top.low[Z], min(top.high[Z], other.high[Z])
                    both.low[axis] = min(top.low[axis], other.low[axis])
                    both.high[axis] = max(top.high[axis], other.high[axis])
                    both.low[Y - axis] = max(top.low[Y - axis], other.low[Y - axis])
                    both.high[Y - axis] = min(top.high[Y - axis], other.high[Y - axis])
                    count += side(both, Y - axis) >= self.catalogue.least[Y - axis] and not (
                        contains(&top, both) or contains(other, both)
                    )
            self.add_if_maximal(&top)

    cdef void add_if_maximal(self, const Cuboid* floor) noexcept nogil:
        """Add a space in the place of those within it, unless it lies within one."""
        cdef i64 i = 0
        while i < self.space_count:
            if self.spaces[i].cuboid.low[Z] == floor.low[Z]:
                if contains(&self.spaces[i].cuboid, floor):
                    return
                if contains(floor, &self.spaces[i].cuboid):
                    self.space_count -= 1
                    self.spaces[i] = self.spaces[self.space_count]
                    continue
            i += 1
        self.add_space(floor)

    cdef void add_space(self, const Cuboid* cuboid) noexcept nogil:
        cdef int axis
        cdef double gap, distance = 0
        if self.space_count < self.most_spaces:
            for axis in range(3):
                gap = cuboid.low[axis]
                if self.corners >> axis & 1:
                    gap = min(gap, self.room[axis] - cuboid.high[axis])
                distance += gap
            if self.catalogue.blocks.support:
                distance += (HEIGHT_WEIGHT - 1) * cuboid.low[Z]
            self.spaces[self.space_count].cuboid = cuboid[0]
            self.spaces[self.space_count].distance = distance
            self.space_count += 1
