"""A quick solution, so that an exact search that is stopped early still has a fair one.

It takes time about linear in the items, and so does not ask the clock.
"""

from libc.string cimport memset

from ckp.kernels.problem cimport Group, Slot, occupied, shortest
from ckp.kernels.runtime cimport NO_LIMIT, i64, spend

# A compartment is closed once it has passed over so many items that are spent or do not fit.
cdef i64 LOOK_AHEAD = 2000


cdef struct Handful:
    # The next compartment of a group, or the next free item.
    double ratio
    i64 width, repeat
    i64 group, start    # no slot before this one is of use any more


cdef void first_fit(Problem problem, Handful* piece, i64 room, i64* used,
                    i64 repeat) noexcept nogil:
    """Fill a piece by falling ratio, and place it if given a `repeat`. A void one has ratio 0."""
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


cdef void sink(Handful* heap, i64 size, i64 place) noexcept nogil:
    cdef Handful piece = heap[place]
    cdef i64 child = 2 * place + 1
    while child < size:
        child += child + 1 < size and heap[child + 1].ratio > heap[child].ratio
        if heap[child].ratio <= piece.ratio:
            break
        heap[place], place, child = heap[child], child, 2 * child + 1
    heap[place] = piece


cdef void fill_greedily(Problem problem, i64 handle) noexcept nogil:
    """Write a record: the densest piece as often as it fits, and so on."""
    cdef i64 g, size = 0, room = problem.capacity, pieces = problem.max_pieces, repeat
    cdef i64* used = <i64*>problem.ranked
    cdef Handful* heap = <Handful*>problem.memory.stretch(
        handle, (problem.free + 1.0) * sizeof(Handful))
    cdef double before
    problem.begin()
    memset(used, 0, problem.size * sizeof(i64))
    for g in range(problem.free + 1 if heap != NULL else 0):
        if problem.groups[g].count:
            heap[size] = Handful(0, 0, 0, g, 0)
            first_fit(problem, heap + size, room, used, 0)
            size += 1
    for g in range(size // 2, -1 if size else size // 2, -1):
        sink(heap, size, g)
    while size and pieces and heap.ratio > 0:
        # The room may have shrunk since the piece was filled, so it is filled again first.
        before = heap.ratio
        first_fit(problem, heap, room, used, 0)
        if heap.ratio >= before:
            repeat = min(heap.repeat, pieces)
            first_fit(problem, heap, room, used, repeat)
            room, pieces = room - repeat * heap.width, pieces - repeat
            first_fit(problem, heap, room, used, 0)
        sink(heap, size, 0)
