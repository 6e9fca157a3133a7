"""Ruin and recreate: all the items into given pieces of stock, within a budget for compartments.

Every state obeys the widths, the knives and the budget, but may leave items *waiting*. A step
opens a few related compartments, and fills new ones from all that waits. It stands if about as
little weight waits as before. An item gains weight while it waits, so the hard ones get placed.
The free items form a last group, whose compartments cost nothing and lose nothing.
"""

cimport cython
from libc.math cimport INFINITY, log

from ckp.kernels.support.clock cimport Clock, spend
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport NO_LIMIT, i64, u64
from ckp.kernels.support.random cimport below, mixed, uniform
from ckp.kernels.support.sort cimport Ranked, rank


cdef enum:
    MOST_OPENED = 9  # pieces in one step
    ENOUGH_OPENED = 30  # items in one step
    MOST_DISTINCT = 64  # items in one piece
    FEWEST_TRIES = 120  # sets of items for one piece; a search draws up to eight times that
    REWEIGH_STEPS = 16  # between two passes over all items, which would cost more than a step
    NOWHERE = -1

# The highest temperature, as a share of an item's mean worth. Exact fits need a low one.
cdef double HOTTEST = 0.05
cdef double WEIGHT_GAIN = 0.001  # of a waiting item, as a share of its worth
cdef double WEIGHT_DECAY = 0.003  # of what an item has gained
# The chances that a ruin starts in a waiting item's group, and that it goes on in a roomy bin or in
# an opened piece's group. Otherwise it goes on in an opened piece's bin.
cdef double START_IN_GROUP = 0.7, BESIDE_ROOM = 0.2, SAME_GROUP = 0.4
# Noise in the order of the items and the choice of a bin keeps a step from undoing its ruin.
cdef double MOST_NOISE = 0.8, RANDOM_BIN = 0.3


cdef struct PackingItem:
    i64 width, group, waiting
    double worth   # what its width costs
    double weight  # its worth, and more for having waited


cdef struct PackingGroup:  # a group and its items, which are items[first : first + size]
    i64 loss, min_width, least, most, max_items, first, size
    i64 waiting_width, waiting_count


cdef struct Bin:  # a piece of stock
    i64 room, pieces  # that are left
    double* costs     # of a compartment of each group


cdef struct ItemCount:
    i64 item, count


cdef struct PackedPiece:  # a compartment, or some free items
    i64 bin, group, fill, count, length
    ItemCount* entries


cdef struct FillLevel:  # of the search for a piece's contents
    i64 place, count


@cython.final
cdef class Repacker:
    """The ruin-and-recreate search. Only `packed[:placed]` are in bins."""

    cdef Memory memory
    cdef readonly Clock clock
    cdef PackingItem* items
    cdef PackingGroup* groups
    cdef Bin* bins
    cdef PackedPiece* packed
    cdef PackedPiece* opened  # by this step, and kept until it stands
    cdef Ranked* order
    cdef Ranked* turns
    cdef FillLevel* levels
    cdef i64 size, free, bin_count, placed, most_packed, stride, opened_count, waiting, steps
    cdef double cost, budget  # of the compartments
    cdef double energy  # the weight that waits, and the cost and the width that compartments take
    cdef double rate    # the worth of a unit of width
    cdef double temperature
    cdef i64 tries
    cdef u64 random

    def __init__(
        self,
        const i64[:, ::1] items,
        const double[::1] worths,
        const i64[:, ::1] groups,
        const i64[:, ::1] bins,
        const double[:, ::1] costs,
        i64 most_packed,
        u64 seed,
    ):
        """Set up a search in which every item is waiting. The arguments are not validated.

        A row of `items` is width, count and group, by rising group. One of `groups` is loss,
        min_width, least and most fill, and max_items. One of `bins` is capacity and max_pieces.
        `costs` has a row for each bin, and a column for each group.
        """
        cdef i64 g, i
        self.memory = Memory.__new__(Memory)
        self.clock = Clock.__new__(Clock)
        self.size, self.free, self.bin_count = items.shape[0], groups.shape[0] - 1, bins.shape[0]
        self.most_packed, self.random = most_packed, mixed(seed)
        self.items = <PackingItem*>self.memory.allocate(self.size, sizeof(PackingItem))
        self.groups = <PackingGroup*>self.memory.allocate(self.free + 1, sizeof(PackingGroup))
        self.order = <Ranked*>self.memory.allocate(self.size, sizeof(Ranked))
        self.turns = <Ranked*>self.memory.allocate(self.free + 1, sizeof(Ranked))
        for g in range(self.free + 1):
            self.groups[g] = PackingGroup(
                groups[g, 0], groups[g, 1], groups[g, 2], groups[g, 3], groups[g, 4], 0, 0, 0, 0
            )
        self.rate = INFINITY
        for i in range(self.size - 1, -1, -1):
            g = items[i, 2]
            self.items[i] = PackingItem(items[i, 0], g, 0, worths[i], worths[i])
            self.groups[g].first = i
            self.groups[g].size += 1
            self.stride = max(self.stride, min(self.groups[g].size, MOST_DISTINCT))
            self.wait(i, items[i, 1])
            self.rate = min(self.rate, worths[i] / items[i, 0])
        self.temperature = HOTTEST * uniform(&self.random) ** 3 * self.energy / max(self.waiting, 1)
        self.tries = FEWEST_TRIES << below(&self.random, 4)
        self.make_bins(bins, costs)
        self.make_pieces()

    cdef int make_bins(self, const i64[:, ::1] bins, const double[:, ::1] costs) except -1:
        cdef i64 b, g, row = self.free + 1
        cdef double* copied = <double*>self.memory.allocate(self.bin_count * row, sizeof(double))
        self.bins = <Bin*>self.memory.allocate(self.bin_count, sizeof(Bin))
        for b in range(self.bin_count):
            self.bins[b] = Bin(bins[b, 0], bins[b, 1], copied + b * row)
            for g in range(row):
                self.bins[b].costs[g] = costs[b, g]
        return 0

    cdef int make_pieces(self) except -1:
        cdef i64 p, count = self.most_packed + MOST_OPENED
        cdef ItemCount* entries = <ItemCount*>self.memory.allocate(
            count * self.stride, sizeof(ItemCount))
        self.packed = <PackedPiece*>self.memory.allocate(count, sizeof(PackedPiece))
        self.opened = self.packed + self.most_packed
        self.levels = <FillLevel*>self.memory.allocate(self.stride, sizeof(FillLevel))
        for p in range(count):
            self.packed[p].entries = entries + p * self.stride
        return 0

    def place(self, i64 bin, i64 group, contents):
        """Put a piece of (item, count) pairs into a bin, unless it is too large for the arrays."""
        if len(contents) > self.stride or self.placed == self.most_packed:
            return
        cdef PackedPiece* piece = &self.packed[self.placed]
        piece.bin, piece.group, piece.length = bin, group, 0
        for item, count in contents:
            piece.entries[piece.length] = ItemCount(item, count)
            piece.length += 1
        self.close(piece)

    def packing(self):
        """Return each placed piece as its bin, its group and its (item, count) pairs."""
        cdef PackedPiece piece
        cdef ItemCount entry
        found = []
        for piece in self.packed[: self.placed]:
            pairs = [(entry.item, entry.count) for entry in piece.entries[: piece.length]]
            found.append((piece.bin, piece.group, pairs))
        return found

    def run(self, double budget, i64 steps, double seconds, double work):
        """Search until no item waits, and return whether that was reached. `budget` must be ≥ 0."""
        self.budget = budget
        self.clock.start(seconds, work)
        with nogil:
            self.meet_budget()
            while self.waiting and steps > 0 and not spend(self.clock, 500 + self.placed):
                self.step()
                steps -= 1
        return self.waiting == 0

    cdef void meet_budget(self) noexcept nogil:
        """Remove compartments, preferring emptier ones, until their cost is within the budget."""
        cdef i64 p, paid = 0
        self.cost = 0  # summed afresh, so that rounding does not build up
        for p in range(self.placed):
            self.cost += self.price(p)
            paid += self.price(p) > 0
        while self.cost > self.budget and paid:
            p = self.emptier(below(&self.random, self.placed), below(&self.random, self.placed))
            if self.price(p) > 0:
                self.opened_count = 0
                self.open(p)
                paid -= 1

    cdef inline double price(self, i64 p) noexcept nogil:
        return self.bins[self.packed[p].bin].costs[self.packed[p].group]

    cdef inline i64 emptier(self, i64 first, i64 second) noexcept nogil:
        return first if self.packed[first].fill <= self.packed[second].fill else second

    cdef void step(self) noexcept nogil:
        cdef i64 kept
        cdef double cost = self.cost
        self.energy, self.opened_count = 0, 0
        self.ruin()
        kept = self.placed
        self.recreate()
        if self.waiting and self.energy > -self.temperature * log(uniform(&self.random)):
            self.undo(kept)
            self.cost = cost
        self.reweigh()

    cdef void undo(self, i64 kept) noexcept nogil:
        cdef i64 p
        while self.placed > kept:
            self.placed -= 1
            self.account(&self.packed[self.placed], -1)
        for p in range(self.opened_count):
            self.packed[self.placed], self.opened[p] = self.opened[p], self.packed[self.placed]
            self.account(&self.packed[self.placed], 1)
            self.placed += 1

    cdef void reweigh(self) noexcept nogil:
        cdef i64 i
        cdef PackingItem* item
        self.steps += 1
        if self.steps % REWEIGH_STEPS:
            return
        for i in range(self.size):
            item = &self.items[i]
            item.weight += WEIGHT_GAIN * item.worth * (item.waiting > 0)
            item.weight -= (item.weight - item.worth) * WEIGHT_DECAY

    # Ruin

    cdef void ruin(self) noexcept nogil:
        """Remove a few pieces that share a group or a bin, or that lie in roomy bins."""
        cdef i64 p, count = 2 + below(&self.random, MOST_OPENED - 1)
        cdef i64 enough = self.waiting + ENOUGH_OPENED
        cdef double draw
        while self.placed and self.opened_count < count:
            draw = uniform(&self.random)
            if self.opened_count == 0 and draw < START_IN_GROUP:
                p = self.of_group(self.waiting_group())
            elif self.opened_count == 0 or draw < BESIDE_ROOM:
                p = self.beside_room()
            elif draw < BESIDE_ROOM + SAME_GROUP:
                p = self.of_group(self.opened[below(&self.random, self.opened_count)].group)
            else:
                p = self.find(NOWHERE, self.opened[below(&self.random, self.opened_count)].bin)
            self.open(p)
            if self.waiting > enough and self.opened_count >= 4:
                return

    cdef i64 waiting_group(self) noexcept nogil:
        cdef i64 g = 0, place = <i64>(uniform(&self.random) * self.waiting)
        while place >= self.groups[g].waiting_count and g < self.free:
            place -= self.groups[g].waiting_count
            g += 1
        return g

    cdef i64 of_group(self, i64 group) noexcept nogil:
        """Return a random piece of a group, preferring emptier ones, or any if it has none."""
        cdef i64 first = self.find(group, NOWHERE)
        return first if below(&self.random, 2) else self.emptier(first, self.find(group, NOWHERE))

    cdef i64 find(self, i64 group, i64 bin) noexcept nogil:
        """Return a random piece of `group` or in `bin`, or else any. One of them is NOWHERE."""
        cdef i64 _, p = below(&self.random, self.placed)
        for _ in range(self.placed):
            if self.packed[p].group == group or self.packed[p].bin == bin:
                break
            p = p + 1 if p + 1 < self.placed else 0
        return p

    cdef i64 beside_room(self) noexcept nogil:
        cdef i64 _, other, p = below(&self.random, self.placed)
        for _ in range(below(&self.random, 2 + self.bin_count // 2)):
            other = below(&self.random, self.placed)
            if self.bins[self.packed[other].bin].room > self.bins[self.packed[p].bin].room:
                p = other
        return p

    cdef void open(self, i64 p) noexcept nogil:
        """Move a piece from its bin to `opened`. The structs are swapped, so no buffer is lost."""
        cdef PackedPiece piece = self.packed[p]
        self.account(&piece, -1)
        self.placed -= 1
        self.packed[p] = self.packed[self.placed]
        self.packed[self.placed] = self.opened[self.opened_count]
        self.opened[self.opened_count] = piece
        self.opened_count += 1

    # Recreate

    cdef void recreate(self) noexcept nogil:
        """Place one group after another, mostly the widest first and the free items last."""
        cdef i64 g, turn, count = 0
        cdef double key
        for g in range(self.free + 1):
            if self.groups[g].waiting_count:
                key = uniform(&self.random) * min(self.groups[g].waiting_width, self.groups[g].most)
                key = 0 if g == self.free and below(&self.random, 4) else key
                self.turns[count] = Ranked(key, g)
                count += 1
        rank(self.turns, count)
        for turn in range(count):
            g = self.turns[turn].index
            while self.groups[g].waiting_count and self.add_piece(g):
                pass

    cdef bint add_piece(self, i64 g) noexcept nogil:
        cdef PackingGroup* group = &self.groups[g]
        cdef i64 count = self.list_waiting(group), narrowest = NO_LIMIT, i
        for i in range(count):
            narrowest = min(narrowest, self.items[self.order[i].index].width)
        if narrowest > group.most:
            return False
        # With this much in it, the rest of the group needs one compartment fewer.
        cdef i64 needed = narrowest
        if g != self.free:
            needed = max((group.waiting_width - 1) % group.most + 1, narrowest)
        cdef i64 bin = self.choose_bin(g, max(narrowest, group.least), needed)
        if bin < 0 or self.placed == self.most_packed:
            return False
        cdef i64 room = min(self.bins[bin].room - group.loss, group.most)
        cdef i64 unpadded = group.waiting_width - (group.min_width - group.loss)
        if (group.waiting_width > room > unpadded >= max(needed, group.least)
                and below(&self.random, 4)):
            room = unpadded  # which leaves enough for the next compartment to need no padding
        cdef PackedPiece* piece = &self.packed[self.placed]
        piece.bin, piece.group = bin, g
        cdef i64 most_items = self.bins[bin].pieces if g == self.free else group.max_items
        self.fill(piece, count, room, most_items)
        if piece.length:
            self.close(piece)
        return piece.length > 0

    cdef i64 list_waiting(self, PackingGroup* group) noexcept nogil:
        """List a group's waiting items in `order`, roughly heaviest first. Return their number."""
        cdef i64 i, count = 0
        cdef double noise = MOST_NOISE * uniform(&self.random)
        for i in range(group.first, group.first + group.size):
            if self.items[i].waiting:
                self.order[count] = Ranked(self.items[i].weight
                                           * (1 - noise * uniform(&self.random)), i)
                count += 1
        rank(self.order, count)
        spend(self.clock, group.size + 20 * count + self.tries)
        return count

    cdef i64 choose_bin(self, i64 g, i64 least, i64 needed) noexcept nogil:
        """Return a tight bin with room for `needed`, else a roomy one with `least`, else -1."""
        cdef PackingGroup* group = &self.groups[g]
        cdef i64 b, room, chosen = -1, smallest = max(least + group.loss, group.min_width)
        cdef double score, best = -INFINITY
        cdef bint at_random = uniform(&self.random) < RANDOM_BIN
        if least > group.most:
            return -1
        spend(self.clock, self.bin_count)
        for b in range(self.bin_count):
            room = self.bins[b].room
            if room < smallest or not self.bins[b].pieces:
                continue
            if self.cost + self.bins[b].costs[g] > self.budget:
                continue
            score = room * (1 + uniform(&self.random) * (10 if at_random else 0.1))
            score = 1 / score if room - group.loss >= needed else -1 / score
            if score > best:
                best, chosen = score, b
        return chosen

    cdef void fill(self, PackedPiece* piece, i64 count, i64 room, i64 most_items) noexcept nogil:
        """Give a piece the heaviest contents that a short depth-first search finds in `order`."""
        cdef i64 least = self.groups[piece.group].least
        cdef i64 depth = 0, place = 0, fill = 0, taken, tries = self.tries
        cdef i64 whole = min(self.groups[piece.group].waiting_width, room)
        cdef double weight = 0, best = 0
        cdef PackingItem* item
        piece.length = 0
        while True:
            while place < count and depth < self.stride and most_items:
                item = &self.items[self.order[place].index]
                if item.width <= room - fill:
                    taken = 1
                    if item.waiting > 1:
                        taken = min((room - fill) // item.width, item.waiting, most_items)
                    self.levels[depth] = FillLevel(place, taken)
                    depth += 1
                    fill += taken * item.width
                    weight += taken * item.weight
                    most_items -= taken
                place += 1
            if weight > best and fill >= least:
                best = weight
                self.record(piece, depth)
                if fill == whole:
                    return
            tries -= 1
            if depth == 0 or tries == 0:
                return
            place = self.levels[depth - 1].place + 1
            item = &self.items[self.order[place - 1].index]
            fill -= item.width
            weight -= item.weight
            most_items += 1
            self.levels[depth - 1].count -= 1
            depth -= self.levels[depth - 1].count == 0

    cdef void record(self, PackedPiece* piece, i64 depth) noexcept nogil:
        cdef i64 e
        piece.length = depth
        for e in range(depth):
            piece.entries[e] = ItemCount(self.order[self.levels[e].place].index,
                                         self.levels[e].count)

    # Accounts

    cdef void close(self, PackedPiece* piece) noexcept nogil:
        """Put the first spare piece, whose entries are set, into its bin."""
        cdef i64 e
        piece.fill = piece.count = 0
        for e in range(piece.length):
            piece.fill += piece.entries[e].count * self.items[piece.entries[e].item].width
            piece.count += piece.entries[e].count
        self.account(piece, 1)
        self.placed += 1

    cdef void account(self, PackedPiece* piece, i64 sign) noexcept nogil:
        """Update the totals for a piece that enters its bin, or with a sign of -1 leaves it."""
        cdef PackingGroup* group = &self.groups[piece.group]
        cdef Bin* bin = &self.bins[piece.bin]
        cdef i64 e, width = max(piece.fill + group.loss, group.min_width)
        bin.room -= sign * width
        bin.pieces -= sign * (piece.count if piece.group == self.free else 1)
        self.cost += sign * bin.costs[piece.group]
        self.energy += sign * (bin.costs[piece.group] + self.rate * (width - piece.fill))
        for e in range(piece.length):
            self.wait(piece.entries[e].item, -sign * piece.entries[e].count)

    cdef inline void wait(self, i64 index, i64 count) noexcept nogil:
        cdef PackingItem* item = &self.items[index]
        item.waiting += count
        self.groups[item.group].waiting_width += count * item.width
        self.groups[item.group].waiting_count += count
        self.waiting += count
        self.energy += count * item.weight
