/*
 * Arbora: linear, quadratic and nonlinear programs on scenario trees.
 *
 * Codes. Every function returns ARBORA_OK or an ARBORA_ERROR_ code, and arbora_get_message says why. A call
 * that is refused changes nothing, unless its description says so, and the handle stays usable. Later
 * versions may add codes, statuses, names and functions, and never change or remove one.
 *
 * Arrays. The caller owns every array, and the library keeps no pointer to one. A pointer may be NULL where
 * its count is 0, and where a description says so. A bound of 1e20 or more in size is infinite.
 *
 * Buffers. Results of varying length take `capacity`, `buffer` and `length`. `length`, unless NULL, gets the
 * number of items. A NULL buffer of capacity 0 asks for the length alone. Text is UTF-8 and ends in a NUL,
 * which needs room but which `length` does not count; a short buffer gets as much of a text as fits.
 *
 * Indices. Nodes, shapes, columns, rows, parameters and points count from the option "index_base": 0, or 1
 * if it is set so. Columns, rows and parameters are numbered within their node.
 *
 * Owners. A node's terms may use any ancestor's columns and add to any ancestor's rows. An owner says whose
 * they are: ARBORA_OWN, ARBORA_PARENT, any number of steps up, ARBORA_ROOT, or ARBORA_ROOT - depth.
 *
 * Names. A list of names is NULL, for none; a name for each item, separated by ';'; or one name that ends in
 * "[]", so that "x[]" gives x[0], x[1] and so on from the index base.
 *
 * Values and parameters. Where a shape takes both arrays, an item is the node's parameter with the index in
 * `parameters`, or where that is ARBORA_NONE the constant in `values`. An array that is not needed may be NULL.
 *
 * Threads. Separate handles work from separate threads. One handle serves one call at a time, and refuses
 * others as ARBORA_ERROR_BUSY, from its own callbacks too. A callback must return: no exception or longjmp
 * may leave it. Nothing is global, and nothing is printed.
 *
 * Ranks. Once a handle has a communicator, every rank makes the calls marked "Collective", in the same order
 * and with the same options. They succeed on all ranks, or fail on all with the same code and message.
 */

#ifndef ARBORA_H
#define ARBORA_H

/* Written by cbindgen from src/capi. Run 'make bindings' after a change there. */

#include <stdint.h>

/**
 * The call succeeded.
 */
#define ARBORA_OK 0

/**
 * A null pointer, a bad index, an unknown name, or a number that is not allowed.
 */
#define ARBORA_ERROR_ARGUMENT 1

/**
 * A buffer is too short. The length that it needs has been written.
 */
#define ARBORA_ERROR_BUFFER 2

/**
 * Another call must come first, or the result asked for does not exist.
 */
#define ARBORA_ERROR_ORDER 3

/**
 * Another call on the handle is running: on another thread, or around this callback.
 */
#define ARBORA_ERROR_BUSY 4

/**
 * A file could not be opened, read or written.
 */
#define ARBORA_ERROR_IO 5

/**
 * A file or an expression is malformed, or uses something that Arbora does not support.
 */
#define ARBORA_ERROR_INPUT 6

/**
 * The model does not fit in memory.
 */
#define ARBORA_ERROR_MEMORY 7

/**
 * An evaluation callback failed.
 */
#define ARBORA_ERROR_CALLBACK 8

/**
 * This build, or this kind of model, lacks the capability.
 */
#define ARBORA_ERROR_UNSUPPORTED 9

/**
 * A fault in Arbora. The handle has dropped its model, and can take another.
 */
#define ARBORA_ERROR_INTERNAL 10

/**
 * The point meets the tolerance on the original model. Of a nonconvex model it is a local solution.
 */
#define ARBORA_STATUS_OPTIMAL 1

/**
 * No point meets the constraints; the vector "certificate" shows it.
 */
#define ARBORA_STATUS_INFEASIBLE 2

/**
 * The objective improves without end; the vector "certificate" shows it.
 */
#define ARBORA_STATUS_UNBOUNDED 3

/**
 * Progress ended at a point that meets only a looser tolerance.
 */
#define ARBORA_STATUS_ALMOST_OPTIMAL 4

/**
 * The nonlinear method ended at a local minimum of the constraint violation.
 */
#define ARBORA_STATUS_LOCALLY_INFEASIBLE 5

/**
 * The option "max_iterations" ended the solve.
 */
#define ARBORA_STATUS_ITERATION_LIMIT 6

/**
 * The option "time_limit" ended the solve.
 */
#define ARBORA_STATUS_TIME_LIMIT 7

/**
 * arbora_interrupt or the progress callback ended the solve.
 */
#define ARBORA_STATUS_INTERRUPTED 8

/**
 * No further progress was possible.
 */
#define ARBORA_STATUS_NUMERICAL_FAILURE 9

/**
 * A sense: make the objective small.
 */
#define ARBORA_MINIMIZE 1

/**
 * A sense: make the objective large.
 */
#define ARBORA_MAXIMIZE -1

/**
 * A layout: `rows` and `columns` both hold an index for each entry.
 */
#define ARBORA_TRIPLETS 1

/**
 * A layout: `columns` holds where each column starts in `rows`, and where the last one ends.
 */
#define ARBORA_COMPRESSED_COLUMNS 2

/**
 * A layout: `rows` holds where each row starts in `columns`, and where the last one ends.
 */
#define ARBORA_COMPRESSED_ROWS 3

/**
 * In place of an index: no parent, or no parameter.
 */
#define ARBORA_NONE -1

/**
 * In place of a node: every node, one after the other.
 */
#define ARBORA_ALL -2

/**
 * In place of a row: the objective.
 */
#define ARBORA_OBJECTIVE -3

/**
 * An owner: the node itself.
 */
#define ARBORA_OWN 0

/**
 * An owner: the node's parent. 2 is the grandparent, and so on.
 */
#define ARBORA_PARENT 1

/**
 * An owner: the root. ARBORA_ROOT - d is the ancestor at depth d.
 */
#define ARBORA_ROOT -1

/**
 * Options, one model, its analysis, its last result and the last error message.
 */
typedef struct arbora_solver arbora_solver;

/**
 * The state of a solve after an iteration. It lives only during the progress callback.
 */
typedef struct arbora_progress arbora_progress;

/**
 * Writes the values of some functions at one node, or the entries of their Jacobian.
 *
 * `columns` holds the values of the columns that arbora_add_callbacks listed, and `parameters` the node's
 * parameters. `results` arrives filled with zeros. Return 0 for success; a positive number, or a NaN among
 * the results, where the functions are not defined, so that the solver tries a shorter step; or a negative
 * number to end the solve with ARBORA_ERROR_CALLBACK.
 */
typedef int32_t (*arbora_function_callback)(void *data,
                                            int64_t node,
                                            int64_t column_count,
                                            const double *columns,
                                            int64_t parameter_count,
                                            const double *parameters,
                                            int64_t result_count,
                                            double *results);

/**
 * Writes the entries of the Hessian of the sum of the functions, each times its multiplier. The rest is
 * as for arbora_function_callback.
 */
typedef int32_t (*arbora_hessian_callback)(void *data,
                                           int64_t node,
                                           int64_t column_count,
                                           const double *columns,
                                           int64_t parameter_count,
                                           const double *parameters,
                                           int64_t multiplier_count,
                                           const double *multipliers,
                                           int64_t result_count,
                                           double *results);

/**
 * Takes one line of the log: `length` bytes and a NUL, with no line break.
 */
typedef void (*arbora_log_callback)(void *data, int64_t length, const char *line);

/**
 * Is told of each iteration; see arbora_get_progress. Return 0 to go on, or anything else to interrupt.
 */
typedef int32_t (*arbora_progress_callback)(void *data, const arbora_progress *progress);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Gives the version of the library that is running. Each pointer may be NULL.
 */
int32_t arbora_get_version(int32_t *major, int32_t *minor, int32_t *patch);

/**
 * Sets `present` to 1 if this build has the capability, else to 0, as for a name that it does not know.
 *
 * Every build has "threads", "nonlinear", "alm" and the formats "mps", "smps", "nl" and "snl". Some have
 * "mpi".
 */
int32_t arbora_get_capability(const char *name, int32_t *present);

/**
 * Makes a handle with default options and no model.
 */
int32_t arbora_create(arbora_solver **solver);

/**
 * Frees a handle and ends its threads. NULL is allowed. A handle that is busy is not freed. Collective.
 */
int32_t arbora_free(arbora_solver *solver);

/**
 * Gives the message of the last call on this handle that failed, or empty text. It never changes the
 * message, and may be called at any time. For a NULL handle it says that the handle is null.
 */
int32_t arbora_get_message(arbora_solver *solver, int64_t capacity, char *buffer, int64_t *length);

/**
 * Makes the running solve, or else the next one, return its best point as ARBORA_STATUS_INTERRUPTED.
 *
 * Any thread, callback or signal handler may call it. On one rank it ends the solve on all.
 */
int32_t arbora_interrupt(arbora_solver *solver);

/**
 * Sets an option from text, such as "1e-6" or "true". It holds from the next call on, for every model.
 *
 * The text "options" of arbora_get_text lists the names.
 */
int32_t arbora_set_option(arbora_solver *solver, const char *name, const char *value);

/**
 * Sets an option from a number; a switch takes 0 or 1.
 */
int32_t arbora_set_option_number(arbora_solver *solver, const char *name, double value);

/**
 * Gives an option's value as text. A new handle has the defaults.
 */
int32_t arbora_get_option(arbora_solver *solver,
                          const char *name,
                          int64_t capacity,
                          char *buffer,
                          int64_t *length);

/**
 * Gives a sentence on what an option does.
 */
int32_t arbora_describe_option(arbora_solver *solver,
                               const char *name,
                               int64_t capacity,
                               char *buffer,
                               int64_t *length);

/**
 * Makes the handle work together with those of the other ranks of an MPI communicator. Collective.
 *
 * `communicator` is a Fortran integer handle: in C, MPI_Comm_c2f(comm). Call it after MPI_Init and before
 * the handle has a model. The library works on a duplicate, from the calling thread only, and never starts
 * or ends MPI. Several threads need MPI_THREAD_FUNNELED or more.
 *
 * A build without the capability "mpi" returns ARBORA_ERROR_UNSUPPORTED.
 */
int32_t arbora_set_communicator(arbora_solver *solver, int64_t communicator);

/**
 * Reads a model, in place of the handle's. Collective.
 *
 * `path` is a .mps, .qps, .nl or .snl file, each also .gz; or for SMPS a .smps list, one of the three
 * files, or their stem. Set the options for reading first, such as "blocks", "sample" or "set". Warnings go to
 * the log and to the text "warnings". With several ranks each may get only its share of the nodes.
 */
int32_t arbora_read(arbora_solver *solver,
                    const char *path);

/**
 * Reads an SMPS problem from its three files, as arbora_read does. Collective.
 */
int32_t arbora_read_smps(arbora_solver *solver, const char *core, const char *time, const char *stoch);

/**
 * Writes a file. A write that fails leaves an existing file as it was. Collective; one file comes out.
 *
 * `what` is one of:
 * - "solution": values and duals by node and name, as .csv or .json;
 * - "model": the deterministic equivalent as MPS, with its tree in comment lines;
 * - "frontier": the points of arbora_alm_frontier, as CSV; "frontier_workbook": the same for Excel;
 * - "sweep": the points of arbora_sweep, as CSV;
 * - "event_tree": the asset-liability tree, as CSV;
 * - "by_stage": the solved fund's figures for each stage, as CSV;
 * - "limits": its limits, as CSV;
 * - "report", "plot" or "workbook": its plan, as one page of HTML, as SVG, or for Excel;
 * - "backtest" or "backtest_strategies": the periods or the strategies of arbora_alm_backtest, as CSV;
 * - "backtest_report", "backtest_plot" or "backtest_workbook": that backtest, as HTML, as SVG, or for Excel.
 */
int32_t arbora_write(arbora_solver *solver, const char *what, const char *path);

/**
 * Starts to build a model, and drops the handle's. `sense` is ARBORA_MINIMIZE or ARBORA_MAXIMIZE.
 *
 * Describe each kind of node once, from arbora_begin_shape to arbora_end_shape; add nodes with
 * arbora_add_nodes; and finish with arbora_end_model.
 */
int32_t arbora_begin_model(arbora_solver *solver, int32_t sense);

/**
 * Adds `count` nodes of one shape. Nodes are numbered in the order in which they are added.
 *
 * The first node of a model is the root, and its parent is ARBORA_NONE. Every other parent is an earlier
 * node, of this call or of another. `weights` are the probabilities of reaching the nodes from the root;
 * NULL means 1, as in a block-angular model. `parameters` holds all of the first node's parameters, then
 * the next node's: `parameter_count` is `count` times the shape's number. `first`, unless NULL, gets the
 * number of the first new node.
 */
int32_t arbora_add_nodes(arbora_solver *solver,
                         int64_t shape,
                         int64_t count,
                         const char *names,
                         const int64_t *parents,
                         const double *weights,
                         int64_t parameter_count,
                         const double *parameters,
                         int64_t *first);

/**
 * Declares the nodes added to be one rank's share of a larger tree. Call it after the last of them.
 *
 * Every rank adds the same shapes and the same first `shared_count` nodes, the root among them, and then
 * whole subtrees of its own below them. Other calls keep using the rank's own node numbers. `ids`, with an
 * item for each node added, gives their numbers in the whole tree, for messages and solution files;
 * `id_count` may be 0. Without this call every rank adds the whole tree, and the solver cuts it.
 */
int32_t arbora_set_share(arbora_solver *solver, int64_t shared_count, int64_t id_count, const int64_t *ids);

/**
 * Finishes the model, so that it can be solved, asked about and changed. Collective.
 *
 * With several ranks, it fails on all of them if any call since arbora_begin_model was refused on one.
 */
int32_t arbora_end_model(arbora_solver *solver);

/**
 * Turns a finished model of one node, read or built, into the same problem on a tree.
 *
 * `parents` and `weights` describe the nodes as for arbora_add_nodes; the flat objective already includes
 * the weights. `column_nodes` gives each column's node. The rows are placed, linking rows found, and like
 * nodes given one shape. From then on ARBORA_ALL means the flat model: its order of columns and rows, and
 * its costs. Expressions are split too; callbacks cannot be.
 */
int32_t arbora_split(arbora_solver *solver,
                     int64_t node_count,
                     const int64_t *parents,
                     const double *weights,
                     int64_t column_count,
                     const int64_t *column_nodes);

/**
 * Searches a finished model of one node for its tree, as the option "blocks" set to "auto" does for a file.
 *
 * The order of the columns and rows does not matter. Where a tree would save work the model is split as by
 * arbora_split, and else it stays as it is; the integer "nodes" tells which.
 */
int32_t arbora_find_blocks(arbora_solver *solver);

/**
 * Opens a shape: what the nodes of one kind share. `name` may be NULL.
 *
 * Each node will give `parameter_count` numbers of its own, which can stand for any number in the shape.
 * Add columns and rows before the terms that use them.
 */
int32_t arbora_begin_shape(arbora_solver *solver,
                           const char *name,
                           int64_t parameter_count,
                           const char *parameter_names);

/**
 * Adds `count` columns to the open shape, after those that it has.
 *
 * NULL for `lower` means 0, for `upper` infinity, and for `costs` 0. A node's objective is multiplied by
 * its weight.
 */
int32_t arbora_add_columns(arbora_solver *solver,
                           int64_t count,
                           const char *names,
                           const double *lower,
                           const double *upper,
                           const double *costs);

/**
 * Adds `count` rows, lower <= row <= upper, to the open shape, after those that it has.
 *
 * NULL for `lower` or `upper` means no bound on that side.
 */
int32_t arbora_add_rows(arbora_solver *solver,
                        int64_t count,
                        const char *names,
                        const double *lower,
                        const double *upper);

/**
 * Sets `count` numbers of the open shape, from item `first` on, to values or to parameters.
 *
 * `what` is "cost", "column_lower", "column_upper" or "start" (where the nonlinear method starts) for
 * columns; "row_lower" or "row_upper" for rows; or "constant", the one constant in a node's objective.
 */
int32_t arbora_set_shape_vector(arbora_solver *solver,
                                const char *what,
                                int64_t first,
                                int64_t count,
                                const double *values,
                                const int64_t *parameters);

/**
 * Closes the open shape, which can then have nodes. Shapes are numbered in order; `shape`, unless NULL,
 * gets the number. A shape that is refused is dropped.
 */
int32_t arbora_end_shape(arbora_solver *solver, int64_t *shape);

/**
 * Adds a block of coefficients to the open shape: rows of `row_owner` by columns of `column_owner`.
 *
 * `layout` is ARBORA_TRIPLETS, ARBORA_COMPRESSED_COLUMNS or ARBORA_COMPRESSED_ROWS. `row_count` and
 * `column_count` are the lengths of the arrays `rows` and `columns`. Starts count from the index base too.
 * `values` and `parameters` have an item for each entry. Entries given twice add up. The row
 * ARBORA_OBJECTIVE adds a cost.
 *
 * A term added to an ancestor's row makes that a linking row. It is multiplied by the node's weight over
 * the ancestor's, so the row is a conditional expectation, or a plain sum where all weights are 1.
 */
int32_t arbora_add_matrix(arbora_solver *solver,
                          int64_t row_owner,
                          int64_t column_owner,
                          int32_t layout,
                          int64_t row_count,
                          const int64_t *rows,
                          int64_t column_count,
                          const int64_t *columns,
                          const double *values,
                          const int64_t *parameters);

/**
 * Adds value * x[row] * x[column] to the objective of the open shape, for each entry of a matrix.
 *
 * There is no factor of a half and no implied symmetry. The arguments are those of arbora_add_matrix, but
 * that `rows` are columns of `row_owner`.
 */
int32_t arbora_add_quadratic(arbora_solver *solver,
                             int64_t row_owner,
                             int64_t column_owner,
                             int32_t layout,
                             int64_t row_count,
                             const int64_t *rows,
                             int64_t column_count,
                             const int64_t *columns,
                             const double *values,
                             const int64_t *parameters);

/**
 * Names `count` columns of an ancestor, from `first` on, for the expressions of the open shape.
 *
 * With the owner ARBORA_PARENT and the name "x" an expression can say parent.x; with 2, parent.parent.x;
 * with ARBORA_ROOT, root.x.
 */
int32_t arbora_name_ancestor_columns(arbora_solver *solver,
                                     int64_t owner,
                                     int64_t first,
                                     int64_t count,
                                     const char *names);

/**
 * Adds a term in the .snl language to a row of `row_owner`, or to the row ARBORA_OBJECTIVE.
 *
 * `expression` uses the names of the open shape's columns and parameters, and those of
 * arbora_name_ancestor_columns: "log(sum(j in 0..2: price[j] * hold[j])) - (cash - parent.cash)^2".
 * Derivatives are exact. The term is weighted as in arbora_add_matrix.
 */
int32_t arbora_add_expression(arbora_solver *solver, int64_t row_owner, int64_t row, const char *expression);

/**
 * Adds to the open shape `row_count` functions of `column_count` columns, evaluated by callbacks.
 *
 * `column_owners` and `columns` list the arguments. `row_owners` and `rows` say what each function is
 * added to: a row, or ARBORA_OBJECTIVE. NULL owners mean ARBORA_OWN. The solver applies the weights, as in
 * arbora_add_matrix.
 *
 * The patterns list the derivatives that can be nonzero, in the order in which the callbacks write them.
 * `jacobian_rows` are places in `rows`; the other three are places in `columns`. Give one triangle of the
 * Hessian. A callback whose count is 0 may be NULL. `data` is passed to each, and must outlive the model.
 *
 * Callbacks come in any order, and for different nodes from several threads at once. With the option
 * "serial_callbacks" they come only on the thread that called the library.
 */
int32_t arbora_add_callbacks(arbora_solver *solver,
                             int64_t row_count,
                             const int64_t *row_owners,
                             const int64_t *rows,
                             int64_t column_count,
                             const int64_t *column_owners,
                             const int64_t *columns,
                             int64_t jacobian_count,
                             const int64_t *jacobian_rows,
                             const int64_t *jacobian_columns,
                             int64_t hessian_count,
                             const int64_t *hessian_rows,
                             const int64_t *hessian_columns,
                             arbora_function_callback values,
                             arbora_function_callback jacobian,
                             arbora_hessian_callback hessian,
                             void *data);

/**
 * Sends the log to `callback`, on the calling thread and on rank 0 only. NULL, the default, logs nothing.
 */
int32_t arbora_set_log(arbora_solver *solver, arbora_log_callback callback, void *data);

/**
 * Has `callback` called after each iteration, on the calling thread. NULL removes it.
 */
int32_t arbora_set_progress(arbora_solver *solver, arbora_progress_callback callback, void *data);

/**
 * Gives "iteration", "objective", "primal_residual", "dual_residual", "gap" or "seconds" so far.
 */
int32_t arbora_get_progress(const arbora_progress *progress, const char *name, double *value);

/**
 * Solves the model. Collective.
 *
 * A solve that ran returns ARBORA_OK whatever it found; `status`, unless NULL, gets an ARBORA_STATUS_
 * constant. Its results stay until the next solve or model. After a change of numbers the next solve
 * reuses the analysis and, unless the option "warm_start" is off, starts warm.
 */
int32_t arbora_solve(arbora_solver *solver, int32_t *status);

/**
 * Gives a whole number by name.
 *
 * - At any time: "rank" (from 0) and "ranks".
 * - Of the model, as this rank holds it: "sense", "shapes", "nodes", "stages", "variables", "constraints".
 * - Of the last solve: "status", "iterations", "factorizations", "threads"; 0 or 1 for "warm_started",
 *   "analysis_reused", "low_memory" and "convex" (known to be so); and over all ranks "total_nodes",
 *   "total_variables" and "total_constraints".
 * - Of an asset-liability model: "assets". Of its frontier, or of a sweep: the "points".
 */
int32_t arbora_get_integer(arbora_solver *solver, const char *name, int64_t *value);

/**
 * Gives a real number by name.
 *
 * - Of the last solve: "objective", in the model's own sense, which an infeasible or unbounded model lacks;
 *   the relative "primal_residual", "dual_residual" and "gap" on the original model; "worst_violation", the most
 *   by which a row is broken, in its own units; and "seconds", of which "factor_seconds" and "substitution_seconds".
 * - After arbora_sweep: the "swept_value" of the selected point. After arbora_value: the figures listed there.
 * - Of an asset-liability model: "risk_aversion" and "risk_limit"; and once it is solved, of the final
 *   wealth: "expected_wealth", "standard_deviation", "variance", "semivariance", "shortfall", "cvar",
 *   "target_semivariance", and the percentiles "wealth_p1", "wealth_p5", "wealth_p25", "wealth_p50",
 *   "wealth_p75", "wealth_p95" and "wealth_p99"; and "wasted_fees", on buying and selling one asset at once.
 *   Of the final measure: "judged_mean", "judged_standard_deviation" and "judged_cvar". Today's
 *   "contribution_rate" is NaN where that is no decision.
 */
int32_t arbora_get_real(arbora_solver *solver,
                        const char *name,
                        double *value);

/**
 * Gives a text by name.
 *
 * - At any time: "options", their names separated by ';', and "warnings", a line each, about the last input.
 * - Of the model, or of its sweep: "figures", the names of what it reports, separated by ';'.
 * - Of the last solve: "status" as a word, and "message", which says more where there is more to say: of an
 *   infeasible model, the scenario and the rows that weigh most in the certificate. "nonconvex_term" is
 *   empty, or names the first term that is not known to be convex. "worst_violation_row" and
 *   "worst_violation_node" name the most broken row, and are empty in a model without rows.
 * - Of an event tree: "assets", a line each, and the tables of "moments" of arbora_alm_draw_tree.
 * - Of a solved asset-liability model: the "summary" of the plan, in tables, and the names of its "limits", a
 *   line each. "warnings" then has the plan's too.
 * - After arbora_alm_backtest: its tables as "backtest", and the names of its "strategies", a line each.
 */
int32_t arbora_get_text(arbora_solver *solver,
                        const char *name,
                        int64_t capacity,
                        char *buffer,
                        int64_t *length);

/**
 * Gives a whole number about one node: its "parent" (ARBORA_NONE for the root), "depth" (0 for the root),
 * "shape", "id" (its number in the tree of all ranks), or its count of "variables", "constraints" or
 * "parameters".
 */
int32_t arbora_get_node_integer(arbora_solver *solver, const char *name, int64_t node, int64_t *value);

/**
 * Gives a vector of one node, or of ARBORA_ALL.
 *
 * - Of the last solve: "value" and "reduced_cost" by column, "activity" and "dual" by row. A dual or reduced
 *   cost is the derivative of the optimal objective by the active bound, so it includes the node's weight.
 * - By column of the root, whatever `node` is: "decision", its values in the last solve or at the selected
 *   point of a sweep, and after arbora_value "ev_decision", those in the mean scenario.
 * - "certificate", checked on the original model. After ARBORA_STATUS_INFEASIBLE it is a multiplier for each
 *   row, positive where the lower bound counts: no point within the column bounds meets the rows so
 *   combined. After ARBORA_STATUS_UNBOUNDED it is a direction for each column.
 * - Of the model: "cost", "column_lower", "column_upper", "row_lower", "row_upper", "parameter", and the
 *   "weight" of each node.
 * - Of a solved asset-liability model: "allocation", the money in each asset today.
 */
int32_t arbora_get_vector(arbora_solver *solver,
                          const char *what,
                          int64_t node,
                          int64_t capacity,
                          double *buffer,
                          int64_t *length);

/**
 * Gives the one item of a vector of arbora_get_vector that has this name.
 */
int32_t arbora_get_by_name(arbora_solver *solver,
                           const char *what,
                           int64_t node,
                           const char *name,
                           double *value);

/**
 * Gives the name of an item of one node, or of ARBORA_ALL.
 *
 * `kind` is "column", "row" or "parameter"; or, with ARBORA_ALL, "node" or "asset". An unnamed column, row
 * or node is called as in solution files: x0, r0 or 0 and so on, whatever the index base.
 */
int32_t arbora_get_name(arbora_solver *solver,
                        const char *kind,
                        int64_t node,
                        int64_t index,
                        int64_t capacity,
                        char *buffer,
                        int64_t *length);

/**
 * Gives the index of the one item that has this name: the inverse of arbora_get_name. It looks at every
 * item of `node`, so keep an index that is needed often.
 */
int32_t arbora_find(arbora_solver *solver, const char *kind, int64_t node, const char *name, int64_t *index);

/**
 * Changes `count` numbers of one node, or of ARBORA_ALL, from item `first` on. The analysis survives.
 *
 * `what` is "cost", "column_lower", "column_upper", "row_lower", "row_upper", "parameter", or "rhs": both
 * bounds of an equation, or the one bound of an inequality. To change a matrix entry, make it a parameter.
 * A cost or bound that is set here no longer follows its parameter. Ranks that hold the same node make the
 * same change to it.
 */
int32_t arbora_set_vector(arbora_solver *solver,
                          const char *what,
                          int64_t node,
                          int64_t first,
                          int64_t count,
                          const double *values);

/**
 * Changes `count` numbers in every node of a shape, from item `first` on. The analysis survives.
 *
 * `what` is "cost", by column, or "quadratic", by entry in the order of arbora_add_quadratic. The numbers
 * must be the same in all those nodes so far.
 */
int32_t arbora_set_shared_vector(arbora_solver *solver,
                                 const char *what,
                                 int64_t shape,
                                 int64_t first,
                                 int64_t count,
                                 const double *values);

/**
 * Gives a figure that the .snl model reports, such as "risk" or "wealth[2]", for the last solve or the
 * selected point of a sweep. It is NaN where it is not defined there. The text "figures" lists the names.
 */
int32_t arbora_get_figure(arbora_solver *solver, const char *name, double *value);

/**
 * Solves the .snl file of arbora_read for `count` values of its `let name`, each starting from the one
 * before. Collective.
 *
 * The file is read again for each value, with the handle's options, so changes to the handle's model play no
 * part; that model stays as it is. The integer "points" says how many were solved, which is fewer after an
 * interruption. The first is selected; see arbora_select_point.
 */
int32_t arbora_sweep(arbora_solver *solver, const char *name, int64_t count, const double *values);

/**
 * Makes one point of a sweep or a frontier the last solve: for arbora_get_integer, arbora_get_real,
 * arbora_get_text, arbora_get_figure and the vectors "decision" and "allocation".
 */
int32_t arbora_select_point(arbora_solver *solver, int64_t point);

/**
 * Solves the model as arbora_solve does, and three more that show what its tree is worth. Collective.
 *
 * arbora_get_real then gives these, or fails with ARBORA_ERROR_ORDER and a message that says why one has no
 * meaning or was not found:
 * - "wait_and_see": the mean of the scenarios' optima, each solved as if it were certain;
 * - "evpi": the expected value of perfect information, by which that is better than the "objective";
 * - "ev": the optimum of the mean scenario, whose root has the vector "ev_decision";
 * - "eev": the optimum with the root's columns fixed at those;
 * - "vss": the value of the stochastic solution, by which the "objective" is better than that.
 *
 * Every rank must hold the whole tree, and the model must have no callbacks.
 */
int32_t arbora_value(arbora_solver *solver, int32_t *status);

/**
 * Builds an asset-liability model on the event tree, in place of the handle's model. Collective.
 *
 * `model` is "variance", "mean-variance", "linear", "cvar", "shortfall" or "power-utility", which have a risk
 * aversion; or "semivariance", "log-utility" or "skewness", which have a risk limit. With several ranks each
 * builds only its share.
 */
int32_t arbora_alm_build(arbora_solver *solver, const char *model);

/**
 * Says how far to trust the plan that was just solved on a tree of arbora_alm_draw_tree. Collective.
 *
 * It solves `count` trees, with that tree's seed and those after it, and tries each one's trades for today on
 * up to nine of the others, and on a larger tree. See arbora_alm_get_array; the summary and the report show the
 * figures too.
 */
int32_t arbora_alm_replicate(arbora_solver *solver,
                             int64_t count);

/**
 * Checks the "value_of_a_point" of each limit that binds in the plan just solved, by a second solve. Collective.
 *
 * Until then it comes from the multipliers, and is too high where another limit would bind instead. The second
 * solves have at most a million variables in all; the array "confirmed" says which limits they reached.
 */
int32_t arbora_alm_confirm_limits(arbora_solver *solver);

/**
 * Changes the liability and the contribution of one node of the built model. Its next solve starts warm.
 */
int32_t arbora_alm_set_payments(arbora_solver *solver, int64_t node, double liability, double contribution);

/**
 * Traces the efficient frontier of the built model, each solve starting from the one before. Collective.
 *
 * `values` holds `count` risk aversions or risk limits, whichever the model has. NULL asks for `count`
 * points spread evenly along the curve. The integer "points" says how many were found, which is fewer after
 * an interruption. The first is selected; see arbora_alm_select_point. The model keeps the risk aversion or
 * limit of the last solve.
 */
int32_t arbora_alm_frontier(arbora_solver *solver, int64_t count, const double *values);

/**
 * Makes one point of the frontier the last solve, for arbora_get_integer, arbora_get_real, arbora_get_text
 * the vector "allocation" and today's trades.
 */
int32_t arbora_alm_select_point(arbora_solver *solver, int64_t point);

/**
 * Reads the event tree of an asset-liability model from CSV or an .xlsx workbook.
 *
 * Its columns are node, parent, probability, optionally liability, contribution, obligations and payroll, and
 * each asset's returns. Like the other ways to give a tree, it drops a model of arbora_alm_build.
 */
int32_t arbora_alm_read_tree(arbora_solver *solver, const char *path);

/**
 * Gives the event tree as arrays with an item for each node.
 *
 * The first node is the root, whose parent is ARBORA_NONE, and parents come before their children.
 * `probabilities` are conditional on the parent. `liabilities` and `contributions` may be NULL. `returns`
 * holds the first node's return for each asset, then the next node's: `node_count` times `asset_count`
 * numbers, such as 0.05 for a gain of 5%.
 */
int32_t arbora_alm_set_tree(arbora_solver *solver,
                            int64_t asset_count,
                            const char *asset_names,
                            int64_t node_count,
                            const int64_t *parents,
                            const double *probabilities,
                            const double *liabilities,
                            const double *contributions,
                            const double *returns);

/**
 * Takes a random event tree, in which each node of level l has `branching[l]` equally likely children.
 *
 * The assets are cash, asset1, asset2 and so on. The numbers follow from `seed` and the budget alone.
 */
int32_t arbora_alm_random_tree(arbora_solver *solver,
                               int64_t level_count,
                               const int64_t *branching,
                               int64_t asset_count,
                               int64_t seed);

/**
 * Reads one of a planner's tables, from CSV or an .xlsx workbook. `what` is one of:
 *
 * - "history": a column of dates and one of prices for each asset, for arbora_alm_draw_tree;
 * - "paths": a row for each scenario and year, in place of a history. First give the states the role "state" with
 *   arbora_alm_set_text;
 * - "payments": year, then any of liability, contribution, obligations and payroll, for the same;
 * - "holdings": asset and amount, in place of all holdings so far. It drops a model of arbora_alm_build.
 */
int32_t arbora_alm_read(arbora_solver *solver,
                        const char *what,
                        const char *path);

/**
 * Gives a history of prices as arrays, for arbora_alm_draw_tree.
 *
 * `dates` are numbers such as 20240131, in any order. `prices` holds the first date's price of each asset,
 * then the next date's; NaN is a gap.
 */
int32_t arbora_alm_set_history(arbora_solver *solver,
                               int64_t asset_count,
                               const char *asset_names,
                               int64_t date_count,
                               const int64_t *dates,
                               const double *prices);

/**
 * Draws the event tree from the history or the paths, with `branching[l]` equally likely children at each node
 * of level l.
 *
 * `years` holds the length of each stage, or is NULL for a year each. The children have the data's means
 * and covariances, its skewness and kurtosis as far as they can, and no arbitrage. Set "expected_return",
 * "shrink_means", "unsmooth", "memory", "cash_rate" and the amounts by year before this call. The text "moments"
 * says what was reached.
 */
int32_t arbora_alm_draw_tree(arbora_solver *solver,
                             int64_t level_count,
                             const int64_t *branching,
                             const double *years,
                             int64_t seed);

/**
 * Sets a number of the asset-liability model.
 *
 * With `asset` NULL, `name` is "budget" (100 by default, and 0 with holdings), "cost" (of trading, 0.005),
 * "risk_aversion" (0.05; 0.5 for cvar and 3 for power-utility), "risk_limit" (25), "skewness_weight" (0.001),
 * "confidence" (of the CVaR, 0.95) or "target" (the budget plus the holdings, a surplus of 0 or a ratio of 1).
 * These are unset by default, and NaN unsets them and the target again: "max_turnover"; "funding_floor", which a
 * "shortfall_cost" makes soft; and "min_contribution_rate" and "max_contribution_rate", either of which makes
 * that rate a decision (from 0, or up to 1), with its "max_rate_change", "current_rate" and "contribution_cost".
 *
 * With the name of an asset of the event tree it is "holding" (today's, in money, 0), "unit_value" (1), "cost"
 * (NaN, for that of all), "max_sale" (1), "min_share" (0) or "max_share" (1). The shares may be those of a group
 * such as "cash+bonds". Such a rule outlasts the tree, until it is set back to that default.
 *
 * A built model takes a new risk aversion or risk limit, whichever it has, at once, and its next solve
 * starts warm. Any other of these changes drops it, until arbora_alm_build is called again.
 *
 * These count at the next arbora_alm_draw_tree, and NaN removes them: "cash_rate", a year, which adds the riskless
 * asset "cash"; "shrink_means", the part of the way that each mean moves to the average of all; and with an asset
 * its "expected_return" a year, or 1 for "unsmooth" if its prices are appraisals.
 */
int32_t arbora_alm_set(arbora_solver *solver,
                       const char *name,
                       const char *asset,
                       double value);

/**
 * Sets a list of amounts of money.
 *
 * - For the next arbora_alm_draw_tree: the "liabilities", "contributions" or "payroll" of each year, or the
 *   "obligations" today and at the end of each year. One amount serves for all years, and none removes them.
 * - For a tree that was read or given as arrays: "node_obligations" or "node_payroll", one for each node. It
 *   drops a model of arbora_alm_build.
 */
int32_t arbora_alm_set_array(arbora_solver *solver, const char *name, int64_t count, const double *values);

/**
 * Sets a word. A NULL `value` sets it back.
 *
 * "measure" is what the model judges: "wealth", "surplus" or "funding-ratio". It drops a model of
 * arbora_alm_build. "memory", for the next arbora_alm_draw_tree, is "none" or "var1". The others settle what
 * the files that are read from now on leave in doubt:
 *
 * - "column", with a heading as `item`: "asset", "liability", "contribution", "obligations", "payroll",
 *   "state" or "ignore".
 * - "returns": "net" (0.05), "gross" (1.05) or "percent" (5).
 * - "decimal_mark": "point" or "comma".
 */
int32_t arbora_alm_set_text(arbora_solver *solver, const char *name, const char *item, const char *value);

/**
 * Gives an array of figures of the solved asset-liability model. One that does not apply is NaN.
 *
 * - For each asset, today's money: "before", "buy", "sell" and "after".
 * - For each stage, from today: "years", "expected_wealth", "turnover", "fees", "funding_ratio",
 *   "underfunding_probability", "below_floor_probability", the "contribution_rate" that it sets and the
 *   "sponsor_payment" that it receives; seven "quantiles" of wealth and "funding_quantiles", at 1, 5, 25, 50, 75,
 *   95 and 99%; and in "allocation" the mean money in each asset.
 * - For each line of the text "limits": its "setting"; "binds_today", 0 or 1; the "probability" that it binds
 *   later; "value_of_a_point", what the objective gains if it is loosened by one percentage point; and
 *   "confirmed", 0 or 1: see arbora_alm_confirm_limits.
 * - For each tree that arbora_alm_replicate solved: "seed"; "objective"; "worth", the mean objective of its
 *   trades for today on the other trees; "regret", how far that is below their own; "regret_on_larger", the same
 *   on the larger tree; "failures", the trees on which those trades leave no plan; and in "shares" each asset's
 *   part of today's portfolio. "larger_shares" has those of the larger tree, if it was solved.
 * - For each of the plan's periods in arbora_alm_backtest: "period_date", such as 20240131; "period_return", after
 *   fees; "period_value", at its end; "period_contribution_rate"; and in "period_shares" each asset's part.
 * - For each line of the text "strategies": "annual_return", "volatility", "worst_return", "max_drawdown",
 *   "total_fees", "final_value" and "least_funding_ratio".
 * - For each stage of arbora_alm_draw_tree, without a solve: "correlation_error" and "redraws"; and in "asked"
 *   and "reached" each asset's mean, standard deviation, skewness and kurtosis. "others_asked" and
 *   "others_reached" have the same of the states and the amounts, in the order of the text "moments".
 */
int32_t arbora_alm_get_array(arbora_solver *solver,
                             const char *name,
                             int64_t capacity,
                             double *buffer,
                             int64_t *length);

/**
 * Follows the plans of the built model through the history of arbora_alm_draw_tree. Collective.
 *
 * At each first stage's length it draws such a tree from the `window` years before, plans from what it then
 * holds, trades, and earns the real returns. `benchmarks` has a fixed mix such as "stocks=60%,bonds=40%" on each
 * line, or is NULL for equal shares. The result stays until the next backtest: see arbora_alm_get_array, the
 * texts "backtest" and "strategies", and arbora_write.
 */
int32_t arbora_alm_backtest(arbora_solver *solver,
                            double window,
                            const char *benchmarks);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* ARBORA_H */
