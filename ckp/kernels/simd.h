/* The inner loops of the tables: a portable version, and one for AVX2 chosen at run time.
 *
 * Each sets dst[j] = max(dst[j], src[j] + value) for 0 <= j < n. The two versions add and compare
 * the same doubles, so their results are equal bit for bit.
 *
 *   rising   goes up: with src below dst in one table, an item may be taken any number of times.
 *   falling  goes down: with src below dst in one table, it is taken at most once.
 *   marking  is falling, and sets bit j of `marks` exactly where dst[j] rose.
 */
#ifndef CKP_SIMD_H
#define CKP_SIMD_H

#include <stdint.h>

typedef struct {
    void (*rising)(double *dst, const double *src, int64_t n, double value);
    void (*falling)(double *dst, const double *src, int64_t n, double value);
    void (*marking)(double *dst, const double *src, int64_t n, double value, uint8_t *marks);
} ckp_loops;

static void ckp_rising(double *dst, const double *src, int64_t n, double value) {
    for (int64_t j = 0; j < n; j++) {
        double sum = src[j] + value;
        dst[j] = sum > dst[j] ? sum : dst[j];
    }
}

static void ckp_falling(double *dst, const double *src, int64_t n, double value) {
    for (int64_t j = n - 1; j >= 0; j--) {
        double sum = src[j] + value;
        dst[j] = sum > dst[j] ? sum : dst[j];
    }
}

static void ckp_marking(double *dst, const double *src, int64_t n, double value, uint8_t *marks) {
    unsigned byte = 0;
    for (int64_t j = n - 1; j >= 0; j--) {
        double sum = src[j] + value;
        byte = (byte << 1) | (sum > dst[j]);
        dst[j] = sum > dst[j] ? sum : dst[j];
        if ((j & 7) == 0) {
            marks[j >> 3] = (uint8_t)byte;
            byte = 0;
        }
    }
}

static const ckp_loops ckp_portable = {ckp_rising, ckp_falling, ckp_marking};

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#include <immintrin.h>

#define CKP_AVX2 __attribute__((target("avx2")))
#define CKP_SUM(j) _mm256_add_pd(_mm256_loadu_pd(src + (j)), add)

/* Both halves are loaded before either is stored, which keeps an overlap of any size right. */
CKP_AVX2 static inline void ckp_eight(double *dst, const double *src, __m256d add) {
    __m256d low = _mm256_max_pd(CKP_SUM(0), _mm256_loadu_pd(dst));
    __m256d high = _mm256_max_pd(CKP_SUM(4), _mm256_loadu_pd(dst + 4));
    _mm256_storeu_pd(dst, low);
    _mm256_storeu_pd(dst + 4, high);
}

CKP_AVX2 static void ckp_rising_avx2(double *dst, const double *src, int64_t n, double value) {
    __m256d add = _mm256_set1_pd(value);
    int64_t j;
    /* Eight cells at once must not depend on each other. */
    if (n >= 8 && (uintptr_t)dst - (uintptr_t)src >= 8 * sizeof(double)) {
        /* Raising a cell twice does no harm here, so the ends overlap an aligned middle. */
        ckp_eight(dst, src, add);
        for (j = 8 - (int64_t)((uintptr_t)dst / sizeof(double) % 8); j + 8 <= n; j += 8)
            ckp_eight(dst + j, src + j, add);
        if (j < n)
            ckp_eight(dst + n - 8, src + n - 8, add);
        return;
    }
    ckp_rising(dst, src, n, value);
}

CKP_AVX2 static void ckp_falling_avx2(double *dst, const double *src, int64_t n, double value) {
    __m256d add = _mm256_set1_pd(value);
    for (; n >= 8; n -= 8)
        ckp_eight(dst + n - 8, src + n - 8, add);
    ckp_falling(dst, src, n, value);
}

CKP_AVX2 static void ckp_marking_avx2(double *dst, const double *src, int64_t n, double value,
                                      uint8_t *marks) {
    __m256d add = _mm256_set1_pd(value);
    int64_t whole = n & ~(int64_t)7;
    ckp_marking(dst + whole, src + whole, n - whole, value, marks + (whole >> 3));
    for (int64_t j = whole - 8; j >= 0; j -= 8) {
        __m256d low = CKP_SUM(j), high = CKP_SUM(j + 4);
        __m256d old_low = _mm256_loadu_pd(dst + j), old_high = _mm256_loadu_pd(dst + j + 4);
        marks[j >> 3] = (uint8_t)(
            _mm256_movemask_pd(_mm256_cmp_pd(low, old_low, _CMP_GT_OQ))
            | _mm256_movemask_pd(_mm256_cmp_pd(high, old_high, _CMP_GT_OQ)) << 4);
        _mm256_storeu_pd(dst + j, _mm256_max_pd(low, old_low));
        _mm256_storeu_pd(dst + j + 4, _mm256_max_pd(high, old_high));
    }
}

static const ckp_loops ckp_avx2 = {ckp_rising_avx2, ckp_falling_avx2, ckp_marking_avx2};

static inline const ckp_loops *ckp_choose_loops(int vector) {
    return vector && __builtin_cpu_supports("avx2") ? &ckp_avx2 : &ckp_portable;
}
#else
static inline const ckp_loops *ckp_choose_loops(int vector) {
    (void)vector;
    return &ckp_portable;
}
#endif

#endif
