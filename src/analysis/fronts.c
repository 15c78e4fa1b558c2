#include "analysis/fronts.h"

#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"

/* Two levels are compared in patches of this many coarse cells along each axis, or of more if there
 * would be too many patches to share. */
enum { LEAST_PATCH_BITS = 2, MOST_PATCHES = 1 << 16 };

/* A front ends where its slope has fallen to this share of the largest. */
static const double FOOT = 0.1;

/* A lesser front counts if it rises in one cell by the first share of the whole steepest front. The
 * limiters distort gentle slopes, so below the second share of the steepest only a jump counts. */
static const double LEAST_STEP = 2e-4, GENTLE = 0.25;

/* The front that is followed gives way to another once it is less steep than this share of it. */
static const double RIVAL = 0.95;

Profile profile_create(const Level *level, double T_min) {
    const Model *model = &level->problem->model;
    const int temperature = model_find_role(model, TEMPERATURE);
    Profile profile = {.level = level,
                       .temperature = -1,
                       .T_min = T_min,
                       .selection = selection_of_role(model, SHOWS_FRONT)};
    profile.count = profile.selection.count;
    if (temperature >= 0 && T_min > 0) {
        profile.temperature = selection_add(&profile.selection, model, temperature);
        profile.T = field_create(&level->stepper.block, 1);
    }
    return profile;
}

void profile_free(Profile *profile) {
    field_free(&profile->T);
}

void profile_store(const Profile *profile, const Strip *strip, const Observation *observation) {
    const Field *field = level_scratch(profile->level);
    const size_t bytes = (size_t)strip->length * sizeof(double);
    for (int k = 0; k < profile->count; k++)
        memcpy(field_point(field, k, strip->index), observation->field[k], bytes);
    if (profile->temperature >= 0)
        memcpy(field_point(&profile->T, 0, strip->index), observation->field[profile->temperature],
               bytes);
}

static void store_box(const Profile *profile, Box box) {
    Observation observation;
    for (Strip strip = {0}; box_next_strip(&box, &strip);) {
        level_observe(profile->level, &profile->selection, &strip, &observation);
        profile_store(profile, &strip, &observation);
    }
}

void profile_complete(const Profile *profile) {
    const Block *block = &profile->level->stepper.block;
    for (int d = 0; d < block->grid.axes; d++)
        store_box(profile, block_ghosts(block, d, UPPER, 1));
}

void profile_fill(const Profile *profile) {
    store_box(profile, block_interior(&profile->level->stepper.block));
    profile_complete(profile);
}

/* The block's points that are in the grid and in no absorbing layer, with their upper neighbours
 * along axis d. */
static Box intervals(const Block *block, int d) {
    const Axis *axis = &block->grid.axis[d];
    const int end = axis_intervals(axis) - axis_layer_points(axis, UPPER) - block->start[d];
    Box box = block_between_layers(block);
    box.to[d] = clamp_index(end, box.from[d], box.to[d]);
    return box;
}

double profile_largest_slope(const Profile *profile) {
    const Stepper *stepper = &profile->level->stepper;
    const Field *field = level_scratch(profile->level);
    double largest = 0;
    for (int d = 0; d < stepper->block.grid.axes; d++) {
        const Box box = intervals(&stepper->block, d);
        double step = 0;
        for (Strip strip = {0}; box_next_strip(&box, &strip);) {
            const double *y = field_point(field, 0, strip.index), *next = y + field->step[d];
            for (int i = 0; i < strip.length; i++)
                step = greater(fabs(next[i] - y[i]), step);
        }
        largest = greater(step * stepper->inverse_spacing[d], largest);
    }
    team_max(profile->level->team, &largest, 1);
    return largest;
}

/* The slopes of the kth field, or of its logarithm, along axis d; not known where it is cold. */
static void slopes_on(const Profile *profile, int k, int d, const Strip *strip, double *slopes) {
    const Level *level = profile->level;
    const Field *field = level_scratch(level);
    const ptrdiff_t step = field->step[d];
    const double *y = field_point(field, k, strip->index);
    const double inverse_spacing = level->stepper.inverse_spacing[d];
    for (int i = 0; i < strip->length; i++)
        slopes[i] = (y[i + step] - y[i]) * inverse_spacing;
    const double *T = profile->temperature >= 0 ? field_point(&profile->T, 0, strip->index) : NULL;
    for (int i = 0; T && i < strip->length; i++)
        slopes[i] = T[i] < profile->T_min || T[i + step] < profile->T_min ? NAN : slopes[i];
    if (level->problem->model.observable[profile->selection.field[k]].roles & LOGARITHMIC)
        for (int i = 0; i < strip->length; i++)
            slopes[i] *= 2 / (y[i + step] + y[i]);
}

/* The steepest slope in each patch of the whole grid. */
typedef struct {
    int bits; /* a patch is 2^bits points long */
    int size[3], count;
    double *slope, *point;
} Patches;

static Patches patches_create(const Grid *coarse, int depth) {
    Patches patches = {0};
    double count = INFINITY;
    for (int bits = LEAST_PATCH_BITS; count > MOST_PATCHES; bits++) {
        patches.bits = bits + depth;
        count = 1;
        for (int d = 0; d < 3; d++)
            count *= patches.size[d] = ((coarse->axis[d].cells - 1) >> bits) + 1;
    }
    patches.count = (int)count;
    patches.slope = allocate(2 * (size_t)count, sizeof(double));
    patches.point = patches.slope + patches.count;
    return patches;
}

static int patch_at(const Patches *patches, const int index[3]) {
    const int bits = patches->bits;
    return ((index[2] >> bits) * patches->size[1] + (index[1] >> bits)) * patches->size[0] +
           (index[0] >> bits);
}

static void patches_raise(Patches *patches, const Block *block, const Strip *strip,
                          const double *slopes) {
    const int *start = block->start, *at = strip->index, x = start[0] + at[0];
    const int row = patch_at(patches, (int[]){0, start[1] + at[1], start[2] + at[2]});
    const double first = point_number(block, strip);
    for (int i = 0; i < strip->length; i++) {
        const int p = row + ((x + i) >> patches->bits);
        if (slopes[i] > patches->slope[p] ||
            (slopes[i] == patches->slope[p] && first + i < patches->point[p])) {
            patches->slope[p] = slopes[i];
            patches->point[p] = first + i;
        }
    }
}

/* The steepest slope of all: of which field, and along which axis. */
typedef struct {
    Maximum maximum;
    int k, d;
} Steepest;

/* The square of the distance between two places, in coordinates, and the short way round. */
static double distance2(const Grid *grid, const double one[3], const double other[3]) {
    double sum = 0;
    for (int d = 0; d < grid->axes; d++) {
        const Axis *axis = &grid->axis[d];
        const double apart = one[d] - other[d];
        sum += square(axis_periodic(axis) ? remainder(apart, axis->to - axis->from) : apart);
    }
    return sum;
}

/* The slopes that rival the steepest, and lie nearer to the followed place than to it. */
typedef struct {
    Peak steepest;
    const double *followed;
} Rivals;

static void keep_rivals(const Rivals *rivals, const Block *block, const Strip *strip,
                        double *slopes) {
    const Grid *grid = &block->grid;
    for (int i = 0; i < strip->length; i++) {
        bool kept = slopes[i] >= RIVAL * rivals->steepest.value;
        if (kept) {
            const Peak here = maximum_peak(grid, (Maximum){0, point_number(block, strip) + i}, 0);
            kept = distance2(grid, here.position, rivals->followed) <
                   distance2(grid, here.position, rivals->steepest.position);
        }
        slopes[i] = kept ? slopes[i] : NAN;
    }
}

/* Either may be NULL. */
static Steepest scan_slopes(const Profile *profile, Patches *patches, const Rivals *rivals) {
    const Block *block = &profile->level->stepper.block;
    const int axes = block->grid.axes, count = profile->count * axes;
    Maximum maxima[3 * MAX_VARIABLES];
    for (int m = 0; m < count; m++) {
        const Box box = intervals(block, m % axes);
        maxima[m] = NO_MAXIMUM;
        for (Strip strip = {0}; box_next_strip(&box, &strip);) {
            Row slopes;
            slopes_on(profile, m / axes, m % axes, &strip, slopes);
            for (int i = 0; i < strip.length; i++)
                slopes[i] = fabs(slopes[i]);
            if (rivals)
                keep_rivals(rivals, block, &strip, slopes);
            maximum_raise(&maxima[m], point_number(block, &strip), slopes, strip.length);
            if (patches)
                patches_raise(patches, block, &strip, slopes);
        }
    }
    maxima_share(profile->level->team, maxima, count);
    Steepest steepest = {NO_MAXIMUM, 0, 0};
    for (int m = 0; m < count; m++)
        if (maxima[m].value > steepest.maximum.value)
            steepest = (Steepest){maxima[m], m / axes, m % axes};
    return steepest;
}

/* This rank's slopes on the grid line through the steepest, and their offsets from it in cells. */
typedef struct {
    double slope, offset;
} LinePoint;

static int sample_line(const Profile *profile, const Steepest *steepest, LinePoint *line) {
    const Block *block = &profile->level->stepper.block;
    const int d = steepest->d;
    const Axis *axis = &block->grid.axis[d];
    int centre[3], n = 0;
    point_indices(&block->grid, steepest->maximum.point, centre);
    Box box = intervals(block, d);
    for (int e = 0; e < 3; e++) {
        const int own = centre[e] - block->start[e];
        if (e != d && (own < 0 || own >= block->size[e]))
            return 0;
        box.from[e] = e == d ? box.from[e] : own;
        box.to[e] = e == d ? box.to[e] : own + 1;
    }
    for (Strip strip = {0}; box_next_strip(&box, &strip);) {
        Row slopes;
        slopes_on(profile, steepest->k, d, &strip, slopes);
        for (int i = 0; i < strip.length; i++, n++) {
            double offset = block->start[d] + box.from[d] + n - centre[d];
            if (axis_periodic(axis) && 2 * fabs(offset) > axis->cells)
                offset -= copysign(axis->cells, offset);
            line[n] = (LinePoint){slopes[i], offset};
        }
    }
    return n;
}

/* Prandtl's thickness: the front's whole rise over its largest slope. */
static double measure_width(const Profile *profile, const Steepest *steepest) {
    const Team *team = profile->level->team;
    const Block *block = &profile->level->stepper.block;
    LinePoint *line = allocate((size_t)block->size[steepest->d], sizeof *line);
    const int n = sample_line(profile, steepest, line);
    double peak = -INFINITY, feet[] = {-INFINITY, -INFINITY}, cells = 0;
    for (int i = 0; i < n; i++)
        peak = line[i].offset == 0 ? line[i].slope : peak;
    team_max(team, &peak, 1);
    for (int i = 0; i < n; i++) {
        double *foot = &feet[line[i].offset > 0]; /* minus its distance */
        if (!(line[i].slope / peak >= FOOT))
            *foot = greater(-fabs(line[i].offset), *foot);
    }
    team_max(team, feet, 2);
    for (int i = 0; i < n; i++)
        if (line[i].offset > feet[0] && line[i].offset < -feet[1])
            cells += line[i].slope / peak;
    team_sum(team, &cells, 1);
    free(line);
    return cells * axis_spacing(&block->grid.axis[steepest->d]);
}

/* The largest slope in a patch and those around it. */
static double steepest_around(const Patches *patches, const Grid *grid, int p) {
    const int *size = patches->size;
    const int centre[] = {p % size[0], p / size[0] % size[1], p / size[0] / size[1]};
    const int neighbours = grid->axes == 1 ? 3 : grid->axes == 2 ? 9 : 27;
    double largest = 0;
    for (int n = 0; n < neighbours; n++) {
        int at[] = {0, 0, 0};
        for (int d = 0, rest = n; d < fewer(grid->axes, 3); d++, rest /= 3) {
            const int i = centre[d] + rest % 3 - 1;
            at[d] = axis_periodic(&grid->axis[d]) ? (i + size[d]) % size[d]
                                                  : clamp_index(i, 0, size[d] - 1);
        }
        largest = greater(patches->slope[(at[2] * size[1] + at[1]) * size[0] + at[0]], largest);
    }
    return largest;
}

/* The coarse level may have the front a little to one side, or not in its judged fluid at all. */
static double growth_in(const Patches *fine, const Patches *coarse, const Grid *grid, int p) {
    const double before = steepest_around(coarse, grid, p);
    return before > 0 ? fine->slope[p] / before : 1;
}

/* A front is a patch that is steeper than all around it. Returns the one that grows most. */
static int sharpest_patch(const Patches *fine, const Patches *coarse, const Grid *grid,
                          int steepest, double least_slope) {
    int sharpest = steepest;
    double largest = growth_in(fine, coarse, grid, steepest);
    for (int p = 0; p < fine->count; p++) {
        if (fine->slope[p] < least_slope || fine->slope[p] <= largest * coarse->slope[p] ||
            fine->slope[p] < steepest_around(fine, grid, p))
            continue;
        const double growth = growth_in(fine, coarse, grid, p);
        const bool gentle = fine->slope[p] < GENTLE * fine->slope[steepest];
        if (growth > largest && (!gentle || growth > DISCONTINUOUS_ABOVE)) {
            sharpest = p;
            largest = growth;
        }
    }
    return sharpest;
}

static void compare_levels(const Profile *profile, const Profile *next, Patches *fine,
                           const Steepest *steepest, Fronts *fronts) {
    const Level *level = profile->level;
    const Grid *grid = &level->stepper.block.grid;
    Patches coarse = patches_create(&next->level->stepper.block.grid, 0);
    scan_slopes(next, &coarse, NULL);
    team_max(level->team, coarse.slope, coarse.count);

    double *own = allocate((size_t)fine->count, sizeof *own);
    memcpy(own, fine->slope, (size_t)fine->count * sizeof *own);
    team_max(level->team, fine->slope, fine->count);
    int index[3];
    point_indices(grid, steepest->maximum.point, index);
    const int main = patch_at(fine, index);
    const double rise = steepest->maximum.value * fronts->width;
    const int p = sharpest_patch(fine, &coarse, grid, main,
                                 LEAST_STEP * rise * level->stepper.inverse_spacing[steepest->d]);
    Maximum place = {own[p], fine->point[p]};
    maxima_share(level->team, &place, 1);
    fronts->growth = growth_in(fine, &coarse, grid, main);
    fronts->sharpest = maximum_peak(grid, place, level->t);
    fronts->sharpest.value = growth_in(fine, &coarse, grid, p);
    free(own);
    free(coarse.slope);
}

/* Mirror images are equally steep but for round-off, or for where the grid's points fall. A rival
 * within the steepest's own width is only its flank. */
static void keep_to_followed(const Profile *profile, const double followed[3], Steepest *steepest,
                             double *width) {
    const Grid *grid = &profile->level->stepper.block.grid;
    const Rivals rivals = {maximum_peak(grid, steepest->maximum, 0), followed};
    if (!(distance2(grid, rivals.steepest.position, followed) > square(*width)))
        return;
    const Steepest rival = scan_slopes(profile, NULL, &rivals);
    const Peak place = maximum_peak(grid, rival.maximum, 0);
    if (distance2(grid, rivals.steepest.position, place.position) > square(*width)) {
        *steepest = rival;
        *width = measure_width(profile, steepest);
    }
}

Fronts find_fronts(const Profile *fine, const Profile *coarse, const double followed[3]) {
    const Level *level = fine->level;
    const Grid *grid = &level->stepper.block.grid;
    Patches patches = coarse ? patches_create(&coarse->level->stepper.block.grid, 1) : (Patches){0};
    Steepest steepest = scan_slopes(fine, coarse ? &patches : NULL, NULL);
    const double length = grid->axis[steepest.d].to - grid->axis[steepest.d].from;
    Fronts fronts = {NO_PEAK, NAN, NAN, NO_PEAK};
    if (steepest.maximum.value * length >= 1e-8) {
        fronts.width = measure_width(fine, &steepest);
        keep_to_followed(fine, followed, &steepest, &fronts.width);
        fronts.steepest = maximum_peak(grid, steepest.maximum, level->t);
        fronts.steepest.position[steepest.d] += axis_spacing(&grid->axis[steepest.d]) / 2;
        if (coarse)
            compare_levels(fine, coarse, &patches, &steepest, &fronts);
    } else if (coarse && steepest.maximum.value >= 0) { /* the flow is uniform */
        fronts.growth = fronts.sharpest.value = 1;
    }
    free(patches.slope);
    return fronts;
}
