/* Replaced lets, reported figures, sweeps and valuations. */
#include "support.h"

static double figure(arbora_solver *s, const char *name) {
    double value;
    OK(arbora_get_figure(s, name, &value));
    return value;
}

/* Each of 3 or 7 is as likely to be wanted, and a unit that is missing costs 3. */
static void write_model(void) {
    FILE *file = fopen("stock.snl", "w");
    fputs("snl 1 let price = 1 let most = 9\n"
          "kind root var stock >= 0, <= most minimize price * stock report spent: price * stock\n"
          "kind leaf param wanted var missing >= 0 row cover: root.stock + missing >= wanted\n"
          "minimize 3 * missing report missing: missing\n"
          "nodes\nnode,parent,probability,wanted\nnow,,1\nlow,now,0.5,3\nhigh,now,0.5,7\n",
          file);
    fclose(file);
}

static void lets_and_figures(arbora_solver *s) {
    double value;
    OK(arbora_set_option(s, "set", "cost=2"));
    REFUSED(ARGUMENT, "no let 'cost'", arbora_read(s, "stock.snl"));
    OK(arbora_set_option(s, "set", "price=2"));
    OK(arbora_read(s, "stock.snl"));
    CHECK(!strcmp(words(s, "figures"), "spent;missing"));
    REFUSED(ORDER, "arbora_solve", arbora_get_figure(s, "spent", &value));
    NEAR(optimum(s), 12);
    NEAR(figure(s, "missing"), 2);
    VECTOR("decision", ARBORA_ALL, 3);
    REFUSED(ARGUMENT, "spent, missing", arbora_get_figure(s, "risk", &value));
}

static void sweeps(arbora_solver *s) {
    double value;
    OK(arbora_read(s, "stock.snl"));
    REFUSED(ARGUMENT, "at least one", arbora_sweep(s, "most", 0, NULL));
    OK(arbora_sweep(s, "most", 3, NUMBERS(4, 5, -1)));
    CHECK(integer(s, "points") == 3);
    NEAR(figure(s, "spent"), 4);
    OK(arbora_select_point(s, 1));
    CHECK(real(s, "swept_value") == 5 && integer(s, "analysis_reused"));
    NEAR(real(s, "objective"), 8);
    VECTOR("decision", ARBORA_ALL, 5);
    OK(arbora_select_point(s, 2));
    REFUSED(ORDER, "infeasible", arbora_get_figure(s, "spent", &value));
    REFUSED(ARGUMENT, "point", arbora_select_point(s, 3));
    OK(arbora_write(s, "sweep", "sweep.csv"));
    NEAR(optimum(s), 7);
}

static void valuations(arbora_solver *s) {
    int32_t status;
    double value;
    OK(arbora_read(s, "stock.snl"));
    REFUSED(ORDER, "arbora_value", arbora_get_real(s, "evpi", &value));
    OK(arbora_value(s, &status));
    CHECK(status == ARBORA_STATUS_OPTIMAL);
    NEAR(figure(s, "spent"), 7);
    NEAR(real(s, "evpi"), 2);
    NEAR(real(s, "vss"), 1);
    VECTOR("ev_decision", ARBORA_ALL, 5);

    /* A changed number counts, and with no way to make up for a lack the mean scenario's 5 are too few. */
    OK(arbora_set_vector(s, "column_upper", 2, 0, 1, NUMBERS(0)));
    OK(arbora_set_vector(s, "column_upper", 1, 0, 1, NUMBERS(1)));
    OK(arbora_value(s, NULL));
    NEAR(real(s, "wait_and_see"), 5);
    REFUSED(ORDER, "infeasible", arbora_get_real(s, "vss", &value));
}

int main(void) {
    void (*const tests[])(arbora_solver *) = {lets_and_figures, sweeps, valuations};
    write_model();
    for (int test = 0; test < 3; test++) {
        arbora_solver *s = create();
        tests[test](s);
        OK(arbora_free(s));
    }
}
