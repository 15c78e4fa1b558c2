/* A stand-in for NVIDIA's driver, which runs the threads of a launch one after the other.
 *
 * As with a real one, the host cannot touch the GPU's memory, nor hand its own to a thread; new
 * memory holds no zeros; and a launch's error shows in the next copy. The environment may set
 *     CUDA_GPUS, CUDA_BYTES      how many GPUs there are, and the memory of each;
 *     CUDA_FAILING_LAUNCH        the launch that fails, on the last GPU;
 *     CUDA_LOG                   a file to which each process appends what it has done. */
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "gpu/cuda.h"
#include "gpu/launch.h"

#define DECLARE(name, ...) int name(__VA_ARGS__);
CUDA_FUNCTIONS(DECLARE)

enum { INVALID = 1, NO_DEVICE = 100, ILLEGAL_ADDRESS = 700, PAGE = 4096, GAP = 256 };

static char *memory;
static size_t capacity, used, launches, downloaded;
static int taken, sticky;
static unsigned *thread_number;

static size_t setting(const char *name, size_t otherwise) {
    const char *value = getenv(name);
    return value ? strtoul(value, NULL, 10) : otherwise;
}

static void expose(bool exposed) {
    mprotect(memory, used, exposed ? PROT_READ | PROT_WRITE : PROT_NONE);
}

static bool is_gpus(const void *address) {
    return (uintptr_t)address - (uintptr_t)memory < used;
}

/* Whether some word is the address of memory that the host has mapped. One that starts with the
 * byte 0 or 1 may be a bool, whose padding holds the rest of a stale address. */
static bool points_to_host(const void *values, size_t bytes) {
    const char *word;
    unsigned char resident;
    for (size_t at = 0; at + sizeof word <= bytes; at += sizeof word) {
        memcpy((void *)&word, (const char *)values + at, sizeof word);
        if ((uintptr_t)word >> 46 == 1 && (uintptr_t)word % 256 > 1 && !is_gpus(word) &&
            mincore((void *)(word - (uintptr_t)word % PAGE), 1, &resident) == 0)
            return true;
    }
    return false;
}

int cuInit(unsigned flags) {
    return flags ? INVALID : setting("CUDA_GPUS", 1) ? 0 : NO_DEVICE;
}

int cuGetErrorString(int code, const char **text) {
    *text = code == NO_DEVICE         ? "no device"
            : code == ILLEGAL_ADDRESS ? "illegal address"
                                      : "invalid";
    return 0;
}

int cuDeviceGetCount(int *count) {
    *count = (int)setting("CUDA_GPUS", 1);
    return 0;
}

int cuDeviceGet(int *device, int number) {
    *device = number;
    return 0;
}

int cuDevicePrimaryCtxRetain(void **context, int device) {
    capacity = setting("CUDA_BYTES", 1 << 30);
    *context = memory = mmap(NULL, capacity, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    taken = device;
    return 0;
}

int cuDevicePrimaryCtxRelease_v2(int device) {
    FILE *log = getenv("CUDA_LOG") ? fopen(getenv("CUDA_LOG"), "a") : NULL;
    if (log) {
        fprintf(log, "%d %zu %zu\n", device, used, downloaded);
        fclose(log);
    }
    return munmap(memory, capacity);
}

int cuCtxSetCurrent(void *context) {
    return context == memory ? 0 : INVALID;
}

/* What only the host calls is never found, nor needed. */
int cuModuleLoadData(void **module, const void *image) {
    *module = dlopen(image, RTLD_LAZY);
    thread_number = *module ? dlsym(*module, "thread_number") : NULL;
    return thread_number ? 0 : INVALID;
}

int cuModuleUnload(void *module) {
    return dlclose(module);
}

int cuModuleGetFunction(void **function, void *module, const char *name) {
    *function = dlsym(module, name);
    return *function ? 0 : INVALID;
}

int cuModuleGetGlobal_v2(void **address, size_t *bytes, void *module, const char *name) {
    *bytes = 0;
    return cuModuleGetFunction(address, module, name);
}

int cuMemGetInfo_v2(size_t *free, size_t *total) {
    *free = capacity - used;
    *total = capacity;
    return 0;
}

int cuMemAlloc_v2(void **address, size_t bytes) {
    bytes = (bytes / GAP + 2) * GAP;
    if (bytes > capacity - used)
        return CUDA_OUT_OF_MEMORY;
    *address = memory + used;
    used += bytes;
    return cuMemsetD8_v2(*address, 0xff, bytes);
}

int cuMemFree_v2(void *address) {
    return is_gpus(address) ? 0 : INVALID;
}

int cuMemsetD8_v2(void *address, unsigned char value, size_t bytes) {
    expose(true);
    memset(address, value, bytes);
    expose(false);
    return 0;
}

static int copy(void *to, const void *from, size_t bytes) {
    if (sticky)
        return sticky;
    expose(true);
    memcpy(to, from, bytes);
    expose(false);
    return 0;
}

/* Outside the GPU's memory lie the module's variables. */
int cuMemcpyHtoD_v2(void *to, const void *from, size_t bytes) {
    return !is_gpus(to) && points_to_host(from, bytes) ? INVALID : copy(to, from, bytes);
}

int cuMemcpyDtoH_v2(void *to, const void *from, size_t bytes) {
    downloaded += bytes;
    return is_gpus(from) ? copy(to, from, bytes) : INVALID;
}

/* The threads go in a scattered order, so that one which needed another's result would show. */
int cuLaunchKernel(void *function, unsigned blocks_x, unsigned blocks_y, unsigned blocks_z,
                   unsigned threads_x, unsigned threads_y, unsigned threads_z,
                   unsigned shared_bytes, void *stream, void **arguments, void **extra) {
    const uint64_t threads = (uint64_t)blocks_x * threads_x, prime = 2147483647;
    if (threads == 0 || blocks_y * blocks_z * threads_y * threads_z != 1 || shared_bytes ||
        stream || extra)
        return INVALID;
    const bool last_gpu = (size_t)taken + 1 == setting("CUDA_GPUS", 1);
    if ((++launches == setting("CUDA_FAILING_LAUNCH", 0) && last_gpu) ||
        points_to_host(arguments[0], sizeof(Launch)))
        sticky = ILLEGAL_ADDRESS;
    void (*entry)(Launch);
    memcpy((void *)&entry, (void *)&function, sizeof entry);
    expose(true);
    for (uint64_t n = 0; n < threads && !sticky; n++) {
        *thread_number = (unsigned)((n * prime + launches) % threads);
        entry(*(const Launch *)arguments[0]);
    }
    expose(false);
    return 0;
}
