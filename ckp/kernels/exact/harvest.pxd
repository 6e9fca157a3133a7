from libc.stdint cimport uint64_t

from ckp.kernels.problem cimport Problem
from ckp.kernels.runtime cimport i64


cdef struct Sheaf:
    # One solution that was kept.
    i64 start, length   # of its record
    double value, cost
    uint64_t key
    i64 next            # in its bucket, or -1


cdef class Harvest:
    cdef Problem problem
    cdef Sheaf* sheaves
    cdef i64* records
    cdef i64* buckets
    cdef i64* balance       # of each item and group, between two records; 0 between uses
    cdef i64 count, length, bucket_count
    cdef i64 most
    cdef double threshold
    cdef bint by_compartments
    cdef bint overflowed
    cdef i64 sheaf_handle, record_handle, bucket_handle

    cdef void clear(self) noexcept nogil
    cdef bint keep(self, double penalty) noexcept nogil
    cdef bint make_room(self) noexcept nogil
    cdef bint rehash(self) noexcept nogil
    cdef uint64_t weigh(self, const i64* record, i64 length, i64 sign) noexcept nogil
    cdef bint balanced(self, const i64* record, i64 length) noexcept nogil
