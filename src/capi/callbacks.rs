//! Nonlinear terms that the caller's code evaluates.

use super::codes::{ARBORA_OWN, Call, Failure};
use super::handle::{Handle, with};
use super::indices::Base;
use super::pointers::{UserData, array, optional_array};
use super::shape::Draft;
use crate::par::floats;
use crate::{Callbacks, Evaluation, NodePoint};
use std::ffi::c_void;

/// A position, in the caller's form and in the shape's, and in the set that finds it twice.
const BYTES_A_POSITION: f64 = 64.0;

/// Writes the values of some functions at one node, or the entries of their Jacobian.
///
/// `columns` holds the values of the columns that arbora_add_callbacks listed, and `parameters` the node's
/// parameters. `results` arrives filled with zeros. Return 0 for success; a positive number, or a NaN among
/// the results, where the functions are not defined, so that the solver tries a shorter step; or a negative
/// number to end the solve with ARBORA_ERROR_CALLBACK.
pub type FunctionCallback = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        node: i64,
        column_count: i64,
        columns: *const f64,
        parameter_count: i64,
        parameters: *const f64,
        result_count: i64,
        results: *mut f64,
    ) -> i32,
>;

/// Writes the entries of the Hessian of the sum of the functions, each times its multiplier. The rest is
/// as for arbora_function_callback.
pub type HessianCallback = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        node: i64,
        column_count: i64,
        columns: *const f64,
        parameter_count: i64,
        parameters: *const f64,
        multiplier_count: i64,
        multipliers: *const f64,
        result_count: i64,
        results: *mut f64,
    ) -> i32,
>;

/// A callback may be missing only where it has no result to write.
struct Foreign {
    values: FunctionCallback,
    jacobian: FunctionCallback,
    hessian: HessianCallback,
    data: UserData,
    base: Base,
}

impl Foreign {
    fn call(&self, callback: FunctionCallback, point: &NodePoint, results: &mut [f64]) -> Evaluation {
        let ((columns, x), (parameters, p)) = (parts(point.columns), parts(point.parameters));
        let (node, count) = (self.base.number(point.node), results.len() as i64);
        // SAFETY: each array outlives the call, and has the length that is passed with it.
        evaluation(callback.map(|callback| unsafe {
            floats::as_host(|| {
                callback(self.data.get(), node, columns, x, parameters, p, count, results.as_mut_ptr())
            })
        }))
    }
}

impl Callbacks for Foreign {
    fn values(&self, point: &NodePoint<'_>, values: &mut [f64]) -> Evaluation {
        self.call(self.values, point, values)
    }

    fn jacobian(&self, point: &NodePoint<'_>, jacobian: &mut [f64]) -> Evaluation {
        self.call(self.jacobian, point, jacobian)
    }

    fn hessian(&self, point: &NodePoint<'_>, multipliers: &[f64], hessian: &mut [f64]) -> Evaluation {
        let [(columns, x), (parameters, p), (functions, y)] =
            [point.columns, point.parameters, multipliers].map(parts);
        let (data, node, count) = (self.data.get(), self.base.number(point.node), hessian.len() as i64);
        // SAFETY: as in `call`.
        evaluation(self.hessian.map(|callback| unsafe {
            floats::as_host(|| {
                callback(data, node, columns, x, parameters, p, functions, y, count, hessian.as_mut_ptr())
            })
        }))
    }
}

fn parts(numbers: &[f64]) -> (i64, *const f64) {
    (numbers.len() as i64, numbers.as_ptr())
}

fn evaluation(code: Option<i32>) -> Evaluation {
    match code {
        None | Some(0) => Evaluation::Done,
        Some(1..) => Evaluation::Undefined,
        Some(_) => Evaluation::Failed,
    }
}

/// What `find` makes of each owner and index.
unsafe fn owned<T>(
    (count, owners, indices): (i64, *const i64, *const i64),
    name: &str,
    find: impl Fn(i64, i64) -> Call<T>,
) -> Call<Vec<T>> {
    let (indices, owners) = (array(indices, count, name)?, optional_array(owners, count, name)?);
    let owners = owners.iter().chain(std::iter::repeat(&ARBORA_OWN));
    owners.zip(indices).map(|(&owner, &index)| find(owner, index)).collect()
}

unsafe fn pattern(
    base: Base,
    (count, rows, columns): (i64, *const i64, *const i64),
    [height, width]: [usize; 2],
    matrix: &str,
) -> Call<Vec<(usize, usize)>> {
    let (row, column) = (format!("{matrix} row"), format!("{matrix} column"));
    let positions = array(rows, count, &format!("{matrix}_rows"))?.iter();
    let positions = positions.zip(array(columns, count, &format!("{matrix}_columns"))?);
    positions.map(|(&i, &j)| Ok((base.place(i, height, &row)?, base.place(j, width, &column)?))).collect()
}

/// Adds to the open shape `row_count` functions of `column_count` columns, evaluated by callbacks.
///
/// `column_owners` and `columns` list the arguments. `row_owners` and `rows` say what each function is
/// added to: a row, or ARBORA_OBJECTIVE. NULL owners mean ARBORA_OWN. The solver applies the weights, as in
/// arbora_add_matrix.
///
/// The patterns list the derivatives that can be nonzero, in the order in which the callbacks write them.
/// `jacobian_rows` are places in `rows`; the other three are places in `columns`. Give one triangle of the
/// Hessian. A callback whose count is 0 may be NULL. `data` is passed to each, and must outlive the model.
///
/// Callbacks come in any order, and for different nodes from several threads at once. With the option
/// "serial_callbacks" they come only on the thread that called the library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_add_callbacks(
    solver: *mut Handle,
    row_count: i64,
    row_owners: *const i64,
    rows: *const i64,
    column_count: i64,
    column_owners: *const i64,
    columns: *const i64,
    jacobian_count: i64,
    jacobian_rows: *const i64,
    jacobian_columns: *const i64,
    hessian_count: i64,
    hessian_rows: *const i64,
    hessian_columns: *const i64,
    values: FunctionCallback,
    jacobian: FunctionCallback,
    hessian: HessianCallback,
    data: *mut c_void,
) -> i32 {
    let add = |Draft { shape, .. }: &mut Draft, base: Base| {
        let needs = [
            ("values", row_count, values.is_none()),
            ("jacobian", jacobian_count, jacobian.is_none()),
            ("hessian", hessian_count, hessian.is_none()),
        ];
        if let Some((name, ..)) = needs.iter().find(|(_, count, is_null)| *count > 0 && *is_null) {
            return Err(Failure::argument(format_args!("the callback {name} is null")));
        }
        let targets =
            owned((row_count, row_owners, rows), "rows", |owner, row| base.target(shape, owner, row))?;
        let column = |owner, index| base.column(shape, owner, index);
        let columns = owned((column_count, column_owners, columns), "columns", column)?;
        let (height, width) = (targets.len(), columns.len());
        let first =
            pattern(base, (jacobian_count, jacobian_rows, jacobian_columns), [height, width], "jacobian")?;
        let second = pattern(base, (hessian_count, hessian_rows, hessian_columns), [width; 2], "hessian")?;
        let foreign = Foreign { values, jacobian, hessian, data: UserData::new(data), base };
        shape.add_callbacks(&columns, &targets, &first, &second, foreign).map_err(|error| base.explain(error))
    };
    let positions = [row_count, column_count, jacobian_count, hessian_count].map(|count| count as f64);
    with(solver, |session| session.draft(BYTES_A_POSITION * positions.iter().sum::<f64>(), add))
}
