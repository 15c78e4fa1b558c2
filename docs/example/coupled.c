/* Couples to a run in memory, and writes no file:
 *
 *     mpirun -n 3 coupled coupled.ini [section.key=value ...]
 *
 * It gives the initial temperature, and follows a jet from the centre along x at the speed of
 * light. Every third of a fm it reads the temperature at the point nearest to the jet, and adds
 * to the integral of T^3 along the path, to which the jet's broadening is proportional. */
#include <bdnk.h>
#include <stdlib.h>

static const double fm = 1 / 0.1973269804593025; /* in 1/GeV */

static void temperature(void *context, const double xyz[3], double values[]) {
    const double radius = *(const double *)context;
    const double bump = 1 + (xyz[0] * xyz[0] + xyz[1] * xyz[1]) / (radius * radius);
    values[0] = 0.1 + 0.3 / (bump * bump);
}

/* A field on this rank's block, to be freed. */
static double *read_field(bdnk_run *run, const char *name, size_t points) {
    double *values = malloc(points * sizeof *values);
    if (!values || bdnk_field(run, name, values) != BDNK_OK) {
        fprintf(stderr, "coupled: %s\n", values ? bdnk_message(run) : "out of memory");
        MPI_Abort(MPI_COMM_WORLD, BDNK_FAILED);
        exit(BDNK_FAILED);
    }
    return values;
}

static double temperature_near(bdnk_run *run, double jet) {
    int start[3], size[3];
    bdnk_block(run, start, size);
    const size_t points = (size_t)size[0] * (size_t)size[1] * (size_t)size[2];
    double *x = read_field(run, "x", points), *y = read_field(run, "y", points);
    double *T = read_field(run, "T", points);
    struct {
        double distance;
        int rank;
    } nearest = {1e300, 0};
    MPI_Comm_rank(MPI_COMM_WORLD, &nearest.rank);
    double found = 0;
    for (size_t n = 0; n < points; n++) {
        const double distance = (x[n] - jet) * (x[n] - jet) + y[n] * y[n];
        if (distance < nearest.distance) {
            nearest.distance = distance;
            found = T[n];
        }
    }
    free(x), free(y), free(T);
    MPI_Allreduce(MPI_IN_PLACE, &nearest, 1, MPI_DOUBLE_INT, MPI_MINLOC, MPI_COMM_WORLD);
    MPI_Bcast(&found, 1, MPI_DOUBLE, nearest.rank, MPI_COMM_WORLD);
    return found;
}

static bdnk_status follow_jet(bdnk_run *run, int rank) {
    const double start = bdnk_time(run), stride = fm / 3;
    double integral = 0;
    for (int k = 1; k <= 9; k++) {
        const bdnk_status status = bdnk_advance(run, start + k * stride);
        if (status != BDNK_OK)
            return status;
        const double T = temperature_near(run, k * stride);
        integral += T * T * T * stride;
        if (rank == 0)
            printf("t = %.4f fm: T = %.17g GeV, integral = %.6g GeV^2\n", bdnk_time(run) / fm, T,
                   integral);
    }
    return BDNK_OK;
}

int main(int argc, char **argv) {
    if (argc < 2) {
        fprintf(stderr, "usage: coupled INPUT [section.key=value ...]\n");
        return BDNK_BAD_INPUT;
    }
    MPI_Init(&argc, &argv);
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    double radius = 5 * fm;
    bdnk_run *run;
    bdnk_status status = bdnk_open_with(MPI_COMM_WORLD, argv[1], argc - 2,
                                        (const char *const *)argv + 2, temperature, &radius, &run);
    if (status == BDNK_OK)
        status = follow_jet(run, rank);
    if (status != BDNK_OK && rank == 0)
        fprintf(stderr, "coupled: %s\n", bdnk_message(run));
    bdnk_close(run);
    MPI_Finalize();
    return (int)status;
}
