/* Times CHOLMOD's supernodal factorization of a Matrix Market file, in its own best order. */
#include <stdio.h>
#include <suitesparse/cholmod.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int count, char **arguments) {
    cholmod_common common;
    cholmod_l_start(&common);
    FILE *file = count == 2 ? fopen(arguments[1], "r") : NULL;
    cholmod_sparse *matrix = file ? cholmod_l_read_sparse(file, &common) : NULL;
    if (!matrix) return 1;
    for (int run = 0; run < 3; run++) {
        cholmod_factor *factor = cholmod_l_analyze(matrix, &common);
        double start = now();
        if (!cholmod_l_factorize(matrix, factor, &common) || common.status != CHOLMOD_OK) return 1;
        printf("%f %.0f\n", now() - start, common.lnz);
        cholmod_l_free_factor(&factor, &common);
    }
    return 0;
}
