"""A pattern as a tree of cuts, with one level for each stage, and the leftovers that it has.

The tree is an array of parts, parents first, each with its depth. The first is the sheet. A part is
an item, a compartment, or a rectangle that the next stage cuts into two or more. It is only as
large as its contents, so no place is stored, and taking an item out lets the others close up.
"""

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdlib cimport qsort

from ckp.kernels.guillotine.sheet cimport ANY_STAGES, SHEET
from ckp.kernels.support.clock cimport Clock
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.random cimport mixed


cdef struct Sibling:
    i64 along, across
    u64 hash
    int part


@cython.final
cdef class CutTrees:
    """The patterns of one type of sheet. Any number of threads may use it."""

    def __init__(self, grid, i64 kerf, least_kept, double cost, double credit):
        cdef i64 group
        self.grid, self.sheet = grid, Sheet(grid, Clock())
        for group in range(len(grid.costs)):
            self.sheet.regions[group + 1].cost = grid.costs[group]
        self.stock.items, self.stock.item_count = self.sheet.items, self.sheet.item_count
        self.stock.regions, self.stock.formats = self.sheet.regions, self.sheet.formats
        self.stock.kerf, self.stock.cost, self.stock.credit = kerf, cost, credit
        self.stock.least_kept = sorted(least_kept)
        self.sheet.regions[SHEET].axes = self.sheet.axes

    def fitting(self, demands):
        """Return the items that fit the sheet. Raise InputError if too many are on one."""
        cdef i64 i
        cdef Sheet sheet = Sheet(self.grid, Clock())
        sheet.load(self.grid.values + 1, demands, 0 * self.grid.costs)
        return [i for i in range(sheet.item_count) if sheet.items[i].live]

    def fits(self, bytes tree):
        """Return whether a tree of joins fits the sheet. Its joins' own sizes do not count."""
        cdef Memory memory = Memory()
        cdef int nodes = len(tree) // sizeof(Node), i
        cdef Part* parts = <Part*>memory.allocate(nodes + 1, sizeof(Part))
        cdef i64* room = self.stock.regions[SHEET].size
        for i in range(read(&self.stock, <Node*>PyBytes_AS_STRING(tree), nodes, parts)):
            if is_panel(parts + i) and parts[i].format < 0:
                return False
        return parts.size[0] <= room[0] and parts.size[1] <= room[1]

    def arranged(self, bytes tree):
        """Return a tree of joins in its normal form, and how it is cut.

        Equal parts come together, the widest first. A code beyond the items is left out. It also
        returns the first stage's axis, the leftovers, and whether the last strip is widened.
        """
        cdef Memory memory = Memory()
        cdef int nodes = len(tree) // sizeof(Node), count, i
        cdef Part* parts = <Part*>memory.allocate(2 * (nodes + 1), sizeof(Part))
        cdef Part* ordered = parts + nodes + 1
        cdef i64* boxes = <i64*>memory.allocate(nodes + 1, 4 * sizeof(i64))
        count = read(&self.stock, <Node*>PyBytes_AS_STRING(tree), nodes, parts)
        sort(parts, count, spare(&self.stock, parts, NULL).widened, ordered,
             <Sibling*>memory.allocate(count, sizeof(Sibling)))
        measure(&self.stock, ordered, count)
        cdef Spare over = spare(&self.stock, ordered, boxes)
        kept = [
            (boxes[4 * i], boxes[4 * i + 1], boxes[4 * i + 2], boxes[4 * i + 3])
            for i in range(over.count)
        ]
        return written(ordered, count), ordered.axis, kept, over.widened > 0


cdef void load(
    const Stock* stock, Node* tree, int nodes, int axis, Part* parts
) noexcept nogil:
    """Make a part of each node, under a sheet whose strips lie along the axis."""
    cdef int i, parent = 0
    cdef Part* part
    parts.code, parts.depth, parts.axis, parts.children = CUT, 0, axis, 1
    for i in range(nodes):
        while not parts[parent].children:
            parent = parts[parent].parent
        parts[parent].children -= 1
        part = parts + i + 1
        part.code, part.parent, part.depth = <int>tree[i].code, parent, parts[parent].depth + 1
        part.size, part.format, part.axis, part.children = tree[i].size, -1, 0, 0
        if tree[i].code >= stock.item_count:
            part.code = GONE
        elif is_panel(part):
            part.axis, part.children = tree[i + 1].code == -2, 1
        elif part.code < 0:
            part.code, part.axis, part.children = CUT, ~part.code, 2
        parent = i + 1


cdef int read(const Stock* stock, Node* tree, int nodes, Part* parts) noexcept nogil:
    """Make the parts of a tree of joins, and return their number, which is at most `nodes` + 1.

    Of two ways to cut first, it takes the one that leaves more to keep, or else has fewer stages.
    """
    cdef const Region* sheet = &stock.regions[SHEET]
    cdef int axis, i, count = 0, stages, best = 0, fewest = 0
    cdef double kept, most = -1
    for axis in range(3):
        if axis < 2 and not sheet.axes >> axis & 1:
            continue
        load(stock, tree, nodes, axis if axis < 2 else best, parts)
        count = prune(parts, nodes + 1)
        measure(stock, parts, count)
        i, stages, kept = 0, 0, spare(stock, parts, NULL).kept
        while i < count:
            stages = max(stages, parts[i].depth)
            i += parts[i].span if is_panel(parts + i) else 1
        if axis == 2 or sheet.axes != 3:
            break
        if sheet.stages == ANY_STAGES or stages <= sheet.stages:
            if kept > most or (kept == most and stages < fewest):
                best, most, fewest = axis, kept, stages
    return count


cdef inline void link(Part* parts, int count) noexcept nogil:
    """Give each part its parent, and no children."""
    cdef int i, parent
    parts.parent, parts.children = -1, 0
    for i in range(1, count):
        parent = i - 1
        while parts[parent].depth >= parts[i].depth:
            parent = parts[parent].parent
        parts[i].parent, parts[i].children = parent, 0


cdef int prune(Part* parts, int count) noexcept nogil:
    """Drop what is gone or empty, and the parts that need no cut of their own. Return the count."""
    cdef int i, kept = 1
    cdef Part* part
    link(parts, count)
    for i in range(count - 1, 0, -1):
        if parts[i].code >= 0 or parts[i].children:
            parts[parts[i].parent].children += 1
        else:
            parts[i].code = GONE
    for i in range(1, count):
        part = parts + i
        part.depth = parts[part.parent].depth + 1
        if part.code == CUT and (part.children == 1 or part.axis == parts[part.parent].axis):
            part.code, part.depth, part.axis = GONE, part.depth - 1, parts[part.parent].axis
    for i in range(1, count):
        if parts[i].code != GONE:
            parts[kept] = parts[i]
            kept += 1
    return kept


cdef void measure(const Stock* stock, Part* parts, int count) noexcept nogil:
    """Work out each part's size from its children. An item's is given."""
    cdef int i, axis
    cdef Part* part
    cdef Part* parent
    link(parts, count)
    for i in range(count):
        parts[i].used, parts[i].filled, parts[i].span = [0, 0], 0, 1
    for i in range(count - 1, -1, -1):
        part = parts + i
        if part.code == CUT:
            part.size = part.used
        elif is_panel(part):
            wrap(stock, part)
        else:
            part.filled = <double>part.size[0] * part.size[1]
        if i:
            parent = parts + part.parent
            axis = parent.axis
            parent.used[axis] += part.size[axis]
            parent.used[1 - axis] = max(parent.used[1 - axis], part.size[1 - axis])
            parent.filled += part.filled
            parent.span += part.span
            parent.children += 1


cdef void wrap(const Stock* stock, Part* panel) noexcept nogil:
    """Size a compartment. One with no format takes the smallest that is within its present size."""
    cdef const Region* region = &stock.regions[-2 - panel.code]
    cdef i64[2] size
    cdef i64 i
    cdef double least = 0
    if panel.format < 0:
        for i in range(region.first_format, region.first_format + region.formats):
            if holds(stock.formats + i, region.margin, panel.used, panel.size, size):
                if panel.format < 0 or <double>size[0] * size[1] < least:
                    panel.format, least = i, <double>size[0] * size[1]
    if panel.format >= 0:
        holds(stock.formats + panel.format, region.margin, panel.used, stock.regions[SHEET].size,
              panel.size)


cdef inline double area_of(const Stock* stock, i64 one, i64 other, bint kept) noexcept nogil:
    """Return a spare rectangle's area without its kerf. If it is to be `kept`, it must be large."""
    cdef i64 shorter = min(one, other) - stock.kerf, longer = max(one, other) - stock.kerf
    cdef bint large = 0 < stock.least_kept[0] <= shorter and stock.least_kept[1] <= longer
    return <double>shorter * longer if shorter > 0 and (large or not kept) else 0


cdef Spare spare(const Stock* stock, const Part* parts, i64* boxes) noexcept nogil:
    """Sum up the ends of the strips, and the rest of the sheet beyond the last strip.

    A rest that is too small to keep goes to the strip whose end gains most, which is to be cut
    last. `boxes`, unless NULL, gets the corner and the sides of each leftover.
    """
    cdef const Region* sheet = &stock.regions[SHEET]
    cdef int axis = parts.axis, i = 1
    cdef i64 rest = sheet.size[axis] - parts.used[axis], across = sheet.size[1 - axis]
    cdef i64 place = 0, along, start
    cdef double gain, most = 0, area
    cdef Spare found = Spare(0, 0, 0, 0)
    cdef bint widens = stock.least_kept[0] and not area_of(stock, rest, across, True)
    while widens and sheet.stages != 1 and i < parts.span:
        along, start = parts[i].size[axis], parts[i].size[1 - axis]
        gain = area_of(stock, along + rest, across - start, True)
        gain -= area_of(stock, along, across - start, True)
        if gain >= most and gain > 0:
            found.widened, most = i, gain
        i += parts[i].span
    i = 1
    while i <= parts.span:
        along, start = rest * (not found.widened), 0
        if i < parts.span:
            along = parts[i].size[axis] + rest * (i == found.widened)
            start = parts[i].size[1 - axis] if sheet.stages != 1 else across
        found.largest = max(found.largest, area_of(stock, along, across - start, False))
        area = area_of(stock, along, across - start, True)
        if area and boxes != NULL:
            boxes[axis], boxes[1 - axis] = place, start
            boxes[2 + axis], boxes[3 - axis] = along - stock.kerf, across - start - stock.kerf
            boxes += 4
        found.kept += area
        found.count += area > 0
        place += along
        i += parts[i].span if i < parts.span else 1
    return found


cdef int compare(const void* one, const void* other) noexcept nogil:
    cdef const Sibling* a = <const Sibling*>one
    cdef const Sibling* b = <const Sibling*>other
    if a.along != b.along:
        return 1 if a.along > b.along else -1
    if a.across != b.across:
        return 1 if a.across > b.across else -1
    return (a.hash > b.hash) - (a.hash < b.hash)


cdef void sort(Part* parts, int count, int last, Part* ordered, Sibling* stack) noexcept nogil:
    """Copy the parts with their children in falling order, but for the strip that is `last`."""
    cdef int i, child, axis, waiting = 1, place
    for i in range(count):
        parts[i].marks = <u64>parts[i].code
    for i in range(count - 1, 0, -1):
        parts[i].marks = mixed(parts[i].marks + <u64>parts[i].size[0])
        parts[parts[i].parent].marks += parts[i].marks
    stack.part = 0
    for place in range(count):
        waiting -= 1
        i = stack[waiting].part
        ordered[place], axis, child = parts[i], parts[i].axis, i + 1
        while child < i + parts[i].span:
            stack[waiting] = Sibling(
                parts[child].size[axis] * (child != last), parts[child].size[1 - axis],
                parts[child].marks, child)
            child += parts[child].span
            waiting += 1
        qsort(stack + waiting - parts[i].children, parts[i].children, sizeof(Sibling), compare)


cdef bytes written(Part* parts, int count):
    """Return the parts as a tree of joins. Their cells are overwritten."""
    cdef int i, following, axis, nodes = 0
    cdef Part* part
    # A part's cell becomes the size of it and its later siblings, and its marks whether it has any.
    for i in range(count - 1, 0, -1):
        part = parts + i
        following, axis, part.cell = i + part.span, parts[part.parent].axis, part.size
        part.marks = following < count and parts[following].parent == part.parent
        if part.marks:
            part.cell[axis] += parts[following].cell[axis]
            part.cell[1 - axis] = max(part.cell[1 - axis], parts[following].cell[1 - axis])
        nodes += part.marks + (part.code != CUT)
    cdef bytes tree = PyBytes_FromStringAndSize(NULL, nodes * sizeof(Node))
    cdef Node* node = <Node*>PyBytes_AS_STRING(tree)
    for i in range(1, count):
        part = parts + i
        if part.marks:
            node.code, node.size = ~parts[part.parent].axis, part.cell
            node += 1
        if part.code != CUT:
            node.code, node.size = part.code, part.size
            node += 1
    return tree
