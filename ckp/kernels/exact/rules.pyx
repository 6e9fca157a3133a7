"""The rules of a branch-and-price call, kept up to date as a search places items."""

cimport cython
from cpython.bytearray cimport PyByteArray_AS_STRING
from libc.math cimport floor
from libc.string cimport memcmp, memset

from ckp.kernels.problem cimport Group, Item

from math import fsum

from ckp.base.grid import bundles_of

# An item's usual value is estimated from so many others, of more than this value.
cdef i64 MOST_SAMPLED = 200
cdef double LEAST_SAMPLED = 1e-100


@cython.final
cdef class RuleTracker:
    def __init__(self, Problem problem):
        self.problem = problem
        self.counts = <i64*>problem.memory.allocate(problem.size, sizeof(i64))
        self.first_mention = <i64*>problem.memory.allocate(problem.size, sizeof(i64))
        self.least = <i64*>problem.memory.allocate(problem.size, sizeof(i64))
        self.bundles = <u64*>problem.memory.allocate(problem.size, sizeof(u64))

    def load(self, at_least, apart, together, exclude, penalties):
        """Put the fields of a `ckp.base.grid.Rules` in force until `release`, unchecked."""
        cdef Problem problem = self.problem
        cdef i64 i, j, row, mentions = 2 * (len(apart) + len(together))
        for items, _ in penalties:
            mentions += len(items)
        self.pair_count, self.penalty_count = len(together), len(penalties)
        self.excluded_count = self.given_excluded = len(exclude)
        self.active = True
        self.buffer = bytearray(mentions * sizeof(Mention) + 16
                                * (self.pair_count + self.penalty_count) + 8 * self.excluded_count
                                * problem.size + 8)
        self.mentions = <Mention*>PyByteArray_AS_STRING(self.buffer)
        self.pairs = <i64*>(self.mentions + mentions)
        self.totals = self.pairs + 2 * self.pair_count
        self.amounts = <double*>(self.totals + self.penalty_count)
        self.excluded = <i64*>(self.amounts + self.penalty_count)
        self.mention_count = self.rule_count = 0
        for i in range(problem.size):
            self.first_mention[i], self.least[i], self.bundles[i] = -1, 0, 0
        for i, j in enumerate(at_least):
            self.least[i] = problem.items[i].least = j
            problem.items[i].needed = j > 0
        for i, j in apart:
            self.mention(i, j, -1, -1)
            self.mention(j, i, -1, -1)
            self.rule_count += 1
        for row, (i, j) in enumerate(together):
            self.pairs[2 * row], self.pairs[2 * row + 1] = i, j
            problem.items[i].needed = problem.items[j].needed = True
            self.mention(i, -1, j, -1)
            self.mention(j, -1, i, -1)
            self.rule_count += 1
        for row, (items, amount) in enumerate(penalties):
            self.amounts[row] = amount
            for i in items:
                self.mention(i, -1, -1, row)
                problem.items[i].penalty += amount
                problem.most_penalty += self.amounts[row] * problem.items[i].limit
            self.rule_count += 1
        for row, counts in enumerate(exclude):
            for i, j in enumerate(counts):
                self.excluded[row * problem.size + i] = j
        self.find_bundles(apart, together)

    cdef int find_bundles(self, apart, together) except -1:
        """Give a bit to each of the most valuable bundles, unless it has a demanded item."""
        cdef i64 i, j, place
        cdef double value
        cdef bint demanded
        cdef list ranked = []
        for bundle in bundles_of(apart, together):
            self.share_value(bundle)
            value, demanded = 0, False
            for i in bundle:
                value, demanded = value + self.problem.items[i].value, demanded or self.least[i]
            if not demanded:
                ranked.append((-value, bundle))
        ranked.sort()
        self.has_bundles = len(ranked)
        for place in range(min(len(ranked), 64)):
            self.rivals[place] = 0
            for i in ranked[place][1]:
                self.bundles[i] = <u64>1 << place
        for place in range(min(len(ranked), 64)):
            for i in ranked[place][1]:
                j = self.first_mention[i]
                while j >= 0:
                    if self.mentions[j].other >= 0:
                        self.rivals[place] |= self.bundles[self.mentions[j].other]
                    j = self.mentions[j].next
        return 0

    cdef int share_value(self, list bundle) except -1:
        """Share a bundle's value among its items, if there is one of each at most.

        No solution's value changes. But a master may give the items values of +M and -M, and the
        bounds would take the first alone. Whole values stay whole.
        """
        cdef i64 i, fewest = 1, most = 0, last = bundle[len(bundle) - 1]
        cdef double usual = 0, share, left, total
        cdef bint whole = True
        cdef Item* item
        for i in bundle:
            item = &self.problem.items[i]
            fewest, most = min(fewest, item.limit), max(most, item.limit)
            usual, whole = usual + self.usual_value(i), whole and item.value == floor(item.value)
        for i in bundle if fewest == 0 else ():
            self.problem.set_limit(i, 0)
        if len(bundle) > 1 and fewest == most == 1:
            left = total = fsum([self.problem.items[i].value for i in bundle])
            for i in bundle:
                share = total * (self.usual_value(i) / usual)
                self.problem.items[i].value = floor(share) if whole else share
                left -= self.problem.items[i].value
            self.problem.items[last].value += left
            self.problem.as_given = False
        return 0

    cdef double usual_value(self, i64 item) noexcept:
        """Return a positive estimate of an item's value, from items that no rule names.

        It is their least-squares line of value by width: within its group, or else in all groups.
        """
        cdef Group* group = &self.problem.groups[self.problem.items[item].group]
        cdef double n = 0, x = 0, y = 0, xx = 0, xy = 0, width = self.problem.items[item].width
        cdef i64 i, other
        cdef int anywhere
        cdef Item* each
        for anywhere in range(2):
            for i in range(0 if n else min(self.problem.size if anywhere else group.size,
                                           MOST_SAMPLED)):
                other = i if anywhere else self.problem.members[group.first + i]
                each = &self.problem.items[other]
                if self.first_mention[other] < 0 and each.value > LEAST_SAMPLED:
                    n, x, y = n + 1, x + each.width, y + each.value
                    xx, xy = xx + <double>each.width * each.width, xy + each.width * each.value
        if n < 3 or n * xx - x * x < 1e-3 * x * x:
            return width * (y / x if n else 1)
        return max(y / n + (n * xy - x * y) / (n * xx - x * x) * (width - x / n), width * y / x / 5)

    cdef void enforce_excluded(self, bint enforced) noexcept nogil:
        self.excluded_count = self.given_excluded if enforced else 0

    cdef void need_all(self) noexcept nogil:
        cdef i64 i
        for i in range(self.problem.size):
            self.problem.items[i].needed = True

    cdef void enforce_least_width(self) noexcept nogil:
        """Make the search keep to the least width, which any item or compartment may help to fill.

        The lists of padded compartments cannot hold a demanded item, so its count is checked last.
        """
        cdef i64 i
        cdef Group* group
        self.need_all()
        self.problem.filling = True
        for i in range(self.problem.size):
            group = &self.problem.groups[self.problem.items[i].group]
            if self.least[i] and group.pad and group.least > 1:
                self.problem.items[i].least, self.defers_least = 0, True

    cdef void release(self) noexcept nogil:
        cdef i64 i
        for i in range(self.problem.size):
            self.problem.items[i].least = self.problem.items[i].needed = 0
            self.problem.items[i].penalty = 0
        self.problem.most_penalty = 0
        self.active = self.defers_least = self.has_bundles = self.problem.filling = False

    cdef void mention(self, i64 item, i64 other, i64 partner, i64 row) noexcept:
        self.mentions[self.mention_count] = Mention(other, partner, row, self.first_mention[item],
                                                    <u64>1 << (self.rule_count & 63))
        self.first_mention[item] = self.mention_count
        self.mention_count += 1

    cdef u64 bits_of(self, i64 item) noexcept nogil:
        """Return the signature bits of the rules that name an item."""
        cdef u64 bits = 0
        cdef i64 at = self.first_mention[item]
        while at >= 0:
            bits, at = bits | self.mentions[at].bit, self.mentions[at].next
        return bits

    cdef void clear(self) noexcept nogil:
        self.signature = 0
        memset(self.counts, 0, self.problem.size * sizeof(i64))
        memset(self.totals, 0, self.penalty_count * sizeof(i64))

    cdef bint is_excluded(self) noexcept nogil:
        """Return whether the counts are excluded, or miss a least count that was deferred."""
        cdef i64 row, size = self.problem.size
        for row in range(size if self.defers_least else 0):
            if self.counts[row] < self.least[row]:
                return True
        for row in range(self.excluded_count):
            if memcmp(self.counts, self.excluded + row * size, size * sizeof(i64)) == 0:
                return True
        return False

    cdef bint is_forbidden(self) noexcept nogil:
        """Return whether the counts are excluded, or hold just one item of a `together` pair."""
        cdef i64 i
        for i in range(self.pair_count):
            if (self.counts[self.pairs[2 * i]] > 0) != (self.counts[self.pairs[2 * i + 1]] > 0):
                return True
        return self.is_excluded()

    cdef double penalty_of_record(self) noexcept nogil:
        """Return the penalty of the problem's record, or infinity if it breaks a rule."""
        cdef const i64* packed = self.problem.packed
        cdef i64 i, end, at = 0
        cdef double penalty = 0
        self.clear()
        while at < self.problem.length:
            end = at + 3 + 2 * packed[at + 2]
            for i in range(at + 3, end, 2):
                penalty += track(self, packed[i], packed[i + 1] * packed[at + 1])
            at = end
        for i in range(self.problem.size):
            if self.counts[i] < self.least[i]:
                return INFINITY
        if self.is_forbidden() or (self.problem.filling and self.problem.is_too_narrow()):
            return INFINITY
        return penalty
