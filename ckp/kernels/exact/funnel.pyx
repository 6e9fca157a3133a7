"""The exact search for values that nearly tie, as duals do, on a grid of any fineness.

It aims just under the outline's bound, lists the few options that could reach the aim, and
assembles them. If no solution is there, the aim is a new bound, and the next one is lower. The
lists grow fast as the aim falls, so the last round costs about as much as all the others.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdio cimport printf
from libc.string cimport memset

from ckp.kernels.exact.assembly cimport COMPLETE, STOPPED, TIRED, Ending
from ckp.kernels.exact.spreader cimport Spreader
from ckp.kernels.exact.options cimport Options
from ckp.kernels.exact.outline cimport beside
from ckp.kernels.exact.split cimport Splitter
from ckp.kernels.problem cimport Group, above
from ckp.kernels.runtime cimport NO_LIMIT, work_done

cdef double[32] T = [0, 160, 40000, 512, 1, 0.5, 2, 3, 2000, 16, 0, 6, 16, 3, 0.02, 12, 1, 1, 0.5, 0.02, 2400, 150, 5e5, 0.05, 2, 0.1, 128, 1, 5, 1, 0, 2]
def tune(i, x):
    T[i] = x

cdef i64 MOST_LEVEL = 7
cdef i64 MOST_POOLED = 64


@cython.final
cdef class Funnel:
    def __init__(self, Problem problem, Envelope envelope, Splitter splitter, bint vector):
        cdef Options store = Options(problem)
        self.problem = problem
        self.envelope = envelope
        self.singles = Singles(problem, store, vector)
        self.tolls = Tolls(problem)
        self.outline = Outline(problem, self.singles, self.tolls, Spreader(problem, vector))
        self.assembly = Assembly(problem, self.outline, store, splitter)
        self.shelving = Shelving(problem, self.outline, self.assembly)
        self.binding = <i64*>problem.memory.take(problem.free, sizeof(i64))
        memset(self.binding, 0, problem.free * sizeof(i64))

    cdef void begin(self) noexcept nogil:
        """Start a call. A group is loose unless its limits are low, or have bound of late."""
        cdef i64 g
        cdef Group* group
        self.level = 0
        self.singles.with_free = self.assembly.rules is None and not T[30]
        for g in range(self.problem.free):
            group = &self.problem.groups[g]
            self.binding[g] -= self.binding[g] > 0
            self.shelving.habits[g].unsplit = False
            self.outline.profiles[g].loose = self.assembly.rules is None and (
                group.count > MOST_POOLED or not (
                    self.binding[g] or (group.count and group.slots.reach < T[16] * group.live * group.most)))

    cdef bint solve(self) noexcept nogil:
        """Improve the prepared problem's solution. True if it, or the cut, is proven optimal."""
        self.upper = self.linear = self.problem.bound
        self.deadline, self.quota, self.insist = INFINITY, T[22], False
        cdef bint proven = self.singles.build() and self.sketch() and self.descend()
        self.ready = proven and self.upper > -INFINITY
        if not proven:
            self.tolls.clear()
        return proven

    cdef void end(self) noexcept nogil:
        self.ready = False
        self.tolls.clear()

    cdef bint descend(self) noexcept nogil:
        cdef double aim, before, first = self.upper, step, hint = -INFINITY
        cdef bint complete
        step = min(self.upper - self.problem.cut, fabs(self.upper) + 1) / T[9]
        if self.last_gap > 0:
            step = min(T[5] * self.last_gap, T[17] * step)
        while self.upper > self.problem.cut:
            step = max(step, 1e-9 * fabs(self.upper), 0.5 * self.problem.step)
            before = work_done(self.problem.clock)
            aim = max(self.upper - step, hint - 1e-9 * fabs(hint))
            hint = -INFINITY
            if aim - 0.3 * step < self.problem.cut or (self.problem.cut == -INFINITY and aim < self.least_value()):
                aim = self.problem.cut
            complete = self.shelving.stock(aim)
            if T[0]:
                printf("  L%ld rate %g first %.6f upper %.6f aim %.6f cut %.6f options %ld shelves %ld complete %d work %.0f+%.0f\n", self.level, self.outline.whole.rate, self.outline.upper, self.upper, aim, self.problem.cut, self.assembly.store.count - self.singles.count, self.assembly.shelf_count, complete, before, work_done(self.problem.clock) - before)
            if not self.refined and not self.problem.clock.halted and (self.assembly.store.count - self.singles.count > T[21] or not complete):
                before = self.outline.whole.length
                if not self.refine():
                    return False
                if before != self.outline.whole.length:
                    first, step = self.upper, min(step, (self.upper - self.problem.cut) / T[9], self.last_gap * T[5] if self.last_gap > 0 else INFINITY)
                    continue
            if self.problem.clock.halted or not self.assemble(aim, complete):
                return False
            if self.unfinished or (work_done(self.problem.clock) > self.deadline and not complete):
                if not self.change_tack():
                    return False
                first, step = self.upper, step / 2
            elif not complete:
                step /= 2
                if not self.deepen():
                    return False
            elif self.assembly.mirage > aim:
                self.upper = min(self.upper, above(self.problem, self.assembly.mirage))
                if not self.dispel_mirage():
                    return False
                first, step = self.upper, step * T[18]
            else:
                self.upper = min(self.upper, max(aim, self.problem.cut))
                step = max(step, (first - aim) * (T[7] - 1 if work_done(self.problem.clock) - before < T[8] else T[6] - 1))
                hint = self.assembly.mirage
            self.problem.bound = min(self.problem.bound, max(self.upper, self.problem.cut))
        if self.problem.cut > -INFINITY:
            self.last_gap = self.outline.upper - self.problem.cut
        return True

    cdef bint gather(self, double threshold) noexcept nogil:
        """Hand the harvest every solution worth more than `threshold`. False if that failed."""
        cdef bint complete
        self.upper = self.deadline = INFINITY
        if not (self.singles.build() and self.sketch()):
            return False
        while self.upper > threshold:
            complete = self.shelving.stock(threshold)
            if self.problem.clock.halted or not self.assemble(threshold, complete):
                return False
            if complete:
                break
            self.assembly.harvest.clear()
            if not self.deepen():
                return False
        return True

    cdef bint sketch(self) noexcept nogil:
        """Build the outline for the current level. False if time or memory ran out."""
        while self.outline.build(<i64>T[1], self.envelope.price()):
            if self.outline.upper == -INFINITY:
                self.upper = -INFINITY
                return True
            if not self.correct_rate():
                return False
            if self.set_tolls():
                self.refined = False
                self.publish()
                return True
            if self.problem.clock.halted or not self.tighten():
                break
        return False

    cdef bint correct_rate(self) noexcept nogil:
        cdef double first = self.outline.upper, rate = self.outline.whole.rate, slope = self.outline.slope(<i64>T[24])
        if fabs(slope - rate) <= T[19] * rate or first <= self.problem.cut:
            return True
        return self.outline.chain(slope) and (
            self.outline.upper < first - T[25] * (first - max(self.problem.cut, 0)) or self.outline.chain(rate))

    cdef void publish(self) noexcept nogil:
        self.outline.promise()
        self.assembly.built = False
        self.shelving.pools.patience = <i64>T[2] << 2 * self.level
        self.shelving.pools.cells = min(<i64>T[26] << (2 * self.level + 2 * self.refined), 8192)
        self.shelving.pools.forget()
        self.upper = min(self.upper, self.outline.upper)
        self.problem.bound = min(self.problem.bound, max(self.upper, self.problem.cut))
        self.sketched = work_done(self.problem.clock)
        self.set_deadline()

    cdef void set_deadline(self) noexcept nogil:
        cdef i64 g
        cdef bint limited = self.tolls.count
        for g in range(self.problem.free):
            limited |= self.outline.profiles[g].most > 1 and self.assembly.rules is None
        if limited and self.deadline == INFINITY:
            self.deadline = work_done(self.problem.clock) + self.quota

    cdef bint refine(self) noexcept nogil:
        cdef i64 g, cells = <i64>T[20]
        cdef double weight = self.outline.whole.layers
        self.refined = True
        for g in range(self.problem.free):
            weight += self.outline.whole.layers * self.outline.profiles[g].most * (not self.outline.profiles[g].loose)
        while weight > 3:
            cells, weight = cells >> 1, weight / 4
        if cells < 2 * self.outline.whole.length or self.outline.whole.shift == 0:
            return True
        if not self.outline.build(cells, self.outline.whole.rate):
            return False
        if T[0]:
            printf("  refined to %ld: %.6f\n", self.outline.whole.length, self.outline.upper)
        self.publish()
        return True

    cdef bint change_tack(self) noexcept nogil:
        cdef i64 g
        self.quota *= 2
        self.deadline = INFINITY
        if T[0]:
            printf("  change of tack from %ld tolls\n", self.tolls.count)
        if self.tolls.count:
            self.insist = False
            self.tighten()
        else:
            self.insist = True
            for g in range(self.problem.free):
                self.outline.profiles[g].loose, self.binding[g] = True, 0
        return self.singles.build() and self.sketch()

    cdef bint deepen(self) noexcept nogil:
        self.level += 1
        if self.level > MOST_LEVEL:
            return False
        if self.outline.whole.shift and self.outline.whole.length < 4096 and not self.outline.build(2 * self.outline.whole.length, self.outline.whole.rate):
            return False
        self.publish()
        return True

    cdef bint set_tolls(self) noexcept nogil:
        """Price the limits that the outline's own solution breaks. False if they are too many."""
        cdef i64 trial, t
        cdef double best = INFINITY, estimate
        cdef int* counts
        for trial in range(<i64>T[15] * (1 + 2 * self.insist) if self.assembly.rules is None else 0):
            if self.outline.upper <= self.problem.cut:
                return True
            counts = self.tolls.begin_trial()
            if not (self.outline.trace(counts) and self.toll_the_excess(counts)):
                return False
            if not self.tolls.count:
                return True
            self.tolls.end_trial(self.outline.upper)
            if self.tolls.trials == 1 and not self.insist and self.outline.upper - self.linear > T[28] * (self.linear - self.problem.cut):
                return False
            if self.tolls.trials == 1:
                self.tolls.try_record()
            if self.outline.upper < best:
                best = self.outline.upper
                for t in range(self.tolls.count):
                    self.tolls.tolls[t].best = self.tolls.tolls[t].amount
            estimate = self.tolls.estimate()
            if T[0]:
                printf("  tolls %ld upper %.4f estimate %.4f cut %.4f work %.0f\n", self.tolls.count, self.outline.upper, estimate, self.problem.cut, work_done(self.problem.clock))
            if not self.insist and estimate > self.linear - T[23] * (self.linear - self.problem.cut):
                return False
            if best - estimate <= T[14] * (best - self.problem.cut):
                break
            self.tolls.reach = T[27] * (best - self.problem.cut)
            if not self.retoll(1):
                return False
        return self.outline.upper <= best or self.retoll(0)

    cdef bint toll_the_excess(self, const int* counts) noexcept nogil:
        cdef i64 g, i
        cdef Group* group
        for g in range(self.problem.free):
            group = &self.problem.groups[g]
            for i in range(group.live if self.outline.profiles[g].loose else 0):
                if counts[group.slots[i].item] > group.slots[i].cap and not (
                    self.tolls.add(group.slots[i].item) and (self.insist or self.tolls.count <= T[11])
                ):
                    self.assembly.blamed[g] = True
                    return False
        return True

    cdef bint retoll(self, double share) noexcept nogil:
        cdef i64 g
        self.tolls.levy(share)
        for g in range(self.problem.free):
            if self.tolls.is_tolled(g) and not self.singles.add(g):
                return False
        return self.outline.chain(self.outline.whole.rate)

    cdef bint tighten(self) noexcept nogil:
        """Give up the tolls, and let their groups share their limits. False if none can."""
        cdef i64 g
        cdef bint tightened = False
        for g in range(self.problem.free):
            if self.outline.profiles[g].loose and self.problem.groups[g].count <= MOST_POOLED and (
                self.tolls.is_tolled(g) or self.assembly.blamed[g] or self.problem.groups[g].count and self.problem.groups[g].slots.reach < T[29] * self.problem.groups[g].live * self.problem.groups[g].most
            ):
                self.outline.profiles[g].loose, tightened = False, True
                self.binding[g] = <i64>T[10]
        if T[0]:
            printf("  tightened\n")
        self.tolls.clear()
        return tightened and self.singles.build()

    cdef bint dispel_mirage(self) noexcept nogil:
        """List the blamed groups in a safer way. False if one cannot be."""
        cdef i64 g
        cdef bint limits = False
        for g in range(self.problem.free):
            if self.assembly.blamed[g]:
                limits |= self.outline.profiles[g].loose
                self.shelving.habits[g].unsplit = not self.outline.profiles[g].loose
        if T[0]:
            printf("  mirage of limits %d\n", limits)
        if not limits:
            return True
        if not self.toll_the_excess(self.assembly.used):
            return self.tighten() and self.sketch()
        if not self.outline.chain(self.outline.whole.rate):
            return False
        self.publish()
        return True

    cdef double least_value(self) noexcept nogil:
        """No solution is worth less, unless penalties make it so."""
        cdef double value = 0
        cdef i64 i
        for i in range(self.problem.size):
            value += min(self.problem.items[i].value, 0) * self.problem.items[i].limit
        for i in range(self.problem.free):
            value -= max(self.problem.groups[i].cost, 0) * self.problem.groups[i].count
        return value

    cdef bint assemble(self, double aim, bint complete) noexcept nogil:
        """Search the shelves, with finer tables whenever the search outgrows them.

        Lists that were cut short get one short search. False if time or memory ran out.
        """
        cdef i64 cells = max(self.outline.whole.length, <i64>T[3]), length = 0, patience
        cdef Ending ending
        cdef double before, upper = self.upper, step, floor
        cdef bint last
        self.unfinished = False
        self.assembly.mirage, floor = -INFINITY, self.problem.cut
        while True:
            if not self.assembly.build(cells):
                return False
            upper = min(upper, beside(self.outline, &self.assembly.shelves.onward, 0, 0) + self.outline.noise)
            last = self.assembly.shelves.onward.shift == 0 or self.assembly.shelves.onward.length <= length
            length = self.assembly.shelves.onward.length
            if self.assembly.harvest is not None:
                self.assembly.cut, self.assembly.patience = aim, NO_LIMIT if complete else 4 * self.shelving.pools.patience
                return self.assembly.search() != STOPPED
            self.assembly.patience = <i64>(T[4] * self.assembly.table_work) + 500
            step = max((upper - max(floor, aim - (self.upper - aim))) / T[12], 0.5 * self.problem.step, 1e-9 * fabs(upper))
            before = work_done(self.problem.clock)
            ending = COMPLETE
            while upper > floor and ending == COMPLETE:
                if last and complete and upper > aim:
                    self.assembly.patience = NO_LIMIT if self.deadline == INFINITY else <i64>max(self.deadline + T[31] * self.quota - work_done(self.problem.clock), 1e4)
                self.assembly.cut = max(upper - step, floor)
                if upper > aim and last:
                    self.assembly.cut = max(self.assembly.cut, aim)
                ending = self.assembly.search()
                floor = max(self.problem.cut, above(self.problem, self.assembly.mirage) if self.assembly.mirage > -INFINITY else floor)
                if ending == COMPLETE:
                    upper = self.assembly.cut
                    step *= T[13]
                    if upper <= aim and last:
                        self.assembly.patience = min(self.assembly.patience, 500)
            if T[0]:
                printf("    cells %ld ub %.6f tables %ld search %.0f ending %d upper %.6f cut %.6f mirage %.6f left %ld\n", length, beside(self.outline, &self.assembly.shelves.onward, 0, 0), self.assembly.table_work, work_done(self.problem.clock) - before, ending, upper, self.problem.cut, self.assembly.mirage, self.assembly.activate(INFINITY))
            if ending == STOPPED:
                return False
            if upper <= max(floor, aim) or not complete:
                return True
            if last or work_done(self.problem.clock) > self.deadline + T[31] * self.quota:
                self.unfinished = True
                return True
            self.assembly.sift(max(floor, aim))
            cells *= 4
