# The kernels' random numbers, and the hash that seeds them.

from ckp.kernels.support.numbers cimport i64, u64


cdef inline u64 mixed(u64 bits) noexcept nogil:
    """Return a hash of `bits`, by SplitMix64's output function."""
    bits += 0x9E3779B97F4A7C15ULL
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline int below(u64* random, i64 count) noexcept nogil:
    """Return a random number from 0 to count - 1, by Knuth's linear congruential generator.

    `random` is its state, which starts as a `mixed` seed. The count is under 2^31.
    """
    random[0] = random[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return <int>(((random[0] >> 32) * <u64>count) >> 32)


cdef inline double uniform(u64* random) noexcept nogil:
    """Return a random number strictly between 0 and 1."""
    return (below(random, 1 << 30) + 0.5) / (1 << 30)
