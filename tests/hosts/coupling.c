/* Checks the calls that couple to a run in memory, and what they refuse:
 *
 *     coupling INPUT
 *
 * The input resolves x and z, and has initial.callback = vy, T. */
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "bdnk.h"

#define REQUIRE(condition) require(condition, #condition)

static void require(bool holds, const char *condition) {
    if (holds)
        return;
    fprintf(stderr, "coupling: not true: %s\n", condition);
    MPI_Abort(MPI_COMM_WORLD, 3);
}

static bool refused(const bdnk_run *run, bdnk_status status, const char *words) {
    return status == BDNK_BAD_INPUT && strstr(bdnk_message(run), words);
}

static void slope(void *context, const double xyz[3], double values[]) {
    values[0] = 0.25;
    values[1] = *(const double *)context + 0.01 * xyz[0] + 0.02 * xyz[2];
}

static void check_layout(bdnk_run *run) {
    enum { MOST_POINTS = 1000 };
    static double T[MOST_POINTS], vy[MOST_POINTS], z[MOST_POINTS];
    int start[3], size[3];
    bdnk_block(run, start, size);
    int points = size[0] * size[2], all;
    MPI_Allreduce(&points, &all, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    REQUIRE(all == 13 * 21 && size[1] == 1 && start[1] == 0);
    REQUIRE(refused(run, bdnk_field(run, "temperature", T), "it has x, y, z, eps"));
    REQUIRE(bdnk_field(run, "T", T) == BDNK_OK && bdnk_field(run, "vy", vy) == BDNK_OK);
    REQUIRE(bdnk_field(run, "z", z) == BDNK_OK);
    for (int k = 0, n = 0; k < size[2]; k++)
        for (int i = 0; i < size[0]; i++, n++) {
            REQUIRE(z[n] == 0.5 * (start[2] + k) && fabs(vy[n] - 0.25) < 1e-14);
            REQUIRE(fabs(T[n] - (1 + 0.005 * (start[0] + i) + 0.02 * z[n])) < 1e-14);
        }
}

static void check_times(bdnk_run *run) {
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    REQUIRE(bdnk_advance(run, 0.3) == BDNK_OK && bdnk_time(run) == 0.3);
    REQUIRE(refused(run, bdnk_advance(run, 0.2), "must lie between"));
    REQUIRE(refused(run, bdnk_advance(run, 2), "time.end = 1"));
    REQUIRE(refused(run, bdnk_advance(run, rank == 0 ? NAN : 0.5), "must lie between"));
    REQUIRE(ranks == 1 || refused(run, bdnk_advance(run, 0.5 + 0.1 * rank), "different times"));
    REQUIRE(refused(run, bdnk_execute(run, 0), "advanced"));
    REQUIRE(bdnk_advance(run, 0.3) == BDNK_OK && bdnk_advance(run, 0.5) == BDNK_OK);
}

static bdnk_run *open_slope(const char *input, const char *override, double T, bdnk_status status) {
    bdnk_run *run;
    REQUIRE(bdnk_open_with(MPI_COMM_WORLD, input, 1, &override, slope, &T, &run) == status);
    return run;
}

/* A job that has started from a callback is resumed without it, and reaches the same state. */
static void check_resumed(const char *input) {
    static double direct[1000], resumed[1000];
    bdnk_run *run = open_slope(input, "time.max_steps=2", 1, BDNK_OK);
    REQUIRE(bdnk_execute(run, 0) == BDNK_OK && bdnk_time(run) < 1);
    REQUIRE(bdnk_advance(run, 1) == BDNK_OK && bdnk_field(run, "eps", direct) == BDNK_OK);
    bdnk_close(run);
    REQUIRE(bdnk_resume(MPI_COMM_WORLD, "out", 0, NULL, &run) == BDNK_OK);
    REQUIRE(bdnk_execute(run, 0) == BDNK_OK && bdnk_field(run, "eps", resumed) == BDNK_OK);
    for (int n = 0; n < 1000; n++)
        REQUIRE(direct[n] == resumed[n]);
    REQUIRE(direct[0] > 0);
    bdnk_close(run);
}

static void noted_slope(void *context, const double xyz[3], double values[]) {
    double *asked = context;
    asked[0] = fmin(asked[0], xyz[2]);
    asked[1] = fmax(asked[1], xyz[2]);
    slope(&(double){1}, xyz, values);
}

/* Whichever ranks evolve a coarse level, each is asked only around its block of the finest. */
static void check_ladder(const char *input) {
    static const char *const keys[] = {"grid.cells=4, 51", "ladder.levels=3", "time.max_steps=0",
                                       "output.directory=ladder"};
    const double coarsest = 0.2, finest = coarsest / 4;
    double asked[] = {INFINITY, -INFINITY};
    int start[3], size[3];
    bdnk_run *run;
    REQUIRE(bdnk_open_with(MPI_COMM_WORLD, input, 4, keys, noted_slope, asked, &run) == BDNK_OK);
    bdnk_block(run, start, size);
    REQUIRE(asked[0] >= start[2] * finest - 8 * coarsest);
    REQUIRE(asked[1] <= (start[2] + size[2]) * finest + 8 * coarsest);
    REQUIRE(bdnk_execute(run, 0) == BDNK_OK);
    bdnk_close(run);
}

static void check_refusal(const char *input, const char *override, double T, const char *words) {
    bdnk_run *run = open_slope(input, override, T, BDNK_BAD_INPUT);
    REQUIRE(refused(run, bdnk_advance(run, 1), words));
    bdnk_close(run);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    REQUIRE(argc == 2);
    bdnk_run *run = open_slope(argv[1], "time.end=1", 1, BDNK_OK);
    check_layout(run);
    check_times(run);
    bdnk_close(run);
    check_resumed(argv[1]);
    check_ladder(argv[1]);
    check_refusal(argv[1], "time.end=1", -0.01, "initial.callback = vy, T: T = -0.01 at t = 0");
    check_refusal(argv[1], "initial.callback=vy, T, vx", 1, "nan");
    check_refusal(argv[1], "initial.callback=vy, rho", 1, "\"rho\" is unknown");
    check_refusal(argv[1], "initial.callback=vx, vy", 1, "neither eps nor T");
    check_refusal(argv[1], "initial.eps=1", 1, "initial.callback");
    MPI_Finalize();
    return 0;
}
