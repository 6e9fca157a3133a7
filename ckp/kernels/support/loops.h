/* The inner loops of the tables. simd.h has their code.
 *
 * These set dst[j] = max(dst[j], src[j] + value) for 0 <= j < n:
 *
 *   rising   goes up: with src below dst in one table, an item may be taken any number of times.
 *   falling  goes down: with src below dst in one table, it is taken at most once.
 *   marking  is falling, and sets bit j of `marks` exactly where dst[j] rose.
 *
 * And for the scaled tables:
 *
 *   lot      sets dst[j] = max(keep[j], max(src[j - near], src[j - far]) + value), where an index
 *            below 0 stands for no solution. `far` is `near` or one more. dst may be keep, but
 *            does not overlap src.
 *   block    raises CKP_BLOCK cells by many terms at once: dst[j] to each src[j - cells] + gain.
 *            It reads all before it writes any.
 */
#ifndef CKP_LOOPS_H
#define CKP_LOOPS_H

#include <stdint.h>

#define CKP_BLOCK 32

typedef struct {
    int64_t cells;
    double gain;
} ckp_term;

typedef struct {
    void (*rising)(double *dst, const double *src, int64_t n, double value);
    void (*falling)(double *dst, const double *src, int64_t n, double value);
    void (*marking)(double *dst, const double *src, int64_t n, double value, uint8_t *marks);
    void (*lot)(double *dst, const double *keep, const double *src, int64_t n, int64_t near,
                int64_t far, double value);
    void (*block)(double *dst, const double *src, const ckp_term *terms, int64_t count);
} ckp_loops;

/* A hint that this memory will soon be read. */
#ifdef __GNUC__
#define CKP_PREFETCH(address) __builtin_prefetch(address)
#else
#define CKP_PREFETCH(address) ((void)(address))
#endif

#endif
