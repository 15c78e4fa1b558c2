/* Arrays in files and rows between ranks, on however many ranks this is started with. */
#include "check.h"

#include <hdf5.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/allocate.h"
#include "io/file.h"
#include "io/reader.h"
#include "io/writer.h"
#include "parallel/rows.h"

static Team team;
static char *path;

static int64_t place_of(const Slab *slab, int64_t i, int64_t j, int64_t k) {
    return slab->start[0] + i +
           slab->extent[0] * (slab->start[1] + j + slab->extent[1] * (slab->start[2] + k));
}

static void shares_follow_each_other_beyond_32_bits(void **state) {
    (void)state;
    const Slab arrays[] = {{.axes = 3, .extent = {1536, 1536, 1536}},
                           {.axes = 3, .extent = {1401, 1401, 729}},
                           {.axes = 3, .extent = {1 << 30, 5, 3}},
                           {.axes = 2, .extent = {301, 299, 1}},
                           slab_of_line(1401LL * 1401 * 729 * 19 / 10, 0, 0),
                           slab_of_line(0, 0, 0)};
    const int teams[] = {1, 7, 1000, 10007};
    for (const Slab *array = arrays; array < arrays + COUNT_OF(arrays); array++)
        for (const int *ranks = teams; ranks < teams + COUNT_OF(teams); ranks++) {
            const int64_t total = array->extent[0] * array->extent[1] * array->extent[2];
            int64_t next = 0;
            for (int rank = 0; rank < *ranks; rank++) {
                const Slab share = slab_share(array, rank, *ranks);
                const int64_t *count = share.count, points = (int64_t)slab_points(&share);
                if (points == 0)
                    continue;
                assert_int_equal(place_of(&share, 0, 0, 0), next);
                next += points;
                assert_int_equal(place_of(&share, count[0] - 1, count[1] - 1, count[2] - 1),
                                 next - 1);
                assert_true(points <= 4 * (total / *ranks) || points <= 1 << 17);
            }
            assert_int_equal(next, total);
        }
}

static void a_checksum_tells_places_beyond_32_bits(void **state) {
    (void)state;
    const Slab corner = {3, {2048, 2048, 2048}, {2047, 2047, 2047}, {1, 1, 1}};
    const Slab end = slab_of_line(1LL << 33, (1LL << 33) - 1, 1);
    const Slab middle = slab_of_line(1LL << 33, (1LL << 32) - 1, 1);
    const double value = 1;
    assert_int_equal(slab_checksum(&corner, &value), slab_checksum(&end, &value));
    assert_int_not_equal(slab_checksum(&middle, &value), slab_checksum(&end, &value));
}

/* Of a dataset in chunks, only the one that is written takes room. */
static void the_end_of_a_line_beyond_32_bits_is_read(void **state) {
    (void)state;
    if (team.rank > 0)
        return;
    const hsize_t extent = 5000000000, count = 2, start = extent - count;
    const hid_t file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t space = H5Screate_simple(1, &extent, NULL), two = H5Screate_simple(1, &count, NULL);
    const hid_t layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_chunk(layout, 1, &count);
    const hid_t data =
        H5Dcreate2(file, "line", H5T_NATIVE_DOUBLE, space, H5P_DEFAULT, layout, H5P_DEFAULT);
    H5Sselect_hyperslab(space, H5S_SELECT_SET, &start, NULL, &count, NULL);
    assert_true(H5Dwrite(data, H5T_NATIVE_DOUBLE, two, space, H5P_DEFAULT, (double[]){3, 4}) >= 0);
    H5Dclose(data);
    H5Pclose(layout);
    H5Sclose(two);
    H5Sclose(space);
    H5Fclose(file);

    Error error;
    Reader *reader = reader_open(path, &error);
    Slab slab;
    assert_true(reader_shape(reader, "line", &slab, &error));
    assert_int_equal(slab_points(&slab), extent);
    double values[3];
    slab = slab_of_line(slab.extent[0], slab.extent[0] - 3, 3);
    assert_true(reader_read(reader, "line", &slab, values, &error));
    assert_true(values[0] == 0 && values[1] == 3 && values[2] == 4);
    reader_close(reader);
}

/* The grid lies on `owners` ranks from `first` on, divided along axis d. The others have no points,
 * and no field. */
static Block block_among(const Grid *grid, int d, int first, int owners) {
    const bool owns = team.rank >= first && team.rank < first + owners;
    const int place = owns ? team.rank - first : 0, cells = grid->axis[d].cells;
    Block block = {.grid = *grid, .halo = 1};
    for (int a = 0; a < 3; a++)
        block.size[a] = grid->axis[a].cells;
    block.start[d] = cells * place / owners;
    block.size[d] = cells * (place + 1) / owners - block.start[d];
    block.size[0] = owns ? block.size[0] : 0;
    return block;
}

/* Each point's place in the grid is either set as its value, or compared with it. */
static void number_points(const Block *block, const Field *field, bool set) {
    const Slab slab = slab_of_block(block);
    const Box box = block_interior(block);
    int index[3];
    for (size_t n = 0; n < box_points(&box); n++) {
        box_point(&box, n, index);
        const double place = (double)place_of(&slab, index[0], index[1], index[2]);
        if (set)
            *field_point(field, 0, index) = place;
        assert_close(*field_point(field, 0, index), place, 0);
    }
}

static void write_and_read(const Block *from, const Block *to) {
    Field written = from->size[0] ? field_create(from, 1) : (Field){0};
    Field read = to->size[0] ? field_create(to, 1) : (Field){0};
    Error error;
    number_points(from, &written, true);
    Writer *writer = writer_create(&team, path, 0, &error);
    writer_field(writer, "place", from, &written, 0);
    assert_true(writer_publish(writer, &error));
    Reader *reader = reader_open(path, &error);
    assert_true(reader_field(reader, &team, "place", to, &read, 0, &error));
    reader_close(reader);
    number_points(to, &read, false);
    field_free(&written);
    field_free(&read);
}

static void any_rank_may_have_an_empty_block(void **state) {
    (void)state;
    const Grid grids[] = {{.axes = 1, .axis = {{.cells = 100001}, {.cells = 1}, {.cells = 1}}},
                          {.axes = 2, .axis = {{.cells = 9}, {.cells = 7}, {.cells = 1}}},
                          {.axes = 3, .axis = {{.cells = 409}, {.cells = 167}, {.cells = 2}}}};
    const int half = (team.size + 1) / 2;
    for (const Grid *grid = grids; grid < grids + COUNT_OF(grids); grid++) {
        const Block all = block_among(grid, 0, 0, team.size), first = block_among(grid, 0, 0, 1);
        const Block last = block_among(grid, grid->axes > 1, team.size - half, half);
        write_and_read(&all, &last);
        write_and_read(&last, &first);
        write_and_read(&first, &all);
    }
}

/* The last rank's share differs from what its checksum was made of. */
static void damage_in_one_share_is_seen_by_all(void **state) {
    (void)state;
    const Slab slab = slab_of_line(200000, 0, team.rank == 0 ? 200000 : 0);
    double *values = allocate(slab_points(&slab), sizeof *values);
    Error error;
    Writer *writer = writer_create(&team, path, 0, &error);
    writer_slab(writer, "zeros", &slab, values);
    free(values);
    assert_true(writer_publish(writer, &error));
    FILE *file = team.rank == 0 ? fopen(path, "r+b") : NULL;
    if (file)
        assert_true(fseek(file, -9999, SEEK_END) == 0 && fputc(1, file) == 1 && fclose(file) == 0);
    MPI_Barrier(team.comm);
    Reader *reader = reader_open(path, &error);
    assert_null(reader_slab(reader, &team, "zeros", &slab, &error));
    assert_non_null(strstr(error.message, "fails its checksum"));
    reader_close(reader);
}

/* All start on the last rank, in reverse. On up to 4 ranks, each gets more than one message holds.
 */
static void rows_travel_in_pieces(void **state) {
    (void)state;
    enum { COUNT = 20000, WIDTH = 233 };
    Rows rows = {.width = WIDTH};
    for (int n = COUNT - 1; n >= 0 && team.rank == team.size - 1; n--) {
        double *row = rows_append(&rows);
        for (int v = 0; v < WIDTH; v++)
            row[v] = n * WIDTH + v;
    }
    const size_t start = rows_sort(&team, &rows);
    assert_int_equal(team_sum_bits(&team, rows.count), COUNT);
    assert_close((double)rows.count * team.size, COUNT, 0.05 * COUNT);
    for (size_t n = 0; n < rows.count * WIDTH; n++)
        assert_close(rows.values[n], (double)(start * WIDTH + n), 0);
    free(rows.values);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(shares_follow_each_other_beyond_32_bits),
                                       cmocka_unit_test(a_checksum_tells_places_beyond_32_bits),
                                       cmocka_unit_test(the_end_of_a_line_beyond_32_bits_is_read),
                                       cmocka_unit_test(any_rank_may_have_an_empty_block),
                                       cmocka_unit_test(damage_in_one_share_is_seen_by_all),
                                       cmocka_unit_test(rows_travel_in_pieces)};
    MPI_Init(NULL, NULL);
    team = team_create(MPI_COMM_WORLD);
    path = team_share(&team, team.rank == 0 ? path_unfinished("test_files") : NULL);
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    unlink(path);
    free(path);
    team_free(&team);
    MPI_Finalize();
    return failed;
}
