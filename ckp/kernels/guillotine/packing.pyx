"""Sheets with their trees of cuts, the items that wait for a place, and changes that can be undone.

A *bin* is a pattern with its repeat. Items are numbered by the planner's rows.
"""

from cpython.bytes cimport PyBytes_AS_STRING
from libc.string cimport memcpy, memset

from ckp.kernels.guillotine.builds cimport Node
from ckp.kernels.guillotine.cut_tree cimport (
    CUT,
    GONE,
    CutTrees,
    Spare,
    measure,
    prune,
    read,
    spare,
    written,
)
from ckp.kernels.guillotine.parameters cimport BIN_STEPS, GATHERING, PART_STEPS
from ckp.kernels.guillotine.sheet cimport SHEET
from ckp.kernels.guillotine.slots cimport count_sawing, insert, survey
from ckp.kernels.support.clock cimport count_steps
from ckp.kernels.support.numbers cimport NO_LIMIT
from ckp.kernels.support.random cimport below, mixed


cdef class Packing:
    """Up to `most` bins. It keeps `need`, of each row, and `available`, of each stock, up to date.

    A row's need may fall under 0 by its `surplus`. A `tidy` packing is scored by its sawing and its
    leftovers, and any other by its free rectangles. A lower score is better.
    """

    def __init__(self, trees, items, rows, need, surplus, available, int most, bint tidy, u64 seed):
        cdef i64 i, row, count = len(need)
        cdef const i64* size
        self.clock, self.memory, self.trees = Clock(), Memory(), tuple(trees)
        self.memory.clock, self.items, self.rows, self.need = self.clock, items, rows, need
        self.surplus, self.available, self.most, self.tidy = surplus, available, most, tidy
        self.random, self.smallest = mixed(seed), NO_LIMIT
        self.stocks = <const Stock**>self.memory.allocate(len(trees), sizeof(Stock*))
        self.bins = <Bin*>self.memory.allocate(2 * most, sizeof(Bin))
        self.backups = self.bins + most
        self.touched = <int*>self.memory.allocate(most, sizeof(int))
        self.listed = <i64*>self.memory.allocate(2 * count, sizeof(i64))
        self.needed = self.listed + count
        self.is_touched = <char*>self.memory.allocate(most + count, 1)
        self.is_listed = self.is_touched + most
        memset(self.bins, 0, 2 * most * sizeof(Bin))
        memset(self.is_touched, 0, most + count)
        for i in range(2 * most):
            self.bins[i].handle = self.memory.handle()
        for i in range(len(trees)):
            self.stocks[i] = &(<CutTrees?>trees[i]).stock
            size = self.stocks[i].regions[SHEET].size
            self.unit_area = max(self.unit_area, <double>size[0] * size[1])
        for row in range(count):
            for i in range(len(trees) * (self.need[row] > 0)):
                self.demand(row, 0)
                if self.items[i, row] >= 0:
                    size = self.stocks[i].items[self.items[i, row]].size
                    self.smallest = min(self.smallest, size[0], size[1])

    def add(self, int stock, bytes tree, i64 repeat):
        """Add a pattern if its stock is available, without the items that are not needed."""
        cdef int nodes = len(tree) // sizeof(Node), index, i
        cdef i64 row
        if repeat > self.available[stock] or self.totals.sheets == self.most:
            return
        index = self.start_sheet(stock, repeat)
        if index < 0 or not self.open_for_change(index, nodes):
            return self.undo()
        cdef Bin* sheet = self.bins + index
        sheet.count = read(self.stocks[stock], <Node*>PyBytes_AS_STRING(tree), nodes, sheet.parts)
        for i in range(sheet.count):
            if sheet.parts[i].code >= 0:
                row = self.rows[stock, sheet.parts[i].code]
                if self.need[row] > 0 and repeat <= self.need[row] + self.surplus[row]:
                    self.demand(row, -repeat)
                else:
                    sheet.parts[i].code = GONE
        sheet.count = prune(sheet.parts, sheet.count)
        self.changed(index)
        self.commit()

    def patterns(self):
        """Return the stock, the tree of joins and the repeat of each pattern."""
        cdef Memory memory = Memory()
        cdef Bin* sheet
        cdef Part* copy
        found = []
        for index in range(self.top):
            sheet = self.bins + <int>index
            if sheet.count:
                copy = <Part*>memory.allocate(sheet.count, sizeof(Part))
                memcpy(copy, sheet.parts, sheet.count * sizeof(Part))
                found.append((sheet.stock, written(copy, sheet.count), sheet.repeat))
        return found

    @property
    def cost(self):
        """Of the sheets and their compartments, with no credit for leftovers."""
        return self.totals.cost

    @property
    def score(self):
        return self.totals.score

    @property
    def largest_spare(self):
        """The largest rectangle that a sheet has to spare, as a share of the largest sheet."""
        cdef double largest = 0
        cdef Bin* sheet
        cdef int index
        for index in range(self.top):
            sheet = self.bins + index
            if sheet.count:
                largest = max(largest, spare(self.stocks[sheet.stock], sheet.parts, NULL).largest)
        return largest / self.unit_area

    cdef bint reserve(self, Bin* sheet, int parts) noexcept nogil:
        """Make room for so many parts. The slots are lost."""
        cdef int capacity = sheet.capacity if parts <= sheet.capacity else parts + parts // 2
        cdef void* buffer = self.memory.grow(
            sheet.handle, <double>capacity * (sizeof(Part) + 2 * sizeof(Slot)))
        if buffer == NULL:
            return False
        sheet.parts, sheet.capacity = <Part*>buffer, capacity
        sheet.slots = <Slot*>(sheet.parts + capacity)
        return True

    cdef void account(self, int index, int sign) noexcept nogil:
        cdef const Bin* sheet = self.bins + index
        cdef i64 repeat = sign * sheet.repeat
        if sheet.count:
            self.totals.cost += repeat * sheet.cost
            self.totals.credit += repeat * sheet.credit
            self.totals.score += repeat * sheet.score
            self.totals.sheets += sign

    cdef bint open_for_change(self, int index, int more) noexcept nogil:
        """Back a bin up, and give it room for more parts. After the change, call `changed`."""
        cdef Bin* sheet = self.bins + index
        cdef Bin* backup = self.backups + index
        if self.is_touched[index]:
            if not self.reserve(sheet, sheet.count + more):
                return False
        elif self.reserve(backup, sheet.count + more):
            sheet[0], backup[0] = backup[0], sheet[0]
            sheet.count, sheet.stock, sheet.repeat = backup.count, backup.stock, backup.repeat
            sheet.cost, sheet.credit, sheet.score = backup.cost, backup.credit, backup.score
            if backup.count:
                memcpy(sheet.parts, backup.parts, backup.count * sizeof(Part))
            self.is_touched[index], self.touched[self.touched_count] = True, index
            self.touched_count += 1
        else:
            return False
        return True

    cdef void changed(self, int index) noexcept nogil:
        """Work out a bin's slots and figures. One with no item left is given up."""
        cdef Bin* sheet = self.bins + index
        count_steps(self.clock, BIN_STEPS + PART_STEPS * sheet.count)
        self.account(index, -1)
        if sheet.count == 1:
            sheet.count = sheet.slot_count = 0
            self.available[sheet.stock] += sheet.repeat
            return
        self.assess(index)

    cdef void demand(self, i64 row, i64 more) noexcept nogil:
        if not self.is_listed[row]:
            self.is_listed[row], self.listed[self.listed_count] = True, row
            self.needed[row] = self.need[row]
            self.listed_count += 1
        self.need[row] += more

    cdef int take_out(self, int index, int part) noexcept nogil:
        """Remove a part with all its items. Return their number, which is 0 if memory ran out."""
        cdef Bin* sheet = self.bins + index
        cdef int i, count = 0
        if not self.open_for_change(index, 0):
            return 0
        for i in range(part, part + sheet.parts[part].span):
            if sheet.parts[i].code >= 0:
                self.demand(self.rows[sheet.stock, sheet.parts[i].code], sheet.repeat)
                sheet.parts[i].code = GONE
                count += 1
        sheet.count = prune(sheet.parts, sheet.count)
        self.changed(index)
        return count

    cdef bint put(self, int index, const Slot* slot, const Part* piece, int count) noexcept nogil:
        """Place an item, or a compartment and its item."""
        cdef Bin* sheet = self.bins + index
        cdef Slot own = slot[0]
        if not self.open_for_change(index, 3):
            return False
        insert(sheet, &own, piece, count)
        self.demand(self.rows[sheet.stock, piece[count - 1].code], -sheet.repeat)
        self.changed(index)
        return True

    cdef int start_sheet(self, int stock, i64 repeat) noexcept nogil:
        """Return the index of a new bin, which has one slot, or -1 if memory ran out."""
        cdef int index = 0, axes = self.stocks[stock].regions[SHEET].axes
        while self.bins[index].count:
            index += 1
        if not self.open_for_change(index, 1):
            return -1
        cdef Bin* sheet = self.bins + index
        self.top = max(self.top, index + 1)
        sheet.count, sheet.stock, sheet.repeat = 1, stock, repeat
        sheet.parts.code, sheet.parts.depth = CUT, 0
        sheet.parts.axis = below(&self.random, 2) if axes == 3 else axes - 1
        self.available[stock] -= repeat
        self.assess(index)
        return index

    cdef void assess(self, int index) noexcept nogil:
        cdef Bin* sheet = self.bins + index
        cdef const Stock* stock = self.stocks[sheet.stock]
        cdef Spare over
        measure(stock, sheet.parts, sheet.count)
        survey(stock, sheet, self.smallest, &self.random)
        sheet.score = -sheet.spare / (self.unit_area * self.unit_area)
        if self.tidy:
            over = spare(stock, sheet.parts, NULL)
            sheet.credit = stock.credit * over.kept
            sheet.score = count_sawing(sheet) - GATHERING * (over.largest / self.unit_area) ** 2
        self.account(index, 1)

    cdef void commit(self) noexcept nogil:
        """Keep the changes. The rows that are then listed are those that wait."""
        cdef i64 i, row, count = 0
        for i in range(self.touched_count):
            self.is_touched[self.touched[i]] = False
        for i in range(self.listed_count):
            row = self.listed[i]
            self.listed[count], self.needed[row] = row, self.need[row]
            self.is_listed[row] = self.need[row] > 0
            count += self.is_listed[row]
        self.touched_count, self.listed_count, self.before = 0, count, self.totals

    cdef void undo(self) noexcept nogil:
        cdef i64 i
        cdef Bin* sheet
        cdef Bin* backup
        for i in range(self.touched_count):
            sheet, backup = self.bins + self.touched[i], self.backups + self.touched[i]
            self.available[sheet.stock] += sheet.repeat * (sheet.count > 0)
            self.available[backup.stock] -= backup.repeat * (backup.count > 0)
            sheet[0], backup[0] = backup[0], sheet[0]
        for i in range(self.listed_count):
            self.need[self.listed[i]] = self.needed[self.listed[i]]
        self.totals = self.before
        self.commit()
