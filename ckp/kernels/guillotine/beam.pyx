"""One pass of the beam search: the groups' layers, their compartments, and the sheet's layers.

Every solution above the bar is found, or one that dominates it, unless a part of it is dropped for
lack of room in the beam. So no solution is worth more than the bar or the layers' `dropped`.
"""

cimport cython
from libc.math cimport INFINITY, pow
from libc.string cimport memset

from ckp.kernels.guillotine.builds cimport NO_BUILD
from ckp.kernels.guillotine.completion cimport Table, completion_of, tables_of
from ckp.kernels.guillotine.layer cimport Best, append, reserve_builds
from ckp.kernels.guillotine.parameters cimport FEWEST_ITEMS
from ckp.kernels.guillotine.relaxation cimport has_chain
from ckp.kernels.guillotine.sheet cimport ANY_STAGES, SHEET, Item, Region, orientations, wrap
from ckp.kernels.support.clock cimport count_steps


@cython.final
cdef class Beam:
    """Its methods return False if time or memory runs out."""

    def __init__(self, Completion completion, Builds builds):
        self.completion, self.relaxation = completion, completion.relaxation
        self.sheet, self.memory = completion.sheet, completion.memory
        self.builds, self.layer = builds, Layer(builds)
        self.useful = <char*>self.memory.allocate(self.sheet.item_count, sizeof(char))
        self.pieces.handle, self.current.handle = self.memory.handle(), self.memory.handle()
        self.listed.handle = self.memory.handle()

    cdef bint run(self, double size) noexcept nogil:
        """Search under the relaxation's bounds. Keep any better solution, even if cut off."""
        cdef Best* best = &self.layer.best
        cdef i64 place, i
        self.size = size
        self.layer.offset, self.layer.dropped = self.relaxation.offset, -INFINITY
        best[0] = Best(self.builds.value, NO_BUILD, NO_BUILD, 0)
        cdef double bar = self.sheet.bar
        cdef bint finished = self.search()
        if best.first != NO_BUILD and not self.builds.keep(best.first, best.second, best.axis):
            self.sheet.bar = bar
            return False
        for place in range(self.sheet.live_count * finished):
            i = self.sheet.members[place]
            if self.builds.has(i) and not self.useful[i]:
                self.sheet.items[i].live, self.sheet.narrowed = False, True
        if finished:
            self.sheet.collect()
        return finished

    cdef bint search(self) noexcept nogil:
        cdef i64 number, i
        cdef int axis
        self.pieces.count = self.listed.count = 0
        if not (self.completion.solve_sheet()
                and self.builds.start(<i64>(FEWEST_ITEMS + self.size))):
            return False
        if not self.builds.complete:
            self.layer.dropped = INFINITY
        memset(self.useful, 0, self.sheet.item_count)
        for number in range(1, self.sheet.region_count):
            for axis in range(2 * (self.sheet.regions[number].members > 0)):
                if has_chain(&self.sheet.regions[number], axis):
                    if not (self.completion.solve_group(number, axis)
                            and self.add_items(number, axis)
                            and self.search_chain(number, axis) and self.add_panels(number)):
                        return False
        for axis in range(2):
            if has_chain(&self.sheet.regions[SHEET], axis):
                if not (self.add_items(SHEET, axis)
                        and reserve_builds(self.memory, &self.current, self.pieces.count)):
                    return False
                for i in range(self.pieces.count):
                    append(&self.current, self.pieces.at[i])
                if not self.search_chain(SHEET, axis):
                    return False
                if self.sheet.listing and not self.list_current():
                    return False
        return True

    cdef bint list_current(self) noexcept nogil:
        cdef i64 i
        if not reserve_builds(self.memory, &self.listed, self.current.count):
            return False
        for i in range(self.current.count):
            if self.builds.at[self.current.at[i]].value > self.sheet.bar:
                append(&self.listed, self.current.at[i])
        return True

    cdef bint add_items(self, i64 number, int axis) noexcept nogil:
        """Set `current` to those items of a region that may be of use in one of its chains."""
        cdef Region* region = &self.sheet.regions[number]
        cdef Table* table = tables_of(self.completion, number, axis)
        cdef double floor = self.sheet.bar - self.relaxation.offset
        cdef i64[2] size
        cdef i64 place, i
        cdef Item* item
        cdef int turn
        self.current.count = 0
        if not (reserve_builds(self.memory, &self.current, 2 * region.members)
                and self.builds.reserve(2 * min(region.members, <i64>(FEWEST_ITEMS + self.size)))):
            return False
        for place in range(region.first_member, region.first_member + region.members):
            i = self.sheet.members[place]
            item = &self.sheet.items[i]
            for turn in range(orientations(item) * self.builds.has(i)):
                size[0], size[1] = item.size[turn], item.size[1 - turn]
                if (size[0] <= region.size[0] and size[1] <= region.size[1]
                        and self.relaxation.reduced[i] + completion_of(table, size) > floor):
                    self.useful[i] = True
                    append(&self.current, self.builds.add_item(i, turn, self.relaxation.reduced[i]))
        return True

    cdef bint add_panels(self, i64 number) noexcept nogil:
        """Add the compartments around the `current` builds to `pieces`, if they may be of use."""
        cdef Region* region = &self.sheet.regions[number]
        cdef double cost = self.relaxation.scales[number].cost, rest
        cdef double floor = self.sheet.bar - self.relaxation.offset + cost
        cdef i64[2] size
        cdef i64 i, place
        cdef int build, axis
        for i in range(self.current.count):
            build = self.current.at[i]
            if self.builds.at[build].value <= region.cost:
                continue
            if not (self.builds.reserve(region.formats)
                    and reserve_builds(self.memory, &self.pieces, region.formats)):
                return False
            for place in range(region.first_format, region.first_format + region.formats):
                if not wrap(self.sheet, &self.sheet.formats[place], region.margin,
                            self.builds.at[build].size, size):
                    continue
                rest = -INFINITY
                for axis in range(2):
                    if has_chain(&self.sheet.regions[SHEET], axis):
                        rest = max(
                            rest, completion_of(tables_of(self.completion, SHEET, axis), size))
                if self.builds.at[build].reduced + rest > floor:
                    append(&self.pieces, self.builds.add_panel(build, number, size, cost))
            count_steps(self.sheet.clock, 4 * region.formats)
        return True

    cdef bint search_chain(self, i64 number, int axis) noexcept nogil:
        """Grow the `current` builds through the layers of a chain."""
        cdef Region* region = &self.sheet.regions[number]
        cdef Table* tables = tables_of(self.completion, number, axis)
        cdef int stage, side = <int>(1.5 * pow(self.size, 0.3))
        cdef double size
        self.layer.room, self.layer.on_sheet = region.size, number == SHEET
        for stage in range(max(region.stages, 1)):
            self.layer.classes[0] = self.layer.classes[1] = side
            self.layer.ignored_axis, size = -1, self.size
            if region.stages == ANY_STAGES:
                self.layer.partners[0].table, self.layer.partners[1].table = &tables[0], &tables[1]
            else:
                axis = tables[stage].axis
                self.layer.partners[axis].table = &tables[stage]
                self.layer.partners[1 - axis].table = NULL
                # The sheet's first stage has all its room across, so only the other size counts.
                if number == SHEET and stage == region.stages - 1:
                    self.layer.ignored_axis, size = 1 - axis, size / 2
                    self.layer.classes[axis], self.layer.classes[1 - axis] = 3 * side, 1
                elif stage == 0 and region.stages > 2:
                    size /= 2
            self.layer.width = <i64>(size / (self.layer.classes[0] * self.layer.classes[1])) + 1
            if not self.layer.grow(&self.current):
                return False
        return True
