#include "output/xdmf.h"

#include <stdlib.h>

#include "io/directory.h"

static void append_dataset(Text *text, const char *shape, int snapshot, const char *name) {
    text_append(text,
                "<DataItem Dimensions=\"%s\" NumberType=\"Float\" Precision=\"8\" "
                "Format=\"HDF\">" SNAPSHOT_FILE ":/%s</DataItem>",
                shape, snapshot, name);
}

static const Axis *axis_along(const Grid *grid, int coordinate) {
    int d = 0;
    while (grid->axis[d].coordinate != coordinate)
        d++;
    return &grid->axis[d];
}

/* Every mesh has three axes, so that y and z keep their directions whichever are resolved. */
static void append_mesh(Text *text, const Grid *grid, const char *shape, int snapshot) {
    text_append(text, "<Topology TopologyType=\"3DRectMesh\" Dimensions=\"%s\"/>\n", shape);
    text_append(text, "<Geometry GeometryType=\"VXVYVZ\">\n");
    for (int coordinate = 0; coordinate < 3; coordinate++) {
        const Axis *axis = axis_along(grid, coordinate);
        if (axis->cells > 1)
            append_dataset(text, decimal(axis->cells).text, snapshot, axis_name(axis));
        else
            text_append(text, "<DataItem Dimensions=\"1\" NumberType=\"Float\" Precision=\"8\" "
                              "Format=\"XML\">0</DataItem>");
        text_append(text, "\n");
    }
    text_append(text, "</Geometry>\n");
}

char *xdmf_index(const Grid *grid, const double *times, int count, const char *const fields[],
                 int field_count) {
    char *shape = string_format("%d %d %d", axis_along(grid, 2)->cells, axis_along(grid, 1)->cells,
                                axis_along(grid, 0)->cells);
    Text text = {0};
    text_append(&text, XDMF_START "<Xdmf Version=\"2.0\">\n<Domain>\n"
                                  "<Grid Name=\"bdnk\" GridType=\"Collection\" "
                                  "CollectionType=\"Temporal\">\n");
    for (int snapshot = 0; snapshot < count; snapshot++) {
        text_append(&text, "<Grid Name=\"fluid\" GridType=\"Uniform\">\n<Time Value=\"%s\"/>\n",
                    decimal(times[snapshot]).text);
        append_mesh(&text, grid, shape, snapshot);
        for (int f = 0; f < field_count; f++) {
            text_append(&text, "<Attribute Name=\"%s\" AttributeType=\"Scalar\" Center=\"Node\">",
                        fields[f]);
            append_dataset(&text, shape, snapshot, fields[f]);
            text_append(&text, "</Attribute>\n");
        }
        text_append(&text, "</Grid>\n");
    }
    text_append(&text, "</Grid>\n</Domain>\n</Xdmf>\n");
    free(shape);
    return text.data;
}
