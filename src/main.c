/* The bdnk command. */
#include <getopt.h>
#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "bdnk.h"

static const char usage[] =
    "Solves BDNK relativistic viscous hydrodynamics, alone or under mpirun or srun.\n"
    "\n"
    "bdnk run INPUT [section.key=value ...] [--overwrite]\n"
    "bdnk check INPUT [section.key=value ...]  validate; print the resolved input and its cost\n"
    "           [--ranks N]                    size it for N ranks of any machine\n"
    "bdnk resume DIR [section.key=value ...]   continue from the run's checkpoint\n"
    "bdnk eos INPUT [section.key=value ...]    the equation of state and viscosities, as CSV\n"
    "bdnk keys                                 every key with its default, range and meaning\n"
    "bdnk --help | --version\n"
    "\n"
    "SIGUSR1 stops a run with a checkpoint.\n"
    "Exit status: 0 finished or stopped in order, 1 the run failed, 2 bad input.\n";

typedef struct {
    const char *command, *path;
    const char **overrides;
    int count, flags;
    const char *ranks; /* the value of --ranks */
    bool help, version;
    const char *unexpected; /* an option that fits nowhere */
} Arguments;

static bool is(const char *word, const char *expected) {
    return word && strcmp(word, expected) == 0;
}

/* The overrides are gathered at the front of argv. */
static Arguments parse(int argc, char **argv) {
    enum { WORD = 1, NO_VALUE = ':' };
    static const struct option options[] = {{"help", no_argument, NULL, 'h'},
                                            {"version", no_argument, NULL, 'v'},
                                            {"overwrite", no_argument, NULL, 'o'},
                                            {"ranks", required_argument, NULL, 'r'},
                                            {0}};
    Arguments arguments = {.overrides = (const char **)argv + 1};
    for (int option; (option = getopt_long(argc, argv, "-:h", options, NULL)) != -1;) {
        if (option == WORD && arguments.path)
            arguments.overrides[arguments.count++] = optarg;
        else if (option == WORD)
            *(arguments.command ? &arguments.path : &arguments.command) = optarg;
        else if (option == 'h' || option == 'v')
            *(option == 'h' ? &arguments.help : &arguments.version) = true;
        else if (option == 'o' && arguments.command && !is(arguments.command, "resume"))
            arguments.flags |= BDNK_OVERWRITE;
        else if ((option == 'r' || option == NO_VALUE) && is(arguments.command, "check"))
            arguments.ranks = option == 'r' ? optarg : "";
        else
            arguments.unexpected = option == 'r' ? "--ranks" : argv[optind - 1];
    }
    if (optind < argc) /* getopt_long stops at "--" */
        arguments.unexpected = "--";
    arguments.help |= is(arguments.command, "help");
    return arguments;
}

static bdnk_status misuse(bool speaks, const char *problem, const char *word) {
    if (speaks)
        fprintf(stderr, "bdnk: error: %s%s\n\n%s", problem, word, usage);
    return BDNK_BAD_INPUT;
}

/* 0 if it is not given, and -1 if it is no count. */
static int parse_ranks(const char *word) {
    if (!word)
        return 0;
    char *end;
    long ranks = strtol(word, &end, 10);
    return *end == '\0' && ranks >= 1 && ranks <= INT_MAX ? (int)ranks : -1;
}

static bdnk_status perform(const Arguments *arguments, bdnk_run **run) {
    const char *command = arguments->command;
    if (is(command, "check"))
        return bdnk_check(MPI_COMM_WORLD, arguments->path, arguments->count, arguments->overrides,
                          parse_ranks(arguments->ranks), stdout, run);
    bdnk_status status = (is(command, "resume") ? bdnk_resume : bdnk_open)(
        MPI_COMM_WORLD, arguments->path, arguments->count, arguments->overrides, run);
    if (status != BDNK_OK)
        return status;
    return is(command, "eos") ? bdnk_print_eos(*run, stdout) : bdnk_execute(*run, arguments->flags);
}

static bdnk_status solve(const Arguments *arguments, bool speaks) {
    bdnk_run *run;
    bdnk_status status = perform(arguments, &run);
    if (status != BDNK_OK && speaks)
        fprintf(stderr, "bdnk: error: %s\n", bdnk_message(run));
    bdnk_close(run);
    return status;
}

static bdnk_status obey(const Arguments *arguments, bool speaks) {
    const char *command = arguments->command;
    if (arguments->help || arguments->version || is(command, "keys")) {
        if (speaks && arguments->help)
            fputs(usage, stdout);
        else if (speaks && is(command, "keys"))
            bdnk_print_keys(stdout);
        else if (speaks)
            printf("bdnk %s\n", bdnk_version());
        return BDNK_OK;
    }
    if (arguments->unexpected)
        return misuse(speaks, "unknown option ", arguments->unexpected);
    if (!command)
        return misuse(speaks, "a command is required", "");
    if (!is(command, "run") && !is(command, "check") && !is(command, "resume") &&
        !is(command, "eos"))
        return misuse(speaks, "unknown command ", command);
    if (parse_ranks(arguments->ranks) < 0)
        return misuse(speaks, "--ranks takes a positive whole number, not: ", arguments->ranks);
    if (!arguments->path)
        return misuse(speaks, is(command, "resume") ? "a directory" : "an input file",
                      " is required");
    return solve(arguments, speaks);
}

static void on_signal(int number) {
    (void)number;
    bdnk_request_stop();
}

/* A second Ctrl-C ends the program at once. Past a limit on file size, writes fail in order. */
static void catch_signals(void) {
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    action.sa_flags |= (int)SA_RESETHAND;
    sigaction(SIGINT, &action, NULL);
    signal(SIGXFSZ, SIG_IGN);
}

/* Without a launcher, Open MPI needs no helper process, nor the ssh to start one. Nor does it need
 * a session directory, which lone runs would share and remove from under each other. Nor a
 * fast network, the search for which takes 0.2 s. */
static void simplify_lone_start(void) {
    if (getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK"))
        return;
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
}

/* Open MPI's default I/O layer loses data silently on a full disk, where ROMIO reports it. Its
 * default non-blocking reduction goes up a tree and down again; recursive doubling takes half as
 * many messages in turn. */
static void choose_mpi_components(void) {
    setenv("OMPI_MCA_io_ompio_priority", "1", 0);
    setenv("OMPI_MCA_coll_libnbc_iallreduce_algorithm", "4", 0);
}

int main(int argc, char **argv) {
    catch_signals();
    simplify_lone_start();
    choose_mpi_components();
    MPI_Init(&argc, &argv);
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    Arguments arguments = parse(argc, argv);
    bdnk_status status = obey(&arguments, rank == 0);
    fflush(stdout);
    MPI_Finalize();
    return (int)status;
}
