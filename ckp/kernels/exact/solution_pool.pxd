from ckp.kernels.problem cimport Problem
from ckp.kernels.support.numbers cimport i64, u64


cdef struct PoolEntry:
    # One solution that was kept.
    i64 start, length   # of its record
    double value, cost
    u64 key
    i64 next            # in its bucket, or -1


cdef class SolutionPool:
    cdef Problem problem
    cdef PoolEntry* entries
    cdef i64* records
    cdef i64* buckets
    cdef i64* difference       # of each item and group, between two records; 0 between uses
    cdef i64 count, length, bucket_count
    cdef i64 most
    cdef double threshold
    cdef bint by_compartments
    cdef bint overflowed
    cdef i64 entry_handle, record_handle, bucket_handle

    cdef void clear(self) noexcept nogil
    cdef bint keep(self, double penalty) noexcept nogil
    cdef bint make_room(self) noexcept nogil
    cdef bint rehash(self) noexcept nogil
    cdef u64 hash_counts(self, const i64* record, i64 length, i64 sign) noexcept nogil
    cdef bint clear_difference(self, const i64* record, i64 length) noexcept nogil
