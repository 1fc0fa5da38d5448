/* Every mistake gives a code and a message, changes nothing, and leaves the handle usable. */
#include "support.h"

static const int64_t zero[] = {0};
static const double one[] = {1};

static int32_t add_entry(arbora_solver *s, int64_t row_owner, int64_t row, int64_t column, double value) {
    return arbora_add_matrix(s, row_owner, ARBORA_OWN, ARBORA_TRIPLETS, 2, INDICES(0, row), 2, INDICES(0, column),
                             NUMBERS(1, value), NULL);
}

static int32_t add_compressed(arbora_solver *s, int32_t layout, int64_t count, const int64_t *starts) {
    return arbora_add_matrix(s, ARBORA_ROOT, ARBORA_OWN, layout, 1, zero, count, starts, one, NULL);
}

static void null_pointers(arbora_solver *s) {
    int32_t small;
    int64_t large;
    CHECK(arbora_create(NULL) == ARBORA_ERROR_ARGUMENT);
    CHECK(arbora_interrupt(NULL) == ARBORA_ERROR_ARGUMENT);
    CHECK(arbora_solve(NULL, &small) == ARBORA_ERROR_ARGUMENT && strstr(message(NULL), "solver is null"));
    CHECK(arbora_get_capability(NULL, &small) == ARBORA_ERROR_ARGUMENT);
    CHECK(arbora_get_capability("mpi", NULL) == ARBORA_ERROR_ARGUMENT);
    CHECK(arbora_get_progress(NULL, "gap", NULL) == ARBORA_ERROR_ARGUMENT);
    OK(arbora_free(NULL));
    REFUSED(ARGUMENT, "path is null", arbora_read(s, NULL));
    REFUSED(ARGUMENT, "time is null", arbora_read_smps(s, "pension.cor", NULL, "pension.sto"));
    REFUSED(ARGUMENT, "name is null", arbora_set_option(s, NULL, "1"));
    REFUSED(ARGUMENT, "value is null", arbora_set_option(s, "threads", NULL));
    REFUSED(ARGUMENT, "value is null", arbora_get_integer(s, "rank", NULL));
    REFUSED(ARGUMENT, "buffer is null", arbora_get_option(s, "threads", 8, NULL, &large));
    REFUSED(ARGUMENT, "length is null", arbora_get_option(s, "threads", 0, NULL, NULL));
    REFUSED(ARGUMENT, "what is null", arbora_write(s, NULL, "out.csv"));
    REFUSED(ARGUMENT, "not UTF-8", arbora_set_option(s, "\xff", "1"));
}

static void calls_out_of_order(arbora_solver *s) {
    double number;
    REFUSED(ORDER, "no model", arbora_solve(s, NULL));
    REFUSED(ORDER, "arbora_begin_model", arbora_begin_shape(s, NULL, 0, NULL));
    REFUSED(ORDER, "arbora_begin_model", arbora_end_model(s));
    REFUSED(ORDER, "no event tree", arbora_alm_build(s, "linear"));
    REFUSED(ARGUMENT, "sense", arbora_begin_model(s, 0));
    OK(arbora_begin_model(s, ARBORA_MINIMIZE));
    REFUSED(ORDER, "arbora_begin_shape", arbora_add_columns(s, 1, NULL, NULL, NULL, NULL));
    REFUSED(ORDER, "arbora_begin_shape", arbora_end_shape(s, NULL));
    REFUSED(ORDER, "no node", arbora_end_model(s));
    OK(arbora_begin_shape(s, NULL, 0, NULL));
    REFUSED(ORDER, "open already", arbora_begin_shape(s, NULL, 0, NULL));
    REFUSED(ORDER, "arbora_end_shape", arbora_end_model(s));
    REFUSED(ORDER, "arbora_end_model", arbora_solve(s, NULL));
    linear_sharing(s);
    REFUSED(ORDER, "arbora_solve", arbora_get_real(s, "objective", &number));
    REFUSED(ORDER, "arbora_solve", arbora_write(s, "solution", "out.csv"));
    REFUSED(ORDER, "arbora_begin_model", arbora_add_nodes(s, 1, 1, NULL, zero, NULL, 1, one, NULL));
    REFUSED(ORDER, "arbora_alm_build", arbora_alm_frontier(s, 3, NULL));
    REFUSED(ORDER, "arbora_alm_build", arbora_alm_set_payments(s, 0, 1, 1));
    REFUSED(ORDER, "arbora_alm_frontier", arbora_alm_select_point(s, 0));
}

static void bad_shapes(arbora_solver *s) {
    begin_sharing(s);
    REFUSED(ARGUMENT, "cannot be -1", arbora_add_columns(s, -1, NULL, NULL, NULL, NULL));
    REFUSED(MEMORY, "memory", arbora_add_rows(s, INT64_MAX, NULL, NULL, NULL));
    REFUSED(MEMORY, "memory", arbora_add_columns(s, 1000000000000000, "x[]", NULL, NULL, NULL));
    REFUSED(ARGUMENT, "2 names", arbora_add_columns(s, 3, "x;y", NULL, NULL, NULL));
    REFUSED(ARGUMENT, "item 1 of upper is NaN", arbora_add_columns(s, 2, NULL, NULL, NUMBERS(1, NAN), NULL));
    REFUSED(ARGUMENT, "costs is inf", arbora_add_columns(s, 1, NULL, NULL, NULL, NUMBERS(INFINITY)));
    REFUSED(ARGUMENT, "no column 1", add_entry(s, ARBORA_ROOT, 0, 1, 1));
    REFUSED(ARGUMENT, "no row 0", add_entry(s, ARBORA_OWN, 0, 0, 1));
    REFUSED(ARGUMENT, "no row", add_entry(s, ARBORA_ROOT, INT64_MIN, 0, 1));
    REFUSED(ARGUMENT, "no owner", add_entry(s, INT64_MIN, 0, 0, 1));
    REFUSED(ARGUMENT, "NaN", add_entry(s, ARBORA_ROOT, 0, 0, NAN));
    REFUSED(ARGUMENT, "no layout", add_compressed(s, 0, 2, INDICES(0, 1)));
    REFUSED(ARGUMENT, "as many", add_compressed(s, ARBORA_TRIPLETS, 2, INDICES(0, 0)));
    REFUSED(ARGUMENT, "must rise", add_compressed(s, ARBORA_COMPRESSED_COLUMNS, 2, INDICES(0, 2)));
    REFUSED(ARGUMENT, "must rise", add_compressed(s, ARBORA_COMPRESSED_COLUMNS, 3, INDICES(0, 7, 1)));
    REFUSED(ARGUMENT, "columns is null", add_compressed(s, ARBORA_COMPRESSED_COLUMNS, 2, NULL));
    REFUSED(ARGUMENT, "values is null", arbora_add_quadratic(s, 0, 0, ARBORA_TRIPLETS, 1, zero, 1, zero, NULL, NULL));
    REFUSED(ARGUMENT, "no parameter 1", arbora_set_shape_vector(s, "cost", 0, 1, NULL, INDICES(1)));
    REFUSED(ARGUMENT, "no item 1", arbora_set_shape_vector(s, "cost", 0, 2, NUMBERS(1, 1), NULL));
    REFUSED(ARGUMENT, "column_lower", arbora_set_shape_vector(s, "lower", 0, 1, one, NULL));
    REFUSED(INPUT, "1:5", arbora_add_expression(s, ARBORA_OWN, ARBORA_OBJECTIVE, "log(prat)"));
    REFUSED(INPUT, "parent.part", arbora_add_expression(s, ARBORA_OWN, ARBORA_OBJECTIVE, "parent.part^2"));
    REFUSED(INPUT, "expression", arbora_add_expression(s, ARBORA_OWN, ARBORA_OBJECTIVE, "log(part"));
    REFUSED(ARGUMENT, "steps up", arbora_name_ancestor_columns(s, ARBORA_OWN, 0, 1, "x"));
    OK(arbora_name_ancestor_columns(s, ARBORA_PARENT, 0, 2, "x;x"));
    REFUSED(ARGUMENT, "twice", arbora_add_expression(s, ARBORA_OWN, ARBORA_OBJECTIVE, "parent.x^2"));
    const int64_t *goal = INDICES(ARBORA_OBJECTIVE);
    REFUSED(ARGUMENT, "jacobian is null",
            arbora_add_callbacks(s, 1, NULL, goal, 1, NULL, zero, 1, zero, zero, 0, NULL, NULL, gain, NULL, NULL, NULL));
    REFUSED(ARGUMENT, "no hessian column 4",
            arbora_add_callbacks(s, 1, NULL, goal, 1, NULL, zero, 1, zero, zero, 1, zero, INDICES(4), gain, slope,
                                 curvature, NULL));
    OK(arbora_set_shape_vector(s, "cost", 0, 1, NULL, zero));
    end_sharing(s);
    CHECK(integer(s, "variables") == 3 && integer(s, "constraints") == 1);
    NEAR(optimum(s), 36);
}

static void bad_nodes(arbora_solver *s) {
    const int64_t *root = INDICES(0, 0);
    int64_t first;
    begin_sharing(s);
    OK(arbora_set_shape_vector(s, "cost", 0, 1, NULL, zero));
    OK(arbora_end_shape(s, NULL));
    REFUSED(ARGUMENT, "is the root", arbora_add_nodes(s, 0, 1, NULL, zero, NULL, 0, NULL, NULL));
    REFUSED(ARGUMENT, "0 rows", arbora_add_nodes(s, 1, 1, NULL, INDICES(ARBORA_NONE), NULL, 1, one, NULL));
    OK(arbora_add_nodes(s, 0, 1, NULL, INDICES(ARBORA_NONE), NULL, 0, NULL, NULL));
    REFUSED(ARGUMENT, "no shape 2", arbora_add_nodes(s, 2, 1, NULL, zero, NULL, 1, one, NULL));
    REFUSED(ARGUMENT, "parents is null", arbora_add_nodes(s, 1, 1, NULL, NULL, NULL, 1, one, NULL));
    REFUSED(ARGUMENT, "1 each", arbora_add_nodes(s, 1, 2, NULL, root, NULL, 1, one, NULL));
    REFUSED(ARGUMENT, "earlier node", arbora_add_nodes(s, 1, 2, NULL, INDICES(0, 2), NULL, 2, NUMBERS(9, 9), NULL));
    REFUSED(ARGUMENT, "NaN", arbora_add_nodes(s, 1, 2, "x;y", root, NUMBERS(0, 1), 2, NUMBERS(9, NAN), NULL));
    REFUSED(ARGUMENT, "weight is -1", arbora_add_nodes(s, 1, 2, NULL, root, NUMBERS(1, -1), 2, NUMBERS(9, 9), NULL));
    REFUSED(ARGUMENT, "shared", arbora_set_share(s, 5, 0, NULL));
    OK(arbora_add_nodes(s, 1, 2, NULL, root, NULL, 2, NUMBERS(1, 2), &first));
    OK(arbora_end_model(s));
    CHECK(first == 1 && integer(s, "variables") == 2);
    NEAR(optimum(s), 24);
}

static void bad_questions_and_changes(arbora_solver *s) {
    double numbers[3] = {7, 7, 7};
    int64_t length;
    char small[4];
    linear_sharing(s);
    NEAR(optimum(s), 36);
    REFUSED(BUFFER, "3 are needed", arbora_get_vector(s, "value", ARBORA_ALL, 2, numbers, &length));
    CHECK(length == 3 && numbers[0] == 7);
    REFUSED(BUFFER, "8 are needed", arbora_get_text(s, "status", sizeof small, small, &length));
    CHECK(length == 7 && !strcmp(small, "opt"));
    CHECK(arbora_get_message(s, sizeof small, small, NULL) == ARBORA_ERROR_BUFFER && strstr(message(s), "8 are"));
    REFUSED(ARGUMENT, "cannot be -1", arbora_get_vector(s, "value", 1, -1, numbers, NULL));
    REFUSED(ARGUMENT, "no node 4; there are 0 to 3", arbora_get_vector(s, "value", 4, 3, numbers, NULL));
    REFUSED(ARGUMENT, "reduced_cost", arbora_get_vector(s, "values", 1, 3, numbers, NULL));
    REFUSED(ORDER, "ended optimal", arbora_get_vector(s, "certificate", 0, 3, numbers, NULL));
    REFUSED(ARGUMENT, "no node -2", arbora_get_node_integer(s, "depth", ARBORA_ALL, &length));
    REFUSED(ARGUMENT, "no row 1", arbora_get_name(s, "row", 0, 1, sizeof small, small, NULL));
    REFUSED(ARGUMENT, "no column named", arbora_find(s, "column", 1, "whole", &length));
    REFUSED(ARGUMENT, "more than one", arbora_get_by_name(s, "value", ARBORA_ALL, "part", numbers));
    REFUSED(ARGUMENT, "NaN", arbora_set_vector(s, "column_upper", ARBORA_ALL, 1, 2, NUMBERS(0, NAN)));
    REFUSED(ARGUMENT, "finite", arbora_set_vector(s, "parameter", ARBORA_ALL, 0, 2, NUMBERS(99, INFINITY)));
    REFUSED(ARGUMENT, "no column 3", arbora_set_vector(s, "cost", ARBORA_ALL, 2, 2, NUMBERS(0, 0)));
    REFUSED(ARGUMENT, "no column", arbora_set_vector(s, "cost", ARBORA_ALL, INT64_MAX, 2, NUMBERS(0, 0)));
    REFUSED(ARGUMENT, "varies", arbora_set_shared_vector(s, "cost", 1, 0, 1, one));
    REFUSED(ARGUMENT, "one node", arbora_find_blocks(s));
    REFUSED(ARGUMENT, "one node", arbora_split(s, 1, INDICES(ARBORA_NONE), NULL, 1, zero));
    REFUSED(ARGUMENT, "between 0 and 1", arbora_set_option_number(s, "tolerance", 2));
    REFUSED(ARGUMENT, "NaN", arbora_set_option_number(s, "time_limit", NAN));
    REFUSED(ARGUMENT, "0 or 1", arbora_set_option(s, "index_base", "2"));
    REFUSED(ARGUMENT, "index_base", arbora_set_option(s, "tolerence", "1e-6"));
    REFUSED(IO, "absent.mps", arbora_read(s, "absent.mps"));
    REFUSED(INPUT, "pension.tim:", arbora_read_smps(s, "bakery/bakery.cor", "pension.tim", "pension.sto"));
    REFUSED(IO, "absent/out.csv", arbora_write(s, "solution", "absent/out.csv"));
    REFUSED(UNSUPPORTED, "MPI", arbora_set_communicator(s, 0));
    NEAR(optimum(s), 36);
}

static int32_t call_back_in(void *data, const arbora_progress *progress) {
    arbora_solver *s = data;
    double number;
    CHECK(arbora_get_progress(progress, "mu", &number) == ARBORA_ERROR_ARGUMENT);
    REFUSED(BUSY, "running", arbora_solve(s, NULL));
    REFUSED(BUSY, "running", arbora_free(s));
    return 1;
}

int main(void) {
    arbora_solver *s = create();
    null_pointers(s);
    calls_out_of_order(s);
    bad_shapes(s);
    bad_nodes(s);
    bad_questions_and_changes(s);
    OK(arbora_read(s, "pension.smps"));
    OK(arbora_set_progress(s, call_back_in, s));
    CHECK(solve(s) == ARBORA_STATUS_INTERRUPTED);
    return arbora_free(s);
}
