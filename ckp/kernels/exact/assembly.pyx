"""The depth-first search that puts options together, under coarse tables made of those options.

Without rules, two kinds of option are optimistic: repeating ones ignore the limits that they share,
and hoped ones may not split. The search finds the best solution as if they were all valid. If that
one is not, it is a *mirage*, and the groups at fault are blamed.
"""

cimport cython
from libc.math cimport INFINITY, fabs, nextafter
from libc.stdint cimport uint64_t
from libc.string cimport memset

from ckp.kernels.exact.coarse cimport (
    CELLS_A_STEP,
    add_lot,
    copy_cells,
    extent,
    most,
    note_move,
    shape,
    start_empty,
)
from ckp.kernels.exact.options cimport (
    BOUNDARY, DEAD, END, HOPED, POOLED, REAL, UNTRACED, Link, Standing, link, reserve,
)
from ckp.kernels.exact.outline cimport beside
from ckp.kernels.exact.rules cimport place
from ckp.kernels.exact.tolls cimport forfeit
from ckp.kernels.loops cimport fill
from ckp.kernels.problem cimport Group, above
from ckp.kernels.rounding cimport EPSILON
from ckp.kernels.runtime cimport NO_LIMIT, spend, work_done

# Values this near are a tie. What that can lose, at each option of a solution, is a few roundings.
cdef double TIE = 4 * EPSILON
cdef i64 LEAST_MEMOS = 256, MOST_MEMOS = 1 << 18
cdef i64 FEW_OPTIONS = 3    # are quicker to add one by one
# The tables of all shelves together have at most so many cells.
cdef double MOST_CELLS = 8e6


@cython.final
cdef class Assembly:
    def __init__(self, Problem problem, Outline outline, Options store, Splitter splitter):
        self.problem = problem
        self.outline = outline
        self.store = store
        self.splitter = splitter
        self.shelves = <Shelf*>problem.memory.take(problem.size + problem.free + 2, sizeof(Shelf))
        self.homes = <i64*>problem.memory.take(problem.size, sizeof(i64))
        self.used = <i64*>problem.memory.take(2 * problem.size, sizeof(i64))
        self.blamed = <bint*>problem.memory.take(2 * problem.free + 2, sizeof(bint))
        self.table_handle = problem.memory.handle()
        self.pick_handle = problem.memory.handle()
        self.memo_handle = problem.memory.handle()

    cdef void shelve(self, i64 first, i64 end, bint repeats, bint demanded,
                     const Toll* toll) noexcept nogil:
        """Make a shelf of the store's options from `first` on, which are sorted."""
        cdef Shelf* shelf = &self.shelves[self.shelf_count]
        shelf.first, shelf.active, shelf.end = first, end, end
        shelf.toll = toll
        shelf.repeats, shelf.demanded = repeats, demanded
        self.shelf_count += demanded or first < end or toll != NULL

    cdef i64 stocked(self) noexcept nogil:
        return self.store.count - self.outline.singles.count

    cdef double reached(self) noexcept nogil:
        """The cut that the solutions found so far have reached, valid or not."""
        if self.mirage == -INFINITY:
            return self.problem.cut
        return max(self.problem.cut, above(self.problem, self.mirage))

    cdef bint build(self, i64 cells) noexcept nogil:
        """Fill the shelves' tables, last first. False if time or memory ran out."""
        cdef i64 s, count = self.shelf_count
        cdef Coarse table = shape(self.outline.room, self.outline.pieces, cells,
                                  self.outline.whole.rate)
        while table.length > 2 and <double>extent(&table) * count > MOST_CELLS:
            table = shape(self.outline.room, self.outline.pieces, table.length - 1, table.rate)
        if count and self.shelves.repeats:
            # A repeating option must move at least one cell.
            table.shift = min(table.shift, self.outline.whole.shift)
            table.length = (self.outline.room >> table.shift) + 1
        table.cells = <double*>self.problem.memory.stretch(
            self.table_handle, 8.0 * (count + 1.0) * extent(&table))
        if table.cells == NULL or not self.outline.spreader.reserve(table.length):
            return False
        cdef double start = work_done(self.problem.clock)
        start_empty(&table)
        self.shelves[count].onward = table
        self.shelves[count].due = count
        self.shelves[count].end = self.shelves[count].repeats = 0
        self.shelves[count].toll = NULL
        for s in range(count - 1, -1, -1):
            table.cells += extent(&table)
            self.shelves[s].onward = table
            self.shelves[s].due = s if self.shelves[s].demanded else self.shelves[s + 1].due
            self.add_shelf(&self.shelves[s])
            if self.problem.clock.halted:
                return False
        self.table_work = <i64>(work_done(self.problem.clock) - start)
        for s in range(count):
            self.appraise(&self.shelves[s])
        self.built = True
        return True

    cdef void add_shelf(self, Shelf* shelf) noexcept nogil:
        cdef Coarse table = shelf.onward
        cdef double* source = shelf[1].onward.cells
        cdef double* keep = source
        cdef Option* options = self.store.options
        cdef i64 i, pieces = 0, next = 0
        if 0 < shelf.end - shelf.first <= FEW_OPTIONS and not (shelf.repeats or shelf.demanded):
            for i in range(shelf.first, shelf.end):
                spend(self.problem.clock, add_lot(self.outline.spreader.loops, &table, keep, source,
                                                  options[i].width, options[i].pieces,
                                                  options[i].value))
                keep = table.cells
            return
        if shelf.demanded:
            fill(table.cells, extent(&table), -INFINITY)
        else:
            copy_cells(table.cells, &shelf[1].onward)
        # Where pieces are counted, the options of each number are added together.
        while next < NO_LIMIT and not spend(
            self.problem.clock, 2 * (shelf.end - shelf.first) + extent(&table) // CELLS_A_STEP
        ):
            pieces, next = max(next, 1), NO_LIMIT
            for i in range(shelf.first, shelf.end):
                if options[i].pieces == pieces or table.layers == 1:
                    note_move(&table, &self.outline.spreader.gains, options[i].width,
                              options[i].width, options[i].value - table.rate * options[i].width)
                elif options[i].pieces > pieces:
                    next = min(next, options[i].pieces)
            self.outline.spreader.take_gains(&table)
            if shelf.repeats:
                self.outline.spreader.add_freely(&table)
            else:
                self.outline.spreader.add_once(&table, source, pieces)

    cdef void appraise(self, Shelf* shelf) noexcept nogil:
        """Give the options their promises. The tables demand a demanded one a second time."""
        cdef Coarse rest = self.shelves.onward
        cdef Option* option
        cdef i64 i
        for i in range(shelf.first, shelf.end):
            option = &self.store.options[i]
            option.promise = INFINITY if shelf.demanded else (
                option.value + beside(self.outline, &rest, option.width, option.pieces))
        shelf.active = shelf.end
        spend(self.problem.clock, shelf.end - shelf.first)

    cdef void activate(self, double cut) noexcept nogil:
        """Let searches see the options that promise more than `cut`, the earlier ones first."""
        cdef Shelf* shelf
        cdef Option* options = self.store.options
        cdef i64 s, i
        cut -= self.outline.noise
        for s in range(self.shelf_count):
            shelf = &self.shelves[s]
            spend(self.problem.clock, 1 + ((shelf.active - shelf.first) >> 1))
            for i in range(shelf.active - 1, shelf.first - 1, -1):
                if options[i].promise > cut and options[i].standing != DEAD:
                    shelf.active -= 1
                    options[i], options[shelf.active] = options[shelf.active], options[i]

    cdef void sift(self, double cut) noexcept nogil:
        """Drop the options that are in no solution worth more than `cut`.

        Sets that do not split loosen the tables, so a while is spent on finding them out.
        """
        cdef i64 s, i
        cdef double deadline = work_done(self.problem.clock) + 10 * self.table_work
        cdef Shelf* shelf
        cdef Option* option
        if self.rules is not None:
            self.rules.clear()
        for s in range(self.shelf_count):
            shelf = &self.shelves[s]
            shelf.active = shelf.end
            for i in range(shelf.first, shelf.end):
                option = &self.store.options[i]
                if (option.standing == POOLED and option.promise > cut
                        and work_done(self.problem.clock) < deadline):
                    self.realise(option)
                if self.rules is not None:
                    self.judge_alone(i, s)
        self.activate(cut)
        for s in range(self.shelf_count):
            self.shelves[s].first = self.shelves[s].active

    cdef void judge_alone(self, i64 index, i64 shelf) noexcept nogil:
        """Charge an option its own penalties. It is dead if no other shelf can make it obey."""
        cdef Option* option = &self.store.options[index]
        cdef double penalty = self.tell_rules(index, 1)
        cdef bint broken = penalty == INFINITY
        cdef const i64* pairs = self.rules.pairs
        cdef i64 i, other
        for i in range(2 * self.rules.pair_count):
            other = pairs[i ^ 1]
            broken |= (self.rules.counts[pairs[i]] > 0 and not self.rules.counts[other]
                       and not self.problem.items[other].least
                       and (self.homes[other] == shelf or self.homes[other] < 0))
        self.tell_rules(index, -1)
        if broken:
            option.standing = DEAD
        else:
            option.value = min(option.value, self.gross_value(option) - penalty)

    cdef bint begin(self) noexcept nogil:
        """Set up the empty solution and the memos. False if there is no memory."""
        cdef Group* free = &self.problem.groups[self.problem.free]
        cdef i64 i, item, memos = LEAST_MEMOS, depth = self.shelf_count + 2
        if self.shelves.repeats:
            depth += self.outline.whole.length
        self.picks = <Pick*>self.problem.memory.stretch(self.pick_handle,
                                                        <double>depth * sizeof(Pick))
        while memos < min(self.patience >> 4, MOST_MEMOS):
            memos *= 2
        self.memos = <Memo*>self.problem.memory.stretch(self.memo_handle,
                                                        <double>memos * sizeof(Memo))
        if self.picks == NULL or self.memos == NULL:
            return False
        self.memo_mask = memos - 1
        self.stamp = (self.stamp + 1) & 0xFFFFFFF
        if memos > self.memo_count or self.stamp == 0:
            self.memo_count, self.stamp = max(memos, self.memo_count), 1
            memset(self.memos, 0, self.memo_count * sizeof(Memo))
        self.picks[0] = Pick(self.outline.room, self.outline.pieces, self.outline.fixed, 0,
                             self.outline.tolls.allowance, -1, 0, self.shelves.end,
                             self.shelves.due)
        self.splitter.patience = NO_LIMIT
        self.splitter.gave_up = False
        if self.rules is not None:
            self.rules.clear()
            self.find_open_rules()
            for i in range(free.live):
                item = free.slots[i].item
                if self.problem.items[item].least:
                    self.picks.penalty += place(self.rules, item, self.problem.items[item].least)
            self.picks.value -= self.picks.penalty
            self.picks.due = self.owed(self.picks)
        return True

    cdef void find_open_rules(self) noexcept nogil:
        cdef i64 i
        for i in range(self.shelf_count + 1):
            self.shelves[i].open_rules = 0
        for i in range(self.problem.size):
            if self.homes[i] >= 0:
                self.shelves[self.homes[i]].open_rules |= self.rules.bits_of(i)
        for i in range(self.shelf_count, 0, -1):
            self.shelves[i - 1].open_rules |= self.shelves[i].open_rules

    cdef Ending search(self) noexcept nogil:
        """Look for solutions worth more than the cut, for about so many steps."""
        self.activate(self.cut)
        if not self.begin():
            return STOPPED
        cdef Pick* root = self.picks
        cdef Pick* pick = root
        cdef i64 steps
        if root.due < 0 or root.value == -INFINITY:
            return COMPLETE
        if root.value > self.cut and root.due == self.shelf_count and not self.accept(root):
            return STOPPED
        while True:
            steps = self.advance(pick)
            self.patience -= steps
            if spend(self.problem.clock, steps) or self.splitter.gave_up:
                return STOPPED
            if self.patience < 0:
                return TIRED
            if pick.option < 0:
                if pick == root:
                    return COMPLETE
                self.tell_rules(pick.taken, -1)
                pick -= 1
            elif self.enter(pick):
                pick += 1
                if pick.value > self.cut and pick.due == self.shelf_count and not self.accept(pick):
                    return STOPPED

    cdef void search_hastily(
        self, double floor, double upper, i64 patience, double aims
    ) noexcept nogil:
        """Look for any good valid solution above `floor`, at about so many falling cuts."""
        cdef double step = (upper - floor) / aims
        self.hasty = True
        while upper > max(floor, self.problem.cut):
            upper = max(min(upper - step, nextafter(upper, -INFINITY)), floor)
            self.cut, self.patience, step = upper, patience, 2 * step
            if self.search() == STOPPED:
                break
        self.hasty = False

    cdef inline i64 advance(self, Pick* pick) noexcept nogil:
        """Move on to the next option that has a chance, or to -1. Returns the steps taken."""
        cdef const Option* options = self.store.options
        cdef Shelf* shelf = &self.shelves[pick.shelf]
        cdef i64 steps = 6, at = pick.option, room = pick.room, pieces = pick.pieces
        cdef double lost, need = self.cut - self.outline.noise - pick.value
        cdef Coarse after
        while pick.shelf < self.shelf_count and most(&shelf.onward, room, pieces) > need:
            after = shelf[1 - shelf.repeats].onward
            steps += 2 + ((at - shelf.active) >> 1)
            while at > shelf.active:
                at -= 1
                if options[at].width <= room and options[at].pieces <= pieces and (
                    options[at].value
                    + most(&after, room - options[at].width, pieces - options[at].pieces) > need
                ):
                    pick.option = at
                    return steps - ((at - shelf.active) >> 1)
            if pick.shelf == pick.due:
                break
            if shelf.toll != NULL:
                lost = forfeit(shelf.toll, pick.mark)
                pick.value, need = pick.value - lost, need + lost
                pick.mark &= ~shelf.toll.field
            pick.shelf, shelf = pick.shelf + 1, shelf + 1
            at = shelf.end
        pick.option = -1
        return steps

    cdef inline bint enter(self, Pick* pick) noexcept nogil:
        """Make the next pick this one with its current option. False if that leads nowhere."""
        cdef Option* option = &self.store.options[pick.option]
        cdef Pick* next = pick + 1
        cdef double penalty
        if ~(pick.mark - option.mark) & self.outline.tolls.guards:
            return False
        if option.standing == DEAD or (option.standing == POOLED and not self.realise(option)):
            return False
        if self.hasty and not self.is_allowed(pick.option):
            self.store.options[pick.option].standing = DEAD
            return False
        option = &self.store.options[pick.option]
        next[0] = Pick(pick.room - option.width, pick.pieces - option.pieces,
                       pick.value + option.value, pick.penalty, pick.mark - option.mark,
                       pick.option, pick.shelf, pick.option + 1, 0)
        if not self.shelves[pick.shelf].repeats:
            next.shelf += 1
            next.option = self.shelves[next.shelf].end
        next.due = self.shelves[next.shelf].due
        if next.room < 0:   # splitting has shown that it needs more padding
            return False
        if self.rules is None:
            return (not self.hasty or self.is_valid(next)) and not self.is_known(next)
        penalty = self.tell_rules(next.taken, 1)
        next.value = pick.value + self.gross_value(option) - penalty
        next.penalty += penalty
        next.due = self.owed(next) if penalty < INFINITY else -1
        # Two solutions have the same future if the rules that are still open stand alike.
        if (next.due >= 0 and self.harvest is None and not self.rules.excluded_count
                and self.rules.rule_count <= 64):
            next.mark = self.rules.signature & self.shelves[next.shelf].open_rules
            next.due = -1 if self.is_known(next) else next.due
        if next.due < 0:
            self.tell_rules(next.taken, -1)
        return next.due >= 0

    cdef bint is_allowed(self, i64 index) noexcept nogil:
        """Whether an option is real, and holds no item that has been barred since it was listed."""
        cdef Standing standing = self.store.options[index].standing
        if (standing == UNTRACED and not self.outline.singles.trace(index)) or (
            standing == HOPED and not self.realise(&self.store.options[index])
        ):
            return False
        cdef Link* links = self.store.links
        cdef i64 at = self.store.options[index].link
        while at != END and (links[at].item == BOUNDARY
                             or self.problem.items[links[at].item].limit):
            at = links[at].next
        return at == END

    cdef inline bint is_known(self, const Pick* pick) noexcept nogil:
        """Whether an earlier solution stood in the same place with as much value.

        Whatever completes this one completes that one too, and the search has met the result.
        """
        cdef i64 pieces = pick.pieces if self.problem.max_pieces != NO_LIMIT else 0
        cdef uint64_t key = <uint64_t>pick.room * 0x9E3779B97F4A7C15ULL
        key += (<uint64_t>pieces * 1021 + pick.shelf
                + (pick.mark ^ pick.mark >> 32) * 0x100000001B3ULL) * 0xC2B2AE3D27D4EB4FULL
        cdef Memo* memo = &self.memos[(key >> 40) & self.memo_mask]
        if (memo.stamp == self.stamp and memo.room == pick.room and memo.shelf == pick.shelf
                and memo.pieces == pieces and memo.mark == pick.mark
                and memo.value >= pick.value - TIE * fabs(pick.value)):
            return True
        memo[0] = Memo(pick.room, pieces, pick.mark, pick.shelf, self.stamp, pick.value)
        return False

    cdef inline double tell_rules(self, i64 option, i64 sign) noexcept nogil:
        """Tell the rules of an option that is taken or given back. Returns its penalty."""
        cdef double penalty = 0
        cdef Link* links = self.store.links
        cdef i64 at = END if self.rules is None else self.store.options[option].link
        while at != END:
            if links[at].item != BOUNDARY:
                penalty += place(self.rules, links[at].item, sign * links[at].count)
            at = links[at].next
        return penalty

    cdef inline double gross_value(self, const Option* option) noexcept nogil:
        """Under rules, an option's own value is less some of its penalties."""
        cdef double value = -option.pieces * self.problem.groups[option.group].cost
        cdef const Link* links = self.store.links
        cdef i64 at = option.link
        while at != END:
            if links[at].item != BOUNDARY:
                value += links[at].count * self.problem.items[links[at].item].value
            at = links[at].next
        return value

    cdef i64 owed(self, const Pick* pick) noexcept nogil:
        """The first shelf that the solution must still take from, or -1 if it has passed one."""
        cdef const i64* pairs = self.rules.pairs
        cdef const i64* counts = self.rules.counts
        cdef i64 i, due = self.shelves[pick.shelf].due
        for i in range(2 * self.rules.pair_count):
            if counts[pairs[i]] and not counts[pairs[i ^ 1]]:
                due = min(due, self.homes[pairs[i ^ 1]])
        return due if due >= pick.shelf else -1

    cdef bint realise(self, Option* option) noexcept nogil:
        """Split a set of items. A hoped option must need no more padding than it has counted on."""
        cdef Group* group = &self.problem.groups[option.group]
        cdef i64 b, t, count, padding, n = option.pieces, at = option.link
        cdef i64 index = option - self.store.options
        self.splitter.clear()
        while at != END:
            self.splitter.add(self.store.links[at].item, self.store.links[at].count)
            at = self.store.links[at].next
        cdef i64 bare = self.splitter.width + n * group.loss
        padding = self.splitter.padding(
            group, n, (option.width if option.standing == HOPED else self.outline.room) - bare)
        if padding < 0 and option.standing == POOLED and not self.splitter.gave_up:
            option.standing = DEAD
        if padding < 0 or (self.splitter.found != padding
                           and self.splitter.split(group, n, padding) < 0):
            return False
        if not reserve(self.store, 0, n * (self.splitter.size + 1)):
            self.splitter.gave_up = True
            return False
        for b in range(n):
            at = link(self.store, BOUNDARY, 0, at) if b else END
            for t in range(self.splitter.size):
                count = self.splitter.steps[b * self.splitter.size + t].take
                if count:
                    at = link(self.store, self.splitter.kinds[t].item, count, at)
        option = &self.store.options[index]
        option.link, option.width, option.standing = at, bare + padding, REAL
        return True

    cdef bint is_valid(self, const Pick* last) noexcept nogil:
        """Whether the optimistic options of a solution hold. Groups that fail are blamed."""
        cdef const Pick* pick = last
        cdef Option* option
        cdef Link* entry
        cdef i64 at, group
        cdef bint valid = True
        # A hasty search leaves what is known of the last mirage alone.
        cdef i64* used = self.used + self.hasty * self.problem.size
        cdef bint* blamed = self.blamed + self.hasty * (self.problem.free + 1)
        memset(used, 0, self.problem.size * sizeof(i64))
        memset(blamed, 0, (self.problem.free + 1) * sizeof(bint))
        spend(self.problem.clock, 4 * (last - self.picks) + (self.problem.size >> 4))
        while pick > self.picks:
            option = &self.store.options[pick.taken]
            if option.standing == UNTRACED and not self.outline.singles.trace(pick.taken):
                self.splitter.gave_up = True
                return False
            option = &self.store.options[pick.taken]
            group = option.group
            if option.standing == HOPED and not self.realise(option):
                blamed[group], valid = True, False
            at = self.store.options[pick.taken].link
            while at != END:
                entry = &self.store.links[at]
                at = entry.next
                if entry.item == BOUNDARY:
                    continue
                used[entry.item] += entry.count
                if used[entry.item] > self.problem.items[entry.item].limit:
                    blamed[group], valid = True, False
            pick -= 1
        return valid

    cdef bint accept(self, const Pick* last) noexcept nogil:
        """Deal with a solution worth more than the cut. False if the search cannot go on."""
        cdef double value = last.value
        cdef i64 t
        for t in range(self.outline.tolls.count):
            value -= forfeit(&self.outline.tolls.tolls[t], last.mark)
        if value <= self.cut or (self.rules is not None and self.rules.is_excluded()):
            return True
        if self.harvest is not None:
            return (self.write(last) and self.harvest.keep(last.penalty)
                    and not spend(self.problem.clock, 50))
        self.cut = above(self.problem, value)
        if self.rules is None and not self.is_valid(last):
            self.mirage = value
            return not self.splitter.gave_up
        if not self.write(last):
            return False
        self.problem.cut = self.cut
        self.problem.penalty = last.penalty
        if self.hasty:
            self.patience = min(self.patience, 300)
        self.mirage = -INFINITY
        return True

    cdef bint write(self, const Pick* last) noexcept nogil:
        """Make a solution the problem's record. False if there is no memory for it."""
        cdef Group* free = &self.problem.groups[self.problem.free]
        cdef i64 i, item
        self.problem.rewrite()
        for i in range(last - self.picks):
            self.store.write(&self.store.options[self.picks[i + 1].taken])
        for i in range(free.live if self.outline.held.count else 0):
            item = free.slots[i].item
            if self.problem.items[item].least:
                self.problem.open(self.problem.free, 1)
                self.problem.put(item, self.problem.items[item].least)
        return self.problem.commit()
