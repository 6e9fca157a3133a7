"""An estimate of the log of the number of ways to finish a plan, with few patterns favoured.

Let each pattern be unused with weight 1, or have any of its repeats with a small weight, its
rarity. The weight of all plans that land every row in its window within the budget is then a
coefficient of a product. Its saddle-point estimate is the minimum of a convex function of one
tilt for each row, less a Gaussian term for each row that has to be hit. A rest that no fractional
plan can finish has no minimum, so the estimate also sees dead ends long before they come.
It only guides the search: no bound rests on it.
"""

cimport cython
from libc.math cimport M_PI, exp, expm1, fabs, log, log1p, sqrt
from libc.string cimport memset

from ckp.kernels.pattern_reduction.parameters cimport (
    FLAT, LEAST_PIVOT, LEAST_VARIANCE, SETTLED, SHORT_SERIES,
)
from ckp.kernels.pattern_reduction.pool cimport PoolPattern, RowAmount


cdef struct Moments:
    double log_weight, mean, variance


cdef inline Moments _series(double tilt, double terms) noexcept nogil:
    """Return the moments of k in 0 … terms - 1, with weights exp(tilt × k)."""
    cdef double fall = fabs(tilt), one, whole, mean, variance
    if fall * terms < FLAT:
        mean = (terms - 1) / 2
        return Moments(log(terms) + tilt * mean, mean, (terms * terms - 1) / 12)
    one, whole = -expm1(-fall), -expm1(-fall * terms)
    mean = (1 - one) / one - terms * (1 - whole) / whole
    variance = max((1 - one) / (one * one) - terms * terms * (1 - whole) / (whole * whole), 0.0)
    if tilt > 0:
        return Moments(log(whole / one) + tilt * (terms - 1), terms - 1 - mean, variance)
    return Moments(log(whole / one), mean, variance)


cdef inline Moments _repeats(double tilt, double most, double log_rarity) noexcept nogil:
    """Return the moments of k in 0 … most, weighted 1 at 0 and else rarity × exp(tilt × k)."""
    cdef Moments used = _series(tilt, most)
    cdef double odds = log_rarity + tilt + used.log_weight, mean = used.mean + 1
    cdef double lesser = exp(-fabs(odds))
    cdef double share = (1 if odds > 0 else lesser) / (1 + lesser)
    return Moments(max(odds, 0.0) + log1p(lesser), share * mean,
                   share * (used.variance + (1 - share) * mean * mean))


cdef inline Moments _few_repeats(double tilt, double most, double rarity) noexcept nogil:
    """Return `_repeats` by direct summation, which is faster for few terms that cannot overflow."""
    cdef double ratio = exp(tilt), term = rarity, weight = 1, first = 0, second = 0, k = 1
    while k <= most:
        term *= ratio
        weight += term
        first += k * term
        second += k * k * term
        k += 1
    first /= weight
    return Moments(log(weight), first, max(second / weight - first * first, 0.0))


@cython.final
cdef class PlanCounter:
    """The saddle-point estimator. `scale` is a typical excess of one piece of stock."""

    def __init__(self, PatternPool pool, double rarity, double scale):
        self.pool, self.log_rarity, self.scale = pool, log(rarity), scale

    cdef double add_rows(self, Residual* rest) noexcept nogil:
        """Start the gradient and the Hessian with the rows' terms, and return their value."""
        cdef i64 row, i, last = self.size
        cdef double total = 0, spare = rest.budget, price
        cdef Moments surplus
        for i in range(last + 1):
            memset(self.hessian[i], 0, (i + 1) * sizeof(double))
            self.hessian[i][i] = LEAST_VARIANCE
        self.gradient[last] = 0
        for row in range(self.pool.rows):
            i = self.place[row]
            if i < 0:
                continue
            spare -= self.pool.prices[row] * rest.need[row]
            total -= rest.tilt[row] * rest.need[row]
            self.gradient[i] = rest.need[row]
            self.finishing[row] = 0
            if rest.room[row] > rest.need[row]:
                price = self.pool.prices[row] / self.scale
                surplus = _series(-rest.tilt[row] - rest.excess_tilt * price,
                                  rest.room[row] - rest.need[row] + 1)
                total += surplus.log_weight
                self.finishing[row] = -surplus.log_weight
                self.gradient[i] += surplus.mean
                self.gradient[last] -= surplus.mean * price
                self.hessian[i][i] += surplus.variance
                self.hessian[last][i] -= surplus.variance * price
                self.hessian[last][last] += surplus.variance * price * price
        self.gradient[last] += spare / self.scale
        return total + rest.excess_tilt * spare / self.scale

    cdef double add_patterns(self, Residual* rest, UsablePattern* candidates,
                             i64 count) noexcept nogil:
        cdef i64 c, e, f, i, last = self.size
        cdef double total = 0, rarity = exp(self.log_rarity), excess, tilt, weighted
        cdef RowAmount* entries = self.pool.entries
        cdef PoolPattern* pattern
        cdef Moments repeat
        for c in range(count):
            pattern = &self.pool.patterns[candidates[c].pattern]
            excess = pattern.excess / self.scale
            tilt = -rest.excess_tilt * excess
            for e in range(pattern.first, pattern.end):
                tilt += entries[e].amount * rest.tilt[entries[e].row]
            candidates[c].tilt = tilt
            if candidates[c].most <= SHORT_SERIES and tilt < SHORT_SERIES:
                repeat = _few_repeats(tilt, candidates[c].most, rarity)
            else:
                repeat = _repeats(tilt, candidates[c].most, self.log_rarity)
            total += repeat.log_weight
            self.gradient[last] -= repeat.mean * excess
            self.hessian[last][last] += repeat.variance * excess * excess
            for e in range(pattern.first, pattern.end):
                i, weighted = self.place[entries[e].row], repeat.variance * entries[e].amount
                self.gradient[i] -= repeat.mean * entries[e].amount
                # A finished row takes its patterns with it, but others make up for half of that.
                self.finishing[entries[e].row] -= repeat.log_weight / 2
                self.hessian[last][i] += weighted * excess
                for f in range(pattern.first, e + 1):
                    self.hessian[i][self.place[entries[f].row]] += weighted * entries[f].amount
        return total

    cdef void factorise(self) noexcept nogil:
        """Replace the Hessian by its Cholesky factor, diagonal inverted, and solve forwards."""
        cdef i64 i, j
        cdef double total
        cdef double* line
        for i in range(self.size + 1):
            line = self.hessian[i]
            for j in range(i + 1):
                total = line[j] - _dot(line, self.hessian[j], j)
                line[j] = total * self.hessian[j][j] if j < i else 1 / sqrt(max(total, LEAST_PIVOT))
            self.gradient[i] = (self.gradient[i] - _dot(line, self.gradient, i)) * line[i]

    cdef double descend(self, Residual* rest) noexcept nogil:
        """Take a damped Newton step, and return the decrease that a full step predicts."""
        cdef i64 row, i, j, last = self.size
        cdef double fall, longest = 1
        # The budget is an upper limit, so its tilt keeps its sign.
        self.step[last] = min(self.gradient[last] * self.hessian[last][last], rest.excess_tilt)
        fall = self.step[last] / self.hessian[last][last]
        fall = fall * (self.gradient[last] - fall / 2)
        fall += _dot(self.gradient, self.gradient, last) / 2
        for i in range(last, -1, -1):
            if i < last:
                self.step[i] = self.gradient[i] * self.hessian[i][i]
            for j in range(i):
                self.gradient[j] -= self.hessian[i][j] * self.step[i]
        for row in range(self.pool.rows):
            if self.place[row] >= 0:
                longest = max(longest,
                              fabs(self.step[self.place[row]]) * max(1.0, rest.need[row] / 20))
        for row in range(self.pool.rows):
            if self.place[row] >= 0:
                rest.tilt[row] += self.step[self.place[row]] / longest
        rest.excess_tilt -= self.step[last] / longest
        return fall

    cdef double estimate(self, Residual* rest, UsablePattern* candidates, i64 count,
                         i64 steps) noexcept nogil:
        """Return the log of the ways to finish `rest`, and update all tilts and `finishing`."""
        cdef i64 row, i, _step
        cdef double total = 0, fall, spread
        self.size = 0
        for row in range(self.pool.rows):
            self.place[row] = self.size if rest.room[row] > 0 else -1
            self.size += rest.room[row] > 0
        for _step in range(steps):
            total = self.add_rows(rest)
            total += self.add_patterns(rest, candidates, count)
            for row in range(self.pool.rows):
                i = self.place[row]
                if i >= 0:
                    spread = log(2 * M_PI * self.hessian[i][i]) / 2
                    self.finishing[row] += spread
                    total -= spread
            self.factorise()
            fall = self.descend(rest)
            total -= fall
            if fall < SETTLED:
                break
        return total


cdef inline double _dot(const double* a, const double* b, i64 count) noexcept nogil:
    cdef double even = 0, odd = 0
    cdef i64 i
    for i in range(count // 2):
        even += a[2 * i] * b[2 * i]
        odd += a[2 * i + 1] * b[2 * i + 1]
    return even + odd + (a[count - 1] * b[count - 1] if count & 1 else 0)
