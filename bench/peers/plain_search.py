"""The search of ckp/_enum.pyx in plain Python, for positive values. It visits the same nodes."""

import heapq
import itertools
import math


def search(widths, values, caps, uses, slack, least, most, max_count, z):
    """The z best (value, stack) pairs, and the number of nodes."""

    def allowed(candidate, count):
        for item, need in uses[candidate]:
            if slack[item] < need:
                return 0
            count = min(count, slack[item] // need)
        return count

    def draw(candidate, count):
        for item, need in uses[candidate]:
            slack[item] -= count * need

    def fractional(j, room):
        total = 0.0
        while span[j] < room:
            total += span[j] * ratio[j]
            room -= span[j]
            j += 1
        return total + room * ratio[j]

    def keep(worth, solution):
        (heapq.heapreplace if len(kept) == z else heapq.heappush)(kept, (worth, solution))
        return kept[0][0] + 1e-10 * abs(kept[0][0]) if len(kept) == z else -math.inf

    def onward(numbers, combine, last):
        return list(itertools.accumulate(reversed(numbers), combine, initial=last))[::-1]

    origin = [j for j in range(len(widths)) if widths[j] <= most and allowed(j, caps[j])]
    origin.sort(key=lambda j: -values[j] / widths[j])
    width, value = [widths[j] for j in origin], [values[j] for j in origin]
    cap = [allowed(j, min(caps[j], max_count, most // widths[j])) for j in origin]
    span = [c * w for c, w in zip(cap, width, strict=True)]
    narrowest, reach, peak = (
        onward(width, min, math.inf),
        onward(span, None, 0),
        onward(value, max, 0),
    )
    ratio = [v / w for v, w in zip(value, width, strict=True)] + [0.0]
    span.append(math.inf)

    kept, stack, nodes, unchanged = [], [], 0, False
    j, room, left, spare, total, cut = 0, most, max_count, most - least, 0.0, -math.inf
    while True:
        while narrowest[j] <= room and left > 0 and room - reach[j] <= spare:
            while width[j] > room:
                j += 1
                unchanged = False
            if not unchanged and total + fractional(j, room) <= cut:
                break
            if total + left * peak[j] <= cut:
                break
            count = min(cap[j], left, room // width[j])
            if slack:
                count = allowed(origin[j], count)
            unchanged = count == cap[j]
            if count:
                nodes += 1
                stack.append((j, count, total))
                room -= count * width[j]
                left -= count
                total += count * value[j]
                if slack:
                    draw(origin[j], count)
            j += 1
        if total > cut and room <= spare:
            cut = keep(total, stack[:])
        if not stack:
            return sorted(kept, reverse=True), nodes
        j, count, total = stack.pop()
        unchanged = (
            count > 1
            and room + width[j] - reach[j + 1] <= spare
            and total + (count - 1) * value[j] + fractional(j + 1, room + width[j]) > cut
        )
        step = 1 if unchanged else count
        room += step * width[j]
        left += step
        if slack:
            draw(origin[j], -step)
        if unchanged:
            nodes += 1
            stack.append((j, count - 1, total))
            total += (count - 1) * value[j]
        j += 1
