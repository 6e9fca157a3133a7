"""The places in a tree of cuts where one more piece can go.

Each part has one: after its last child or, for a piece, beside it at the next stage. A piece that
is larger than the free rectangle there may still fit, if the parts around it can grow. It then
pays a toll for what they take from the free rectangles further out.
"""

from libc.string cimport memcpy, memmove

from ckp.kernels.guillotine.cut_tree cimport CUT, holds, is_panel
from ckp.kernels.guillotine.sheet cimport ANY_STAGES, SHEET, Region
from ckp.kernels.support.random cimport below, mixed

cdef int MANY_STAGES = 1 << 20


cdef void survey(const Stock* stock, Bin* sheet, i64 smallest, u64* random) noexcept nogil:
    """List the slots of a measured sheet that have room for a side of `smallest`."""
    cdef Part* parts = sheet.parts
    cdef Part* part
    cdef Part* parent
    cdef int i, axis
    cdef double free, further
    sheet.slot_count, sheet.spare, sheet.cost, sheet.room = 0, 0, stock.cost, [0, 0]
    parts.cell = stock.regions[SHEET].size
    parts.room, parts.toll, parts.region = parts.cell, [0, 0], SHEET
    parts.stages = stock.regions[SHEET].stages or MANY_STAGES
    add_slot(sheet, 0, parts.axis, False, smallest)
    for i in range(1, sheet.count):
        part = parts + i
        parent = parts + part.parent
        axis, part.region, part.stages = parent.axis, parent.region, parent.stages - 1
        part.cell, part.room, part.toll = parent.cell, parent.room, parent.toll
        part.cell[axis] = part.size[axis]
        part.room[axis] += part.size[axis] - parent.used[axis]
        free = max(parent.cell[axis] - parent.used[axis], 0)
        further = 1 - free / (parent.room[axis] - parent.used[axis] + 1)
        part.toll[axis] = 2 * free * parent.cell[1 - axis] * parent.cell[1 - axis] + (
            further * parent.toll[axis])
        if part.stages > 0:
            add_slot(sheet, i, 1 - axis, part.code != CUT, smallest)
        if is_panel(part):
            enter(stock, part, random)
            sheet.cost += stock.regions[part.region].cost
            add_slot(sheet, i, part.axis, False, smallest)


cdef void enter(const Stock* stock, Part* panel, u64* random) noexcept nogil:
    """Turn a compartment's cell and room into those inside it, under a format drawn for it."""
    cdef const Region* region = &stock.regions[-2 - panel.code]
    cdef i64[2] size
    cdef int axis, other = region.first_format + below(random, region.formats)
    panel.offer = panel.format
    if holds(stock.formats + other, region.margin, panel.used, panel.room, size):
        panel.offer = other
    for axis in range(2):
        panel.room[axis] = (
            min(panel.room[axis], stock.formats[panel.offer].most[axis]) - region.margin)
        panel.cell[axis] = min(panel.size[axis] - region.margin, panel.room[axis])
    panel.region = -2 - panel.code
    panel.stages = MANY_STAGES if region.stages == ANY_STAGES else region.stages


cdef inline void add_slot(Bin* sheet, int i, int axis, bint beside, i64 smallest) noexcept nogil:
    cdef Part* part = sheet.parts + i
    cdef Slot* slot = sheet.slots + sheet.slot_count
    cdef i64 taken = part.size[axis] if beside else part.used[axis]
    slot.room, slot.toll = part.room, part.toll
    slot.room[axis] -= taken
    slot.free[axis], slot.free[1 - axis] = max(part.cell[axis] - taken, 0), part.cell[1 - axis]
    sheet.spare += slot.free[0] * slot.free[1] * slot.free[0] * slot.free[1]
    if min(slot.room[0], slot.room[1]) >= smallest:
        slot.part, slot.region, slot.axis = i, part.region, axis
        slot.beside, slot.deeper = beside, part.stages > 1
        sheet.room = [max(sheet.room[0], slot.room[0]), max(sheet.room[1], slot.room[1])]
        sheet.slot_count += 1


cdef void insert(Bin* sheet, const Slot* slot, const Part* piece, int count) noexcept nogil:
    """Put an item, or a compartment and its item, in a slot. The sheet has room for three parts."""
    cdef Part* parts = sheet.parts
    cdef int i = slot.part, place = slot.part + (not slot.beside), added = count + slot.beside
    cdef int depth = parts[i].depth + 1
    if slot.region != SHEET:
        while not is_panel(parts + i):
            i = parts[i].parent
        parts[i].format = parts[i].offer
    for i in range(place, place + (parts[place].span if slot.beside else 0)):
        parts[i].depth += 1
    memmove(parts + place + added, parts + place, (sheet.count - place) * sizeof(Part))
    if slot.beside:
        parts[place].code, parts[place].depth, parts[place].axis = CUT, depth - 1, slot.axis
    memcpy(parts + place + slot.beside, piece, count * sizeof(Part))
    for i in range(count):
        parts[place + slot.beside + i].depth = depth + i
    sheet.count += added


cdef int count_sawing(Bin* sheet) noexcept nogil:
    """Return about how many cuts and settings of the fence free a surveyed sheet's pieces."""
    cdef Part* part = sheet.parts
    cdef Part* parent
    cdef int axis, i = 1, count = part.used[part.axis] < part.cell[part.axis]
    cdef u64 fence
    part.marks = 0
    while i < sheet.count:
        part = sheet.parts + i
        parent = sheet.parts + part.parent
        axis, part.marks = parent.axis, 0
        fence = <u64>1 << (mixed(part.size[axis]) & 63)
        count += (parent.marks != 0) + (not parent.marks & fence)
        parent.marks |= fence
        # What is spare at its end takes a cut. After a piece, that has its own setting.
        count += (part.size[1 - axis] < parent.cell[1 - axis]) * (1 + (part.code != CUT))
        i += part.span if is_panel(part) else 1
    return count
