"""A beam search over blocks, after Araya and Riff (Computers & Operations Research 43, 2014).

A state is the entries that were placed, in order. Each state has its `width` best next blocks as
children, and the first has width² of them. A child is judged by the load that the greedy makes of
it, and the best `width` go on. The children of one level can be shared among threads.
"""

cimport cython
from libc.string cimport memcpy, memset

from ckp.kernels.boxes.blocks cimport Block
from ckp.kernels.boxes.catalogue cimport Catalogue
from ckp.kernels.boxes.cuboids cimport Cuboid
from ckp.kernels.boxes.greedy cimport Greedy
from ckp.kernels.boxes.load cimport Load, Placed
from ckp.kernels.support.clock cimport Clock, count_steps, spend
from ckp.kernels.support.memory cimport Memory
from ckp.kernels.support.numbers cimport i64, u64
from ckp.kernels.support.random cimport mixed
from ckp.kernels.support.sort cimport Ranked, rank

import numpy as np


cdef struct Child:
    int entry           # or -1 if its parent has no such child
    double value, volume
    u64 contents        # of the finished load


@cython.final
cdef class Worker:
    """One thread's loads, and the best that it has found. It takes the arguments of `Load`."""

    cdef Load parent, child, best
    cdef Greedy greedy
    cdef Ranked* ranked
    cdef Memory memory
    cdef readonly Clock clock

    def __init__(self, Clock clock not None, Catalogue catalogue not None, *room):
        self.parent, self.child, self.best = [Load(catalogue, *room) for _ in range(3)]
        self.greedy, self.clock, self.memory = Greedy(catalogue, clock), clock, Memory()
        self.ranked = <Ranked*>self.memory.allocate(catalogue.blocks.count, sizeof(Ranked))

    @property
    def value(self):
        return self.best.value

    def stacks(self):
        """Return the best load, with a row for each stack as `Blocks.stacks` has it."""
        cdef const Placed* placed
        cdef const Block* block
        cdef i64 i
        cdef int axis
        blocks, rows = self.best.catalogue.blocks, []
        for i in range(self.best.placed_count):
            placed = &self.best.placed[i]
            block = &self.best.catalogue.blocks.blocks[placed.block]
            for kind, corner, sides, repeats in blocks.stacks(placed.block):
                for axis in range(3):
                    if axis < 2 and placed.corner >> axis & 1:  # the block is mirrored
                        corner[axis] = block.size[axis] - corner[axis] - sides[axis] * repeats[axis]
                    corner[axis] += placed.cuboid.low[axis]
                rows.append((kind, *corner, *sides, *repeats))
        return np.array(rows, np.int64).reshape(-1, 10)


@cython.final
cdef class Beam:
    """The states of one search. It ends once a load holds all boxes, or is worth the `target`."""

    cdef Memory memory
    cdef i64 width, depth, states, branches, longest, slots
    cdef int* paths         # a row of `longest` entries for each state
    cdef int* next_paths
    cdef Child* children
    cdef Ranked* order
    cdef u64* seen
    cdef double target
    cdef public bint ended
    cdef readonly bint is_cut       # whether a wider beam would have had other states

    def __init__(self, Worker worker not None, i64 width, double target):
        self.memory, self.width, self.target = Memory(), width, target
        self.longest, self.states = worker.parent.most_placed, 1
        self.branches = max(min(width * width, worker.parent.catalogue.blocks.count), 1)
        cdef i64 children = width * min(width, self.branches)
        self.slots = 4
        while self.slots < 4 * width:
            self.slots *= 2
        self.paths = <int*>self.memory.allocate(width * self.longest, sizeof(int))
        self.next_paths = <int*>self.memory.allocate(width * self.longest, sizeof(int))
        self.children = <Child*>self.memory.allocate(children, sizeof(Child))
        self.order = <Ranked*>self.memory.allocate(children, sizeof(Ranked))
        self.seen = <u64*>self.memory.allocate(self.slots, sizeof(u64))

    def run(self, Worker worker not None):
        """Search with one thread, to the end or until its clock stops."""
        with nogil:
            while not self.ended:
                self.judge(worker, 0, 1)
                self.select(worker.clock)

    def judge_part(self, Worker worker not None, i64 part, i64 parts):
        """Judge one of so many parts of the children. The other parts may be judged at once."""
        with nogil:
            self.judge(worker, part, parts)

    def descend(self, Clock clock not None):
        """Go to the next level, once all parts have been judged."""
        with nogil:
            self.select(clock)

    cdef void judge(self, Worker worker, i64 part, i64 parts) noexcept nogil:
        cdef i64 children = self.states * self.branches, state = -1, count = 0, slot, branch
        cdef Child* child
        cdef Cuboid space
        cdef int corner = 0
        for slot in range(children * part // parts, children * (part + 1) // parts):
            if self.ended or worker.clock.halted:
                self.ended = True
                return
            branch, child = slot % self.branches, &self.children[slot]
            if state != slot // self.branches:
                state = slot // self.branches
                count = self.replay(worker, state)
                space, corner = worker.greedy.space, worker.greedy.corner
                if count == self.branches and count < worker.parent.catalogue.blocks.count:
                    self.is_cut = True
            child.entry = worker.ranked[branch].index if branch < count else -1
            if branch < count:
                worker.child.copy(worker.parent)
                worker.child.place(child.entry, &space, corner)
                child.volume = worker.child.volume
                worker.greedy.complete(worker.child)
                child.value, child.contents = worker.child.value, worker.child.contents
                count_steps(worker.clock, 20 + worker.greedy.catalogue.words // 8)
                if child.value > worker.best.value:
                    worker.best.copy(worker.child)
                if child.value >= self.target or not worker.child.boxes_left:
                    self.ended = True

    cdef i64 replay(self, Worker worker, i64 state) noexcept nogil:
        """Make a state the worker's parent, and rank its children. Return how many they are."""
        cdef i64 level
        worker.parent.clear()
        for level in range(self.depth):
            worker.greedy.rank_next(worker.parent, worker.ranked, 1)
            worker.parent.place(
                self.paths[state * self.longest + level], &worker.greedy.space, worker.greedy.corner
            )
        spend(worker.clock, self.depth * (30 + self.depth))
        return worker.greedy.rank_next(worker.parent, worker.ranked, self.branches)

    cdef void select(self, Clock clock) noexcept nogil:
        """Keep the best children. One that leads to the same boxes as a better one comes last."""
        cdef i64 slot, i, count = 0, kept = 0, passed = 0
        if self.ended or self.width == 1:
            self.ended = True
            return
        for slot in range(self.states * self.branches):
            if self.children[slot].entry >= 0:
                self.order[count] = Ranked(-self.children[slot].volume, slot)
                count += 1
        rank(self.order, count)  # among equals, the one with the most left to decide
        for i in range(count):
            self.order[i].key = self.children[self.order[i].index].value
        rank(self.order, count)
        memset(self.seen, 0, self.slots * sizeof(u64))
        for i in range(count):
            if kept == self.width:
                break
            slot = self.order[i].index
            if self.is_new(self.children[slot].contents):
                self.keep(slot, kept)
                kept += 1
            else:
                self.order[passed].index = slot
                passed += 1
        for i in range(min(passed, self.width - kept)):
            self.keep(self.order[i].index, kept)
            kept += 1
        count_steps(clock, 10 * count)
        self.paths, self.next_paths = self.next_paths, self.paths
        self.depth, self.states = self.depth + 1, kept
        self.branches = min(self.width, self.branches)
        self.is_cut |= kept < count
        self.ended = not kept

    cdef bint is_new(self, u64 contents) noexcept nogil:
        cdef u64 key = mixed(contents)
        cdef i64 slot = key & (self.slots - 1)
        key |= 1
        while self.seen[slot] and self.seen[slot] != key:
            slot = (slot + 1) & (self.slots - 1)
        cdef bint is_new = not self.seen[slot]
        self.seen[slot] = key
        return is_new

    cdef void keep(self, i64 slot, i64 state) noexcept nogil:
        cdef int* path = self.next_paths + state * self.longest
        memcpy(path, self.paths + slot // self.branches * self.longest, self.depth * sizeof(int))
        path[self.depth] = self.children[slot].entry
