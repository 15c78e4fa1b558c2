/* One GPU: its memory, and the launches of one plan. Calls take effect in their order, but a launch
 * returns at once, so its error may show only in a later call. After the first error, all calls do
 * nothing. */
#pragma once

#include "gpu/launch.h"

typedef struct Gpu Gpu;

/* Ranks of one node give their places among each other, and share out its GPUs in turn. It must be
 * closed, even if it has failed; that frees all of its memory. */
Gpu *gpu_open(int place, const char *code, double bytes_needed);
void gpu_close(Gpu *gpu);

/* The first error, or NULL. */
const Error *gpu_error(const Gpu *gpu);

/* New memory on the GPU, with a copy of the host's values, or if they are NULL with zeros. It is
 * NULL for no bytes. */
void *gpu_copy(Gpu *gpu, const void *values, size_t bytes);

void gpu_clear(Gpu *gpu, void *address, size_t bytes);
void gpu_upload(Gpu *gpu, void *address, const void *values, size_t bytes);
void gpu_download(Gpu *gpu, void *values, const void *address, size_t bytes);
void gpu_set_variable(Gpu *gpu, const char *name, const void *value, size_t bytes);

void gpu_launch(Gpu *gpu, Entry entry, size_t threads, Launch *launch);
