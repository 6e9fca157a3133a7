"""The items of the relaxation's best solution, found by running its stages again."""

cimport cython

from ckp.kernels.guillotine.points cimport Point, new_points, push, reserve
from ckp.kernels.guillotine.relaxation cimport Chain, Stage, has_chain
from ckp.kernels.guillotine.sheet cimport SHEET, Region
from ckp.kernels.support.clock cimport spend


@cython.final
cdef class Tracer:
    """Its methods return False if time or memory runs out."""

    def __init__(self, Relaxation relaxation):
        self.relaxation, self.sheet = relaxation, relaxation.sheet
        self.memory, self.sorter = relaxation.memory, relaxation.sorter
        self.counts = <double*>self.memory.allocate(self.sheet.item_count, sizeof(double))
        self.current, self.produced = new_points(self.memory), new_points(self.memory)
        self.wanted, self.handle = new_points(self.memory), self.memory.handle()

    cdef bint trace(self) noexcept nogil:
        """Set `counts` and `traced` to those of the relaxation's best solution."""
        cdef Region* region = &self.sheet.regions[SHEET]
        cdef int* cells = self.relaxation.scales[SHEET].cells
        cdef i64 i, kept, chain = not has_chain(region, 0)
        if not chain and has_chain(region, 1):
            chain = self.relaxation.chains[1].value > self.relaxation.chains[0].value
        for i in range(self.sheet.live_count):
            self.counts[self.sheet.members[i]] = 0
        # Here a point's origin is its place in `traced`, and its value how often it is cut.
        self.current.count = self.wanted.count = self.traced_count = 0
        if not self.record(&self.current, Traced(-1, 0, [cells[0], cells[1]], 0, 1, False), 1):
            return False
        while self.trace_chain(chain):
            if not self.wanted.count:
                return True
            chain, kept, self.current.count = chain_of(self, self.wanted.at), 0, 0
            if not reserve(self.memory, &self.current, self.wanted.count):
                return False
            for i in range(self.wanted.count):
                if chain_of(self, self.wanted.at + i) == chain:
                    self.current.at[self.current.count] = self.wanted.at[i]
                    self.current.count += 1
                else:
                    self.wanted.at[kept] = self.wanted.at[i]
                    kept += 1
            self.wanted.count = kept
        return False

    cdef bint trace_chain(self, i64 number) noexcept nogil:
        """Take the `current` points apart, into items and the `wanted` contents of compartments."""
        cdef Chain* chain = &self.relaxation.chains[number]
        cdef int* cells = self.relaxation.scales[number // 2].cells
        cdef Stage* stage
        cdef Point* part
        cdef Point* whole
        cdef double* row
        cdef i64 place, i, j, done
        cdef int axis, left, copies, along
        for place in range(chain.end - 1, chain.first - 1, -1):
            stage = &self.relaxation.stages[place]
            axis, done, self.produced.count = stage.axis, stage.first, 0
            if not (self.sorter.sort(&self.current, 1 - axis, cells[1 - axis])
                    and self.relaxation.clear_row(cells[axis])):
                return False
            row = self.relaxation.row
            for i in range(self.current.count):
                whole = &self.current.at[i]
                done = self.relaxation.replay(stage, done, whole.cell[1 - axis], cells[axis])
                left = whole.cell[axis]
                # A part that is in no best row of this length is in none of what remains.
                for j in range(done - 1, stage.first - 1, -1):
                    part, copies = &self.relaxation.parts.at[j], 0
                    along = part.cell[axis]
                    while along <= left and row[left - along] + part.value == row[left]:
                        left, copies = left - along, copies + 1
                    if copies and not self.record(
                            &self.produced,
                            Traced(whole.origin, part.origin, [part.cell[0], part.cell[1]], axis,
                                   copies, place == chain.first),
                            copies * whole.value):
                        return False
                if spend(self.sheet.clock, 1 + (done - stage.first) // 6):
                    return False
            self.current, self.produced = self.produced, self.current
        if not reserve(self.memory, &self.wanted, self.current.count):
            return False
        for i in range(self.current.count):
            whole = &self.current.at[i]
            j = self.traced[whole.origin].origin
            if j >= 0:
                self.counts[j] += whole.value
            else:
                part = &self.relaxation.contents.at[~j]
                push(&self.wanted, 0, part.cell[0], part.cell[1], whole.origin, whole.value)
        return True

    cdef bint record(self, Points* points, Traced traced, double times) noexcept nogil:
        self.traced = <Traced*>self.memory.grow(
            self.handle, (self.traced_count + 1) * sizeof(Traced))
        if self.traced == NULL or not reserve(self.memory, points, 1):
            return False
        push(points, 0, traced.cell[0], traced.cell[1], self.traced_count, times)
        self.traced[self.traced_count] = traced
        self.traced_count += 1
        return True


cdef inline i64 chain_of(Tracer tracer, const Point* contents) noexcept nogil:
    return tracer.relaxation.contents.at[~tracer.traced[contents.origin].origin].origin
