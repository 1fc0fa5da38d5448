/* Linear and quadratic models: building, results, changes and verdicts. */
#include "support.h"

/* Buy at 1 today, or at 4 once the demand of 10 or 20 is known. Indices count from `b`. */
static void build_shop(arbora_solver *s, int64_t b, int32_t layout) {
    const int64_t index[] = {b}, starts[] = {b, b + 1};
    const int by_row = layout == ARBORA_COMPRESSED_ROWS, by_column = layout == ARBORA_COMPRESSED_COLUMNS;
    int64_t root, day, first;
    OK(arbora_set_option_number(s, "index_base", (double)b));
    OK(arbora_begin_model(s, ARBORA_MINIMIZE));
    OK(arbora_begin_shape(s, "today", 0, NULL));
    OK(arbora_add_columns(s, 1, "early", NULL, NULL, NUMBERS(1)));
    OK(arbora_set_shape_vector(s, "constant", b, 1, NUMBERS(100), NULL));
    OK(arbora_end_shape(s, &root));
    OK(arbora_begin_shape(s, "day", 1, "demand"));
    OK(arbora_add_columns(s, 1, "late[]", NULL, NULL, NUMBERS(4)));
    OK(arbora_add_rows(s, 1, "supply", NULL, NULL));
    OK(arbora_set_shape_vector(s, "row_lower", b, 1, NULL, index));
    for (int64_t owner = ARBORA_OWN; owner <= ARBORA_PARENT; owner++)
        OK(arbora_add_matrix(s, ARBORA_OWN, owner, layout, 1 + by_row, by_row ? starts : index, 1 + by_column,
                             by_column ? starts : index, NUMBERS(1), INDICES(ARBORA_NONE)));
    OK(arbora_end_shape(s, &day));
    OK(arbora_add_nodes(s, root, 1, NULL, INDICES(ARBORA_NONE), NULL, 0, NULL, NULL));
    OK(arbora_add_nodes(s, day, 2, "slow;busy", INDICES(b, b), NUMBERS(0.8, 0.2), 2, NUMBERS(10, 20), &first));
    OK(arbora_end_model(s));
    CHECK(root == b && day == b + 1 && first == b + 1);
}

static void results_in_every_layout_and_base(arbora_solver *s) {
    for (int64_t b = 1; b >= 0; b--) {
        for (int32_t layout = ARBORA_TRIPLETS; layout <= ARBORA_COMPRESSED_ROWS; layout++) {
            build_shop(s, b, layout);
            NEAR(optimum(s), 118);
        }
        int64_t busy, fact;
        double value;
        VECTOR("value", ARBORA_ALL, 10, 0, 10);
        VECTOR("reduced_cost", ARBORA_ALL, 0, 3, 0);
        VECTOR("activity", ARBORA_ALL, 10, 20);
        VECTOR("dual", ARBORA_ALL, 0.2, 0.8);
        VECTOR("weight", ARBORA_ALL, 1, 0.8, 0.2);
        VECTOR("row_upper", b + 1, INFINITY);
        OK(arbora_find(s, "node", ARBORA_ALL, "busy", &busy));
        CHECK(busy == b + 2);
        OK(arbora_get_by_name(s, "value", busy, b ? "late[1]" : "late[0]", &value));
        NEAR(value, 10);
        CHECK(arbora_get_node_integer(s, "parent", busy, &fact) == ARBORA_OK && fact == b);
        CHECK(arbora_get_node_integer(s, "parent", b, &fact) == ARBORA_OK && fact == ARBORA_NONE);
        CHECK(arbora_get_node_integer(s, "shape", busy, &fact) == ARBORA_OK && fact == b + 1);
        CHECK(arbora_get_name(s, "parameter", busy, b, sizeof text, text, NULL) == ARBORA_OK && !strcmp(text, "demand"));
        CHECK(integer(s, "nodes") == 3 && integer(s, "stages") == 2 && integer(s, "total_variables") == 3);
        CHECK(integer(s, "iterations") > 0 && real(s, "gap") <= 1e-8 && integer(s, "sense") == ARBORA_MINIMIZE);
    }
}

static void changes_keep_the_analysis(arbora_solver *s) {
    build_shop(s, 0, ARBORA_TRIPLETS);
    NEAR(optimum(s), 118);
    CHECK(!integer(s, "analysis_reused") && !integer(s, "warm_started"));
    OK(arbora_set_vector(s, "parameter", 2, 0, 1, NUMBERS(20.1)));
    NEAR(optimum(s), 118.08);
    CHECK(integer(s, "analysis_reused") && integer(s, "warm_started"));
    OK(arbora_set_option(s, "warm_start", "false"));
    OK(arbora_set_vector(s, "rhs", ARBORA_ALL, 0, 2, NUMBERS(5, 30)));
    NEAR(optimum(s), 125);
    CHECK(integer(s, "analysis_reused") && !integer(s, "warm_started"));
    OK(arbora_set_option(s, "warm_start", "true"));
    OK(arbora_set_shared_vector(s, "cost", 1, 0, 1, NUMBERS(10)));
    NEAR(optimum(s), 130);
    OK(arbora_set_vector(s, "column_upper", 0, 0, 1, NUMBERS(25)));
    NEAR(optimum(s), 135);
    OK(arbora_set_vector(s, "cost", 2, 0, 1, NUMBERS(6)));
    NEAR(optimum(s), 131);
    VECTOR("cost", ARBORA_ALL, 1, 10, 6);
    CHECK(integer(s, "analysis_reused"));
}

static void a_flat_model_keeps_its_order(arbora_solver *s) {
    /* The shop again, with the columns busy, early, slow and the rows busy, slow. */
    OK(arbora_begin_model(s, ARBORA_MINIMIZE));
    OK(arbora_begin_shape(s, NULL, 0, NULL));
    OK(arbora_add_columns(s, 3, "busy;early;slow", NULL, NULL, NUMBERS(0.8, 1, 3.2)));
    OK(arbora_add_rows(s, 2, NULL, NUMBERS(20, 10), NULL));
    OK(arbora_add_matrix(s, ARBORA_OWN, ARBORA_OWN, ARBORA_COMPRESSED_COLUMNS, 4, INDICES(0, 0, 1, 1), 4,
                         INDICES(0, 1, 3, 4), NUMBERS(1, 1, 1, 1), NULL));
    OK(arbora_end_shape(s, NULL));
    OK(arbora_add_nodes(s, 0, 1, NULL, INDICES(ARBORA_NONE), NULL, 0, NULL, NULL));
    OK(arbora_end_model(s));
    OK(arbora_find_blocks(s));
    CHECK(integer(s, "nodes") == 1);
    OK(arbora_split(s, 3, INDICES(ARBORA_NONE, 0, 0), NUMBERS(1, 0.8, 0.2), 3, INDICES(2, 0, 1)));
    NEAR(optimum(s), 18);
    CHECK(integer(s, "nodes") == 3 && integer(s, "shapes") == 2);
    VECTOR("value", ARBORA_ALL, 10, 10, 0);
    VECTOR("dual", ARBORA_ALL, 0.8, 0.2);
    VECTOR("cost", ARBORA_ALL, 0.8, 1, 3.2);
    VECTOR("cost", 2, 4);
    OK(arbora_set_vector(s, "cost", ARBORA_ALL, 0, 1, NUMBERS(0.5)));
    NEAR(optimum(s), 15);
}

static void a_quadratic_objective(arbora_solver *s) {
    /* taste * part - part^2, with room in the budget */
    begin_sharing(s);
    OK(arbora_add_matrix(s, 0, 0, ARBORA_TRIPLETS, 1, INDICES(ARBORA_OBJECTIVE), 1, INDICES(0), NULL, INDICES(0)));
    OK(arbora_add_quadratic(s, 0, 0, ARBORA_TRIPLETS, 1, INDICES(0), 1, INDICES(0), NUMBERS(-1), NULL));
    end_sharing(s);
    NEAR(optimum(s), 3.5);
    OK(arbora_set_shared_vector(s, "quadratic", 1, 0, 1, NUMBERS(-0.5)));
    NEAR(optimum(s), 7);
    VECTOR("value", ARBORA_ALL, 1, 2, 3);
}

static void certificates(arbora_solver *s) {
    double proof[3];
    int64_t length;
    linear_sharing(s);
    OK(arbora_set_vector(s, "column_lower", ARBORA_ALL, 0, 3, NUMBERS(5, 5, 5)));
    CHECK(solve(s) == ARBORA_STATUS_INFEASIBLE && strstr(words(s, "message"), "budget"));
    REFUSED(ORDER, "infeasible", arbora_get_real(s, "objective", proof));
    OK(arbora_get_vector(s, "certificate", ARBORA_ALL, 3, proof, &length));
    CHECK(length == 1 && proof[0] < 0);

    linear_sharing(s);
    OK(arbora_set_vector(s, "column_lower", 1, 0, 1, NUMBERS(-INFINITY)));
    CHECK(solve(s) == ARBORA_STATUS_UNBOUNDED);
    OK(arbora_get_vector(s, "certificate", ARBORA_ALL, 3, proof, &length));
    const double improvement = proof[0] + 2 * proof[1] + 3 * proof[2];
    CHECK(length == 3 && improvement > 0 && proof[0] + proof[1] + proof[2] <= 1e-7 * improvement);
}

int main(void) {
    arbora_solver *s = create();
    results_in_every_layout_and_base(s);
    changes_keep_the_analysis(s);
    a_flat_model_keeps_its_order(s);
    a_quadratic_objective(s);
    certificates(s);
    return arbora_free(s);
}
