/* What a host does around the library: it traps floating-point exceptions, and it forks. */
#define _GNU_SOURCE
#include "support.h"

#include <fenv.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW, CHILDREN = 12000 };

static pthread_t caller;
static _Atomic int strangers;

static int is_as_the_host_set_it(void) { return fegetexcept() == TRAPS && fegetround() == FE_UPWARD; }

static void hear(void *data, int64_t length, const char *line) {
    (void)data, (void)length, (void)line;
    strangers += !is_as_the_host_set_it();
}

static int32_t watch(void *data, const arbora_progress *progress) {
    (void)data, (void)progress;
    strangers += !is_as_the_host_set_it();
    return 0;
}

/* Counts the calls on the library's own threads. */
static int32_t evaluate(observer *self, int64_t node, double part) {
    (void)node, (void)part;
    strangers += !is_as_the_host_set_it();
    self->count += !pthread_equal(pthread_self(), caller);
    return 0;
}

/* Wide enough for several threads. */
static arbora_solver *wide_model(observer *data) {
    arbora_solver *s = create();
    OK(arbora_set_option(s, "threads", "3"));
    begin_sharing(s);
    add_gain(s, data);
    OK(arbora_end_shape(s, NULL));
    OK(arbora_add_nodes(s, 0, 1, NULL, INDICES(ARBORA_NONE), NULL, 0, NULL, NULL));
    for (int child = 0; child < CHILDREN; child++)
        OK(arbora_add_nodes(s, 1, 1, NULL, INDICES(0), NULL, 1, NUMBERS(1), NULL));
    OK(arbora_end_model(s));
    return s;
}

static void solve_wide(arbora_solver *s) {
    NEAR(optimum(s), CHILDREN * log(12.0 / CHILDREN));
    CHECK(integer(s, "threads") == 3);
}

static void traps_hold_in_the_hosts_code_alone(void) {
    observer helpers = {evaluate, NULL, 0};
    feenableexcept(TRAPS);
    fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);
    arbora_solver *s = create();
    OK(arbora_read(s, "pension.smps"));
    CHECK(solve(s) == ARBORA_STATUS_OPTIMAL && fetestexcept(FE_ALL_EXCEPT) == 0);
    NEAR(real(s, "objective"), PENSION);
    OK(arbora_free(s));

    s = wide_model(&helpers);
    OK(arbora_set_log(s, hear, NULL));
    OK(arbora_set_progress(s, watch, NULL));
    solve_wide(s);
    CHECK(is_as_the_host_set_it() && strangers == 0 && helpers.count > 0);
    OK(arbora_free(s));
}

static void a_forked_child_can_solve_and_free(void) {
    arbora_solver *s = wide_model(NULL);
    solve_wide(s);
    for (int solves = 0; solves < 2; solves++) {
        int ending;
        if (fork() == 0) {
            alarm(120);
            if (solves) solve_wide(s);
            _exit(arbora_free(s));
        }
        CHECK(wait(&ending) > 0 && ending == 0);
    }
    solve_wide(s);
    OK(arbora_free(s));
}

int main(int count, char **arguments) {
    caller = pthread_self();
    if (count != 2) return 2;
    strcmp(arguments[1], "traps") == 0 ? traps_hold_in_the_hosts_code_alone() : a_forked_child_can_solve_and_free();
    return 0;
}
