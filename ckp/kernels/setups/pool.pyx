"""The patterns that a few rows can form: all of them where they are few, else a sample.

A part is a free item or a whole compartment, with its amount on each row. A holder is a type of
stock with the parts that it can take. A pattern's excess is its cost less its amounts at the
rows' prices. A plan has little excess to spend, which is what keeps the lists short.
"""

cimport cython
from libc.math cimport INFINITY, ceil, floor
from libc.string cimport memcpy, memset

from ckp.kernels.runtime cimport NO_LIMIT, rank, spend

cdef enum:
    KNOWN_KEYS = 1 << 15
    # One draw of `sample` takes this many parts, steps and patterns at the most.
    DRAWN_PARTS = 60
    DRAWN_STEPS = 1500
    DRAWN_PATTERNS = 3
    DRAWS_IN_VAIN = 8

ROW_LIMIT = MOST_ROWS


@cython.final
cdef class PatternPool:
    """`amounts` has a row for each part, and `holders` one with a Holder's fields for each holder.

    The first len(`repeats`) parts are the whole patterns of a plan, and stay first in the pool.
    """

    def __init__(self, const double[:, ::1] amounts, const i64[::1] widths,
                 const double[::1] costs, const i64[:, ::1] holders, const double[::1] prices,
                 const double[::1] repeats, u64 seed):
        cdef i64 p, row, filled = 0, size = amounts.shape[0]
        cdef Memory memory = Memory()
        self.memory, self.clock, self.chance = memory, Clock(), scrambled(seed + 1)
        self.rows, self.holder_count = amounts.shape[1], holders.shape[0]
        if self.rows > MOST_ROWS:
            raise ValueError(f"a pool has at most {ROW_LIMIT} rows")
        for p in range(size):
            for row in range(self.rows):
                filled += amounts[p, row] > 0
        self.part_entries = <Entry*>memory.take(filled, sizeof(Entry))
        self.parts = <Part*>memory.take(size, sizeof(Part))
        self.choices = <Choice*>memory.take(size + 1, sizeof(Choice))
        self.frames = <Frame*>memory.take(size + 1, sizeof(Frame))
        self.order = <Ranked*>memory.take(size, sizeof(Ranked))
        self.holders = <Holder*>memory.take(self.holder_count, sizeof(Holder))
        self.prices = <double*>memory.take(self.rows, sizeof(double))
        self.known = <u64*>memory.take(KNOWN_KEYS, sizeof(u64))
        self.pattern_buffer = memory.handle()
        self.entry_buffer = memory.handle()
        self.use_buffer = memory.handle()
        memset(self.known, 0, KNOWN_KEYS * sizeof(u64))
        for row in range(self.rows):
            self.prices[row] = prices[row]
        filled = 0
        for p in range(size):
            self.parts[p] = Part(widths[p], costs[p], -costs[p], filled, filled)
            for row in range(self.rows):
                if amounts[p, row] > 0:
                    self.part_entries[filled] = Entry(row, amounts[p, row])
                    self.parts[p].worth += amounts[p, row] * prices[row]
                    filled += 1
            self.parts[p].end = filled
        for p in range(self.holder_count):
            self.holders[p] = Holder(holders[p, 0], holders[p, 1], holders[p, 2], holders[p, 3],
                                     -self.parts[holders[p, 0]].worth / holders[p, 2])
        self.forget()
        for p in range(repeats.shape[0]):
            if self.add(p, 0):
                self.patterns[self.count - 1].was = repeats[p]
        self.seed_count = self.count

    def every_pattern(self, const double[::1] room, i64 most, i64 steps):
        """The recipes of all patterns within `room`, or None if they are more than `most`."""
        cdef bint complete
        self.clock.start(INFINITY)
        with nogil:
            complete = self.list_all(&room[0], -INFINITY, INFINITY, most, steps)
        if self.clock.error is not None:
            raise self.clock.error
        return [self.recipe(p) for p in range(self.count)] if complete else None

    cdef list recipe(self, i64 pattern):
        """(part, count) pairs, of which the first is the bare stock or a whole given pattern."""
        cdef Pattern* made = &self.patterns[pattern]
        return [(self.uses[u].part, self.uses[u].count)
                for u in range(made.first_use, made.end_use)]

    cdef double uniform(self) noexcept nogil:
        self.chance += 0x9E3779B97F4A7C15ULL
        return (scrambled(self.chance) >> 11) / 9007199254740992.0

    cdef void forget(self) noexcept nogil:
        self.stamp = scrambled(self.stamp + 1)

    cdef bint learn(self, u64 key) noexcept nogil:
        """False if the key is known. One may be forgotten, which only lets a duplicate in."""
        key = scrambled(key ^ self.stamp)
        if self.known[key % KNOWN_KEYS] == key:
            return False
        self.known[key % KNOWN_KEYS] = key
        return True

    cdef bint make_room(self, i64 uses) noexcept nogil:
        """For one more pattern. This may move the arrays."""
        cdef void* grown
        self.full = True
        grown = self.memory.stretch(self.pattern_buffer, (self.count + 1) * sizeof(Pattern))
        if grown == NULL:
            return False
        self.patterns = <Pattern*>grown
        grown = self.memory.stretch(self.entry_buffer,
                                    (self.entry_count + self.rows) * sizeof(Entry))
        if grown == NULL:
            return False
        self.entries = <Entry*>grown
        grown = self.memory.stretch(self.use_buffer, (self.use_count + uses) * sizeof(Use))
        if grown == NULL:
            return False
        self.uses, self.full = <Use*>grown, False
        return True

    cdef bint add(self, i64 base, i64 depth) noexcept nogil:
        """Keep the pattern of a base part and the first `depth` frames, unless it is known."""
        cdef i64 d, e, row
        cdef Use use
        cdef Part* part
        cdef Pattern* made
        if not self.make_room(depth + 1):
            return False
        made = &self.patterns[self.count]
        memset(made, 0, sizeof(Pattern))
        made.first = made.end = <int>self.entry_count
        made.first_use, made.end_use = <int>self.use_count, <int>(self.use_count + depth + 1)
        for d in range(depth + 1):
            use = Use(base, 1)
            if d:
                use = Use(self.choices[self.frames[d - 1].place].part, self.frames[d - 1].count)
            self.uses[made.first_use + d] = use
            part = &self.parts[use.part]
            made.cost += use.count * part.cost
            made.excess -= use.count * part.worth
            for e in range(part.first, part.end):
                self.sums[self.part_entries[e].row] += use.count * self.part_entries[e].amount
        for row in range(self.rows):
            if self.sums[row] > 0:
                self.entries[made.end] = Entry(row, self.sums[row])
                made.end += 1
                made.rows[row >> 6] |= 1ULL << (row & 63)
                made.key += scrambled(row + 1) * <u64>(self.sums[row] * 1024)
                self.sums[row] = 0
        if not self.learn(identity(made)):
            return False
        self.count, self.entry_count, self.use_count = self.count + 1, made.end, made.end_use
        return True

    cdef void take(self, i64 part, double times) noexcept nogil:
        cdef i64 e
        for e in range(self.parts[part].first, self.parts[part].end):
            self.room[self.part_entries[e].row] -= times * self.part_entries[e].amount

    cdef i64 fits(self, i64 part, double repeat, i64 most) noexcept nogil:
        """How many of a part the rows' room allows in a pattern that is cut `repeat` times."""
        cdef i64 e
        cdef Entry* entry
        for e in range(self.parts[part].first, self.parts[part].end):
            entry = &self.part_entries[e]
            if self.room[entry.row] < most * repeat * entry.amount:
                most = <i64>(self.room[entry.row] / (repeat * entry.amount))
                if most <= 0:
                    return 0
        return most

    cdef void arrange(self, i64 count) noexcept nogil:
        """Fill in what bounds the tail of the choices, whose `part` and `most` are set."""
        cdef i64 c
        cdef Choice* choice
        cdef Choice* later
        self.choices[count] = Choice(0, 0, 0, 0, NO_LIMIT, 0, 0, 0)
        for c in range(count - 1, -1, -1):
            choice, later = &self.choices[c], &self.choices[c + 1]
            choice.width = self.parts[choice.part].width
            choice.worth = self.parts[choice.part].worth
            choice.narrowest = min(choice.width, later.narrowest)
            choice.best_rate = max(choice.worth / choice.width, later.best_rate)
            choice.best_worth = max(choice.worth, later.best_worth)
            choice.total_worth = max(choice.worth, 0.0) * choice.most + later.total_worth

    cdef bint advance(self, Frame* frame, double repeat, double cap) noexcept nogil:
        """Move to the first choice from the frame's place on that could lead within the cap."""
        cdef Choice* choice
        cdef i64 space = frame.space
        cdef double lack = frame.excess - cap
        while frame.knives > 0:
            choice = &self.choices[frame.place]
            self.steps -= 1
            if (space < choice.narrowest or choice.best_rate * space < lack
                    or choice.best_worth * frame.knives < lack or choice.total_worth < lack):
                break
            if choice.width <= space and (choice.worth >= lack
                                          or space - choice.width >= choice.narrowest):
                frame.count = 1 if space < 2 * choice.width else space // choice.width
                frame.count = self.fits(choice.part, repeat,
                                        min(frame.count, choice.most, frame.knives))
                if frame.count:
                    return True
            frame.place += 1
        return False

    cdef bint fill(self, Holder* holder, i64 count, double repeat, double above, double cap,
                   i64 most) noexcept nogil:
        """Add the patterns of the choices with an excess in (above, cap], fullest first.

        False if the pool reached `most` patterns, or the steps ran out, before the last of them.
        """
        cdef i64 depth = 0
        cdef Frame* frame
        cdef Choice* choice
        self.arrange(count)
        self.frames[0] = Frame(0, 0, holder.capacity, holder.knives,
                               -self.parts[holder.first].worth)
        while self.steps > 0 and self.count < most and not self.full:
            frame = &self.frames[depth]
            self.steps -= 2
            if self.advance(frame, repeat, cap):
                self.take(self.choices[frame.place].part, frame.count * repeat)
            elif depth == 0:
                return True
            else:
                if above < frame.excess <= cap:
                    self.add(holder.first, depth)
                depth -= 1
                frame = &self.frames[depth]
                self.take(self.choices[frame.place].part, -repeat)
                frame.count -= 1
                if frame.count == 0:
                    frame.place += 1
                    continue
            choice = &self.choices[frame.place]
            depth += 1
            self.frames[depth] = Frame(frame.place + 1, 0, frame.space - frame.count * choice.width,
                                       frame.knives - frame.count,
                                       frame.excess - frame.count * choice.worth)
            if spend(self.clock, 5):
                break
        return False

    cdef bint list_all(self, const double* room, double above, double cap, i64 most,
                       i64 steps) noexcept nogil:
        """Add every pattern with an excess in (above, cap]. False if that was cut short."""
        cdef i64 h, p, count
        cdef Holder* holder
        self.steps = steps
        memcpy(self.room, room, self.rows * sizeof(double))
        for h in range(self.holder_count):
            holder = &self.holders[h]
            count = holder.end - holder.first - 1
            for p in range(count):
                self.order[p] = Ranked(_promise(holder, &self.parts[holder.first + 1 + p]),
                                       holder.first + 1 + p)
            rank(self.order, count)
            for p in range(count):
                self.choices[p].part = self.order[p].index
                self.choices[p].most = self.fits(self.order[p].index, 1, holder.knives)
            if self.fits(holder.first, 1, 1) and not self.fill(holder, count, 1, above, cap, most):
                return False
        return True

    cdef double draw_repeat(self, Holder* holder, const double* need, double pieces) noexcept nogil:
        """A repeat at which some count of some part finishes a row, or all `pieces` at once."""
        cdef i64 _attempt, parts = holder.end - holder.first - 1
        cdef Part* part
        cdef Entry* entry
        cdef double count, most
        if self.uniform() * pieces < 1 or self.uniform() < 0.05:
            return pieces
        for _attempt in range(4 * self.rows):
            part = &self.parts[holder.first + 1 + <i64>(self.uniform() * parts)]
            entry = &self.part_entries[part.first + <i64>(self.uniform() * (part.end - part.first))]
            if need[entry.row] > 0:
                most = min(holder.capacity // part.width, holder.knives)
                count = ceil(need[entry.row] / (entry.amount * pieces))
                count += floor(max(most - count + 1, 0.0) * self.uniform() ** 4)
                return ceil(need[entry.row] / (entry.amount * count))
        return 1

    cdef i64 draw_choices(self, Holder* holder, const double* need, double repeat,
                          double cap) noexcept nogil:
        """Some parts that fit, in random order: first those that finish rows and pay their way."""
        cdef i64 p, e, most, count = 0
        cdef double times, merit, greed = 2 * self.uniform()
        cdef Entry* entry
        cdef Part* part
        for p in range(holder.first + 1, holder.end):
            part = &self.parts[p]
            if self.fits(p, repeat, 1) == 0:
                continue
            merit = 0
            for e in range(part.first, part.end):
                entry = &self.part_entries[e]
                times = ceil(need[entry.row] / (repeat * entry.amount))
                if times == 0:
                    merit -= 1
                elif times * repeat * entry.amount <= self.room[entry.row]:
                    merit += 1 / times
            merit *= greed / (part.end - part.first)
            if cap > 0:
                merit -= max(holder.rate * part.width - part.worth, 0.0) / (2 * cap)
            self.order[count] = Ranked(self.uniform() + merit, p)
            count += 1
        _keep_first(self.order, count, DRAWN_PARTS)
        count = min(count, <i64>DRAWN_PARTS)
        rank(self.order, count)
        for p in range(count):
            most = self.fits(self.order[p].index, repeat,
                             holder.capacity // self.parts[self.order[p].index].width)
            self.choices[p].part = self.order[p].index
            self.choices[p].most = min(most, 1 + <i64>(2 * self.uniform() * most))
        return count

    cdef void sample(self, const double* need, const double* room, double spare, double pieces,
                     i64 wanted) noexcept nogil:
        """Add up to `wanted` patterns for a plan of about `pieces` with `spare` excess to spend."""
        cdef i64 before, count, in_vain = 0, most = self.count + wanted
        cdef double repeat, cap
        cdef Holder* holder
        while self.holder_count and self.count < most and in_vain < DRAWS_IN_VAIN:
            holder = &self.holders[<i64>(self.uniform() * self.holder_count)]
            before = self.count
            memcpy(self.room, room, self.rows * sizeof(double))
            repeat = self.draw_repeat(holder, need, pieces)
            if self.fits(holder.first, repeat, 1):
                # Mostly near a pattern's even share of the excess, now and then far above it.
                cap = spare / max(repeat, pieces * self.uniform() ** 2)
                count = self.draw_choices(holder, need, repeat, cap)
                self.steps = DRAWN_STEPS
                self.fill(holder, count, repeat, -INFINITY, cap, before + DRAWN_PATTERNS)
            in_vain = in_vain + 1 if self.count == before else 0
            if spend(self.clock, 5 * (holder.end - holder.first)):
                return


cdef double _promise(Holder* holder, Part* part) noexcept nogil:
    """Orders parts by their worth for their width, to three digits, and then by width."""
    cdef double digits = 1000 * part.worth / (part.width * holder.rate) if holder.rate > 0 else 0
    return floor(digits + 0.5) + part.width / (holder.capacity + 1.0)


cdef void _keep_first(Ranked* entries, i64 count, i64 kept) noexcept nogil:
    """Move the `kept` entries of highest key to the front, by Hoare's selection."""
    cdef i64 low = 0, high = count - 1, i, j
    cdef double pivot
    while low < high and kept <= high:
        pivot, i, j = entries[kept].key, low, high
        while i <= j:
            while entries[i].key > pivot:
                i += 1
            while entries[j].key < pivot:
                j -= 1
            if i <= j:
                entries[i], entries[j] = entries[j], entries[i]
                i, j = i + 1, j - 1
        if j < kept:
            low = i
        if kept < i:
            high = j
