"""The sets of a group's items that could be part of a solution worth more than a target.

Both lists here are exact in width and value. Scaled tables, which end in the completion bound,
keep them to the sets that have a chance.
"""

cimport cython
from libc.math cimport INFINITY

from ckp.kernels.exact.aspiration.bound.completion cimport (
    GroupBound, WidthRange, completion, find_range, least_content, least_width,
)
from ckp.kernels.exact.aspiration.states cimport merge_states
from ckp.kernels.exact.aspiration.store cimport (
    END, UNSPLIT, UNVERIFIED, VALID, Candidate, append, new_link, reserve,
)
from ckp.kernels.exact.scaled_table cimport add_lot, extent, layer_of, table_shape, value_within
from ckp.kernels.problem cimport Group, Slot, net_value, shortest
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.loops cimport fill
from ckp.kernels.support.numbers cimport NO_LIMIT, bit_length, times


cdef inline ScaledTable table_from(const LotTables* tables, i64 lot) noexcept nogil:
    cdef ScaledTable table = tables.first
    table.cells += lot * extent(&table)
    return table


cdef inline double upper_of(const LotTables* tables, const ScaledTable* table,
                            const State* state) noexcept nogil:
    return state.value + value_within(table, tables.top - state.width, tables.knives - state.count)


@cython.final
cdef class ItemSets:
    def __init__(self, CompletionBound bound):
        cdef Problem problem = bound.problem
        cdef i64 i
        self.problem = problem
        self.bound = bound
        self.store = bound.frontiers.store
        self.tables = <LotTables*>problem.memory.allocate(2 * problem.free, sizeof(LotTables))
        self.stack = <SetNode*>problem.memory.allocate(problem.size + 2, sizeof(SetNode))
        self.state_handle = problem.memory.handle()
        for i in range(2 * problem.free):
            self.tables[i].handle = problem.memory.handle()

    cdef void reset(self, i64 node_limit, i64 cells) noexcept nogil:
        """Discard the tables, and set the nodes and the cells that a list may use."""
        cdef i64 i
        self.node_limit, self.cells = node_limit, cells
        for i in range(2 * self.problem.free):
            self.tables[i].n = 0

    cdef LotTables* prepare(self, i64 g, i64 n) noexcept nogil:
        """Return a group's tables for up to n compartments, or NULL if time or memory ran out."""
        cdef Group* group = &self.problem.groups[g]
        cdef LotTables* tables = &self.tables[2 * g + (n > 1)]
        cdef ScaledTable table
        cdef Lot* lot
        cdef double* source
        cdef i64 i
        if tables.n == n:
            return tables
        tables.n = 0
        tables.top = min(times(n, group.most), group.slots.reach, self.bound.room)
        tables.knives = times(n, group.max_items)
        tables.first = table_shape(tables.top, tables.knives, self.cells,
                                   self.bound.groups[g].sums.multiplier)
        if not self.list_lots(g, tables):
            return NULL
        table = table_from(tables, tables.lot_count)
        self.fill_last_table(g, n, tables, &table)
        for i in range(tables.lot_count - 1, -1, -1):
            lot = &tables.lots[i]
            table.cells -= extent(&table)
            source = table.cells + extent(&table)
            if spend(self.problem.clock,
                     add_lot(self.problem.loops, &table, source, source,
                             lot.width, lot.count, lot.value)):
                return NULL
        cdef State state, start = State(self.bound.groups[g].demanded.count,
                                        self.bound.groups[g].demanded.width,
                                        self.bound.groups[g].demanded.value, END, 0)
        for i in range(tables.lot_count):
            lot = &tables.lots[i]
            state = State(start.count + lot.count, start.width + lot.width, start.value + lot.value,
                          0, 0)
            lot.upper = upper_of(tables, &table, &state)
        tables.n = n
        return tables

    cdef bint list_lots(self, i64 g, LotTables* tables) noexcept nogil:
        """List the lots that fit beside the demanded items, and find memory for their tables."""
        cdef Group* group = &self.problem.groups[g]
        cdef GroupBound* own = &self.bound.groups[g]
        cdef i64 i, j, left, size, count = 0, space = tables.top - own.demanded.width
        cdef Slot* slot
        for i in range(group.live):
            count += bit_length(min(group.slots[i].cap, tables.knives))
        tables.lots = <Lot*>self.problem.memory.grow(
            tables.handle, count * sizeof(Lot) + 8.0 * (count + 1) * extent(&tables.first))
        if tables.lots == NULL:
            return False
        tables.first.cells = <double*>(tables.lots + count)
        count = 0
        for i in range(group.live):
            slot = &group.slots[i]
            left = min(slot.cap - self.problem.items[slot.item].least,
                       tables.knives - own.demanded.count)
            if left > 0 and left * slot.width > space:
                left = space // slot.width
            j, size = count, 1
            while left > 0:
                size = min(size, left)
                tables.lots[count] = Lot(slot.item, size * slot.width, size,
                                         net_value(self.problem, slot, size), left, 0, 0, 0, 0)
                left, size, count = left - size, 2 * size, count + 1
            if j < count:
                tables.lots[j].after = count
        tables.lot_count = count
        return True

    cdef void fill_last_table(self, i64 g, i64 n, const LotTables* tables,
                              ScaledTable* table) noexcept nogil:
        """Fill the table after the last lot with the completion bound, less compartments' costs."""
        cdef Group* group = &self.problem.groups[g]
        cdef ScaledTable outside = self.bound.groups[g].outside
        cdef i64 k, j, cell, low, high, shift = table.shift, room = self.bound.room
        cdef double best, fixed = (self.bound.fixed + outside.multiplier * room
                                   - table.multiplier * tables.top)
        cdef double* cells
        cdef double* rest
        cdef WidthRange found
        fill(table.cells, extent(table), -INFINITY)
        for k in range(1, n + 1):
            cells = layer_of(table, tables.knives - times(k, group.max_items))
            rest = layer_of(&outside, self.bound.pieces - k)
            low, high = least_content(group, k), min(times(k, group.most), tables.top)
            if low > high:
                break
            for j in range((tables.top - high) >> shift, ((tables.top - low) >> shift) + 1):
                if find_range(self.bound, &found, group, k,
                              max(low, tables.top - ((j + 1) << shift) + 1),
                              min(high, tables.top - (j << shift)), table.multiplier):
                    best = -INFINITY
                    for cell in range((room - found.widest) >> outside.shift,
                                      ((room - found.narrowest) >> outside.shift) + 1):
                        best = max(best, rest[cell])
                    cells[j] = max(cells[j], best + found.gain + fixed)
        for k in range(1, table.layers):
            self.problem.loops.rising(layer_of(table, k), layer_of(table, k - 1), table.length, 0)
        spend(self.problem.clock, n * table.length)

    cdef State demanded(self, i64 g) noexcept nogil:
        """Return the set of a group's demanded items. The store must have room for its links."""
        cdef Group* group = &self.problem.groups[g]
        cdef GroupBound* own = &self.bound.groups[g]
        cdef i64 i, item, at = END
        for i in range(group.live if own.demanded.count else 0):
            item = group.slots[i].item
            if self.problem.items[item].least:
                at = new_link(self.store, item, self.problem.items[item].least, at)
        return State(own.demanded.count, own.demanded.width, own.demanded.value, at, 0)

    cdef bint list_frontier(self, i64 g, i64 n, double target) noexcept nogil:
        """Append the sets that no narrower set matches in value. Return False if cut short.

        The lots are added one at a time to all the sets so far, which stay in order of count and
        width. Counts matter only under a knife limit.
        """
        cdef Group* group = &self.problem.groups[g]
        cdef LotTables* tables = self.prepare(g, n)
        self.doubtful = False
        if tables == NULL:
            return False
        cdef i64 i, a, grown, kept, size = 1, steps = 0, counted = group.max_items != NO_LIMIT
        cdef ScaledTable table
        cdef Lot lot
        cdef u64 usage
        cdef State state
        cdef State* states = <State*>self.problem.memory.grow(self.state_handle, sizeof(State))
        if states == NULL:
            return False
        states[0] = State(0, 0, 0, END, 0)
        for i in range(tables.lot_count):
            lot, table = tables.lots[i], table_from(tables, i + 1)
            if lot.upper <= target:
                continue
            states = <State*>self.problem.memory.grow(self.state_handle, 4.0 * size * sizeof(State))
            if states == NULL or not reserve(self.store, 0, size):
                return False
            grown = kept = 0
            usage = lot.count * self.bound.multipliers.units[lot.item]
            for a in range(size):
                state = State(states[a].count + counted * lot.count, states[a].width + lot.width,
                              states[a].value + lot.value, states[a].link, states[a].usage + usage)
                if state.width <= tables.top and state.count <= tables.knives:
                    states[size + grown] = state
                    grown += upper_of(tables, &table, &state) > target
            steps += size + 3 * grown
            if steps > self.node_limit or spend(self.problem.clock, 4 + size):
                steps = NO_LIMIT
                break
            if grown:
                spend(self.problem.clock, 2 * (size + grown))
                for a in range(size):
                    states[kept] = states[a]
                    kept += upper_of(tables, &table, states + kept) > target
                for a in range(grown):
                    states[kept + a] = states[size + a]
                size = merge_states(self.store, states, kept, grown, lot.item, lot.count,
                                    n * shortest(group))
        for a in range(size):
            if not self.add_candidates(g, n, states + a, target, UNVERIFIED):
                return False
        spend(self.problem.clock, 2 * size)
        return steps != NO_LIMIT

    cdef void find_dominators(self, LotTables* tables) noexcept nogil:
        """Mark for each item the earlier ones that dominate it, and so must be used up first."""
        cdef i64 j, k, i = 0, count = 0
        cdef Lot* lots = tables.lots
        while i < tables.lot_count:
            lots[i].dominators = j = k = 0
            while j < i and k < 64:
                if lots[j].width <= lots[i].width and lots[j].value >= lots[i].value:
                    lots[i].dominators |= <u64>1 << k
                j, k = lots[j].after, k + 1
            if count < 64 and lots[i].left == self.problem.items[lots[i].item].limit:
                lots[i].bit = <u64>1 << count
            i, count = lots[i].after, count + 1
        spend(self.problem.clock, count * min(count, 64) >> 1)

    cdef bint list_all(self, i64 g, i64 n, double target, bint undominated) noexcept nogil:
        """Append all sets that may reach the target, depth first. Return False if cut short."""
        cdef LotTables* tables = self.prepare(g, n)
        if tables == NULL or not reserve(self.store, 0, self.problem.groups[g].live):
            return False
        cdef SetNode* node = self.stack
        cdef Lot* lot
        cdef ScaledTable table
        cdef State state = self.demanded(g)
        cdef i64 steps = 0
        if state.width > tables.top or state.count > tables.knives:
            return True
        undominated &= self.problem.groups[g].pad and self.problem.groups[g].cost >= 0
        if undominated:
            self.find_dominators(tables)
        node[0] = SetNode(state, 0 if undominated else ~<u64>0, 0, 0)
        if not self.add_candidates(g, n, &state, target, UNSPLIT):
            return False
        while node >= self.stack:
            steps += 1
            if steps & 255 == 0 and (steps > self.node_limit or spend(self.problem.clock, 512)):
                return False
            if node.copies == 0:
                table = table_from(tables, node.lot)
                if (node.lot == tables.lot_count
                        or not upper_of(tables, &table, &node.state) > target):
                    node -= 1
                    continue
            lot = &tables.lots[node.lot]
            node.copies += 1
            state = State(node.state.count + node.copies,
                          node.state.width + node.copies * lot.width,
                          node.state.value + node.copies * lot.value
                          - self.problem.items[lot.item].penalty * (node.copies >> 1),
                          node.state.link, 0)
            if (lot.upper <= target or node.copies > lot.left or state.width > tables.top
                    or state.count > tables.knives or lot.dominators & ~node.spent):
                node.lot, node.copies = lot.after, 0
                continue
            table = table_from(tables, lot.after)
            if upper_of(tables, &table, &state) > target:
                if not reserve(self.store, 0, 1):
                    return False
                state.link = new_link(self.store, lot.item, node.copies, state.link)
                if not self.add_candidates(g, n, &state, target, UNSPLIT):
                    return False
                node[1] = SetNode(state, node.spent | lot.bit * (node.copies == lot.left),
                                  lot.after, 0)
                node += 1
        spend(self.problem.clock, 2 * (steps & 255))
        return True

    cdef bint add_candidates(self, i64 g, i64 most, const State* state, double target,
                             Status many) noexcept nogil:
        """Make a candidate of the set in each number of compartments that could hold it.

        `many` is the status of those with more than one. False if there is no memory.
        """
        cdef Group* group = &self.problem.groups[g]
        cdef ScaledTable* outside = &self.bound.groups[g].outside
        cdef i64 n, width, padded
        cdef double value
        for n in range(1, most + 1):
            width = max(state.width, n * group.least) + n * group.loss
            if width > self.bound.room or state.width < least_content(group, n):
                break
            if state.width > times(n, group.most) or state.count > times(n, group.max_items):
                continue
            value = state.value - n * group.cost
            if n > 1 and value + completion(self.bound, outside, width, n) > target:
                padded = min(width + (n - 1) * group.least * group.pad,
                             times(n, max(group.most, group.least) + group.loss))
                padded = least_width(self.bound, g, n, width, padded, value)
                self.doubtful |= padded != width
                if many == UNSPLIT and padded < 0:
                    continue
                width = padded if many == UNSPLIT else width
            if value + completion(self.bound, outside, width, n) > target:
                if not reserve(self.store, 1, 0):
                    return False
                append(self.store,
                       Candidate(width, value, 0, state.usage, state.link, n, g,
                                 VALID if n == 1 else many))
            # No more compartments are of use unless these fail to split, and then all are listed.
            if many == UNVERIFIED and group.cost >= 0:
                break
        return True
