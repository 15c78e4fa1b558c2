/* The division of grids, and halos on however many ranks this is started with. */
#include "check.h"

#include "parallel/partition.h"

static Grid cube(int x, int y, int z, int periodic) {
    Grid grid = {.axes = 3, .axis = {{.cells = x}, {.cells = y}, {.cells = z}}};
    for (int d = 0; d < 3; d++)
        if (periodic >> d & 1)
            grid.axis[d].boundary[LOWER] = grid.axis[d].boundary[UPPER] = PERIODIC;
    return grid;
}

static void blocks_tile_a_grid_beyond_32_bits(void **state) {
    (void)state;
    Grid grid = cube(1300, 1301, 1302, 0);
    int ranks[3];
    Error error;
    assert_true(partition_plan(&grid, 2, 3000, ranks, &error));
    Block first = partition_block(&grid, 2, ranks, 0);
    double cells = 0;
    for (int rank = 0; rank < 3000; rank++) {
        Block block = partition_block(&grid, 2, ranks, rank);
        cells += (double)block.size[0] * block.size[1] * block.size[2];
        for (int d = 0; d < 3; d++)
            assert_true(block.size[d] == first.size[d] || block.size[d] == first.size[d] - 1);
    }
    assert_close(cells, 1300.0 * 1301 * 1302, 0);
}

/* A number that names a variable at a point of the grid; 0 beyond a bounded edge. */
static double label(const Block *block, int variable, const int index[3]) {
    double number = 1 + variable;
    for (int d = 0; d < 3; d++) {
        const Axis *axis = &block->grid.axis[d];
        int i = block->start[d] + index[d];
        if (!axis_periodic(axis) && (i < 0 || i >= axis->cells))
            return 0;
        number = 100 * number + (i + axis->cells) % axis->cells;
    }
    return number;
}

static Field labelled(const Block *block, int variables) {
    Field field = field_create(block, variables);
    Box box = block_interior(block);
    int index[3];
    for (size_t n = 0; n < box_points(&box); n++) {
        box_point(&box, n, index);
        for (int v = 0; v < variables; v++)
            *field_point(&field, v, index) = label(block, v, index);
    }
    return field;
}

static void assert_labelled(const Block *block, const Field *field, const Box *box) {
    int index[3];
    for (size_t n = 0; n < box_points(box); n++) {
        box_point(box, n, index);
        for (int v = 0; v < field->variables; v++)
            assert_close(*field_point(field, v, index), label(block, v, index), 0);
    }
}

static void exchange_on(const Team *team, const Grid *grid) {
    int ranks[3];
    Error error;
    assert_true(partition_plan(grid, 2, team->size, ranks, &error));
    Partition partition = partition_create(team, grid, 2, ranks);
    const Block *block = &partition.block;
    Halo *halo = halo_create(&partition, block, 1);
    Field fields[] = {labelled(block, 1), labelled(block, 7), labelled(block, 7)};
    for (int f = 0; f < 3; f++)
        halo_send(halo, &fields[f]);
    Box all = block_interior(block);
    for (int d = 0; d < 3; d++) {
        all.from[d] -= 2;
        all.to[d] += 2;
    }
    for (int f = 2; f >= 0; f--) {
        halo_receive(halo, &fields[f]);
        for (int d = 0; d < 3; d++)
            for (int side = LOWER; side <= UPPER && ranks[d] > 1; side++) {
                Box ghosts = block_ghosts(block, d, side, 2);
                assert_labelled(block, &fields[f], &ghosts);
            }
        halo_exchange_with_corners(halo, &fields[f]);
        assert_labelled(block, &fields[f], &all);
        field_free(&fields[f]);
    }
    halo_free(halo);
    partition_free(&partition);
}

static void ghosts_hold_their_neighbours_values(void **state) {
    (void)state;
    Team team = team_create(MPI_COMM_WORLD);
    for (int periodic = 0; periodic < 8; periodic++) {
        Grid even = cube(5, 9, 9, periodic), wide = cube(23, 7, 3, periodic);
        exchange_on(&team, &even);
        exchange_on(&team, &wide);
    }
    double values[] = {team.rank, -team.rank};
    Reduction reduction = team_max_begin(&team, values, 2);
    team_max_end(&reduction);
    assert_true(values[0] == team.size - 1 && values[1] == 0);
    team_free(&team);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(blocks_tile_a_grid_beyond_32_bits),
                                       cmocka_unit_test(ghosts_hold_their_neighbours_values)};
    MPI_Init(NULL, NULL);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    MPI_Finalize();
    return failed;
}
