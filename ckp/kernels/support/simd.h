/* The loops of loops.h: a portable version, and one on vectors (AVX2 or NEON). The two add and
 * compare the same doubles in the same order, so their results are equal bit for bit.
 *
 * The vector headers are slow to compile, so only one module includes this file.
 */
#ifndef CKP_SIMD_H
#define CKP_SIMD_H

#include <string.h>

#include "loops.h"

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

static void ckp_block(double *dst, const double *src, const ckp_term *terms, int64_t count) {
    double best[CKP_BLOCK];
    memcpy(best, dst, sizeof best);
    for (int64_t m = 0; m < count; m++)
        ckp_rising(best, src - terms[m].cells, CKP_BLOCK, terms[m].gain);
    memcpy(dst, best, sizeof best);
}

static const ckp_loops ckp_portable = {ckp_rising, ckp_falling, ckp_marking, ckp_lot, ckp_block};

/* Each processor supplies these, and the vector loops below are made of them:
 *
 *   ckp_lanes         a vector of CKP_LANES doubles, with its load, store, splat, add and max.
 *   ckp_eight         raises eight cells. It loads all before it stores any, which keeps an
 *                     overlap of any size right.
 *   ckp_eight_marked  does the same, and returns a bit for each cell that rose.
 *   ckp_has_vectors   says whether this machine can run them.
 *
 * On Windows only MSVC gets AVX2: GCC does not align its stack for it there, and Clang hides its
 * types.
 */
#if (defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)) \
    || (defined(_MSC_VER) && !defined(__clang__) && defined(_M_X64) && !defined(_M_ARM64EC))
#include <immintrin.h>

#ifdef _WIN32
#define CKP_AVX2 /* MSVC takes the intrinsics anywhere */
__declspec(dllimport) int __stdcall IsProcessorFeaturePresent(unsigned long feature);
#define CKP_PF_AVX2 40 /* PF_AVX2_INSTRUCTIONS_AVAILABLE: an older Windows answers no to it */
static inline int ckp_has_vectors(void) { return IsProcessorFeaturePresent(CKP_PF_AVX2); }
#else
#define CKP_AVX2 __attribute__((target("avx2")))
static inline int ckp_has_vectors(void) { return __builtin_cpu_supports("avx2"); }
#endif

#define CKP_VECTOR CKP_AVX2
typedef __m256d ckp_lanes;
#define CKP_LANES 4
#define ckp_load _mm256_loadu_pd
#define ckp_store _mm256_storeu_pd
#define ckp_splat _mm256_set1_pd
#define ckp_add _mm256_add_pd
#define ckp_max _mm256_max_pd
#define CKP_SUM(j) _mm256_add_pd(_mm256_loadu_pd(src + (j)), _mm256_set1_pd(value))

CKP_VECTOR static inline void ckp_eight(double *dst, const double *src, double value) {
    __m256d low = _mm256_max_pd(CKP_SUM(0), _mm256_loadu_pd(dst));
    __m256d high = _mm256_max_pd(CKP_SUM(4), _mm256_loadu_pd(dst + 4));
    _mm256_storeu_pd(dst, low);
    _mm256_storeu_pd(dst + 4, high);
}

CKP_VECTOR static inline uint8_t ckp_eight_marked(double *dst, const double *src, double value) {
    int low = _mm256_movemask_pd(_mm256_cmp_pd(CKP_SUM(0), _mm256_loadu_pd(dst), _CMP_GT_OQ));
    int high = _mm256_movemask_pd(_mm256_cmp_pd(CKP_SUM(4), _mm256_loadu_pd(dst + 4), _CMP_GT_OQ));
    ckp_eight(dst, src, value);
    return (uint8_t)(low | high << 4);
}

#elif defined(__aarch64__) && defined(__ARM_NEON)
#include <arm_neon.h>

#define CKP_VECTOR
typedef float64x2_t ckp_lanes;
#define CKP_LANES 2
#define ckp_load vld1q_f64
#define ckp_store vst1q_f64
#define ckp_splat vdupq_n_f64
#define ckp_add vaddq_f64

static inline int ckp_has_vectors(void) { return 1; }

/* It compares and selects, since NEON's own maximum would put 0.0 in the place of -0.0. */
static inline ckp_lanes ckp_max(ckp_lanes a, ckp_lanes b) { return vbslq_f64(vcgtq_f64(a, b), a, b); }

static inline uint8_t ckp_eight_marked(double *dst, const double *src, double value) {
    float64x2_t raised[4];
    uint64x2_t marks = vdupq_n_u64(0);
    for (int k = 0; k < 4; k++) {
        const uint64_t bits[2] = {1u << 2 * k, 2u << 2 * k};
        float64x2_t sum = vaddq_f64(vld1q_f64(src + 2 * k), vdupq_n_f64(value));
        float64x2_t old = vld1q_f64(dst + 2 * k);
        uint64x2_t rose = vcgtq_f64(sum, old);
        raised[k] = vbslq_f64(rose, sum, old);
        marks = vorrq_u64(marks, vandq_u64(rose, vld1q_u64(bits)));
    }
    for (int k = 0; k < 4; k++)
        vst1q_f64(dst + 2 * k, raised[k]);
    return (uint8_t)vaddvq_u64(marks);
}

static inline void ckp_eight(double *dst, const double *src, double value) {
    (void)ckp_eight_marked(dst, src, value); /* the compiler drops the marks */
}
#endif

#ifdef CKP_VECTOR
CKP_VECTOR static void ckp_rising_vector(double *dst, const double *src, int64_t n, double value) {
    int64_t j;
    /* Eight cells at once must not depend on each other. */
    if (n >= 8 && (uintptr_t)dst - (uintptr_t)src >= 8 * sizeof(double)) {
        /* Raising a cell twice does no harm here, so the ends overlap an aligned middle. */
        ckp_eight(dst, src, value);
        for (j = 8 - (int64_t)((uintptr_t)dst / sizeof(double) % 8); j + 8 <= n; j += 8)
            ckp_eight(dst + j, src + j, value);
        if (j < n)
            ckp_eight(dst + n - 8, src + n - 8, value);
        return;
    }
    ckp_rising(dst, src, n, value);
}

CKP_VECTOR static void ckp_falling_vector(double *dst, const double *src, int64_t n, double value) {
    for (; n >= 8; n -= 8)
        ckp_eight(dst + n - 8, src + n - 8, value);
    ckp_falling(dst, src, n, value);
}

CKP_VECTOR static void ckp_marking_vector(double *dst, const double *src, int64_t n, double value,
                                          uint8_t *marks) {
    int64_t whole = n & ~(int64_t)7;
    ckp_marking(dst + whole, src + whole, n - whole, value, marks + (whole >> 3));
    for (int64_t j = whole - 8; j >= 0; j -= 8)
        marks[j >> 3] = ckp_eight_marked(dst + j, src + j, value);
}

#define CKP_LOT(j)                                                                                \
    ckp_store(dst + (j),                                                                          \
              ckp_max(ckp_add(ckp_max(ckp_load(src + ((j) - near)), ckp_load(src + ((j) - far))), \
                              ckp_splat(value)),                                                  \
                      ckp_load(keep + (j))))

CKP_VECTOR static void ckp_lot_vector(double *dst, const double *keep, const double *src, int64_t n,
                                      int64_t near, int64_t far, double value) {
    int64_t j;
    if (far + CKP_LANES > n) {
        ckp_lot(dst, keep, src, n, near, far, value);
        return;
    }
    /* A cell may be written twice, so both loops run in whole vectors. */
    for (j = 0; j < far && dst != keep; j += CKP_LANES)
        ckp_store(dst + j, ckp_load(keep + j));
    if (near < far && src[0] + value > dst[near])
        dst[near] = src[0] + value;
    for (j = far; j + 2 * CKP_LANES <= n; j += 2 * CKP_LANES) {
        CKP_LOT(j);
        CKP_LOT(j + CKP_LANES);
    }
    if (j + CKP_LANES < n)
        CKP_LOT(j);
    CKP_LOT(n - CKP_LANES);
}

#define CKP_EIGHT_TIMES(step, k) \
    step(k) step(k + 1) step(k + 2) step(k + 3) step(k + 4) step(k + 5) step(k + 6) step(k + 7)
#if CKP_BLOCK == 8 * CKP_LANES
#define CKP_EACH(step) CKP_EIGHT_TIMES(step, 0)
#else
#define CKP_EACH(step) CKP_EIGHT_TIMES(step, 0) CKP_EIGHT_TIMES(step, 8)
#endif
#define CKP_READ(k) best[k] = ckp_load(dst + (k) * CKP_LANES);
#define CKP_RAISE(k) best[k] = ckp_max(ckp_add(ckp_load(from + (k) * CKP_LANES), gain), best[k]);
#define CKP_WRITE(k) ckp_store(dst + (k) * CKP_LANES, best[k]);

/* The block stays in registers, so a term costs a load, an addition and a maximum. */
CKP_VECTOR static void ckp_block_vector(double *dst, const double *src, const ckp_term *terms,
                                        int64_t count) {
    ckp_lanes best[CKP_BLOCK / CKP_LANES];
    CKP_EACH(CKP_READ)
    for (int64_t m = 0; m < count; m++) {
        const double *from = src - terms[m].cells;
        ckp_lanes gain = ckp_splat(terms[m].gain);
        CKP_EACH(CKP_RAISE)
    }
    CKP_EACH(CKP_WRITE)
}

static const ckp_loops ckp_vector = {
    ckp_rising_vector, ckp_falling_vector, ckp_marking_vector, ckp_lot_vector, ckp_block_vector};
#endif

static inline const ckp_loops *ckp_choose_loops(int vector) {
#ifdef CKP_VECTOR
    if (vector && ckp_has_vectors())
        return &ckp_vector;
#endif
    (void)vector;
    return &ckp_portable;
}

#endif
