/* The division of grids, and halos on however many ranks this is started with. */
#include "check.h"

#include "parallel/dmda.h"
#include "parallel/partition.h"

static Grid cube(int x, int y, int z, int periodic) {
    Grid grid = {.axes = 3, .axis = {{.cells = x}, {.cells = y}, {.cells = z}}};
    for (int d = 0; d < 3; d++)
        if (periodic >> d & 1)
            grid.axis[d].boundary[LOWER] = grid.axis[d].boundary[UPPER] = PERIODIC;
    return grid;
}

static Partition partition_among(const Team *team, const Grid *grid) {
    Placement placement;
    Error error;
    assert_true(placement_plan(&(Load){*grid, 1, 2, 1}, team->size, &placement, &error));
    return partition_create(team, grid, 2, &placement);
}

static void blocks_tile_a_grid_beyond_32_bits(void **state) {
    (void)state;
    Team team = team_create(MPI_COMM_WORLD);
    Grid grid = cube(1300, 1301, 1303, 0);
    Partition partition = partition_among(&team, &grid);
    const int *size = partition.block.size;
    double cells = (double)size[0] * size[1] * size[2];
    team_sum(&team, &cells, 1);
    assert_close(cells, 1300.0 * 1301 * 1303, 0);
    partition_free(&partition);
    team_free(&team);
}

static DM dmda_over(const Team *team, const Grid *grid, const int ranks[3]) {
    DM dm;
    const Axis *axis = grid->axis;
    petsc_check(DMDACreate(team->comm, &dm));
    petsc_check(DMSetDimension(dm, grid->axes));
    petsc_check(DMDASetSizes(dm, axis[0].cells, axis[1].cells, axis[2].cells));
    petsc_check(DMDASetNumProcs(dm, ranks[0], ranks[1], ranks[2]));
    petsc_check(DMDASetDof(dm, 1));
    petsc_check(DMDASetStencilWidth(dm, 2));
    petsc_check(DMSetUp(dm));
    return dm;
}

/* No number of ranks divides these sides evenly. */
static void blocks_are_those_of_a_dmda_over_the_whole_grid(void **state) {
    (void)state;
    static const int sides[][3] = {
        {29, 1, 1}, {29, 11, 1}, {11, 13, 1}, {29, 11, 13}, {11, 13, 13}};
    Team team = team_create(MPI_COMM_WORLD);
    petsc_acquire();
    for (size_t n = 0; n < sizeof sides / sizeof *sides; n++) {
        Grid grid = cube(sides[n][0], sides[n][1], sides[n][2], 0);
        grid.axes = 1 + (sides[n][1] > 1) + (sides[n][2] > 1);
        Partition partition = partition_among(&team, &grid);
        const int *ranks = partition.ranks;
        const Block largest =
            placement_largest_block(&(Placement){0, {ranks[0], ranks[1], ranks[2]}}, &grid, 2);
        DM dm = dmda_over(&team, &grid, partition.ranks);
        PetscInt start[3], size[3];
        petsc_check(DMDAGetCorners(dm, start, start + 1, start + 2, size, size + 1, size + 2));
        for (int d = 0; d < 3; d++) {
            assert_int_equal(partition.block.start[d], start[d]);
            assert_int_equal(partition.block.size[d], size[d]);
            assert_true(team.rank == 0 ? largest.size[d] == size[d] : largest.size[d] >= size[d]);
        }
        petsc_check(DMDestroy(&dm));
        partition_free(&partition);
    }
    petsc_release();
    team_free(&team);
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
    Partition partition = partition_among(team, grid);
    const Block *block = &partition.block;
    Halo *halo = halo_create(&partition, 1);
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
            for (int side = LOWER; side <= UPPER && partition.ranks[d] > 1; side++) {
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
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_tile_a_grid_beyond_32_bits),
        cmocka_unit_test(blocks_are_those_of_a_dmda_over_the_whole_grid),
        cmocka_unit_test(ghosts_hold_their_neighbours_values)};
    MPI_Init(NULL, NULL);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    MPI_Finalize();
    return failed;
}
