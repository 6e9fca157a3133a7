/* The inner loop of the coarse tables, in a portable version and one for AVX2.
 *
 * For 0 <= j < n, dst[j] = max(keep[j], max(src[j - near], src[j - far]) + value), where an index
 * below 0 stands for no solution. `far` is `near` or one more, and dst overlaps no other array.
 */
#ifndef CKP_LOT_H
#define CKP_LOT_H

#include <string.h>

#include "simd.h"

typedef void (*ckp_lot_loop)(double *dst, const double *keep, const double *src, int64_t n,
                             int64_t near, int64_t far, double value);

static void ckp_lot(double *dst, const double *keep, const double *src, int64_t n, int64_t near,
                    int64_t far, double value) {
    int64_t j;
    for (j = 0; j < far && j < n; j++)
        dst[j] = keep[j];
    if (near < far && near < n && src[0] + value > dst[near])
        dst[near] = src[0] + value;
    for (j = far; j < n; j++) {
        double a = src[j - near], b = src[j - far], sum = (a > b ? a : b) + value;
        dst[j] = sum > keep[j] ? sum : keep[j];
    }
}

/* The most of cells[j] - rate * j, for 0 <= j < n. */
typedef double (*ckp_peak_loop)(const double *cells, int64_t n, double rate);

static double ckp_peak(const double *cells, int64_t n, double rate) {
    double best = cells[0];
    for (int j = 1; j < n; j++) {
        double net = cells[j] - rate * j;
        best = net > best ? net : best;
    }
    return best;
}

#ifdef CKP_AVX2
CKP_AVX2 static double ckp_peak_avx2(const double *cells, int64_t n, double rate) {
    __m256d rates = _mm256_set1_pd(rate), four = _mm256_set1_pd(4), at = _mm256_set_pd(3, 2, 1, 0);
    __m256d low = _mm256_set1_pd(cells[0]), high = low;
    __m128d half;
    int64_t j;
    if (n < 4)
        return ckp_peak(cells, n, rate);
#define CKP_NET(j, at) _mm256_sub_pd(_mm256_loadu_pd(cells + (j)), _mm256_mul_pd(rates, at))
    for (j = 0; j + 8 <= n; j += 8) {
        low = _mm256_max_pd(low, CKP_NET(j, at));
        high = _mm256_max_pd(high, CKP_NET(j + 4, _mm256_add_pd(at, four)));
        at = _mm256_add_pd(at, _mm256_set1_pd(8));
    }
    if (j + 4 < n)
        low = _mm256_max_pd(low, CKP_NET(j, at));
    if (j < n)
        high = _mm256_max_pd(high, CKP_NET(n - 4, _mm256_add_pd(_mm256_set1_pd((double)(n - 4)), _mm256_set_pd(3, 2, 1, 0))));
    low = _mm256_max_pd(low, high);
    half = _mm_max_pd(_mm256_castpd256_pd128(low), _mm256_extractf128_pd(low, 1));
    return _mm_cvtsd_f64(_mm_max_sd(half, _mm_unpackhi_pd(half, half)));
}

CKP_AVX2 static void ckp_lot_avx2(double *dst, const double *keep, const double *src, int64_t n,
                                  int64_t near, int64_t far, double value) {
    __m256d add = _mm256_set1_pd(value);
    int64_t j;
    if (far + 4 > n) {
        ckp_lot(dst, keep, src, n, near, far, value);
        return;
    }
    /* A cell may be written twice, so both loops run in whole vectors. */
    for (j = 0; j < far; j += 4)
        _mm256_storeu_pd(dst + j, _mm256_loadu_pd(keep + j));
    if (near < far)
        dst[near] = src[0] + value > keep[near] ? src[0] + value : keep[near];
#define CKP_LOT(j)                                                                            \
    _mm256_storeu_pd(dst + (j), _mm256_max_pd(                                                \
        _mm256_add_pd(_mm256_max_pd(_mm256_loadu_pd(src + ((j) - near)),                      \
                                    _mm256_loadu_pd(src + ((j) - far))), add),                \
        _mm256_loadu_pd(keep + (j))))
    for (j = far; j + 8 <= n; j += 8) {
        CKP_LOT(j);
        CKP_LOT(j + 4);
    }
    if (j + 4 < n)
        CKP_LOT(j);
    CKP_LOT(n - 4);
}
#endif

static inline ckp_peak_loop ckp_choose_peak(int vector) {
#ifdef CKP_AVX2
    if (ckp_choose_loops(vector) != &ckp_portable)
        return ckp_peak_avx2;
#endif
    (void)vector;
    return ckp_peak;
}

static inline ckp_lot_loop ckp_choose_lot(int vector) {
#ifdef CKP_AVX2
    if (ckp_choose_loops(vector) != &ckp_portable)
        return ckp_lot_avx2;
#endif
    (void)vector;
    return ckp_lot;
}

#endif
