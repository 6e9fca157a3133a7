from ckp.kernels.exact.aspiration.store cimport CandidateStore
from ckp.kernels.exact.scaled_table cimport ScaledTable, layer_of
from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64


cdef enum:
    BLOCK_SHIFT = 5     # a block is the 32 candidates from a multiple of 32 on


cdef struct CandidateBlock:
    i64 narrowest, widest, fewest
    double gain     # the highest value - multiplier × width


cdef class CandidateBlocks:
    cdef Problem problem
    cdef CandidateStore store
    cdef CandidateBlock* blocks
    cdef i64 block_handle, order_handle

    cdef bint summarise(self, i64 first, i64 end, double multiplier) noexcept nogil


cdef inline bint has_no_chance(const CandidateBlock* block, const ScaledTable* rest, i64 room,
                               i64 pieces, double need) noexcept nogil:
    """Return whether no candidate of a block, plus the bound `rest`, exceeds `need`."""
    if block.narrowest > room or block.fewest > pieces:
        return True
    cdef const double* cells = layer_of(rest, pieces - block.fewest)
    cdef i64 j, low = max(room - block.widest, 0) >> rest.shift
    cdef i64 high = (room - block.narrowest) >> rest.shift
    if high - low > 1 << BLOCK_SHIFT:
        return False
    need -= block.gain + rest.multiplier * room
    for j in range(low, high + 1):
        if cells[j] > need:
            return False
    return True
