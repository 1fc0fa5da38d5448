/* The asset-liability models and their frontier. */
#include "support.h"

/* With no trading cost, x in a stock that returns 0.3 or -0.1 gives the mean 100 + 0.1 x and the variance
 * 0.04 x^2, so the best x is 1.25 / risk_aversion. */
static void coin_toss(arbora_solver *s) {
    OK(arbora_alm_set_tree(s, 2, "cash;stock", 3, INDICES(ARBORA_NONE, 0, 0), NUMBERS(1, 0.5, 0.5), NULL, NULL,
                           NUMBERS(0, 0, 0, 0.3, 0, -0.1)));
    OK(arbora_alm_set(s, "cost", NULL, 0));
    OK(arbora_alm_set(s, "risk_aversion", NULL, 0.05));
    OK(arbora_alm_build(s, "mean-variance"));
}

static void a_plan_and_its_changes(arbora_solver *s) {
    double stock;
    coin_toss(s);
    NEAR(optimum(s), 101.25);
    VECTOR("allocation", ARBORA_ALL, 75, 25);
    NEAR(real(s, "expected_wealth"), 102.5);
    CHECK(fabs(real(s, "standard_deviation") - 5) < 1e-3);
    NEAR(real(s, "wealth_p5"), 97.5);
    NEAR(real(s, "wealth_p95"), 107.5);
    OK(arbora_alm_set(s, "risk_aversion", NULL, 0.025));
    NEAR(optimum(s), 102.5);
    CHECK(integer(s, "analysis_reused"));
    OK(arbora_alm_set_payments(s, 0, 10, 0));
    NEAR(optimum(s), 92.5);

    REFUSED(ARGUMENT, "no asset 'gold'", arbora_alm_set(s, "max_share", "gold", 0.1));
    REFUSED(ARGUMENT, "trading cost", arbora_alm_set(s, "cost", NULL, NAN));
    REFUSED(ARGUMENT, "no asset", arbora_alm_set(s, "budget", "cash", 1));
    REFUSED(ARGUMENT, "log-utility", arbora_alm_build(s, "utility"));
    REFUSED(ARGUMENT, "node", arbora_alm_set_tree(s, 1, NULL, 2, INDICES(ARBORA_NONE, 0), NUMBERS(1, 1), NULL, NULL,
                                                  NUMBERS(0, -2)));
    OK(arbora_alm_set_payments(s, 1, 1000, 0));
    CHECK(solve(s) == ARBORA_STATUS_INFEASIBLE);
    REFUSED(ORDER, "infeasible", arbora_get_real(s, "expected_wealth", &stock));

    OK(arbora_alm_set(s, "max_share", "stock", 0.1));
    REFUSED(ORDER, "arbora_alm_build", arbora_solve(s, NULL));
    OK(arbora_alm_build(s, "mean-variance"));
    NEAR(optimum(s), 100.9);
    OK(arbora_get_by_name(s, "allocation", ARBORA_ALL, "stock", &stock));
    NEAR(stock, 10);
}

static void frontiers(arbora_solver *s) {
    const double aversions[] = {0.025, 0.05, 0.125};
    double number;
    coin_toss(s);
    REFUSED(ARGUMENT, "risk aversion", arbora_alm_frontier(s, 1, NUMBERS(-1)));
    OK(arbora_alm_frontier(s, 3, aversions));
    CHECK(integer(s, "points") == 3);
    for (int64_t point = 0; point < 3; point++) {
        OK(arbora_alm_select_point(s, point));
        CHECK(integer(s, "status") == ARBORA_STATUS_OPTIMAL && real(s, "risk_aversion") == aversions[point]);
        NEAR(real(s, "expected_wealth"), 100 + 0.125 / aversions[point]);
    }
    REFUSED(ARGUMENT, "no point 3", arbora_alm_select_point(s, 3));
    REFUSED(ORDER, "frontier", arbora_get_by_name(s, "value", 0, "x", &number));
    OK(arbora_write(s, "frontier", "frontier.csv"));

    OK(arbora_alm_build(s, "semivariance"));
    OK(arbora_alm_frontier(s, 1, NUMBERS(8)));
    NEAR(real(s, "expected_wealth"), 102);
    OK(arbora_alm_build(s, "linear"));
    OK(arbora_alm_frontier(s, 2, NULL));
    CHECK(integer(s, "points") == 2);
}

static void random_trees_can_be_saved(arbora_solver *s) {
    OK(arbora_alm_random_tree(s, 2, INDICES(2, 2), 2, 7));
    OK(arbora_alm_set(s, "budget", NULL, 50));
    OK(arbora_alm_build(s, "linear"));
    const double drawn = optimum(s);
    OK(arbora_write(s, "event_tree", "drawn.csv"));
    OK(arbora_alm_read_tree(s, "drawn.csv"));
    OK(arbora_alm_build(s, "linear"));
    CHECK(integer(s, "nodes") == 7 && integer(s, "assets") == 2);
    NEAR(optimum(s), drawn);

    REFUSED(ARGUMENT, "gross", arbora_alm_set_text(s, "returns", NULL, "log"));
    OK(arbora_alm_set_text(s, "column", "asset1", "ignore"));
    OK(arbora_alm_read_tree(s, "drawn.csv"));
    OK(arbora_alm_build(s, "linear"));
    CHECK(integer(s, "assets") == 1);
}

static double figure(arbora_solver *s, const char *name, int64_t count, int64_t index) {
    double figures[16];
    int64_t length;
    OK(arbora_alm_get_array(s, name, 16, figures, &length));
    CHECK(length == count);
    return figures[index];
}

/* The stock gained 30% and then lost 10%, so two children repeat the coin toss. With x in it, the mean is
 * 100 + 0.1 x and the worse half 100 - 0.1 x: a risk aversion above a half sells all that it may. */
static void from_a_history_to_trades(arbora_solver *s) {
    FILE *file = fopen("owned.csv", "w");
    CHECK(file && fputs("asset,amount\nstock,100\n", file) >= 0 && fclose(file) == 0);
    REFUSED(ORDER, "history", arbora_alm_draw_tree(s, 1, INDICES(2), NULL, 1));
    OK(arbora_alm_set_history(s, 1, "stock", 3, INDICES(20201231, 20211231, 20221231), NUMBERS(100, 130, 117)));
    OK(arbora_alm_set(s, "cash_rate", NULL, 0));
    OK(arbora_alm_set_array(s, "obligations", 1, NUMBERS(100)));
    OK(arbora_alm_draw_tree(s, 1, INDICES(2), NULL, 1));
    NEAR(figure(s, "reached", 8, 5), 0.2);
    CHECK(!strcmp(words(s, "assets"), "cash\nstock") && strstr(words(s, "moments"), "20.00%"));

    OK(arbora_alm_read(s, "holdings", "owned.csv"));
    OK(arbora_alm_set(s, "cost", NULL, 0));
    OK(arbora_alm_set(s, "max_turnover", NULL, 0.3));
    OK(arbora_alm_set(s, "risk_aversion", NULL, 0.75));
    OK(arbora_alm_build(s, "cvar"));
    NEAR(optimum(s), 96.5);
    NEAR(real(s, "cvar"), 93);
    NEAR(figure(s, "sell", 2, 1), 30);
    NEAR(figure(s, "underfunding_probability", 2, 1), 0.5);
    OK(arbora_alm_replicate(s, 2));
    NEAR(figure(s, "worth", 2, 1), 96.5);
    CHECK(strstr(words(s, "summary"), "on 2 trees"));
    OK(arbora_write(s, "report", "plan.html"));
    OK(arbora_write(s, "by_stage", "stages.csv"));

    coin_toss(s);
    OK(arbora_alm_set_array(s, "node_obligations", 3, NUMBERS(50, 0, 0)));
    OK(arbora_alm_build(s, "power-utility"));
    CHECK(solve(s) == ARBORA_STATUS_OPTIMAL && isnan(figure(s, "funding_ratio", 2, 1)));
    NEAR(figure(s, "funding_ratio", 2, 0), 2);
    REFUSED(ORDER, "history", arbora_alm_replicate(s, 2));
}

/* The floor of 97 leaves room for 30 in the stock, which can lose a tenth. A point more is room for 10. */
static void against_liabilities(arbora_solver *s) {
    coin_toss(s);
    OK(arbora_alm_set_text(s, "measure", NULL, "surplus"));
    REFUSED(ARGUMENT, "obligations", arbora_alm_build(s, "cvar"));
    OK(arbora_alm_set_array(s, "node_obligations", 3, NUMBERS(100, 100, 100)));
    OK(arbora_alm_set(s, "funding_floor", NULL, 0.97));
    OK(arbora_alm_build(s, "cvar"));
    REFUSED(ORDER, "solve", arbora_alm_confirm_limits(s));
    NEAR(optimum(s), 2.7);
    NEAR(real(s, "judged_cvar"), -3);
    OK(arbora_alm_confirm_limits(s));
    CHECK(!strcmp(words(s, "limits"), "funding_floor") && figure(s, "confirmed", 1, 0) == 1);
    NEAR(figure(s, "value_of_a_point", 1, 0), 0.9);
    NEAR(figure(s, "probability", 1, 0), 0.5);
    OK(arbora_write(s, "workbook", "plan.xlsx"));
    OK(arbora_write(s, "plot", "plan.svg"));

    /* A unit from the sponsor costs 1.5, and makes room for 10 more in the stock. */
    OK(arbora_alm_set_array(s, "node_payroll", 3, NUMBERS(0, 20, 20)));
    OK(arbora_alm_set(s, "max_contribution_rate", NULL, 0.1));
    OK(arbora_alm_set(s, "contribution_cost", NULL, 1.5));
    OK(arbora_alm_build(s, "cvar"));
    NEAR(optimum(s), 3.5);
    NEAR(real(s, "contribution_rate"), 0.1);
    NEAR(figure(s, "sponsor_payment", 2, 1), 2);
    REFUSED(ARGUMENT, "gold", arbora_alm_set(s, "cost", "gold", 0.01));
}

/* The window shows a gain of 30% and a loss of 10%, so the plan buys the stock, which then gains 20%. */
static void a_backtest(arbora_solver *s) {
    OK(arbora_alm_set_history(s, 1, "stock", 4, INDICES(20201231, 20211231, 20221231, 20231231),
                              NUMBERS(100, 130, 117, 140.4)));
    OK(arbora_alm_set(s, "cash_rate", NULL, 0));
    OK(arbora_alm_set(s, "cost", NULL, 0));
    OK(arbora_alm_set(s, "risk_aversion", NULL, 0.1));
    OK(arbora_alm_draw_tree(s, 1, INDICES(2), NULL, 1));
    OK(arbora_alm_build(s, "cvar"));
    REFUSED(ORDER, "backtest", arbora_write(s, "backtest", "periods.csv"));
    REFUSED(ARGUMENT, "too few", arbora_alm_backtest(s, 3, NULL));
    OK(arbora_alm_backtest(s, 2, "stock=50%,cash=50%\ncash=1"));
    CHECK(!strcmp(words(s, "strategies"), "plan\nstock=50%,cash=50%\ncash=100%"));
    CHECK(figure(s, "period_date", 1, 0) == 20221231);
    NEAR(figure(s, "period_shares", 2, 1), 1);
    NEAR(figure(s, "final_value", 3, 1), 110);
    OK(arbora_write(s, "backtest_report", "backtest.html"));
}

/* The obligations move as the bond does, so a fund that judges its surplus holds that bond alone. */
static void from_paths_to_a_hedge(arbora_solver *s) {
    FILE *file = fopen("paths.csv", "w");
    CHECK(file && fputs("scenario,year,bond,rate,obligations\n1,0,,0.03,100\n1,1,0.1,0.02,110\n2,1,-0.1,0.04,90\n", file) >= 0 &&
          fclose(file) == 0);
    OK(arbora_alm_set_text(s, "column", "rate", "state"));
    OK(arbora_alm_read(s, "paths", "paths.csv"));
    OK(arbora_alm_set(s, "cash_rate", NULL, 0));
    OK(arbora_alm_set(s, "unsmooth", "bond", 1));
    REFUSED(ARGUMENT, "only a history", arbora_alm_draw_tree(s, 1, INDICES(2), NULL, 1));
    OK(arbora_alm_set(s, "unsmooth", "bond", NAN));
    OK(arbora_alm_set(s, "shrink_means", NULL, 2));
    REFUSED(ARGUMENT, "shrinkage", arbora_alm_draw_tree(s, 1, INDICES(2), NULL, 1));
    OK(arbora_alm_set(s, "shrink_means", NULL, 0.5));
    REFUSED(ARGUMENT, "var1", arbora_alm_set_text(s, "memory", NULL, "long"));
    OK(arbora_alm_set_text(s, "memory", NULL, "var1"));
    OK(arbora_alm_draw_tree(s, 1, INDICES(2), NULL, 1));
    NEAR(figure(s, "others_reached", 8, 1), 0.01);

    OK(arbora_alm_set(s, "cost", NULL, 0));
    OK(arbora_alm_set_text(s, "measure", NULL, "surplus"));
    OK(arbora_alm_build(s, "cvar"));
    NEAR(optimum(s), 0);
    NEAR(figure(s, "after", 2, 1), 100);
}

int main(void) {
    void (*const tests[])(arbora_solver *) = {a_plan_and_its_changes, frontiers, random_trees_can_be_saved,
                                              from_a_history_to_trades, against_liabilities, a_backtest,
                                              from_paths_to_a_hedge};
    for (int test = 0; test < 7; test++) {
        arbora_solver *s = create();
        tests[test](s);
        OK(arbora_free(s));
    }
}
