"""The search for a split of a set of items into n valid compartments.

The search fills one compartment at a time. Compartments come in falling lexicographic order of
their counts, widest item first, so each split is met once.
"""

cimport cython

from ckp.kernels.support.clock cimport spend
from ckp.kernels.support.numbers cimport NO_LIMIT, times


cdef inline bint complete_window(Window* window, const Group* group, i64 later) noexcept nogil:
    """Set the limits of a compartment that has `later` ones after it. Return whether any fit."""
    window.least = max(group.least - window.budget, window.width - times(later, group.most))
    window.most = min(group.most, window.width - later * group.least + window.budget)
    window.fewest = max(1, window.count - times(later, group.max_items))
    window.max_items = min(group.max_items, window.count - later)
    return window.least <= window.most and window.fewest <= window.max_items


cdef inline bint reaches(const SplitItem* item, const SplitItem* end, i64 count,
                         i64 width) noexcept nogil:
    """Return whether the `count` widest of these items total at least `width`."""
    cdef i64 taken
    while width > 0 and count > 0 and item < end:
        taken = min(count, item.left)
        count, width, item = count - taken, width - taken * item.width, item + 1
    return width <= 0


cdef inline bint holds(const SplitItem* first, const SplitItem* item, i64 count,
                       i64 room) noexcept nogil:
    """Return whether `count` of the items from `first` up to `item` can fit in the room."""
    cdef i64 taken
    while count > 0 and room >= 0 and item > first:
        item -= 1
        taken = min(count, item.left)
        count, room = count - taken, room - taken * item.width
    return count <= 0 and room >= 0


@cython.final
cdef class Splitter:
    def __init__(self, Problem problem):
        self.problem = problem
        self.items = <SplitItem*>problem.memory.allocate(problem.size, sizeof(SplitItem))
        self.step_handle = problem.memory.handle()
        self.window_handle = problem.memory.handle()
        self.node_limit = NO_LIMIT

    cdef void start(self, i64 node_limit) noexcept nogil:
        """Reset the work, and limit all later splits together to `node_limit` steps."""
        self.node_limit, self.work, self.gave_up = node_limit, 0, False

    cdef void clear(self) noexcept nogil:
        self.size = self.width = self.count = 0

    cdef void add(self, i64 item, i64 count) noexcept nogil:
        """Add copies of an item to the set, which has one entry an item, by falling width."""
        cdef i64 i, place = self.size, width = self.problem.items[item].width
        self.width += count * width
        self.count += count
        while place > 0 and self.items[place - 1].width < width:
            place -= 1
        i = place - 1
        while i >= 0 and self.items[i].width == width:
            if self.items[i].item == item:
                self.items[i].left += count
                return
            i -= 1
        for i in range(self.size, place, -1):
            self.items[i] = self.items[i - 1]
        self.items[place] = SplitItem(item, width, count)
        self.size += 1

    cdef i64 padding(self, const Group* group, i64 n, i64 budget) noexcept nogil:
        """Return the least padding of any split, or -1 if none is within `budget`."""
        cdef i64 middle, found, best, low = max(n * group.least - self.width, 0)
        if not group.pad:
            budget = 0
        if low > budget:
            return -1
        if n == 1:
            return low if self.width <= group.most and 0 < self.count <= group.max_items else -1
        best = self.split(group, n, budget)
        middle = low
        while low < best:
            found = self.split(group, n, middle)
            if self.gave_up:
                return -1
            if found < 0:
                low = middle + 1
            else:
                best = found
            middle = (low + best) // 2
        return best

    cdef i64 split(self, const Group* group, i64 n, i64 budget) noexcept nogil:
        """Find a split within `budget` and leave it in `steps`. Return its padding, or -1."""
        cdef i64 size = self.size, b = 0, t = 0, filled, held, result = -1, i
        cdef SplitItem* items = self.items
        cdef bint counted = group.max_items != NO_LIMIT
        self.found = -1
        cdef SplitStep* step = <SplitStep*>self.problem.memory.grow(
            self.step_handle, <double>n * (size + 1) * sizeof(SplitStep))
        cdef Window* window = <Window*>self.problem.memory.grow(
            self.window_handle, <double>n * sizeof(Window))
        if step == NULL or window == NULL:
            self.gave_up = True
            return -1
        self.steps = step
        window.width, window.count, window.budget = self.width, self.count, budget
        if not complete_window(window, group, n - 1):
            return -1
        step.filled = step.held = step.tied = 0
        step.ahead = self.width

        while True:
            if b == n - 1:
                # The window of the last compartment admits exactly the items that are left.
                for i in range(size):
                    step[i].take = items[i].left
                result = budget - window.budget + max(group.least - window.width, 0)
                break
            step.take = min(items[t].left, window.max_items - step.held)
            if step.filled + step.take * items[t].width > window.most:
                step.take = (window.most - step.filled) // items[t].width
            if step.tied:
                step.take = min(step.take, step[-size].take)
            # The widest item left has to go somewhere, and the order puts it here.
            step.fewest = step.held == 0 and items[t].left > 0
            items[t].left -= step.take

            while True:
                self.work += 1
                if self.node_limit >= 0 and (
                    self.work > self.node_limit or spend(self.problem.clock, 2 + 2 * counted)
                ):
                    self.gave_up = True
                    return -1
                filled = step.filled + step.take * items[t].width
                held = step.held + step.take
                i = step.ahead - (items[t].left + step.take) * items[t].width
                if step.take >= step.fewest and filled + i >= window.least and (
                    not counted or reaches(items + t + 1, items + size, window.max_items - held,
                                           window.least - filled)
                ):
                    if t < size - 1 and (not counted or holds(
                        items + t + 1, items + size, window.fewest - held, window.most - filled
                    )):
                        step[1].filled, step[1].held, step[1].ahead = filled, held, i
                        step[1].tied = step.tied and step.take == step[-size].take
                        t += 1
                        break
                    window[1].width = window.width - filled
                    window[1].count = window.count - held
                    window[1].budget = window.budget - max(group.least - filled, 0)
                    if (t == size - 1 and held >= window.fewest
                            and complete_window(window + 1, group, n - b - 2)):
                        window += 1
                        step[1].filled, step[1].held, step[1].ahead = 0, 0, window.width
                        step[1].tied = True
                        b += 1
                        t = 0
                        break
                else:
                    items[t].left += step.take
                    if step == self.steps:
                        return -1
                    step -= 1
                    t -= 1
                    if t < 0:
                        t = size - 1
                        b -= 1
                        window -= 1
                step.take -= 1
                items[t].left += 1
            step += 1

        for i in range(step - self.steps):
            items[i % size].left += self.steps[i].take
        self.found = result
        return result

    cdef void write(self, i64 group, i64 n, i64 budget) noexcept nogil:
        """Add to the problem's record a split that is known to exist."""
        cdef i64 b, t, node_limit = self.node_limit
        self.node_limit = -1
        if self.split(&self.problem.groups[group], n, budget) < 0:
            self.problem.lost = True
            n = 0
        self.node_limit = node_limit
        for b in range(n):
            self.problem.open(group, 1)
            for t in range(self.size):
                if self.steps[b * self.size + t].take:
                    self.problem.put(self.items[t].item, self.steps[b * self.size + t].take)
