"""A plain bounded knapsack of many items, by a core that expands around the break item.

The greedy solution is varied, one type at a time outwards from where it breaks off, and only the
states on the frontier that could beat the cutoff are kept. The method is Pisinger's. The bound on
the number of items, and the pairing of states with items outside the core, follow Martello,
Pisinger and Toth.
"""

cimport cython
from libc.math cimport INFINITY, fabs, floor

from ckp.kernels.exact.core.parameters cimport MOST_LINES, STEPS_A_TYPE
from ckp.kernels.problem cimport above
from ckp.kernels.support.clock cimport spend, work_done
from ckp.kernels.support.numbers cimport times
from ckp.kernels.support.rounding cimport rounding
from ckp.kernels.support.sort cimport rank


cdef enum:
    WORD = 64


@cython.final
cdef class ExpandingCore:
    def __init__(self, Problem problem):
        self.problem = problem
        self.types = <ItemType*>problem.memory.allocate(problem.size + 1, sizeof(ItemType))
        self.ranked = problem.ranked
        self.state_handle = problem.memory.handle()
        self.flip_handle = problem.memory.handle()
        self.word_handle = problem.memory.handle()

    cdef bint solve(self, i64 size, i64 capacity, double cost, double cutoff) noexcept nogil:
        """Solve the knapsack of the first `size` types. Return True if the search was completed.

        If it raises `cutoff`, the types' `taken` are the best solution.
        """
        self.size, self.capacity, self.cost, self.cutoff = size, capacity, cost, cutoff + cost
        cdef bint going = self.begin()
        cdef double start = work_done(self.problem.clock), due = start + STEPS_A_TYPE * size
        while going and self.state_count and self.upper > self.cutoff:
            if self.addable < size:
                going = self.expand(self.addable, 1)
                self.addable += 1
            if going and self.removable >= 0:
                going = self.expand(self.removable, -1)
                self.removable -= 1
            if self.addable == size and self.removable < 0:
                break
            if going and work_done(self.problem.clock) > due:
                due = 2 * work_done(self.problem.clock) - start
                self.pair()
                self.bound_by_count()
        self.apply_best()
        return going

    cdef bint begin(self) noexcept nogil:
        cdef i64 s, room = self.capacity, count = 0, broken = self.size
        cdef double value = 0
        cdef ItemType* item_type
        self.terms = 0
        for s in range(self.size):
            item_type = &self.types[s]
            self.terms += min(item_type.count, 2 * WORD)
            item_type.taken = item_type.count if s < broken else 0
            if times(item_type.taken, item_type.width) > room:
                item_type.taken, broken = room // item_type.width, s
            room, count = room - item_type.taken * item_type.width, count + item_type.taken
            value += item_type.taken * item_type.value
        self.types[self.size].ratio = 0
        self.addable, self.removable = broken, min(broken, self.size - 1)
        self.lagrangian = LagrangianBound(self.types[broken].ratio, 0, 0, 0)
        # States carry only what they add to the greedy value, so their sums stay accurate.
        self.greedy = CoreState(self.capacity - room, count, value, 0, -1)
        self.upper = value + self.lagrangian.multiplier * room
        self.noise = rounding(self.terms, 2 * self.upper)  # a state is up to twice too wide
        self.upper += self.noise
        self.flip_count = self.word_count = 0
        self.best_flips = -1
        self.states = <CoreState*>self.problem.memory.grow(self.state_handle, sizeof(CoreState))
        if self.states == NULL:
            return False
        self.states[0], self.state_count = CoreState(-room, 0, 0, 0, -1), 1
        self.improve(self.states, Flip(0, 0))
        return not spend(self.problem.clock, self.size)

    cdef bint expand(self, i64 s, i64 sign) noexcept nogil:
        """Flip as many of a type as the bound allows, in lots of 1, 2, 4 and so on."""
        cdef ItemType* item_type = &self.types[s]
        cdef i64 lot = 1, left = item_type.count - item_type.taken if sign > 0 else item_type.taken
        cdef double gain = sign * (item_type.value - self.lagrangian.multiplier * item_type.width
                                   - self.lagrangian.item_price)
        cdef double potential = max(gain, 0) * left
        cdef double gap = max(self.upper - self.cutoff, 0)
        if -gain * left > gap:
            left = <i64>(gap / -gain)
        while left > 0:
            lot = min(lot, left)
            if not self.flip(s, sign * lot):
                return False
            left, lot = left - lot, 2 * lot
        self.lagrangian.outside -= potential
        return not spend(self.problem.clock, 2)

    cdef bint flip(self, i64 s, i64 count) noexcept nogil:
        """Merge the states with and without one lot. Their widths are relative to the capacity."""
        cdef i64 size = self.state_count, width = count * self.types[s].width
        cdef Flip* flips = <Flip*>self.problem.memory.grow(
            self.flip_handle, (self.flip_count + 1.0) * sizeof(Flip))
        if flips == NULL:  # `apply_best` still reads those so far
            return False
        self.flips = flips
        self.states = <CoreState*>self.problem.memory.grow(
            self.state_handle, (3.0 * size + 1) * sizeof(CoreState))
        if self.states == NULL or not self.close_word():
            return False
        self.flips[self.flip_count] = Flip(s, count)
        cdef u64 bit = <u64>1 << self.flip_count % WORD
        self.flip_count += 1
        cdef double value = count * self.types[s].value, best = -INFINITY
        cdef double rising = self.types[self.addable].ratio
        cdef double falling = self.types[self.removable].ratio if self.removable >= 0 else INFINITY
        cdef double need = self.cutoff - self.greedy.value - self.noise
        cdef LagrangianBound lagrangian = self.lagrangian
        cdef double spare = (lagrangian.outside
                             + lagrangian.item_price * (lagrangian.count - self.greedy.count))
        cdef CoreState* plain = self.states
        cdef CoreState* flipped = plain
        cdef CoreState* end = plain + size
        cdef CoreState* kept = end
        cdef CoreState* fitting = NULL
        while plain < end or flipped < end:
            if flipped == end or (plain < end and (
                plain.width < flipped.width + width
                or (plain.width == flipped.width + width and plain.value >= flipped.value + value)
            )):
                kept[0] = plain[0]
                plain += 1
            else:
                kept[0] = CoreState(flipped.width + width, flipped.count + count,
                                    flipped.value + value, flipped.flips | bit, flipped.earlier)
                flipped += 1
            if kept.value > best and kept.width <= self.greedy.width:
                best = kept.value
                if (best - kept.width * (rising if kept.width <= 0 else falling) > need
                        and best - kept.width * lagrangian.multiplier - kept.count
                        * lagrangian.item_price + spare > need):
                    fitting = kept if kept.width <= 0 else fitting
                    kept += 1
        if fitting != NULL:
            self.improve(fitting, Flip(0, 0))
        self.state_count = kept - end
        for size in range(self.state_count):
            self.states[size] = end[size]
        return not spend(self.problem.clock, 10 + 3 * (end - self.states))

    cdef bint close_word(self) noexcept nogil:
        """Move the states' bits of flips into `words`, if all the bits are in use."""
        cdef i64 v
        if self.flip_count == 0 or self.flip_count % WORD:
            return True
        cdef FlipWord* words = <FlipWord*>self.problem.memory.grow(
            self.word_handle, <double>(self.word_count + self.state_count) * sizeof(FlipWord))
        if words == NULL:
            return False
        self.words = words
        for v in range(self.state_count):
            words[self.word_count] = FlipWord(self.states[v].flips, self.states[v].earlier)
            self.states[v].flips, self.states[v].earlier = 0, self.word_count
            self.word_count += 1
        return True

    cdef inline void improve(self, const CoreState* state, Flip extra) noexcept nogil:
        """Make a state plus one flip, which must fit, the best solution if it beats the cutoff."""
        cdef double value = self.greedy.value + state.value
        if extra.count:
            value += extra.count * self.types[extra.place].value
        if value > self.cutoff:
            self.cutoff = above(self.problem, value - self.cost) + self.cost
            self.best, self.best_flips, self.best_extra = state[0], self.flip_count, extra

    cdef void pair(self) noexcept nogil:
        """Pair one copy of each type outside the core with the best state that fits with it."""
        cdef i64 s, sign, low, high, middle
        for s in range(self.size):
            sign = (s >= self.addable) - (s <= self.removable)
            low, high = 0, self.state_count if sign else 0
            while low < high:
                middle = (low + high) // 2
                if self.states[middle].width + sign * self.types[s].width <= 0:
                    low = middle + 1
                else:
                    high = middle
            if low:
                self.improve(&self.states[low - 1], Flip(s, sign))
        spend(self.problem.clock, 10 * self.size)

    cdef void bound_by_count(self) noexcept nogil:
        """Tighten the bound by pricing the most items that fit, or the fewest that can improve."""
        cdef i64 s
        cdef double width, count, value, multiplier, low = 0, high = self.types[0].ratio
        cdef double low_value, high_value, low_width, high_width, item_price = 0, outside = 0, net
        cdef double margin = rounding(self.size, 1)
        cdef bint forced
        cdef ItemType* item_type
        for s in range(self.size):
            self.ranked[s] = Ranked(-self.types[s].width, s)
        forced = self.fill(self.capacity * (1 + margin), True) > self.greedy.count
        for s in range(self.size if forced else 0):
            self.ranked[s] = Ranked(self.types[s].value, s)
        count = self.greedy.count + forced
        if forced and self.fill(self.cutoff * (1 - margin), False) < self.greedy.count:
            return
        # The bound is convex in the multiplier, and each trial gives a line under it.
        low_value = self.take_best(low, count, forced, &low_width)
        for _ in range(MOST_LINES):
            high_value = self.take_best(high, count, forced, &high_width)
            if high_width <= self.capacity:
                break
            high *= 2
        multiplier = value = 0
        for _ in range(MOST_LINES):
            if not low_width > self.capacity >= high_width:
                return
            multiplier = max((low_value - high_value) / (low_width - high_width), 0)
            value = self.take_best(multiplier, count, forced, &width)
            if value - multiplier * width <= low_value - multiplier * low_width + self.noise:
                break
            if width > self.capacity:
                low_value, low_width = value, width
            else:
                high_value, high_width = value, width
        item_price = min(self.last_net, 0) if forced else max(self.last_net, 0)
        value = (self.greedy.value + multiplier * (self.capacity - self.greedy.width)
                 + item_price * forced)
        for s in range(self.size):
            item_type = &self.types[s]
            net = item_type.value - multiplier * item_type.width - item_price
            net = net * (item_type.count - item_type.taken) if net > 0 else -net * item_type.taken
            value += net
            outside += net if s >= self.addable or s <= self.removable else 0
        net = rounding(self.terms,
                       fabs(value) + 2 * (multiplier * self.capacity + fabs(item_price) * count))
        if value + net < self.upper:
            self.noise, self.upper = max(self.noise, net), value + net
            self.lagrangian = LagrangianBound(multiplier, item_price, count, outside)

    cdef double fill(self, double room, bint by_width) noexcept nogil:
        """Return how many items, in the order of `ranked`, stay within `room` of width or value."""
        cdef i64 s
        cdef double size, taken, count = 0
        cdef ItemType* item_type
        rank(self.ranked, self.size)
        for s in range(self.size):
            item_type = &self.types[self.ranked[s].index]
            size = item_type.width if by_width else item_type.value
            taken = floor(room / size)
            if taken < item_type.count:
                return count + taken
            room, count = room - item_type.count * size, count + item_type.count
        return count

    cdef double take_best(self, double multiplier, double count, bint all,
                          double* width) noexcept nogil:
        """Return the value of the `count` best items by reduced value. Unless `all`, stop at 0."""
        cdef i64 s
        cdef double taken, value = 0
        cdef ItemType* item_type
        for s in range(self.size):
            self.ranked[s] = Ranked(self.types[s].value - multiplier * self.types[s].width, s)
        rank(self.ranked, self.size)
        spend(self.problem.clock, 10 * self.size)
        width[0] = self.last_net = 0
        for s in range(self.size):
            if count == 0 or not (all or self.ranked[s].key > 0):
                break
            item_type = &self.types[self.ranked[s].index]
            taken = min(<double>item_type.count, count)
            value, count = value + taken * item_type.value, count - taken
            width[0] += taken * item_type.width
            self.last_net = self.ranked[s].key if count == 0 else 0
        return value

    cdef void apply_best(self) noexcept nogil:
        """Apply the best solution's flips to the types' `taken`."""
        cdef i64 f, earlier = self.best.earlier
        cdef u64 word = self.best.flips
        if self.best_flips < 0:
            return
        self.types[self.best_extra.place].taken += self.best_extra.count
        for f in range(self.best_flips - 1, -1, -1):
            if word >> f % WORD & 1:
                self.types[self.flips[f].place].taken += self.flips[f].count
            if f % WORD == 0 and f:
                word, earlier = self.words[earlier].flips, self.words[earlier].earlier
