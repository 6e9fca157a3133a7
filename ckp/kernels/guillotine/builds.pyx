"""The store of builds: rectangles that are filled with items, at their exact sizes.

The counts of the items whose limits matter are bit fields, so one addition checks many limits.
A hash table finds the builds with the same counts, of which a smaller and better one *dominates*.
"""

cimport cython
from libc.string cimport memcmp, memcpy, memset

from ckp.kernels.guillotine.sheet cimport Item, raise_bar
from ckp.kernels.support.clock cimport count_steps
from ckp.kernels.support.numbers cimport bit_length
from ckp.kernels.support.random cimport mixed
from ckp.kernels.support.sort cimport rank

cdef enum:
    MOST_HEAD_BITS = 21
    UNCOUNTED = -1
    LEFT_OUT = -2


@cython.final
cdef class Builds:
    """`reserve` room before adding builds. A `bint` is False if memory runs out, but in `enter`."""

    def __init__(self, Sheet sheet):
        self.sheet, self.memory = sheet, sheet.memory
        self.fields = <i64*>self.memory.allocate(sheet.item_count, sizeof(i64))
        self.order = <Ranked*>self.memory.allocate(sheet.item_count, sizeof(Ranked))
        self.handle, self.counts_handle = self.memory.handle(), self.memory.handle()
        self.heads_handle, self.masks_handle = self.memory.handle(), self.memory.handle()
        self.stack_handle = self.memory.uncapped_handle()
        self.tree_handle = self.memory.uncapped_handle()

    cdef bint start(self, i64 most) noexcept nogil:
        """Empty the store, for the `most` items of the highest value for their area."""
        cdef i64 place, i, bit = 0, count = min(most, self.sheet.live_count)
        cdef Item* item
        cdef int bits
        self.guards = <u64*>self.memory.grow(self.masks_handle, 2 * (count + 1) * sizeof(u64))
        if self.guards == NULL:
            return False
        memset(self.guards, 0, 2 * (count + 1) * sizeof(u64))
        self.biases, self.complete = self.guards + count + 1, count == self.sheet.live_count
        for place in range(self.sheet.live_count):
            i = self.sheet.members[place]
            self.order[place] = Ranked(self.sheet.items[i].gain / self.sheet.items[i].share, i)
            self.fields[i] = LEFT_OUT
        rank(self.order, self.sheet.live_count)
        count_steps(self.sheet.clock, 10 * self.sheet.live_count)
        for place in range(count):
            i = self.order[place].index
            item, self.fields[i] = &self.sheet.items[i], UNCOUNTED
            if item.counted or self.sheet.listing:
                bits = bit_length(item.limit)
                if bit % 64 + bits >= 64:
                    bit += 64 - bit % 64
                self.fields[i] = bit
                self.guards[bit // 64] |= <u64>1 << (bit % 64 + bits)
                self.biases[bit // 64] |= ((<u64>1 << bits) - 1 - item.limit) << bit % 64
                bit += bits + 1
        self.words, self.count, self.room = (bit + 63) // 64, 0, 0
        return True

    cdef bint has(self, i64 item) noexcept nogil:
        return self.fields[item] != LEFT_OUT

    cdef i64 count_of(self, const u64* counts, i64 item) noexcept nogil:
        """Return an item's field of some counts, or 0 if it has none."""
        cdef i64 bit = self.fields[item]
        if bit < 0:
            return 0
        return counts[bit // 64] >> bit % 64 & (
            (<u64>1 << bit_length(self.sheet.items[item].limit)) - 1)

    cdef bint reserve(self, i64 more) noexcept nogil:
        cdef double room = self.count + more
        if room <= self.room and not self.memory.always_move:
            return True
        cdef Build* at = <Build*>self.memory.grow(self.handle, room * sizeof(Build))
        if at == NULL:
            return False
        self.at = at
        self.counts = <u64*>self.memory.grow(self.counts_handle, room * self.words * sizeof(u64))
        self.room = <i64>room
        return self.counts != NULL

    cdef int add_item(self, i64 item, int turn, double reduced) noexcept nogil:
        cdef Build* build = &self.at[self.count]
        cdef u64* counts = self.counts + self.count * self.words
        cdef Item* own = &self.sheet.items[item]
        cdef i64 bit = self.fields[item]
        build.size[0], build.size[1] = own.size[turn], own.size[1 - turn]
        build.value, build.reduced, build.hash = own.value, reduced, 0
        build.kind, build.first, build.second = ITEM, item, NO_BUILD
        memset(counts, 0, self.words * sizeof(u64))
        if bit >= 0:
            counts[bit // 64], build.hash = <u64>1 << bit % 64, mixed(item)
        self.count += 1
        return self.count - 1

    cdef int add_panel(self, int contents, int region, const i64* size, double cost) noexcept nogil:
        """Add a compartment. `cost` is the one in the relaxation."""
        cdef Build* build = &self.at[self.count]
        build[0] = self.at[contents]
        build.size[0], build.size[1] = size[0], size[1]
        build.value -= self.sheet.regions[region].cost
        build.reduced -= cost
        build.kind, build.first, build.second = PANEL, contents, region
        memcpy(self.counts + self.count * self.words, self.counts + contents * self.words,
               self.words * sizeof(u64))
        self.count += 1
        return self.count - 1

    cdef int join(self, int first, int second, int axis) noexcept nogil:
        cdef Build* build = &self.at[self.count]
        cdef Build* one = &self.at[first]
        cdef Build* other = &self.at[second]
        cdef i64 word, words = self.words
        build.size[axis] = one.size[axis] + other.size[axis]
        build.size[1 - axis] = max(one.size[1 - axis], other.size[1 - axis])
        build.value, build.reduced = one.value + other.value, one.reduced + other.reduced
        build.hash = one.hash + other.hash
        build.kind, build.first, build.second = axis, first, second
        for word in range(words):
            self.counts[self.count * words + word] = (
                self.counts[first * words + word] + self.counts[second * words + word])
        self.count += 1
        return self.count - 1

    cdef bint clear_table(self, i64 expected) noexcept nogil:
        self.mask = (<i64>1 << min(bit_length(expected) + 1, MOST_HEAD_BITS)) - 1
        self.heads = <int*>self.memory.grow(self.heads_handle, (self.mask + 1) * sizeof(int))
        if self.heads != NULL:
            memset(self.heads, NO_BUILD, (self.mask + 1) * sizeof(int))
        count_steps(self.sheet.clock, self.mask // 64)
        return self.heads != NULL

    cdef bint enter(self, int build, int ignored_axis, i64 most_compared) noexcept nogil:
        """Put a build in the hash table and return True, unless it is seen to be dominated."""
        cdef Build* own = &self.at[build]
        cdef Build* other
        cdef int* head = &self.heads[own.hash & self.mask]
        cdef int rival = head[0]
        cdef i64 compared = 0
        while rival != NO_BUILD and compared < most_compared:
            other = &self.at[rival]
            if ((other.hash == own.hash) & (other.value >= own.value)
                    & ((other.size[0] <= own.size[0]) | (ignored_axis == 0))
                    & ((other.size[1] <= own.size[1]) | (ignored_axis == 1))
                    and not memcmp(self.counts + rival * self.words,
                                   self.counts + build * self.words, self.words * sizeof(u64))):
                count_steps(self.sheet.clock, 4 + compared // 3)
                return False
            rival, compared = other.next, compared + 1
        count_steps(self.sheet.clock, 4 + compared // 3)
        own.next, head[0] = head[0], build
        return True

    cdef bint keep(self, int first, int second, int axis) noexcept nogil:
        """Set `tree` to one build or, if there is a `second`, to their join, if that is better."""
        cdef double value = self.at[first].value + (
            self.at[second].value if second != NO_BUILD else 0)
        if value <= self.value:
            return True
        cdef i64 height = 0, nodes = 0, written
        cdef int* stack = <int*>self.memory.grow(self.stack_handle, (self.count + 2) * sizeof(int))
        cdef Build* build
        cdef Node* tree = NULL
        if stack == NULL:
            return False
        # The nodes are counted first, so that a failure leaves the last tree as it was.
        for written in range(2):
            stack[0], height, nodes = first, 1, 0
            if second != NO_BUILD:
                stack[0], stack[1], height, nodes = second, first, 2, 1
                if written:
                    tree.code = ~axis
                    tree.size[axis] = self.at[first].size[axis] + self.at[second].size[axis]
                    tree.size[1 - axis] = max(
                        self.at[first].size[1 - axis], self.at[second].size[1 - axis])
            while height:
                height -= 1
                build = &self.at[stack[height]]
                if written:
                    tree[nodes].size = build.size
                    tree[nodes].code = (
                        build.first if build.kind == ITEM
                        else -2 - build.second if build.kind == PANEL else ~build.kind)
                nodes += 1
                if build.kind < ITEM:
                    stack[height], height = build.second, height + 1
                if build.kind != ITEM:
                    stack[height], height = build.first, height + 1
            if not written:
                tree = <Node*>self.memory.grow(self.tree_handle, nodes * sizeof(Node))
                if tree == NULL:
                    self.tree = <Node*>self.memory.blocks[self.tree_handle].data
                    return False
        self.tree, self.nodes, self.value = tree, nodes, value
        raise_bar(self.sheet, value)
        return True
