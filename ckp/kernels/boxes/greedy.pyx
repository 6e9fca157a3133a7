"""The best blocks for the next space of a load, and the greedy way to finish a load.

A block's merit is that of Araya, Guerrero and Nuñez (Computers & Operations Research 82, 2017): its
score, times the share of the space that boxes could still fill, times the fourth power of the share
of its surface that lies near a wall or another block.
"""

cimport cython

from ckp.kernels.boxes.cuboids cimport X, Y, Z, depth, shared, side
from ckp.kernels.boxes.parameters cimport MOST_CELLS, NEAR, SIZE_CLASSES
from ckp.kernels.support.clock cimport count_steps, spend
from ckp.kernels.support.heap cimport sift_down, sift_up, sort_heap
from ckp.kernels.support.numbers cimport u64

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static int ckp_lowest_bit(uint64_t bits) {
        unsigned long place;
        _BitScanForward64(&place, bits);
        return (int)place;
    }
    #else
    #define ckp_lowest_bit __builtin_ctzll
    #endif
    """
    int lowest_bit "ckp_lowest_bit"(u64 bits) noexcept nogil


@cython.final
cdef class Greedy:
    def __init__(self, Catalogue catalogue not None, Clock clock not None):
        self.catalogue, self.clock = catalogue, clock

    cdef i64 rank_next(self, Load load, Ranked* best, i64 most) noexcept nogil:
        """List the best entries for the next space that any fits, and return how many they are."""
        cdef i64 count, index = load.next_space()
        cdef int axis
        while index >= 0:
            self.space = load.spaces[index].cuboid
            self.corner = load.corner_of(&self.space)
            self.floor[X], self.floor[Y] = side(&self.space, X), side(&self.space, Y)
            if 0 < self.catalogue.blocks.support < 1 and self.space.low[Z] > 0:
                self.widen(load)
            for axis in range(3):
                self.size[axis] = side(&self.space, axis)
            count = self.rank_blocks(load, best, most)
            if count:
                return count
            load.space_count -= 1
            load.spaces[index] = load.spaces[load.space_count]
            index = load.next_space()
        return 0

    cdef void complete(self, Load load) noexcept nogil:
        """Place the best block again and again, until none fits or the clock stops."""
        cdef Ranked best
        while self.rank_next(load, &best, 1):
            load.place(best.index, &self.space, self.corner)
            if spend(self.clock, 20 + (load.placed_count + load.space_count) // 2):
                return

    cdef void widen(self, Load load) noexcept nogil:
        """Extend the space away from its corner, over as much as a block may overhang."""
        cdef int axis
        cdef i64 i
        cdef double reach, support = self.catalogue.blocks.support
        cdef const Cuboid* other
        cdef Cuboid* space = &self.space
        for axis in range(2):
            reach = <i64>min(self.floor[axis] * (1 - support) / support, load.room[axis])
            if self.corner >> axis & 1:
                space.low[axis] = max(space.low[axis] - reach, 0)
            else:
                space.high[axis] = min(space.high[axis] + reach, load.room[axis])
            for i in range(load.placed_count):
                other = &load.placed[i].cuboid
                if depth(space, other) > 0:
                    if self.corner >> axis & 1:
                        space.low[axis] = other.high[axis]
                    else:
                        space.high[axis] = other.low[axis]

    cdef i64 rank_blocks(self, Load load, Ranked* best, i64 most) noexcept nogil:
        cdef (u64*)[3] fitting
        cdef (double*)[3] filled
        cdef const Entry* entry
        cdef const Block* block
        cdef const double* size = self.size
        cdef const double* per_cell = self.catalogue.per_cell
        cdef u64* usable = load.usable
        cdef i64 word, index, count = 0, looked = 0, words = self.catalogue.words
        cdef u64 bits
        cdef int axis, k
        cdef double merit, share, least = -1, per_volume = 1 / (size[X] * size[Y] * size[Z])
        cdef bint has_faces = False, is_open = self.space.high[Z] == load.room[Z]
        for axis in range(3):
            k = <int>(size[axis] * self.catalogue.per_class[axis])
            fitting[axis] = self.catalogue.fitting + (axis * SIZE_CLASSES + k) * words
            filled[axis] = self.catalogue.filled + axis * (MOST_CELLS + 1)
        for word in range(words):
            bits = usable[word] & fitting[X][word] & fitting[Y][word] & fitting[Z][word]
            while bits:
                index = 64 * word + lowest_bit(bits)
                bits &= bits - 1
                entry = &self.catalogue.entries[index]
                if entry.score <= least:
                    break
                looked += 1
                if entry.size[X] > size[X] or entry.size[Y] > size[Y] or entry.size[Z] > size[Z]:
                    continue
                merit = entry.score * per_volume
                for axis in range(3):
                    merit *= entry.size[axis] + filled[axis][
                        <i64>((size[axis] - entry.size[axis]) * per_cell[axis])
                    ]
                if merit <= least:
                    continue
                block = &self.catalogue.blocks.blocks[entry.block]
                if not _is_left(load, block):
                    usable[word] &= ~(1ULL << (index % 64))
                    continue
                if not block.stackable:
                    if not is_open:
                        continue
                    share = entry.size[Z] / size[Z]
                    merit *= share * share
                if (entry.size[X] > self.floor[X] or entry.size[Y] > self.floor[Y]) and not (
                    self.is_supported(block)
                ):
                    continue
                if not has_faces:
                    self.find_faces(load)
                    has_faces = True
                looked += 3
                share = self.contact(entry)
                merit *= share * share * share * share
                if count < most:
                    sift_up(best, count, Ranked(merit, index))
                    count += 1
                elif merit > least:
                    sift_down(best, count, 0, Ranked(merit, index))
                if count == most:
                    least = best[0].key
            else:
                continue
            break
        count_steps(self.clock, 5 + 2 * looked // 3 + words // 12)
        sort_heap(best, count)
        return count

    cdef bint is_supported(self, const Block* block) noexcept nogil:
        """Return whether the floor bears enough of a box at the block's far corner."""
        cdef double share = 1
        cdef int axis
        for axis in range(2):
            share *= max(1 - max(block.size[axis] - self.floor[axis], 0) / block.base[axis], 0)
        return share > self.catalogue.blocks.support + 1e-9

    cdef void find_faces(self, Load load) noexcept nogil:
        """List the walls and the blocks' faces that are near the space, as seen from its corner."""
        cdef Cuboid near = self.space
        cdef Cuboid seen
        cdef const Cuboid* other
        cdef Face* face
        cdef double gap, margin
        cdef int axis, end, k, u, v
        cdef i64 i
        for axis in range(3):
            margin = NEAR * self.size[axis]
            near.low[axis], near.high[axis] = near.low[axis] - margin, near.high[axis] + margin
            for end in range(2):
                gap = self.space.low[axis]
                if (self.corner >> axis & 1) != end:
                    gap = load.room[axis] - self.space.high[axis]
                self.face_count[2 * axis + end] = gap <= margin
                face = &self.faces[2 * axis + end][0]
                face.distance = gap + end * self.size[axis]
                for k in range(2):
                    face.low[k], face.high[k] = 0, self.size[(axis + 1 + k) % 3]
        for i in range(load.placed_count):
            other = &load.placed[i].cuboid
            if depth(&near, other) < 0:
                continue
            for axis in range(3):
                if self.corner >> axis & 1:
                    seen.low[axis] = self.space.high[axis] - other.high[axis]
                else:
                    seen.low[axis] = other.low[axis] - self.space.low[axis]
                seen.high[axis] = seen.low[axis] + side(other, axis)
            for axis in range(3):
                u, v = (axis + 1) % 3, (axis + 2) % 3
                if shared(&self.space, other, u) > 0 and shared(&self.space, other, v) > 0:
                    end = seen.high[axis] > 0
                    k = 2 * axis + end
                    if self.face_count[k] < MOST_FACES:
                        face = &self.faces[k][self.face_count[k]]
                        self.face_count[k] += 1
                        face.distance = seen.low[axis] if end else -seen.high[axis]
                        face.low[0], face.high[0] = max(seen.low[u], 0), seen.high[u]
                        face.low[1], face.high[1] = max(seen.low[v], 0), seen.high[v]
                    break

    cdef double contact(self, const Entry* entry) noexcept nogil:
        """Return the share of a block's surface that is near the faces."""
        cdef double own, first, second, reach, area, near = 0, whole = 0
        cdef int axis, end, i
        cdef const Face* face
        for axis in range(3):
            own = entry.size[axis]
            first, second = entry.size[(axis + 1) % 3], entry.size[(axis + 2) % 3]
            whole += first * second
            for end in range(2):
                reach, area = own * (end + NEAR), 0
                if end and reach < self.size[axis]:
                    break
                if end and axis != Z and self.catalogue.blocks.support:
                    area = first * second  # the edge of a floor is as good as a wall
                for i in range(self.face_count[2 * axis + end]):
                    face = &self.faces[2 * axis + end][i]
                    if face.distance <= reach:
                        area += max(min(face.high[0], first) - face.low[0], 0.0) * (
                            max(min(face.high[1], second) - face.low[1], 0.0)
                        )
                near += min(area, first * second)
        return near / (2 * whole)


cdef inline bint _is_left(Load load, const Block* block) noexcept nogil:
    """Return whether a block's boxes are left, and the load can bear its weight."""
    cdef int k
    for k in range(block.kinds):
        if block.count[k] > load.left[block.kind[k]]:
            return False
    return block.boxes <= load.boxes_left and load.weight + block.weight <= load.max_weight
