"""The multiple-choice knapsack over classes of candidates, solved depth first in exact widths.

`load` the classes, `build` a scaled table for each, and then search as often as needed. From `load`
on, the search may reorder and drop the candidates within each class.

Without rules this is still a relaxation: candidates that repeat ignore the limits that they share,
and unverified ones may not split. The search finds the best solution as if all were valid. If that
one is not, it is an infeasible optimum, and the verifier says which groups are at fault.
"""

cimport cython
from libc.math cimport INFINITY, fabs, nextafter
from libc.string cimport memset

from ckp.kernels.exact.aspiration.blocks cimport BLOCK_SHIFT, CandidateBlock, has_no_chance
from ckp.kernels.exact.aspiration.bound.completion cimport completion
from ckp.kernels.exact.aspiration.bound.convolution cimport collect
from ckp.kernels.exact.aspiration.bound.multipliers cimport unused_refund
from ckp.kernels.exact.aspiration.parameters cimport (
    FEW_CANDIDATES, LEAST_MEMOS, LONG_CLASS, MOST_CLASS_CELLS, MOST_MEMOS, MULTIPLIER_RANGE,
    NODES_AFTER_SUCCESS, TANGENT_STEP, TUNING_ROUNDS,
)
from ckp.kernels.exact.aspiration.store cimport BOUNDARY, END, INFEASIBLE, UNSPLIT, Link
from ckp.kernels.exact.rules cimport Mention, track
from ckp.kernels.exact.scaled_table cimport (
    CELLS_A_STEP, add_lot, copy_cells, extent, start_empty, table_shape, value_within,
)
from ckp.kernels.problem cimport Group, above
from ckp.kernels.support.clock cimport spend, work_done
from ckp.kernels.support.loops cimport fill
from ckp.kernels.support.numbers cimport NO_LIMIT
from ckp.kernels.support.rounding cimport EPSILON

# Values this near are a tie. What that can lose, at each candidate, is a few roundings.
cdef double TIED_VALUES = 4 * EPSILON


cdef struct Tangent:
    # The tables' bound at one multiplier, and how it changes with that. The slope is a width.
    double multiplier, upper, slope


@cython.final
cdef class MultipleChoiceSearch:
    def __init__(self, CompletionBound bound, Verifier verifier, RuleTracker rules,
                 SolutionPool pool):
        cdef Problem problem = bound.problem
        self.problem = problem
        self.store = verifier.store
        self.bound = bound
        self.multipliers = bound.multipliers
        self.verifier = verifier
        self.rules = rules
        self.pool = pool
        self.convolution = Convolution(problem)
        self.blocks = CandidateBlocks(self.store)
        self.classes = <SearchClass*>problem.memory.allocate(
            problem.size + problem.free + 2, sizeof(SearchClass))
        self.table_handle = problem.memory.handle()
        self.stack_handle = problem.memory.handle()
        self.memo_handle = problem.memory.handle()

    cdef void load(
        self, const CandidateClass* classes, i64 count, const i64* homes
    ) noexcept nogil:
        """Load the classes. Under rules, `homes` has each item's class, or -1 if it has none."""
        cdef i64 c
        cdef SearchClass* own
        for c in range(count):
            own = &self.classes[c]
            own.first, own.active, own.end = classes[c].first, classes[c].end, classes[c].end
            own.repeats, own.demanded = classes[c].repeats, classes[c].demanded
            own.multiplier = NULL
            if classes[c].multiplier >= 0:
                own.multiplier = &self.multipliers.entries[classes[c].multiplier]
        self.class_count, self.homes = count, homes
        self.ruled, self.built, self.judged = self.rules.active, False, False
        self.multiplier = self.bound.table.multiplier

    cdef void forget_tables(self) noexcept nogil:
        """Discard the tables and the infeasible optimum, after the completion bound has changed."""
        self.built, self.infeasible_value = False, -INFINITY

    cdef void forget_infeasible(self) noexcept nogil:
        self.infeasible_value = -INFINITY

    cdef bint build(self, i64 cells) noexcept nogil:
        """Fill the classes' tables, last first. Return False if time or memory ran out."""
        cdef i64 c, count = self.class_count, room = self.bound.room, pieces = self.bound.pieces
        cdef ScaledTable table = table_shape(room, pieces, cells, self.multiplier)
        while table.length > 2 and <double>extent(&table) * count > MOST_CLASS_CELLS:
            table = table_shape(room, pieces, table.length - 1, table.multiplier)
        if count and self.classes.repeats:
            # A candidate that repeats must span a cell at least.
            table.shift = min(table.shift, self.bound.table.shift)
            table.length = (room >> table.shift) + 1
        table.cells = <double*>self.problem.memory.grow(
            self.table_handle, 8.0 * (count + 1.0) * extent(&table))
        if table.cells == NULL or not self.convolution.reserve(table.length):
            return False
        cdef double start = work_done(self.problem.clock)
        start_empty(&table)
        self.classes[count] = SearchClass(0, 0, 0, False, False, NULL, count, 0, table, -1)
        for c in range(count - 1, -1, -1):
            table.cells += extent(&table)
            self.classes[c].onward = table
            self.classes[c].due = c if self.classes[c].demanded else self.classes[c + 1].due
            self.tabulate(&self.classes[c])
            if self.problem.clock.halted:
                return False
        self.table_work = <i64>(work_done(self.problem.clock) - start)
        for c in range(count):
            self.bound_candidates(&self.classes[c])
        self.built = True
        return True

    cdef bint tune(self, i64 cells, double cutoff) noexcept nogil:
        """Build the tables with about the best multiplier of the capacity, as `build` does.

        The completion bound's may suit candidates that are gone, and where the rest tie, rounding
        gains nothing only at their own value per width. The bound is convex in the multiplier, so
        this finds a tangent on each side of its minimum, and tries where they cross.
        """
        cdef Tangent[2] sides
        cdef Tangent last
        cdef double best = self.multiplier, lowest = INFINITY, most = self.bound.most_multiplier
        cdef double next = best
        sides[0].slope = sides[1].slope = 0
        for _ in range(TUNING_ROUNDS if most else 0):
            self.multiplier = next - TANGENT_STEP * most
            if not self.build(cells):
                return False
            last = Tangent(next, self.upper(), 0)
            self.multiplier = next
            if not self.build(cells):
                return False
            last = Tangent(next, self.upper(), (self.upper() - last.upper) / (TANGENT_STEP * most))
            if last.upper < lowest:
                lowest, best = last.upper, next
            if lowest <= cutoff or not fabs(last.slope) > 0.5:
                break
            sides[<int>(last.slope > 0)] = last
            if not (sides[0].slope and sides[1].slope):
                next = most if last.slope < 0 else most / MULTIPLIER_RANGE ** 2
            else:
                next = sides[0].multiplier + (
                    sides[1].upper - sides[0].upper
                    - sides[1].slope * (sides[1].multiplier - sides[0].multiplier)
                ) / (sides[0].slope - sides[1].slope)
            if not TANGENT_STEP * most <= next <= most or fabs(next - last.multiplier) < (
                TANGENT_STEP * most
            ):
                break
        if self.built and self.multiplier == best and lowest < INFINITY:
            return True
        self.multiplier = best
        return self.build(cells)

    cdef double upper(self) noexcept nogil:
        """Return the tables' bound on every solution, without a rounding margin."""
        return completion(self.bound, &self.classes.onward, 0, 0)

    cdef double reached(self) noexcept nogil:
        """Return the cutoff that follows from the best solution found so far, valid or not."""
        if self.infeasible_value == -INFINITY:
            return self.problem.cutoff
        return max(self.problem.cutoff, above(self.problem, self.infeasible_value))

    cdef void reduce(self, double cutoff) noexcept nogil:
        """Drop the candidates that are in no solution worth more than `cutoff`.

        Sets that do not split loosen the tables, so some work goes into splitting them first.
        """
        cdef i64 c, i
        cdef double deadline = work_done(self.problem.clock) + 10 * self.table_work
        cdef Candidate* candidate
        for c in range(self.class_count):
            for i in range(self.classes[c].first, self.classes[c].end):
                candidate = &self.store.candidates[i]
                if (candidate.status == UNSPLIT and candidate.upper > cutoff
                        and work_done(self.problem.clock) < deadline):
                    self.verifier.split(i)
        if self.ruled and not self.judged:
            self.apply_rules()
        self.drop(cutoff)

    cdef void drop_forbidden(self) noexcept nogil:
        """Drop the candidates that are known to be in no solution. This needs no tables."""
        cdef i64 c, i
        cdef Candidate* each
        for c in range(self.class_count):
            for i in range(self.classes[c].first, self.classes[c].end):
                each = &self.store.candidates[i]
                each.upper = INFINITY
                if self.judged and self.has_barred_item(each.link):
                    each.status = INFEASIBLE
            spend(self.problem.clock, self.classes[c].end - self.classes[c].first)
        if not self.judged:
            self.apply_rules()
        self.drop(-INFINITY)

    cdef void drop(self, double cutoff) noexcept nogil:
        """Drop the candidates that are infeasible, or whose bounds do not exceed `cutoff`."""
        cdef i64 c
        for c in range(self.class_count):
            self.classes[c].active, self.classes[c].blocked = self.classes[c].end, -1
        self.activate(cutoff)
        for c in range(self.class_count):
            self.classes[c].first = self.classes[c].active

    cdef Ending find_best(self, double cutoff, i64 nodes) noexcept nogil:
        """Make the best solution above `cutoff` the incumbent, or note that it is infeasible."""
        return self.search(THE_BEST, cutoff, nodes)

    cdef Ending find_all(self, double threshold, i64 nodes) noexcept nogil:
        """Add every solution worth more than `threshold` to the pool. Rules must be active."""
        return self.search(ALL_OF_THEM, threshold, nodes)

    cdef void find_good(self, double lowest, double upper, i64 nodes, double tries) noexcept nogil:
        """Search for a valid incumbent above `lowest`, at up to `tries` falling cutoffs."""
        cdef double step = (upper - lowest) / tries
        while upper > max(lowest, self.problem.cutoff):
            upper, step = max(min(upper - step, nextafter(upper, -INFINITY)), lowest), 2 * step
            if self.search(ANY_GOOD_ONE, upper, nodes) == STOPPED:
                break

    # The tables

    cdef void tabulate(self, SearchClass* own) noexcept nogil:
        """Fill a class's table from that of the next class."""
        cdef ScaledTable table = own.onward
        cdef double* source = own[1].onward.cells
        cdef double* keep = source
        cdef Candidate* first = self.store.candidates + own.first
        cdef Candidate* each
        cdef i64 i, pieces = 0, next = 0, size = own.end - own.first
        if 0 < size <= FEW_CANDIDATES and not (own.repeats or own.demanded):
            for i in range(size):
                spend(self.problem.clock, add_lot(self.problem.loops, &table, keep, source,
                                                  first[i].width, first[i].pieces, first[i].value))
                keep = table.cells
            return
        if own.demanded:
            fill(table.cells, extent(&table), -INFINITY)
        else:
            copy_cells(table.cells, &own[1].onward)
        # Where pieces are counted, the candidates of each number are added together.
        while next < NO_LIMIT and not spend(
            self.problem.clock, 2 * size + extent(&table) // CELLS_A_STEP
        ):
            pieces, next = max(next, 1), NO_LIMIT
            for i in range(size):
                each = first + i
                if each.pieces == pieces or table.layers == 1:
                    collect(self.convolution, &table, each.width, each.value)
                elif each.pieces > pieces:
                    next = min(next, each.pieces)
            self.convolution.choose_collected(&table)
            if own.repeats:
                self.convolution.add_freely(&table)
            else:
                self.convolution.add_once(&table, source, pieces)

    cdef void bound_candidates(self, SearchClass* own) noexcept nogil:
        """Set each candidate's `upper`: infinite in a demanded class, which `rest` counts too."""
        cdef ScaledTable rest = self.classes.onward
        cdef Candidate* candidate
        cdef i64 i
        for i in range(own.first, own.end):
            candidate = &self.store.candidates[i]
            candidate.upper = INFINITY if own.demanded else (
                candidate.value + completion(self.bound, &rest, candidate.width, candidate.pieces))
        own.active, own.blocked = own.end, -1
        spend(self.problem.clock, own.end - own.first)

    cdef void activate(self, double cutoff) noexcept nogil:
        """Move the candidates whose bounds exceed `cutoff` into their classes' active ranges."""
        cdef SearchClass* own
        cdef Candidate* candidates = self.store.candidates
        cdef i64 c, i
        cutoff -= self.bound.noise
        for c in range(self.class_count):
            own = &self.classes[c]
            spend(self.problem.clock, 1 + ((own.active - own.first) >> 1))
            for i in range(own.active - 1, own.first - 1, -1):
                if candidates[i].upper > cutoff and candidates[i].status != INFEASIBLE:
                    own.active -= 1
                    candidates[i], candidates[own.active] = candidates[own.active], candidates[i]

    cdef void apply_rules(self) noexcept nogil:
        cdef i64 c, i
        self.rules.clear()
        self.judged = True
        for c in range(self.class_count):
            for i in range(self.classes[c].first, self.classes[c].end):
                self.judge(i, c)
            spend(self.problem.clock, 8 * (self.classes[c].end - self.classes[c].first))

    cdef void judge(self, i64 index, i64 place) noexcept nogil:
        """Charge a candidate its own penalties, or mark it infeasible if it must break a rule."""
        cdef Candidate* candidate = &self.store.candidates[index]
        cdef double penalty = self.tell_rules(index, 1)
        cdef bint broken = penalty == INFINITY
        cdef i64 at = candidate.link, other
        cdef Link* entry
        cdef Mention* mention
        while at != END:
            entry = &self.store.links[at]
            at = -1 if entry.item == BOUNDARY else self.rules.first_mention[entry.item]
            while at >= 0:
                mention = &self.rules.mentions[at]
                other, at = mention.partner, mention.next
                broken |= (other >= 0 and not self.rules.counts[other]
                           and not self.problem.items[other].least
                           and (self.homes[other] == place or self.homes[other] < 0))
            broken |= entry.item != BOUNDARY and not self.problem.items[entry.item].limit
            at = entry.next
        self.tell_rules(index, -1)
        if broken:
            candidate.status = INFEASIBLE
        else:
            candidate.value = min(candidate.value, self.gross_value(candidate) - penalty)

    cdef inline bint has_barred_item(self, i64 at) noexcept nogil:
        cdef const Link* links = self.store.links
        while at != END and (
            links[at].item == BOUNDARY or self.problem.items[links[at].item].limit
        ):
            at = links[at].next
        return at != END

    # The search

    cdef Ending search(self, Wanted wanted, double cutoff, i64 nodes) noexcept nogil:
        self.wanted, self.cutoff, self.nodes_left, self.clashes = wanted, cutoff, nodes, 0
        self.activate(cutoff)
        if not (self.find_blocks() and self.begin()):
            return STOPPED
        cdef SearchNode* root = self.stack
        cdef SearchNode* node = root
        cdef i64 steps
        if root.due < 0 or root.value == -INFINITY:
            return COMPLETE
        if root.value > self.cutoff and root.due == self.class_count and not self.accept(root):
            return STOPPED
        while True:
            steps = self.advance(node)
            self.nodes_left -= steps
            if spend(self.problem.clock, steps) or self.verifier.failed:
                return STOPPED
            if self.nodes_left < 0:
                return NODE_LIMIT
            if node.next < 0:
                if node == root:
                    return COMPLETE
                self.tell_rules(node.taken, -1)
                node -= 1
            elif self.enter(node):
                node, self.memo_credit = node + 1, self.memo_credit - 1
                if self.memo_credit < 0 and not self.start_memos(8 * (self.memo_mask + 1)):
                    return STOPPED
                if (node.value > self.cutoff and node.due == self.class_count
                        and not self.accept(node)):
                    return STOPPED

    cdef bint begin(self) noexcept nogil:
        """Set up the root node and the memos. Return False if memory ran out."""
        cdef Group* free = &self.problem.groups[self.problem.free]
        cdef i64 i, item, depth = self.class_count + 2
        if self.classes.repeats:
            depth += self.bound.table.length
        self.stack = <SearchNode*>self.problem.memory.grow(
            self.stack_handle, <double>depth * sizeof(SearchNode))
        if self.stack == NULL or not self.start_memos(LEAST_MEMOS):
            return False
        self.stack[0] = SearchNode(self.bound.room, self.bound.pieces, self.bound.fixed, 0,
                                   self.multipliers.allowance, -1, 0, self.classes.end,
                                   self.classes.due)
        self.verifier.reset()
        if self.ruled:
            self.rules.clear()
            self.find_open_rules()
            for i in range(free.live):
                item = free.slots[i].item
                if self.problem.items[item].least:
                    self.stack.penalty += track(self.rules, item, self.problem.items[item].least)
            self.stack.value -= self.stack.penalty
            self.stack.due = self.first_due(self.stack)
        return True

    cdef bint start_memos(self, i64 size) noexcept nogil:
        """Clear the memos, and resize their table to `size`. Return False if memory ran out."""
        self.memos = <Memo*>self.problem.memory.grow(self.memo_handle, <double>size * sizeof(Memo))
        if self.memos == NULL:
            return False
        self.memo_mask, self.stamp = size - 1, (self.stamp + 1) & 0xFFFFFFF
        self.memo_credit = size // 2 if size < MOST_MEMOS else NO_LIMIT
        if self.stamp == 0:
            self.memo_count, self.stamp = 0, 1
        if size > self.memo_count:
            memset(self.memos + self.memo_count, 0, (size - self.memo_count) * sizeof(Memo))
            self.memo_count = size
        return True

    cdef void find_open_rules(self) noexcept nogil:
        cdef i64 i
        for i in range(self.class_count + 1):
            self.classes[i].open_rules = 0
        for i in range(self.problem.size):
            if self.homes[i] >= 0:
                self.classes[self.homes[i]].open_rules |= self.rules.bits_of(i)
        for i in range(self.class_count, 0, -1):
            self.classes[i - 1].open_rules |= self.classes[i].open_rules

    cdef bint find_blocks(self) noexcept nogil:
        """Rebuild the blocks of each long class that has grown. Return False if memory ran out."""
        cdef i64 c
        cdef SearchClass* own
        for c in range(self.class_count):
            own = &self.classes[c]
            if own.end - own.active >= LONG_CLASS and own.blocked != own.active:
                own.blocked = own.active
                if not self.blocks.summarise(own.active, own.end, own.onward.multiplier):
                    return False
        return True

    cdef i64 pass_over(self, const SearchClass* own, const SearchNode* node, i64 at, double need,
                       i64* steps) noexcept nogil:
        """Skip the blocks before `at` that cannot exceed `need`. Return where to go on."""
        cdef const ScaledTable* after = &own[1 - own.repeats].onward
        cdef const CandidateBlock* blocks = self.blocks.blocks
        cdef i64 middle, first = ((own.active - 1) >> BLOCK_SHIFT) + 1, end = at >> BLOCK_SHIFT
        cdef i64 low = first
        if low < end and blocks[end - 1].narrowest > node.room:
            while low < end:
                middle = (low + end) // 2
                if blocks[middle].narrowest > node.room:
                    end = middle
                else:
                    low = middle + 1
        low = end
        while end > first and has_no_chance(blocks + end - 1, after, node.room, node.pieces,
                                            need - self.bound.noise):
            end -= 1
        steps[0] += 3 + low - end - ((at - (end << BLOCK_SHIFT)) >> 1)
        return end << BLOCK_SHIFT

    cdef inline i64 advance(self, SearchNode* node) noexcept nogil:
        """Move `node.next` to the next promising candidate, or to -1. Return the steps taken."""
        cdef const Candidate* candidates = self.store.candidates
        cdef const Candidate* each
        cdef SearchClass* own = &self.classes[node.place]
        cdef i64 steps = 6, at = node.next, room = node.room, pieces = node.pieces
        cdef double lost, need = self.cutoff - self.bound.noise - node.value
        cdef ScaledTable after
        while node.place < self.class_count and value_within(&own.onward, room, pieces) > need:
            after = own[1 - own.repeats].onward
            steps += 2 + ((at - own.active) >> 1)
            while at > own.active:
                if own.blocked >= 0 and at >> BLOCK_SHIFT << BLOCK_SHIFT == at:
                    at = self.pass_over(own, node, at, need, &steps)
                    if at == own.active:
                        break
                at -= 1
                each = candidates + at
                if each.width <= room and each.pieces <= pieces and (
                    each.value + value_within(&after, room - each.width, pieces - each.pieces)
                    > need
                ):
                    node.next = at
                    return steps - ((at - own.active) >> 1)
            if node.place == node.due:
                break
            if own.multiplier != NULL:
                lost = unused_refund(own.multiplier, node.allowance)
                node.value, need = node.value - lost, need + lost
                node.allowance &= ~own.multiplier.field
            node.place, own = node.place + 1, own + 1
            at = own.end
        node.next = -1
        return steps

    cdef inline bint enter(self, SearchNode* node) noexcept nogil:
        """Build the child that takes the node's current candidate. Return False if it is pruned."""
        cdef Candidate* taken = &self.store.candidates[node.next]
        cdef SearchNode* child = node + 1
        cdef double penalty
        if ~(node.allowance - taken.usage) & self.multipliers.guards:
            return False
        if taken.status == INFEASIBLE or (
            taken.status == UNSPLIT and not self.verifier.split(node.next)
        ):
            return False
        if self.wanted == ANY_GOOD_ONE and not self.verifier.verify(node.next):
            return False
        taken = &self.store.candidates[node.next]
        child[0] = SearchNode(node.room - taken.width, node.pieces - taken.pieces,
                              node.value + taken.value, node.penalty, node.allowance - taken.usage,
                              node.next, node.place, node.next + 1, 0)
        if not self.classes[node.place].repeats:
            child.place += 1
            child.next = self.classes[child.place].end
        child.due = self.classes[child.place].due
        if child.room < 0:   # splitting has shown that it needs more padding
            return False
        if not self.ruled:
            return ((self.wanted != ANY_GOOD_ONE or self.is_valid(child))
                    and not self.is_dominated(child, child.allowance))
        penalty = self.tell_rules(child.taken, 1)
        child.value = node.value + self.gross_value(taken) - penalty
        child.penalty += penalty
        child.due = self.first_due(child) if penalty < INFINITY else -1
        self.clashes |= taken.usage if child.due < 0 else 0
        # Two solutions have the same completions if the rules that are still open stand alike.
        if (child.due >= 0 and self.wanted != ALL_OF_THEM and not self.rules.excluded_count
                and not self.rules.defers_least
                and self.rules.rule_count <= 64 and self.is_dominated(
                    child, self.rules.signature & self.classes[child.place].open_rules)):
            child.due = -1
        if child.due < 0:
            self.tell_rules(child.taken, -1)
        return child.due >= 0

    cdef inline bint is_dominated(self, const SearchNode* node, u64 key) noexcept nogil:
        """Return whether an earlier node had this state and as much value, or else memoise it.

        Whatever completes this one completes that one too, and the search has met the result.
        """
        cdef i64 pieces = node.pieces if self.problem.max_pieces != NO_LIMIT else 0
        cdef u64 hashed = <u64>node.room * 0x9E3779B97F4A7C15ULL
        hashed += (<u64>pieces * 1021 + node.place
                   + (key ^ key >> 32) * 0x100000001B3ULL) * 0xC2B2AE3D27D4EB4FULL
        cdef Memo* memo = &self.memos[(hashed >> 40) & self.memo_mask]
        if (memo.stamp == self.stamp and memo.room == node.room and memo.place == node.place
                and memo.pieces == pieces and memo.key == key
                and memo.value >= node.value - TIED_VALUES * fabs(node.value)):
            return True
        memo[0] = Memo(node.room, pieces, key, node.place, self.stamp, node.value)
        return False

    cdef inline double tell_rules(self, i64 index, i64 sign) noexcept nogil:
        """Add a candidate's items to the rule tracker, or remove them. Return the penalty added."""
        cdef double penalty = 0
        cdef Link* links = self.store.links
        cdef i64 at = self.store.candidates[index].link if self.ruled else END
        while at != END:
            if links[at].item != BOUNDARY:
                penalty += track(self.rules, links[at].item, sign * links[at].count)
            at = links[at].next
        return penalty

    cdef inline double gross_value(self, const Candidate* candidate) noexcept nogil:
        """Return a candidate's value before any penalties."""
        cdef double value = -candidate.pieces * self.problem.groups[candidate.group].cost
        cdef const Link* links = self.store.links
        cdef i64 at = candidate.link
        while at != END:
            if links[at].item != BOUNDARY:
                value += links[at].count * self.problem.items[links[at].item].value
            at = links[at].next
        return value

    cdef i64 first_due(self, const SearchNode* node) noexcept nogil:
        """Return the first class that the solution must still take from, or -1 if it passed one."""
        cdef const i64* pairs = self.rules.pairs
        cdef const i64* counts = self.rules.counts
        cdef i64 i, due = self.classes[node.place].due
        for i in range(2 * self.rules.pair_count):
            if counts[pairs[i]] and not counts[pairs[i ^ 1]]:
                due = min(due, self.homes[pairs[i ^ 1]])
        return due if due >= node.place else -1

    cdef bint is_valid(self, const SearchNode* last) noexcept nogil:
        cdef bint valid = True
        self.verifier.begin_solution(last - self.stack)
        while last > self.stack and not self.verifier.failed:
            valid &= self.verifier.add(last.taken)
            last -= 1
        return valid and not self.verifier.failed

    cdef bint accept(self, const SearchNode* last) noexcept nogil:
        """Verify and record a solution above the cutoff. Return False if the search must stop."""
        cdef double value = last.value
        cdef i64 m
        for m in range(self.multipliers.count):
            value -= unused_refund(&self.multipliers.entries[m], last.allowance)
        if value <= self.cutoff or (self.ruled and self.rules.is_excluded()) or (
            self.problem.filling and self.problem.capacity - last.room < self.problem.least_width
        ):
            return True
        if self.wanted == ALL_OF_THEM:
            return (self.write(last) and self.pool.keep(last.penalty)
                    and not spend(self.problem.clock, 50))
        self.cutoff = above(self.problem, value)
        if not self.ruled and not self.is_valid(last):
            self.infeasible_value = value
            self.verifier.keep_faults()
            return not self.verifier.failed
        if not self.write(last):
            return False
        self.problem.cutoff, self.problem.penalty = self.cutoff, last.penalty
        if self.wanted == ANY_GOOD_ONE:
            self.nodes_left = min(self.nodes_left, NODES_AFTER_SUCCESS)
        self.infeasible_value = -INFINITY
        return True

    cdef bint write(self, const SearchNode* last) noexcept nogil:
        """Write a solution as the problem's record. Return False if memory ran out."""
        cdef Group* free = &self.problem.groups[self.problem.free]
        cdef i64 i, item
        self.problem.rewrite()
        for i in range(last - self.stack):
            self.store.write(&self.store.candidates[self.stack[i + 1].taken])
        for i in range(free.live if self.bound.demanded.count else 0):
            item = free.slots[i].item
            if self.problem.items[item].least:
                self.problem.open(self.problem.free, 1)
                self.problem.put(item, self.problem.items[item].least)
        return self.problem.commit()
