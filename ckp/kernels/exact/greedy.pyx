"""A greedy solution, so that an exact search that is stopped early still has a fair one.

It takes time about linear in the items, so it never stops for the clock.
"""

from libc.string cimport memset

from ckp.kernels.problem cimport Group, Slot, occupied, shortest
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.heap cimport heapify, sift_down
from ckp.kernels.support.numbers cimport NO_LIMIT
from ckp.kernels.support.sort cimport Ranked

# A compartment is closed once it has passed over so many items that are spent or do not fit.
cdef i64 LOOK_AHEAD = 2000


cdef struct NextPiece:
    # The next compartment of a group, or the next free item.
    double ratio
    i64 width, repeat
    i64 group, start    # no slot before this one is of use any more


cdef void first_fit(Problem problem, NextPiece* piece, i64 room, i64* used,
                    i64 repeat) noexcept nogil:
    """Fill a piece by falling ratio, and write it `repeat` times. An invalid one gets ratio 0."""
    cdef Group* group = &problem.groups[piece.group]
    cdef Slot* slot = group.slots + piece.start
    cdef Slot* end = group.slots + group.live
    cdef i64 count, content = 0, knives = 1 if piece.group == problem.free else group.max_items
    cdef i64 space = min(group.most, room - group.loss), most = NO_LIMIT, passed = 0
    cdef double value = -group.cost
    while slot < end and (used[slot.item] == slot.cap or slot.width > space):
        slot, piece.start = slot + 1, piece.start + 1
    if repeat:
        problem.open(piece.group, repeat)
    while slot < end and knives and slot.narrowest <= space - content and passed < LOOK_AHEAD:
        if slot.value <= 0 and content >= shortest(group):
            break
        if slot.width > space - content or used[slot.item] == slot.cap:
            slot, passed = slot + 1, passed + 1
            continue
        count = min(slot.cap - used[slot.item], knives, (space - content) // slot.width)
        content, value = content + count * slot.width, value + count * slot.value
        knives -= count
        most = min(most, (slot.cap - used[slot.item]) // count)
        if repeat:
            problem.put(slot.item, count)
            used[slot.item] += repeat * count
        slot += 1
    spend(problem.clock, 8 + slot - group.slots - piece.start)
    piece.width = occupied(group, content)
    piece.ratio, piece.repeat = 0, min(most, room // piece.width)
    if content >= shortest(group) and piece.width <= room:
        piece.ratio = max(value / piece.width, 0)


cdef void fill_greedily(Problem problem, i64 handle, const i64* mentions) noexcept nogil:
    """Write a greedy record, by repeatedly placing the piece of highest value per width.

    It leaves out the items that a rule names, if there are `mentions`.
    """
    cdef i64 g, i, size = 0, room = problem.capacity, left = problem.max_pieces, repeat
    cdef i64* used = <i64*>problem.ranked
    cdef Ranked* heap = <Ranked*>problem.memory.grow(
        handle, (problem.free + 1.0) * (sizeof(Ranked) + sizeof(NextPiece)))
    problem.begin()
    if heap == NULL:
        return
    cdef NextPiece* pieces = <NextPiece*>(heap + problem.free + 1)
    cdef NextPiece* piece
    cdef Slot* slot
    memset(used, 0, problem.size * sizeof(i64))
    for g in range(problem.free + 1):
        for i in range(problem.groups[g].live if mentions != NULL else 0):
            slot = &problem.groups[g].slots[i]
            used[slot.item] = slot.cap if mentions[slot.item] >= 0 else 0
        if problem.groups[g].count:
            pieces[g] = NextPiece(0, 0, 0, g, 0)
            first_fit(problem, pieces + g, room, used, 0)
            heap[size], size = Ranked(-pieces[g].ratio, g), size + 1
    heapify(heap, size)
    while size and left and heap.key < 0:
        # The room may have shrunk since the piece was filled, so it is filled again first.
        piece = pieces + heap.index
        first_fit(problem, piece, room, used, 0)
        if piece.ratio >= -heap.key:
            repeat = min(piece.repeat, left)
            first_fit(problem, piece, room, used, repeat)
            room, left = room - repeat * piece.width, left - repeat
            first_fit(problem, piece, room, used, 0)
        sift_down(heap, size, 0, Ranked(-piece.ratio, heap.index))
