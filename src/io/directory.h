/* A run's directory: its lock, and which of its files are ours. For one rank. */
#pragma once

#include "base/error.h"

#define CHECKPOINT_FILE "checkpoint.h5"
#define FAILURE_FILE "failure.h5"
#define HISTORY_FILE "history.csv"
#define CONVERGENCE_FILE "convergence.csv"
#define SUMMARY_FILE "summary.json"
#define XDMF_FILE "snapshots.xdmf"
#define SNAPSHOT_FILE "snapshot_%05d.h5"

/* How the text files begin. */
#define HISTORY_START "t,step,dt,"
#define CONVERGENCE_START "t,field,cells,"
#define SUMMARY_START "{\n  \"program\": \"bdnk\""
#define XDMF_START "<?xml version=\"1.0\"?>\n<!-- bdnk -->\n"

/* Makes the directory and its parents. */
bool directory_create(const char *path, Error *error);

/* Takes the lock, which the system releases however the process ends. Sets *lock to a descriptor to
 * be closed, or to -1 if the file system has no locks. */
bool directory_lock(const char *path, int *lock, Error *error);

/* Readies the directory for a new run. Refuses one that holds a run, unless told to overwrite it,
 * and one in which that would cost a file of the user's, such as either of `inputs`. */
bool directory_clear(const char *path, bool overwrite, const char *const inputs[2], Error *error);

/* Removes what a resumed run will write again: snapshots from `first` on, and its last words. */
bool directory_rewind(const char *path, int first, Error *error);
