"""A beam search for a plan of few patterns. Each level adds one pattern with its repeat.

The repeats tried are those that finish a row, and the largest that fits. A level keeps the residual
problems with the most ways to be finished, as counting.pyx estimates them.
"""

cimport cython
from libc.math cimport INFINITY, ceil, floor
from libc.string cimport memset

from ckp.kernels.pattern_reduction.counting cimport PlanCounter, Residual, UsablePattern
from ckp.kernels.pattern_reduction.parameters cimport (
    KNOWN_KEYS, LISTED_A_CANDIDATE, MOST_ROWS, MOVES_A_NODE, NODE_STEPS, PRICE_NOISE, ROOT_STEPS,
    WHOLE_PLAN,
)
from ckp.kernels.pattern_reduction.pool cimport PatternPool, PoolPattern, RowAmount, identity
from ckp.kernels.support.clock cimport Clock, spend
from ckp.kernels.support.heap cimport sift_down, sift_up, sort_heap
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport i64, u64
from ckp.kernels.support.random cimport mixed
from ckp.kernels.support.sort cimport Ranked, rank


cdef struct BeamNode:
    Residual rest
    u64 key
    i64 trail         # its last step
    i64 first, end    # its patterns, in the list of its level
    bint novel        # whether it has left the plan that is being improved


cdef struct BeamMove:
    double score
    i64 origin        # a node of the level; in the trail, the step before
    i64 pattern
    double repeat


@cython.final
cdef class SetupBeam:
    """A beam search of `width` nodes a level, each with about `breadth` candidate patterns."""

    cdef PatternPool pool
    cdef PlanCounter counter
    cdef readonly Clock clock
    cdef Memory memory
    cdef i64 width, breadth, most_candidates
    cdef double rarity, noise, setup

    cdef BeamNode* nodes        # of the last level
    cdef BeamNode* children
    cdef int* lists
    cdef int* child_lists
    cdef i64 child_count, child_listed
    cdef BeamMove* offered      # the best moves from the children
    cdef Ranked* heap           # their scores and places, worst on top
    cdef BeamMove* moves        # the same from the nodes, best first
    cdef i64 heap_size
    cdef BeamMove* trail
    cdef i64 trail_size
    cdef u64* seen

    # The listed patterns by rising excess. Those from `shown` to `showing` are new to this level.
    cdef Ranked* listed
    cdef i64 listed_count, shown, showing
    cdef bint complete
    cdef bint filler[MOST_ROWS]  # whether a finished row may still be of use in a pattern

    cdef UsablePattern* candidates
    cdef i64 candidate_count, unfinished
    cdef double best
    cdef BeamMove last

    def __init__(self, PatternPool pool, i64 width, i64 breadth, double rarity):
        cdef Memory memory = Memory()
        self.pool, self.clock, self.memory = pool, pool.clock, memory
        self.width, self.breadth, self.rarity = width, breadth, rarity
        self.most_candidates = 2 * breadth + pool.seed_count
        self.nodes = <BeamNode*>memory.allocate(width, sizeof(BeamNode))
        self.children = <BeamNode*>memory.allocate(width, sizeof(BeamNode))
        self.lists = <int*>memory.allocate(width * self.most_candidates, sizeof(int))
        self.child_lists = <int*>memory.allocate(width * self.most_candidates, sizeof(int))
        self.heap = <Ranked*>memory.allocate(MOVES_A_NODE * width, sizeof(Ranked))
        self.offered = <BeamMove*>memory.allocate(MOVES_A_NODE * width, sizeof(BeamMove))
        self.moves = <BeamMove*>memory.allocate(MOVES_A_NODE * width, sizeof(BeamMove))
        self.candidates = <UsablePattern*>memory.allocate(
            self.most_candidates, sizeof(UsablePattern))
        self.listed = <Ranked*>memory.allocate(LISTED_A_CANDIDATE * breadth + pool.seed_count,
                                               sizeof(Ranked))
        self.seen = <u64*>memory.allocate(KNOWN_KEYS, sizeof(u64))
        memset(self.seen, 0, KNOWN_KEYS * sizeof(u64))

    def search(self, const double[::1] need, const double[::1] room,
               const unsigned char[::1] filler, double budget, i64 levels, double setup,
               double seconds, double work):
        """Return a plan other than the pool's own, as (recipe, repeat) pairs, or None.

        It has at most `levels` patterns, and costs at most `budget` before the `setup` of each.
        With no `setup` it has the fewest patterns found. A typical piece of stock costs 1.
        """
        cdef BeamNode* root = &self.children[0]
        cdef i64 row
        cdef BeamMove step
        memset(root, 0, sizeof(BeamNode))
        for row in range(self.pool.rows):
            root.rest.need[row], root.rest.room[row] = need[row], room[row]
            self.filler[row] = filler[row]
        root.rest.budget, root.trail = budget, -1
        self.noise, self.setup = PRICE_NOISE * budget, setup
        self.counter = PlanCounter(self.pool, self.rarity,
                                   max(self.spare(&root.rest),
                                       self.noise) / self.pieces(&root.rest))
        self.trail = <BeamMove*>self.memory.allocate(self.width * levels, sizeof(BeamMove))
        self.best = INFINITY
        self.clock.start(seconds, work)
        with nogil:
            self.list_patterns(&root.rest)
            self.run(levels)
        if self.clock.error is not None:
            raise self.clock.error
        if self.best == INFINITY:
            return None
        step = self.last
        found = [(self.pool.recipe(step.pattern), step.repeat)]
        while step.origin >= 0:
            step = self.trail[step.origin]
            found.append((self.pool.recipe(step.pattern), step.repeat))
        return found

    cdef double spare(self, Residual* rest) noexcept nogil:
        """Return the excess that a residual problem may still spend."""
        cdef double spare = rest.budget + self.noise, price
        cdef i64 row
        for row in range(self.pool.rows):
            price = self.pool.prices[row]
            spare -= price * (rest.need[row] if price > 0 else rest.room[row])
        return spare

    cdef double pieces(self, Residual* rest) noexcept nogil:
        return max(floor(rest.budget + 0.5), 1.0)

    cdef void list_patterns(self, Residual* rest) noexcept nogil:
        """List all patterns up to the highest excess at which they are few enough, if any."""
        cdef i64 p, steps = (200 + 40 * self.width) * self.breadth
        cdef i64 most = LISTED_A_CANDIDATE * self.breadth + self.pool.seed_count
        cdef i64 before
        cdef double spare = self.spare(rest), above = -INFINITY, excess
        cdef double cap = spare / self.pieces(rest) / 2
        while spare > 0 and not self.complete:
            before = self.pool.count
            if not self.pool.list_all(rest.room, above, cap, most, steps):
                self.pool.count = before
                break
            self.complete = cap == spare
            # While the patterns are few, the cap grows faster, since each listing repeats the last.
            above, cap = cap, min(cap * (10 if self.pool.count < self.breadth else 3), spare)
        self.listed_count = self.pool.count
        for p in range(self.listed_count):
            # Ties are broken at random, or the first patterns would all hold the widest component.
            excess = self.pool.patterns[p].excess + self.noise * self.pool.draw()
            self.listed[p] = Ranked(INFINITY if p < self.pool.seed_count else -excess, p)
        rank(self.listed, self.listed_count)
        self.showing = min(self.listed_count, self.breadth + self.pool.seed_count)

    cdef void run(self, i64 levels) noexcept nogil:
        cdef i64 level, m, count
        self.expand(&self.children[0], ROOT_STEPS)
        for level in range(1, levels + 1):
            count = self.next_level()
            for m in range(count):
                if self.child_count == self.width or self.clock.halted:
                    break
                self.follow(&self.moves[m], level, level < levels)
            if self.child_count == 0 or (self.best < INFINITY and self.setup == 0):
                return

    cdef i64 next_level(self) noexcept nogil:
        """Advance a level, and return the number of its moves, which are sorted best first."""
        cdef i64 count = self.heap_size, m
        cdef double wanted = self.wanted(&self.children[0].rest) if self.child_count else 0
        cdef double growth = wanted * self.child_count / (self.child_listed + 1.0)
        self.shown = self.showing
        self.showing = min(self.listed_count, <i64>(self.shown * max(1.0, min(growth, 2.0))))
        self.nodes, self.children = self.children, self.nodes
        self.lists, self.child_lists = self.child_lists, self.lists
        self.child_count = self.child_listed = 0
        sort_heap(self.heap, count)
        for m in range(count):
            self.moves[m] = self.offered[self.heap[m].index]
        self.heap_size = 0
        return count

    cdef i64 count_unfinished(self, Residual* rest) noexcept nogil:
        cdef i64 row, count = 0
        for row in range(self.pool.rows):
            count += rest.need[row] > 0
        return count

    cdef double wanted(self, Residual* rest) noexcept nogil:
        """Return how many candidate patterns a node should have, which falls as rows finish."""
        return <double>self.breadth * self.count_unfinished(rest) / self.pool.rows

    cdef void follow(self, BeamMove* move, i64 level, bint deeper) noexcept nogil:
        """Apply a move, and keep the result as the best plan or expand it as a child."""
        cdef BeamNode* node = &self.children[self.child_count]
        cdef PoolPattern* pattern = &self.pool.patterns[move.pattern]
        cdef RowAmount* entry
        cdef i64 e
        cdef u64 key
        node[0] = self.nodes[move.origin]
        cdef BeamMove step = BeamMove(0, node.trail, move.pattern, move.repeat)
        for e in range(pattern.first, pattern.end):
            entry = &self.pool.entries[e]
            node.rest.room[entry.row] -= move.repeat * entry.amount
            node.rest.need[entry.row] = max(node.rest.need[entry.row] - move.repeat * entry.amount,
                                            0.0)
            if node.rest.need[entry.row] == 0 and not self.filler[entry.row]:
                node.rest.room[entry.row] = 0
        node.rest.budget -= move.repeat * pattern.cost
        node.novel = node.novel or move.repeat != pattern.was
        node.key += pattern.key * <u64>move.repeat + 1
        if node.rest.budget < 0:
            return
        if self.count_unfinished(&node.rest) == 0:
            if node.novel and level * self.setup - node.rest.budget < self.best:
                self.best, self.last = level * self.setup - node.rest.budget, step
            return
        key = mixed(node.key + 0x5555ULL * node.novel) ^ <u64>(node.rest.budget * 1e3 + 0.3)
        if not deeper or self.seen[key % KNOWN_KEYS] == key:
            return
        self.seen[key % KNOWN_KEYS] = key
        self.trail[self.trail_size], node.trail = step, self.trail_size
        self.trail_size += self.expand(node, NODE_STEPS)

    cdef bint expand(self, BeamNode* node, i64 steps) noexcept nogil:
        """Add a node as the next child, and offer its moves. Return False if it is a dead end."""
        cdef i64 c, only
        cdef double ways
        self.unfinished = self.count_unfinished(&node.rest)
        self.gather(node)
        only = self.forced(&node.rest)
        if spend(self.clock, 20 * self.candidate_count + self.showing - self.shown) or only == -2:
            return False
        ways = self.counter.estimate(&node.rest, self.candidates, self.candidate_count, steps)
        if not -INFINITY < ways < INFINITY:
            return False
        node.first = self.child_listed
        for c in range(self.candidate_count):
            self.child_lists[node.first + c] = <int>self.candidates[c].pattern
            if only == -1 or only == c:
                self.offer_moves(&node.rest, &self.candidates[c], ways, only == c)
        node.end = self.child_listed = node.first + self.candidate_count
        self.child_count += 1
        return True

    cdef void gather(self, BeamNode* node) noexcept nogil:
        """Collect a node's candidates from its parent's patterns, newly shown ones and a sample."""
        cdef i64 p, row, before = self.pool.count
        cdef double spare = self.spare(&node.rest)
        cdef u64 closed[2]
        closed[0] = closed[1] = self.candidate_count = 0
        if spare < 0:
            return
        for row in range(self.pool.rows):
            if node.rest.room[row] <= 0:
                closed[row >> 6] |= 1ULL << (row & 63)
        for p in range(node.first, node.end):
            self.consider(self.lists[p], &node.rest, closed, spare)
        for p in range(self.shown, self.showing):
            self.consider(self.listed[p].index, &node.rest, closed, spare)
        if self.complete or self.showing < self.listed_count:
            return
        self.pool.forget()
        for p in range(self.candidate_count):
            self.pool.learn(identity(&self.pool.patterns[self.candidates[p].pattern]))
        self.pool.sample(node.rest.need, node.rest.room, spare, self.pieces(&node.rest),
                         max(<i64>(self.wanted(&node.rest) / 2) - self.candidate_count, 10))
        for p in range(before, self.pool.count):
            self.consider(p, &node.rest, closed, spare)

    cdef inline void consider(self, i64 index, Residual* rest, u64* closed,
                              double spare) noexcept nogil:
        cdef PoolPattern* pattern = &self.pool.patterns[index]
        cdef double most = INFINITY, useful = 0
        cdef RowAmount* entry
        cdef i64 e
        if pattern.rows[0] & closed[0] or pattern.rows[1] & closed[1] or pattern.excess > spare:
            return
        for e in range(pattern.first, pattern.end):
            entry = &self.pool.entries[e]
            most = min(most, rest.room[entry.row] / entry.amount)
            useful = max(useful, rest.need[entry.row] / entry.amount)
        if pattern.excess * most > spare:
            most = spare / pattern.excess
        if useful < most - 1:
            most = ceil(useful)
        if useful > 0 and most >= 1 and self.candidate_count < self.most_candidates:
            self.candidates[self.candidate_count] = UsablePattern(index, <double><i64>most, 0)
            self.candidate_count += 1

    cdef i64 forced(self, Residual* rest) noexcept nogil:
        """Return a candidate that alone serves some row, -1 if none does, or -2 if infeasible."""
        cdef double reach[MOST_ROWS]
        cdef i64 server[MOST_ROWS]
        cdef i64 c, e, row, only = -1
        cdef PoolPattern* pattern
        memset(reach, 0, self.pool.rows * sizeof(double))
        for c in range(self.candidate_count):
            pattern = &self.pool.patterns[self.candidates[c].pattern]
            for e in range(pattern.first, pattern.end):
                row = self.pool.entries[e].row
                server[row] = c if reach[row] == 0 else -1
                reach[row] += self.candidates[c].most * self.pool.entries[e].amount
        for row in range(self.pool.rows):
            if reach[row] < rest.need[row]:
                return -2
            if rest.need[row] > 0:
                only = max(only, server[row])
        return only

    cdef void offer_moves(self, Residual* rest, UsablePattern* candidate, double ways,
                          bint certain) noexcept nogil:
        cdef PoolPattern* pattern = &self.pool.patterns[candidate.pattern]
        cdef RowAmount* entry
        cdef double repeat, longest = 0
        cdef bint wanting = False
        cdef i64 e
        for e in range(pattern.first, pattern.end):
            entry = &self.pool.entries[e]
            if rest.need[entry.row] > candidate.most * entry.amount:
                wanting = True
            elif rest.need[entry.row] > 0:
                repeat = ceil(rest.need[entry.row] / entry.amount)
                if repeat != longest:
                    self.offer(rest, candidate, repeat, ways, certain)
                longest = max(longest, repeat)
        if wanting and longest < candidate.most:
            self.offer(rest, candidate, candidate.most, ways, certain)

    cdef void offer(self, Residual* rest, UsablePattern* candidate, double repeat, double ways,
                    bint certain) noexcept nogil:
        """Score a move by the share of the node's ways that hold it, and keep it if it is good."""
        cdef PoolPattern* pattern = &self.pool.patterns[candidate.pattern]
        cdef BeamMove move = BeamMove(ways + candidate.tilt * repeat, self.child_count,
                                      candidate.pattern, repeat)
        cdef double over, need
        cdef i64 e, row, finished = 0
        for e in range(pattern.first, pattern.end):
            row = self.pool.entries[e].row
            need = rest.need[row]
            over = repeat * self.pool.entries[e].amount - need
            if over >= 0:
                finished += need > 0
                move.score += self.counter.finishing[row] if need > 0 else 0
                move.score -= over * (rest.tilt[row] + rest.excess_tilt
                                      * self.pool.prices[row] / self.counter.scale)
        if finished == self.unfinished:
            move.score = WHOLE_PLAN + rest.budget - repeat * pattern.cost
        elif certain:
            move.score = ways - self.counter.log_rarity
        if self.heap_size < MOVES_A_NODE * self.width:
            self.offered[self.heap_size] = move
            sift_up(self.heap, self.heap_size, Ranked(move.score, self.heap_size))
            self.heap_size += 1
        elif move.score > self.heap.key:
            self.offered[self.heap.index] = move
            sift_down(self.heap, self.heap_size, 0, Ranked(move.score, self.heap.index))
