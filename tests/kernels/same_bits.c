/* Prints on how many random tables the vector loops differ from the portable ones, or "none"
 * where there are no vector loops. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "simd.h"

enum { CELLS = 160, TRIALS = 6000 };

typedef struct {
    double cells[CELLS];
    uint8_t marks[CELLS / 8];
} table;

static double draw(void) {
    const double special[] = {0.0, -0.0, -INFINITY, 1, 2};
    return rand() % 2 ? special[rand() % 5] : rand() / 7e7 - 5;
}

static void run(const ckp_loops *loops, int loop, table *t, int from, int to, int n, double value) {
    const ckp_term terms[] = {{1, value}, {from + 2, 0.5}, {to % 40, -0.0}};
    double *upper = t->cells + CELLS / 2;
    if (loop == 4)
        loops->block(upper + from, upper + from % 2, terms, 1 + n % 3);
    else if (loop == 3)
        loops->lot(upper, from % 2 ? upper : t->cells + 1, t->cells, n, to / 2, (to + 1) / 2, value);
    else if (loop == 2)
        loops->marking(t->cells + to, t->cells + from, n, value, t->marks);
    else
        (loop ? loops->falling : loops->rising)(t->cells + to, t->cells + from, n, value);
}

int main(void) {
    static table one, other;
    int differences = 0;
    if (ckp_choose_loops(1) == ckp_choose_loops(0))
        return puts("none") < 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        int from = rand() % 9, to = from + 1 + rand() % (trial % 2 ? 12 : 80), n = rand() % 70;
        double value = draw();
        for (int j = 0; j < CELLS; j++)
            one.cells[j] = other.cells[j] = draw();
        run(ckp_choose_loops(0), trial % 5, &one, from, to, n, value);
        run(ckp_choose_loops(1), trial % 5, &other, from, to, n, value);
        differences += memcmp(&one, &other, sizeof(table)) != 0;
    }
    printf("%d\n", differences);
    return 0;
}
