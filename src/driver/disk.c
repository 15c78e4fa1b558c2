#include "driver/disk.h"

#include <math.h>

#include "driver/schedule.h"
#include "output/checkpoint.h"
#include "output/snapshot.h"
#include "output/surface.h"

/* A checkpoint holds the surface too, so a second one takes more than surface.h5. */
Disk disk_needed(const Output *output, const Ladder *ladder, double end, double elements) {
    const Config *config = &ladder->problem->config;
    const double last = output->last_output;
    Disk disk = {.snapshots = isnan(last) ? schedule_snapshots(config, end)
                                          : (int)ceil((end - last) / config->every),
                 .snapshot = snapshot_bytes(output, ladder),
                 .checkpoint = checkpoint_bytes(ladder, elements),
                 .surface = surface_bytes(ladder->problem, elements)};
    disk.left = disk.snapshots * disk.snapshot + disk.checkpoint + disk.surface;
    disk.most = disk.snapshots * disk.snapshot + 2 * disk.checkpoint;
    return disk;
}
