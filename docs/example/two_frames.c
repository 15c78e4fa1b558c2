/* Runs one input in two hydrodynamic frames at once, each on its own half of the ranks:
 *
 *     mpirun -n 4 two_frames INPUT
 *
 * The output goes to the directories F1 and F2. One rank alone runs only F1. */
#include <bdnk.h>

static bdnk_status run_frame(MPI_Comm comm, const char *input, const char *frame) {
    char frame_key[32], directory_key[32];
    snprintf(frame_key, sizeof frame_key, "model.frame=%s", frame);
    snprintf(directory_key, sizeof directory_key, "output.directory=%s", frame);
    const char *const overrides[] = {frame_key, directory_key};

    bdnk_run *run;
    bdnk_status status = bdnk_open(comm, input, 2, overrides, &run);
    if (status == BDNK_OK)
        status = bdnk_execute(run, 0);

    int rank;
    MPI_Comm_rank(comm, &rank);
    if (rank == 0 && status == BDNK_OK)
        printf("%s reached t = %g\n", frame, bdnk_time(run));
    else if (rank == 0)
        fprintf(stderr, "%s: %s\n", frame, bdnk_message(run));
    bdnk_close(run);
    return status;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: two_frames INPUT\n");
        return BDNK_BAD_INPUT;
    }
    MPI_Init(&argc, &argv);
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm half;
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);

    const bdnk_status status = run_frame(half, argv[1], rank % 2 == 0 ? "F1" : "F2");

    MPI_Comm_free(&half);
    MPI_Finalize();
    return (int)status;
}
