"""The patterns that a few rows can form: all of them where they are few, else a sample.

A component is a free item or a whole compartment, with its amount on each row. Each type of stock
has its own. A pattern's excess is its cost less its amounts at the rows' prices. A plan has little
excess to spend, which is what keeps the lists short.
"""

cimport cython
from libc.math cimport INFINITY, ceil, floor
from libc.string cimport memset

from ckp.kernels.pattern_reduction.parameters cimport (
    DRAWN_COMPONENTS, DRAWN_PATTERNS, DRAWN_STEPS, DRAWS_IN_VAIN, KNOWN_KEYS,
)
from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.numbers cimport NO_LIMIT
from ckp.kernels.support.random cimport uniform
from ckp.kernels.support.sort cimport rank, select_first

ROW_LIMIT = MOST_ROWS


@cython.final
cdef class PatternPool:
    """A pool of patterns. `amounts` has a row for each component, and `stock` for each StockType.

    The first len(`repeats`) components are a plan's whole patterns, and stay first in the pool.
    """

    def __init__(self, const double[:, ::1] amounts, const i64[::1] widths,
                 const double[::1] costs, const i64[:, ::1] stock, const double[::1] prices,
                 const double[::1] repeats, u64 seed):
        cdef i64 p, row, filled = 0, size = amounts.shape[0]
        cdef Memory memory = Memory()
        self.memory, self.clock, self.random = memory, Clock(), mixed(seed)
        self.rows, self.stock_count = amounts.shape[1], stock.shape[0]
        if self.rows > MOST_ROWS:
            raise ValueError(f"a pool has at most {ROW_LIMIT} rows")
        for p in range(size):
            for row in range(self.rows):
                filled += amounts[p, row] > 0
        self.amounts = <RowAmount*>memory.allocate(filled, sizeof(RowAmount))
        self.components = <Component*>memory.allocate(size, sizeof(Component))
        self.choices = <Choice*>memory.allocate(size + 1, sizeof(Choice))
        self.levels = <ListingLevel*>memory.allocate(size + 1, sizeof(ListingLevel))
        self.order = <Ranked*>memory.allocate(size, sizeof(Ranked))
        self.stock = <StockType*>memory.allocate(self.stock_count, sizeof(StockType))
        self.prices = <double*>memory.allocate(self.rows, sizeof(double))
        self.known = <u64*>memory.allocate(KNOWN_KEYS, sizeof(u64))
        self.pattern_buffer = memory.handle()
        self.entry_buffer = memory.handle()
        self.use_buffer = memory.handle()
        memset(self.known, 0, KNOWN_KEYS * sizeof(u64))
        for row in range(self.rows):
            self.prices[row] = prices[row]
        filled = 0
        for p in range(size):
            self.components[p] = Component(widths[p], costs[p], -costs[p], filled, filled)
            for row in range(self.rows):
                if amounts[p, row] > 0:
                    self.amounts[filled] = RowAmount(row, amounts[p, row])
                    self.components[p].worth += amounts[p, row] * prices[row]
                    filled += 1
            self.components[p].end = filled
        for p in range(self.stock_count):
            self.stock[p] = StockType(stock[p, 0], stock[p, 1], stock[p, 2], stock[p, 3],
                                      stock[p, 4],
                                      -self.components[stock[p, 0]].worth / stock[p, 2])
        self.forget()
        for p in range(repeats.shape[0]):
            if self.add(p, 0):
                self.patterns[self.count - 1].was = repeats[p]
        self.seed_count = self.count

    def every_pattern(self, const double[::1] room, i64 most, i64 steps):
        """Return the recipes of all patterns within `room`, or None if the listing is cut short."""
        cdef bint complete
        self.clock.start(INFINITY)
        with nogil:
            complete = self.list_all(&room[0], -INFINITY, INFINITY, most, steps)
        if self.clock.error is not None:
            raise self.clock.error
        return [self.recipe(p) for p in range(self.count)] if complete else None

    cdef list recipe(self, i64 pattern):
        """Return a pattern's (component, count) pairs. The first is its stock or given pattern."""
        cdef PoolPattern* made = &self.patterns[pattern]
        return [(self.uses[u].component, self.uses[u].count)
                for u in range(made.first_use, made.end_use)]

    cdef double draw(self) noexcept nogil:
        return uniform(&self.random)

    cdef void forget(self) noexcept nogil:
        self.stamp = mixed(self.stamp)

    cdef bint learn(self, u64 key) noexcept nogil:
        """Remember a key, and return whether it is new. A collision only lets a duplicate in."""
        key = mixed(key ^ self.stamp)
        if self.known[key % KNOWN_KEYS] == key:
            return False
        self.known[key % KNOWN_KEYS] = key
        return True

    cdef bint make_room(self, i64 uses) noexcept nogil:
        """Grow the arrays, which may move them, for one more pattern. Return False on failure."""
        cdef void* grown
        self.full = True
        grown = self.memory.grow(self.pattern_buffer, (self.count + 1) * sizeof(PoolPattern))
        if grown == NULL:
            return False
        self.patterns = <PoolPattern*>grown
        grown = self.memory.grow(self.entry_buffer,
                                 (self.entry_count + self.rows) * sizeof(RowAmount))
        if grown == NULL:
            return False
        self.entries = <RowAmount*>grown
        grown = self.memory.grow(self.use_buffer, (self.use_count + uses) * sizeof(ComponentCount))
        if grown == NULL:
            return False
        self.uses, self.full = <ComponentCount*>grown, False
        return True

    cdef bint add(self, i64 base, i64 depth) noexcept nogil:
        """Add the pattern of a base component and the first `depth` levels, unless it is known."""
        cdef i64 d, e, row
        cdef ComponentCount use
        cdef Component* component
        cdef PoolPattern* made
        if not self.make_room(depth + 1):
            return False
        made = &self.patterns[self.count]
        memset(made, 0, sizeof(PoolPattern))
        made.first = made.end = <int>self.entry_count
        made.first_use, made.end_use = <int>self.use_count, <int>(self.use_count + depth + 1)
        for d in range(depth + 1):
            use = ComponentCount(base, 1)
            if d:
                use = ComponentCount(self.choices[self.levels[d - 1].place].component,
                                     self.levels[d - 1].count)
            self.uses[made.first_use + d] = use
            component = &self.components[use.component]
            made.cost += use.count * component.cost
            made.excess -= use.count * component.worth
            for e in range(component.first, component.end):
                self.sums[self.amounts[e].row] += use.count * self.amounts[e].amount
        for row in range(self.rows):
            if self.sums[row] > 0:
                self.entries[made.end] = RowAmount(row, self.sums[row])
                made.end += 1
                made.rows[row >> 6] |= 1ULL << (row & 63)
                made.key += mixed(row) * <u64>(self.sums[row] * 1024)
                self.sums[row] = 0
        if not self.learn(identity(made)):
            return False
        self.count, self.entry_count, self.use_count = self.count + 1, made.end, made.end_use
        return True

    cdef void take(self, i64 component, double times) noexcept nogil:
        cdef i64 e
        for e in range(self.components[component].first, self.components[component].end):
            self.room[self.amounts[e].row] -= times * self.amounts[e].amount

    cdef i64 fits(self, i64 component, double repeat, i64 most) noexcept nogil:
        """Return how many copies of a component the rows allow in a pattern cut `repeat` times."""
        cdef i64 e
        cdef RowAmount* entry
        for e in range(self.components[component].first, self.components[component].end):
            entry = &self.amounts[e]
            if self.room[entry.row] < most * repeat * entry.amount:
                most = <i64>(self.room[entry.row] / (repeat * entry.amount))
                if most <= 0:
                    return 0
        return most

    cdef void arrange(self, i64 count) noexcept nogil:
        """Compute each choice's bounds over itself and later ones, from `component` and `most`."""
        cdef i64 c
        cdef Choice* choice
        cdef Choice* later
        self.choices[count] = Choice(0, 0, 0, 0, NO_LIMIT, 0, 0, 0)
        for c in range(count - 1, -1, -1):
            choice, later = &self.choices[c], &self.choices[c + 1]
            choice.width = self.components[choice.component].width
            choice.worth = self.components[choice.component].worth
            choice.narrowest = min(choice.width, later.narrowest)
            choice.best_rate = max(choice.worth / choice.width, later.best_rate)
            choice.best_worth = max(choice.worth, later.best_worth)
            choice.total_worth = max(choice.worth, 0.0) * choice.most + later.total_worth

    cdef bint advance(self, ListingLevel* level, double repeat, double cap) noexcept nogil:
        """Move to the first choice from the level's place on that could lead within the cap."""
        cdef Choice* choice
        cdef i64 space = level.space
        cdef double lack = level.excess - cap
        while level.knives > 0:
            choice = &self.choices[level.place]
            self.steps -= 1
            if (space < choice.narrowest or choice.best_rate * space < lack
                    or choice.best_worth * level.knives < lack or choice.total_worth < lack):
                break
            if choice.width <= space and (choice.worth >= lack
                                          or space - choice.width >= choice.narrowest):
                level.count = 1 if space < 2 * choice.width else space // choice.width
                level.count = self.fits(choice.component, repeat,
                                        min(level.count, choice.most, level.knives))
                if level.count:
                    return True
            level.place += 1
        return False

    cdef bint fill(self, StockType* stock, i64 count, double repeat, double above, double cap,
                   i64 most) noexcept nogil:
        """Add the patterns of the choices with an excess in (above, cap], fullest first.

        False if the pool reached `most` patterns, or the steps ran out, before the last of them.
        """
        cdef i64 depth = 0
        cdef ListingLevel* level
        cdef Choice* choice
        self.arrange(count)
        self.levels[0] = ListingLevel(0, 0, stock.capacity, stock.knives,
                                      -self.components[stock.first].worth)
        while self.steps > 0 and self.count < most and not self.full:
            level = &self.levels[depth]
            self.steps -= 2
            if self.advance(level, repeat, cap):
                self.take(self.choices[level.place].component, level.count * repeat)
            elif depth == 0:
                return True
            else:
                if above < level.excess <= cap and level.space <= stock.most_waste:
                    self.add(stock.first, depth)
                depth -= 1
                level = &self.levels[depth]
                self.take(self.choices[level.place].component, -repeat)
                level.count -= 1
                if level.count == 0:
                    level.place += 1
                    continue
            choice = &self.choices[level.place]
            depth += 1
            self.levels[depth] = ListingLevel(level.place + 1, 0,
                                              level.space - level.count * choice.width,
                                              level.knives - level.count,
                                              level.excess - level.count * choice.worth)
            if spend(self.clock, 5):
                break
        return False

    cdef bint list_all(self, const double* room, double above, double cap, i64 most,
                       i64 steps) noexcept nogil:
        """Add every pattern with an excess in (above, cap]. Return False if cut short."""
        cdef i64 h, p, count
        cdef StockType* stock
        self.steps = steps
        memcpy(self.room, room, self.rows * sizeof(double))
        for h in range(self.stock_count):
            stock = &self.stock[h]
            count = stock.end - stock.first - 1
            for p in range(count):
                self.order[p] = Ranked(_rank_of(stock, &self.components[stock.first + 1 + p]),
                                       stock.first + 1 + p)
            rank(self.order, count)
            for p in range(count):
                self.choices[p].component = self.order[p].index
                self.choices[p].most = self.fits(self.order[p].index, 1, stock.knives)
            if self.fits(stock.first, 1, 1) and not self.fill(stock, count, 1, above, cap, most):
                return False
        return True

    cdef double draw_repeat(self, StockType* stock, const double* need,
                            double pieces) noexcept nogil:
        """Return a random repeat at which some count of a component finishes a row, or `pieces`."""
        cdef i64 _attempt, components = stock.end - stock.first - 1
        cdef Component* component
        cdef RowAmount* entry
        cdef double count, most
        if self.draw() * pieces < 1 or self.draw() < 0.05:
            return pieces
        for _attempt in range(4 * self.rows):
            component = &self.components[stock.first + 1 + <i64>(self.draw() * components)]
            entry = &self.amounts[component.first
                                  + <i64>(self.draw() * (component.end - component.first))]
            if need[entry.row] > 0:
                most = min(stock.capacity // component.width, stock.knives)
                count = ceil(need[entry.row] / (entry.amount * pieces))
                count += floor(max(most - count + 1, 0.0) * self.draw() ** 4)
                return ceil(need[entry.row] / (entry.amount * count))
        return 1

    cdef i64 draw_choices(self, StockType* stock, const double* need, double repeat,
                          double cap) noexcept nogil:
        """Draw components that fit, favouring those that finish rows cheaply. Return how many."""
        cdef i64 p, e, most, count = 0
        cdef double times, merit, greed = 2 * self.draw()
        cdef RowAmount* entry
        cdef Component* component
        for p in range(stock.first + 1, stock.end):
            component = &self.components[p]
            if self.fits(p, repeat, 1) == 0:
                continue
            merit = 0
            for e in range(component.first, component.end):
                entry = &self.amounts[e]
                times = ceil(need[entry.row] / (repeat * entry.amount))
                if times == 0:
                    merit -= 1
                elif times * repeat * entry.amount <= self.room[entry.row]:
                    merit += 1 / times
            merit *= greed / (component.end - component.first)
            if cap > 0:
                merit -= max(stock.rate * component.width - component.worth, 0.0) / (2 * cap)
            self.order[count] = Ranked(self.draw() + merit, p)
            count += 1
        select_first(self.order, count, DRAWN_COMPONENTS)
        count = min(count, <i64>DRAWN_COMPONENTS)
        rank(self.order, count)
        for p in range(count):
            most = self.fits(self.order[p].index, repeat,
                             stock.capacity // self.components[self.order[p].index].width)
            self.choices[p].component = self.order[p].index
            self.choices[p].most = min(most, 1 + <i64>(2 * self.draw() * most))
        return count

    cdef void sample(self, const double* need, const double* room, double spare, double pieces,
                     i64 wanted) noexcept nogil:
        """Add up to `wanted` patterns for a plan of about `pieces` with `spare` excess to spend."""
        cdef i64 before, count, in_vain = 0, most = self.count + wanted
        cdef double repeat, cap
        cdef StockType* stock
        while self.stock_count and self.count < most and in_vain < DRAWS_IN_VAIN:
            stock = &self.stock[<i64>(self.draw() * self.stock_count)]
            before = self.count
            memcpy(self.room, room, self.rows * sizeof(double))
            repeat = self.draw_repeat(stock, need, pieces)
            if self.fits(stock.first, repeat, 1):
                # Mostly near a pattern's even share of the excess, now and then far above it.
                cap = spare / max(repeat, pieces * self.draw() ** 2)
                count = self.draw_choices(stock, need, repeat, cap)
                self.steps = DRAWN_STEPS
                self.fill(stock, count, repeat, -INFINITY, cap, before + DRAWN_PATTERNS)
            in_vain = in_vain + 1 if self.count == before else 0
            if spend(self.clock, 5 * (stock.end - stock.first)):
                return


cdef double _rank_of(StockType* stock, Component* component) noexcept nogil:
    """Return a component's sort key: its worth per width, to three digits, and then its width."""
    cdef double cost = component.width * stock.rate
    cdef double digits = 1000 * component.worth / cost if stock.rate > 0 else 0
    return floor(digits + 0.5) + component.width / (stock.capacity + 1.0)
