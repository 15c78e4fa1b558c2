/* A run's directory: the job's hold on it, and which of its files are ours. */
#pragma once

#include "parallel/team.h"

#define LOCK_FILE ".lock"
#define CHECKPOINT_FILE "checkpoint.h5"
#define FAILURE_FILE "failure.h5"
#define HISTORY_FILE "history.csv"
#define LEVEL_HISTORY_FILE "history_level_%d.csv"
#define CONVERGENCE_FILE "convergence.csv"
#define SUMMARY_FILE "summary.json"
#define SURFACE_FILE "surface.h5"
#define XDMF_FILE "snapshots.xdmf"
#define SNAPSHOT_FILE "snapshot_%05d.h5"

/* How the text files begin. */
#define HISTORY_START "t,step,dt,"
#define CONVERGENCE_START "t,field,cells,"
#define SUMMARY_START "{\n  \"program\": \"bdnk\""
#define XDMF_START "<?xml version=\"1.0\"?>\n<!-- bdnk -->\n"

/* A job holds the directory itself, and not its name, so it follows a directory that is moved. */
typedef struct Directory Directory;

/* Makes the directory and its parents if need be, and locks it. Refuses one that another job has,
 * or that only some ranks can see. Collective. */
Directory *directory_open(const Team *team, const char *path, Error *error);
void directory_close(Directory *directory);

/* The path that the directory has now, as a new string. */
char *directory_path(const Directory *directory);

/* The functions below are for rank 0. */

/* Locks may be missing, or local to a node. So directory_clear and directory_rewind sign the
 * directory, and an earlier job that finds a signature other than its own must write no more. */
void directory_sign(Directory *directory);
bool directory_is_ours(const Directory *directory, Error *error);

/* The room on its file system, quotas aside. Infinite if unknown. */
double directory_free_bytes(const Directory *directory);

/* Refuses a directory without a checkpoint, with advice that suits what it holds. */
bool directory_can_resume(const char *path, Error *error);

/* Readies the directory for a new run. Refuses one that holds a run, unless told to overwrite it,
 * and one in which that would cost a file of the user's, such as either of `inputs`. */
bool directory_clear(Directory *directory, bool overwrite, const char *const inputs[2],
                     Error *error);

/* Removes what a resumed run will write again: snapshots from `first` on, its last words, and
 * the hadrons of its surface. */
bool directory_rewind(Directory *directory, int first, Error *error);
