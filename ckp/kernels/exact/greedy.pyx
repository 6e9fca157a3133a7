"""A quick solution, so that an exact search that is stopped early still has a fair one."""

from libc.string cimport memset

from ckp.kernels.runtime cimport NO_LIMIT, i64, spend
from ckp.kernels.problem cimport Group, Slot, occupied, shortest


cdef struct Piece:
    i64 width, repeat
    double ratio


cdef Piece first_fit(Problem problem, i64 g, i64 room, i64* used, i64 repeat) noexcept nogil:
    """One compartment filled by falling ratio, or one free item. With a `repeat`, it is placed."""
    cdef Group* group = &problem.groups[g]
    cdef Slot* slot
    cdef i64 i, count, content = 0, knives = 1 if g == problem.free else group.max_items
    cdef i64 space = min(group.most, room - group.loss), most = NO_LIMIT
    cdef double value = -group.cost
    if repeat:
        problem.open(g, repeat)
    for i in range(group.live):
        slot = &group.slots[i]
        if knives == 0 or (slot.value <= 0 and content >= shortest(group)):
            break
        count = min(slot.cap - used[slot.item], knives, (space - content) // slot.width)
        if count > 0:
            content += count * slot.width
            value += count * slot.value
            knives -= count
            most = min(most, (slot.cap - used[slot.item]) // count)
            if repeat:
                problem.put(slot.item, count)
                used[slot.item] += repeat * count
    cdef i64 width = occupied(group, content)
    if content < shortest(group) or width > room:
        return Piece(0, 0, 0)
    return Piece(width, min(most, room // width), value / width)


cdef void fill_greedily(Problem problem) noexcept nogil:
    """Write a record: the densest piece as often as it fits, and so on."""
    cdef i64 g, chosen, room = problem.capacity, pieces = problem.max_pieces
    cdef Piece piece, best
    cdef i64* used = <i64*>problem.ranked
    problem.begin()
    memset(used, 0, problem.size * sizeof(i64))
    while pieces:
        best = Piece(0, 0, 0)
        chosen = -1
        for g in range(problem.free + 1):
            if problem.groups[g].count:
                piece = first_fit(problem, g, room, used, 0)
                if piece.ratio > best.ratio:
                    best, chosen = piece, g
        if chosen < 0:
            return
        best.repeat = min(best.repeat, pieces)
        first_fit(problem, chosen, room, used, best.repeat)
        room -= best.repeat * best.width
        pieces -= best.repeat
        if spend(problem.clock, problem.size + problem.free):
            return
