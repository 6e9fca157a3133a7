"""Which search takes the next turn, and for how long.

No search is best everywhere, but a pricer's calls are alike. So the one that has lately needed the
least work goes first. If it fails, all take turns in growing rounds, each with a share by how it
did in the last such calls. What is known of a search's work fades while it is idle, so that it is
tried again now and then.
"""

cimport cython
from libc.math cimport INFINITY, pow

from ckp.kernels.exact.parameters cimport (
    FAILURE_WEIGHT, FIRST_TURN_TO_OWN, FULL_TRUST, LEAST_WEIGHT, LONGEST_FIRST_TURN, OVERDUE,
    OVERDUE_TURN, RIVAL_SHARE, SHARE_DECAY, TRIAL_TO_RIVAL, TRUST_DECAY, TURN_GROWTH,
)
from ckp.kernels.stats cimport TABLES


cdef inline double rank_of(const TrackRecord* record) noexcept nogil:
    return record.expected / (1 if record.trust >= FULL_TRUST else record.weight)


cdef inline double entry(const TrackRecord* record) noexcept nogil:
    """Return the allowance above which a search's share of a round is worth a turn."""
    return min(record.expected, record.guess) / record.weight


@cython.final
cdef class Portfolio:
    cdef void begin(self, const Forecast* forecasts) noexcept nogil:
        cdef int search, at
        cdef TrackRecord* record
        cdef TrackRecord* rival
        cdef const Forecast* forecast
        for search in range(TURN_TAKERS):
            record, forecast, at = &self.records[search], forecasts + search, search
            record.spent, record.guess = 0, max(forecast.guess, forecast.least)
            record.weight = max(record.share or forecast.share, forecast.least_share)
            record.expected = forecast.least if forecast.least == INFINITY else max(
                forecast.least, forecast.guess * pow(record.usual / forecast.guess,
                                                     min(record.trust / FULL_TRUST, 1)))
            while at and rank_of(&self.records[self.order[at - 1]]) > rank_of(record):
                self.order[at] = self.order[at - 1]
                at -= 1
            self.order[at] = search
        self.place, self.trial = -1, -1
        if self.records[self.order[0]].trust < FULL_TRUST <= self.records[self.order[1]].trust:
            self.trial, self.order[0], self.order[1] = self.order[0], self.order[1], self.order[0]
        record, self.allowance = &self.records[self.order[0]], INFINITY
        for at in range(1, TURN_TAKERS):
            rival = &self.records[self.order[at]]
            # One that has had proofs in about as little work may well be quicker in this call.
            if rival.proofs and rival.expected < INFINITY:
                rival.weight = max(rival.weight,
                                   RIVAL_SHARE * min(record.expected / rival.expected, 1))
            self.allowance = min(self.allowance, entry(rival))
        record.weight = 1
        self.allowance = min(max(self.allowance, FIRST_TURN_TO_OWN * record.expected),
                             LONGEST_FIRST_TURN * self.allowance)

    cdef int next(self, double* work) noexcept nogil:
        """Return the next search, or -1 if all have dropped out. Store its allowance in `work`."""
        cdef int search, left = 0
        cdef double spent = 0
        cdef TrackRecord* tables = &self.records[<int>TABLES]
        if self.trial >= 0:
            search, self.trial = self.trial, -1
            work[0] = min(TRIAL_TO_RIVAL * self.records[self.order[0]].expected, self.allowance)
            return search
        for search in range(TURN_TAKERS):
            left += self.records[search].expected < INFINITY
            spent += self.records[search].spent
        # A turn of the tables that is cut short is lost, so they get one long one.
        if (self.suits_tables and spent - tables.spent > OVERDUE * tables.guess > tables.spent / 2
                and tables.expected < INFINITY and (tables.proofs or tables.trust < FULL_TRUST)):
            work[0] = OVERDUE_TURN * tables.guess
            return TABLES
        while left:
            self.place += 1
            if self.place % TURN_TAKERS == 1:
                self.allowance *= TURN_GROWTH
            search = self.order[self.place % TURN_TAKERS]
            if entry(&self.records[search]) < self.allowance:
                work[0] = INFINITY if left == 1 else self.allowance * self.records[search].weight
                return search
        return -1

    cdef void note_turn(self, int search, double work, bint dropped) noexcept nogil:
        self.records[search].spent += work
        if dropped:
            self.records[search].expected = self.records[search].guess = INFINITY

    cdef void end(self, int best, bint proven) noexcept nogil:
        """Update the records. `best` gave the proof or else the last progress, or is -1.

        A search that gave no proof would have needed far more work than it got.
        """
        cdef TrackRecord* record
        cdef double work
        for search in range(TURN_TAKERS):
            record = &self.records[search]
            if not record.spent:
                record.trust *= 1 - TRUST_DECAY
                continue
            if self.place > 0 and best >= 0:
                record.share = 1 if search == best else record.weight * SHARE_DECAY
            work, record.proofs = record.spent, record.proofs + (proven and search == best)
            if record.expected == INFINITY:
                work *= FAILURE_WEIGHT
            elif search != best or not proven:
                work = max(FAILURE_WEIGHT * min(work, 2 * record.expected), record.expected)
            if record.trust:
                work = record.usual * pow(work / record.usual, max(1 - record.trust, LEAST_WEIGHT))
            record.usual, record.trust = work, (1 + record.trust) / 2
