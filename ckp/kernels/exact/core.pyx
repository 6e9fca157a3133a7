"""A plain bounded knapsack of many items, by a core that expands around the break item.

The greedy solution is varied, one sort at a time outwards from where it breaks off, and only the
variants on the frontier that could beat the cut are kept. The method is Pisinger's. The bound on
the number of items, and the pairing of variants with items outside the core, follow Martello,
Pisinger and Toth.
"""

cimport cython
from libc.math cimport INFINITY, fabs, floor

from ckp.kernels.problem cimport above
from ckp.kernels.rounding cimport rounding
from ckp.kernels.runtime cimport rank, spend, times, work_done

cdef enum:
    WORD = 64
    # A core that has taken so much work for each sort gets the dearer bound and the pairing.
    STEPS_A_SORT = 100
    MOST_LINES = 40


@cython.final
cdef class Core:
    def __init__(self, Problem problem):
        self.problem = problem
        self.sorts = <Sort*>problem.memory.take(problem.size + 1, sizeof(Sort))
        self.ranked = problem.ranked
        self.variant_handle = problem.memory.handle()
        self.flip_handle = problem.memory.handle()
        self.trail_handle = problem.memory.handle()

    cdef bint solve(self, i64 size, i64 capacity, double cost, double cut) noexcept nogil:
        """Search the first so many sorts. True if the search was completed.

        If it raises `cut`, the sorts' `taken` are the best solution.
        """
        self.size, self.capacity, self.cost, self.cut = size, capacity, cost, cut + cost
        cdef bint going = self.begin()
        cdef double start = work_done(self.problem.clock), due = start + STEPS_A_SORT * size
        while going and self.variant_count and self.upper > self.cut:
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
        self.settle()
        return going

    cdef bint begin(self) noexcept nogil:
        cdef i64 s, room = self.capacity, count = 0, broken = self.size
        cdef double value = 0
        cdef Sort* sort
        self.terms = 0
        for s in range(self.size):
            sort = &self.sorts[s]
            self.terms += min(sort.count, 2 * WORD)
            sort.taken = sort.count if s < broken else 0
            if times(sort.taken, sort.width) > room:
                sort.taken, broken = room // sort.width, s
            room, count = room - sort.taken * sort.width, count + sort.taken
            value += sort.taken * sort.value
        self.sorts[self.size].ratio = 0
        self.addable, self.removable = broken, min(broken, self.size - 1)
        self.line = Line(self.sorts[broken].ratio, 0, 0, 0)
        # Variants carry only what they add to the greedy value, so their sums stay accurate.
        self.greedy = Change(self.capacity - room, count, value, 0, -1)
        self.upper = value + self.line.rate * room
        self.noise = rounding(self.terms, 2 * self.upper)  # a variant is up to twice too wide
        self.upper += self.noise
        self.flip_count = self.trail_count = 0
        self.best_flips = -1
        self.variants = <Change*>self.problem.memory.stretch(self.variant_handle, sizeof(Change))
        if self.variants == NULL:
            return False
        self.variants[0], self.variant_count = Change(-room, 0, 0, 0, -1), 1
        self.improve(self.variants, Flip(0, 0))
        return not spend(self.problem.clock, self.size)

    cdef bint expand(self, i64 s, i64 sign) noexcept nogil:
        """Flip as many of a sort as the bound allows, in lots of 1, 2, 4 and so on."""
        cdef Sort* sort = &self.sorts[s]
        cdef i64 lot = 1, left = sort.count - sort.taken if sign > 0 else sort.taken
        cdef double gain = sign * (sort.value - self.line.rate * sort.width - self.line.fee)
        cdef double potential = max(gain, 0) * left
        cdef double gap = max(self.upper - self.cut, 0)
        if -gain * left > gap:
            left = <i64>(gap / -gain)
        while left > 0:
            lot = min(lot, left)
            if not self.flip(s, sign * lot):
                return False
            left, lot = left - lot, 2 * lot
        self.line.outside -= potential
        return not spend(self.problem.clock, 2)

    cdef bint flip(self, i64 s, i64 count) noexcept nogil:
        """Merge the variants with and without one lot. Their widths count from the capacity."""
        cdef i64 size = self.variant_count, width = count * self.sorts[s].width
        cdef Flip* flips = <Flip*>self.problem.memory.stretch(
            self.flip_handle, (self.flip_count + 1.0) * sizeof(Flip))
        if flips == NULL:  # `settle` still reads those so far
            return False
        self.flips = flips
        self.variants = <Change*>self.problem.memory.stretch(
            self.variant_handle, (3.0 * size + 1) * sizeof(Change))
        if self.variants == NULL or not self.close_word():
            return False
        self.flips[self.flip_count] = Flip(s, count)
        cdef uint64_t bit = <uint64_t>1 << self.flip_count % WORD
        self.flip_count += 1
        cdef double value = count * self.sorts[s].value, best = -INFINITY
        cdef double rising = self.sorts[self.addable].ratio
        cdef double falling = self.sorts[self.removable].ratio if self.removable >= 0 else INFINITY
        cdef double need = self.cut - self.greedy.value - self.noise
        cdef Line line = self.line
        cdef double spare = line.outside + line.fee * (line.count - self.greedy.count)
        cdef Change* plain = self.variants
        cdef Change* flipped = plain
        cdef Change* end = plain + size
        cdef Change* kept = end
        cdef Change* fitting = NULL
        while plain < end or flipped < end:
            if flipped == end or (plain < end and (
                plain.width < flipped.width + width
                or (plain.width == flipped.width + width and plain.value >= flipped.value + value)
            )):
                kept[0] = plain[0]
                plain += 1
            else:
                kept[0] = Change(flipped.width + width, flipped.count + count,
                                 flipped.value + value, flipped.flips | bit, flipped.earlier)
                flipped += 1
            if kept.value > best and kept.width <= self.greedy.width:
                best = kept.value
                if (best - kept.width * (rising if kept.width <= 0 else falling) > need
                        and best - kept.width * line.rate - kept.count * line.fee + spare > need):
                    fitting = kept if kept.width <= 0 else fitting
                    kept += 1
        if fitting != NULL:
            self.improve(fitting, Flip(0, 0))
        self.variant_count = kept - end
        for size in range(self.variant_count):
            self.variants[size] = end[size]
        return not spend(self.problem.clock, 10 + 3 * (end - self.variants))

    cdef bint close_word(self) noexcept nogil:
        """Once the variants' words of flips are full, move them to the trails."""
        cdef i64 v
        if self.flip_count == 0 or self.flip_count % WORD:
            return True
        cdef Trail* trails = <Trail*>self.problem.memory.stretch(
            self.trail_handle, <double>(self.trail_count + self.variant_count) * sizeof(Trail))
        if trails == NULL:
            return False
        self.trails = trails
        for v in range(self.variant_count):
            trails[self.trail_count] = Trail(self.variants[v].flips, self.variants[v].earlier)
            self.variants[v].flips, self.variants[v].earlier = 0, self.trail_count
            self.trail_count += 1
        return True

    cdef inline void improve(self, const Change* variant, Flip extra) noexcept nogil:
        """Take a variant, which fits with one more flip, if that beats the cut."""
        cdef double value = self.greedy.value + variant.value
        if extra.count:
            value += extra.count * self.sorts[extra.sort].value
        if value > self.cut:
            self.cut = above(self.problem, value - self.cost) + self.cost
            self.best, self.best_flips, self.best_extra = variant[0], self.flip_count, extra

    cdef void pair(self) noexcept nogil:
        """Try each sort outside the core with the best variant that fits beside one of it."""
        cdef i64 s, sign, low, high, middle
        for s in range(self.size):
            sign = (s >= self.addable) - (s <= self.removable)
            low, high = 0, self.variant_count if sign else 0
            while low < high:
                middle = (low + high) // 2
                if self.variants[middle].width + sign * self.sorts[s].width <= 0:
                    low = middle + 1
                else:
                    high = middle
            if low:
                self.improve(&self.variants[low - 1], Flip(s, sign))
        spend(self.problem.clock, 10 * self.size)

    cdef void bound_by_count(self) noexcept nogil:
        """If the greedy count is the most that fit, or too few to beat the cut, price that."""
        cdef i64 s
        cdef double width, count, value, rate, low = 0, high = self.sorts[0].ratio
        cdef double low_value, high_value, low_width, high_width, fee = 0, outside = 0, net
        cdef double margin = rounding(self.size, 1)
        cdef bint forced
        cdef Sort* sort
        for s in range(self.size):
            self.ranked[s] = Ranked(-self.sorts[s].width, s)
        forced = self.fill(self.capacity * (1 + margin), True) > self.greedy.count
        for s in range(self.size if forced else 0):
            self.ranked[s] = Ranked(self.sorts[s].value, s)
        count = self.greedy.count + forced
        if forced and self.fill(self.cut * (1 - margin), False) < self.greedy.count:
            return
        # The bound is convex in the rate, and each trial gives a line under it.
        low_value = self.take_best(low, count, forced, &low_width)
        for _ in range(MOST_LINES):
            high_value = self.take_best(high, count, forced, &high_width)
            if high_width <= self.capacity:
                break
            high *= 2
        rate = value = 0
        for _ in range(MOST_LINES):
            if not low_width > self.capacity >= high_width:
                return
            rate = max((low_value - high_value) / (low_width - high_width), 0)
            value = self.take_best(rate, count, forced, &width)
            if value - rate * width <= low_value - rate * low_width + self.noise:
                break
            if width > self.capacity:
                low_value, low_width = value, width
            else:
                high_value, high_width = value, width
        fee = min(self.last_net, 0) if forced else max(self.last_net, 0)
        value = self.greedy.value + rate * (self.capacity - self.greedy.width) + fee * forced
        for s in range(self.size):
            sort = &self.sorts[s]
            net = sort.value - rate * sort.width - fee
            net = net * (sort.count - sort.taken) if net > 0 else -net * sort.taken
            value += net
            outside += net if s >= self.addable or s <= self.removable else 0
        net = rounding(self.terms, fabs(value) + 2 * (rate * self.capacity + fabs(fee) * count))
        if value + net < self.upper:
            self.noise, self.upper = max(self.noise, net), value + net
            self.line = Line(rate, fee, count, outside)

    cdef double fill(self, double room, bint by_width) noexcept nogil:
        """How many items, in the order of `ranked`, stay within so much width or value."""
        cdef i64 s
        cdef double size, taken, count = 0
        cdef Sort* sort
        rank(self.ranked, self.size)
        for s in range(self.size):
            sort = &self.sorts[self.ranked[s].index]
            size = sort.width if by_width else sort.value
            taken = floor(room / size)
            if taken < sort.count:
                return count + taken
            room, count = room - sort.count * size, count + sort.count
        return count

    cdef double take_best(self, double rate, double count, bint all, double* width) noexcept nogil:
        """The value of so many items that earn most beyond the rate: all, or those that gain."""
        cdef i64 s
        cdef double taken, value = 0
        cdef Sort* sort
        for s in range(self.size):
            self.ranked[s] = Ranked(self.sorts[s].value - rate * self.sorts[s].width, s)
        rank(self.ranked, self.size)
        spend(self.problem.clock, 10 * self.size)
        width[0] = self.last_net = 0
        for s in range(self.size):
            if count == 0 or not (all or self.ranked[s].key > 0):
                break
            sort = &self.sorts[self.ranked[s].index]
            taken = min(<double>sort.count, count)
            value, count = value + taken * sort.value, count - taken
            width[0] += taken * sort.width
            self.last_net = self.ranked[s].key if count == 0 else 0
        return value

    cdef void settle(self) noexcept nogil:
        """Turn the greedy solution into the best one."""
        cdef i64 f, earlier = self.best.earlier
        cdef uint64_t word = self.best.flips
        if self.best_flips < 0:
            return
        self.sorts[self.best_extra.sort].taken += self.best_extra.count
        for f in range(self.best_flips - 1, -1, -1):
            if word >> f % WORD & 1:
                self.sorts[self.flips[f].sort].taken += self.flips[f].count
            if f % WORD == 0 and f:
                word, earlier = self.trails[earlier].flips, self.trails[earlier].earlier
