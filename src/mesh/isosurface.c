/* The surface is built up by dimension. It crosses an edge at a point. In a square, a cube or a
 * hypercube it is the cone from one apex over the pieces in the faces. */
#include "mesh/isosurface.h"

#include <math.h>

/* Along each axis a face of any dimension lies at 0, lies at 1, or spans the cube. These are the
 * ternary digits of its number, so a face comes after those that bound it. */
enum { SPANS = 2, MAX_FACES = 81 };
static const int power_of_3[] = {1, 3, 9, 27, MAX_FACES};

typedef struct {
    int dimension;
    int axis[MAX_CUBE_AXES];           /* those that it spans */
    const Cut *side[MAX_CUBE_AXES][2]; /* its two bounding faces along each of them */
} Face;

/* The cone over a side's piece, but for a factor that all sides share: base times height. The
 * height has one component across the side, and one along the piece's normal within it. */
static double cone_size(const Cut *base, int across, const double *apex) {
    double area2 = 0, along = 0;
    for (int a = 0; a < MAX_CUBE_AXES; a++) {
        area2 += base->normal[a] * base->normal[a];
        along += base->normal[a] * (apex[a] - base->centre[a]);
    }
    double height = apex[across] - base->centre[across];
    return sqrt(area2 * height * height + along * along);
}

static void find_centroid(const Face *face, double *centre) {
    double apex[MAX_CUBE_AXES] = {0}, shift[MAX_CUBE_AXES] = {0}, total = 0;
    int pieces = 0;
    for (int s = 0; s < 2 * face->dimension; s++) {
        const Cut *base = face->side[s / 2][s % 2];
        pieces += base->crossed;
        for (int a = 0; base->crossed && a < MAX_CUBE_AXES; a++)
            apex[a] += base->centre[a];
    }
    for (int a = 0; a < MAX_CUBE_AXES; a++)
        apex[a] /= pieces;
    for (int s = 0; s < 2 * face->dimension; s++) {
        const Cut *base = face->side[s / 2][s % 2];
        double size = base->crossed ? cone_size(base, face->axis[s / 2], apex) : 0;
        total += size;
        for (int a = 0; a < MAX_CUBE_AXES; a++)
            shift[a] += size * (base->centre[a] - apex[a]);
    }
    /* The centroid of a cone of dimension k lies k/(k + 1) of the way from its apex to its base. */
    double reach = total > 0 ? (face->dimension - 1) / (face->dimension * total) : 0;
    for (int a = 0; a < MAX_CUBE_AXES; a++)
        centre[a] = apex[a] + reach * shift[a];
}

/* By Gauss's theorem the normal balances the sides' inner parts. The inner volume is the sum of the
 * pyramids over those parts, from a point of the surface. */
static void close_piece(const Face *face, Cut *cut) {
    for (int k = 0; k < face->dimension; k++) {
        int a = face->axis[k];
        double lower = face->side[k][0]->inside, upper = face->side[k][1]->inside;
        cut->normal[a] = lower - upper;
        cut->inside += (cut->centre[a] * lower + (1 - cut->centre[a]) * upper) / face->dimension;
    }
}

static Cut cut_face(int axes, const double *values, const Cut *cuts, int number) {
    Face face = {0};
    int corner = 0;
    bool crossed = false;
    for (int a = 0, digits = number; a < axes; a++, digits /= 3) {
        if (digits % 3 != SPANS) {
            corner |= digits % 3 << a;
            continue;
        }
        const Cut *upper = &cuts[number - power_of_3[a]], *lower = upper - power_of_3[a];
        crossed |= lower->crossed || upper->crossed || lower->inside != upper->inside;
        face.side[face.dimension][0] = lower;
        face.side[face.dimension][1] = upper;
        face.axis[face.dimension++] = a;
    }
    if (!crossed)
        return (Cut){.inside = values[corner] > 0};
    Cut cut = {.crossed = true};
    if (face.dimension == 1) {
        for (int a = 0; a < axes; a++)
            cut.centre[a] = corner >> a & 1;
        double from = values[corner], to = values[corner | 1 << face.axis[0]];
        cut.centre[face.axis[0]] = from / (from - to);
    } else
        find_centroid(&face, cut.centre);
    close_piece(&face, &cut);
    return cut;
}

Cut cube_cut(int axes, const double *values) {
    Cut cuts[MAX_FACES];
    int whole = power_of_3[axes] - 1;
    for (int number = 0; number < whole; number++)
        cuts[number] = cut_face(axes, values, cuts, number);
    return cut_face(axes, values, cuts, whole);
}

void cube_weights(int axes, const double *point, double *weights) {
    weights[0] = 1;
    for (int a = 0; a < axes; a++)
        for (int corner = 0; corner < 1 << a; corner++) {
            weights[corner | 1 << a] = weights[corner] * point[a];
            weights[corner] *= 1 - point[a];
        }
}
