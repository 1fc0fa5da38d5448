//! What a modeller asks beyond the optimum: reported figures, sweeps, and the worth of the tree.

use super::codes::{Call, Failure, status_code};
use super::handle::{Handle, with};
use super::pointers::{array, offer, put, text};
use super::session::{Answer, Loaded};
use crate::{SweepPoint, SweepResult, Valuation};
use std::ffi::c_char;

impl Loaded {
    /// The figures of the last solve, or of the selected point.
    pub fn reported(&self) -> Call<&[(String, f64)]> {
        self.report()?;
        Ok(self.sweep_point().map_or(&self.reported[..], |point| &point.figures))
    }

    pub fn sweep(&self) -> Call<(&SweepResult, usize)> {
        match &self.answer {
            Some(Answer::Swept(sweep, selected)) => Ok((sweep, *selected)),
            _ => Err(Failure::order("there is no sweep; call arbora_sweep first")),
        }
    }

    pub fn sweep_point(&self) -> Call<&SweepPoint> {
        self.sweep().map(|(sweep, selected)| &sweep.points[selected])
    }

    pub fn valuation(&self) -> Call<&Valuation> {
        match &self.answer {
            Some(Answer::Valued(valuation)) => Ok(valuation),
            _ => Err(Failure::order("there is no valuation; call arbora_value first")),
        }
    }

    /// A figure of the valuation, or a failure that says why there is none.
    pub fn worth(&self, pick: fn(&Valuation) -> &Result<f64, String>) -> Call<f64> {
        pick(self.valuation()?).clone().map_err(Failure::order)
    }

    pub fn ev_decisions(&self) -> Call<Vec<f64>> {
        self.worth(|valuation| &valuation.ev)?;
        Ok(self.valuation()?.ev_decisions.clone())
    }

    /// The root's columns in the last solve, or at the selected point.
    pub fn decisions(&self) -> Call<Vec<f64>> {
        match self.sweep_point() {
            Ok(point) if point.decisions.len() == self.solver.model().shape(0).column_count() => {
                Ok(point.decisions.iter().map(|(_, value)| *value).collect())
            }
            Ok(point) if point.decisions.is_empty() => Err(self.lacks("decision")),
            Ok(_) => {
                Err(Failure::order("at this point the root has other columns than in the handle's model"))
            }
            Err(_) => Ok(self.solution()?.values(0).to_vec()),
        }
    }
}

/// Gives a figure that the .snl model reports, such as "risk" or "wealth[2]", for the last solve or the
/// selected point of a sweep. It is NaN where it is not defined there. The text "figures" lists the names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_get_figure(solver: *mut Handle, name: *const c_char, value: *mut f64) -> i32 {
    with(solver, |session| {
        let (loaded, name) = (&*session.stage.loaded()?, text(name, "name")?);
        match loaded.reported()?.iter().find(|(known, _)| known == name) {
            Some((_, figure)) => put(value, "value", *figure),
            None if loaded.figures.names().any(|known| known == name) => Err(loaded.lacks("figure")),
            None => Err(Failure::unknown("figure", name, Vec::from_iter(loaded.figures.names()).join(", "))),
        }
    })
}

/// Solves the .snl file of arbora_read for `count` values of its `let name`, each starting from the one
/// before. Collective.
///
/// The file is read again for each value, with the handle's options, so changes to the handle's model play no
/// part; that model stays as it is. The integer "points" says how many were solved, which is fewer after an
/// interruption. The first is selected; see arbora_select_point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_sweep(
    solver: *mut Handle,
    name: *const c_char,
    count: i64,
    values: *const f64,
) -> i32 {
    let arguments = |loaded: &Loaded| {
        let path = loaded
            .path
            .clone()
            .ok_or_else(|| Failure::order("a sweep needs a .snl file; call arbora_read"))?;
        Ok((path, text(name, "name")?, array(values, count, "values")?))
    };
    with(solver, |session| {
        let (loaded, (path, name, values)) = session.prepare(arguments)?;
        loaded.answer = Some(Answer::Swept(loaded.solver.sweep(path, name, values, |_| {})?, 0));
        Ok(())
    })
}

/// Makes one point of a sweep or a frontier the last solve: for arbora_get_integer, arbora_get_real,
/// arbora_get_text, arbora_get_figure and the vectors "decision" and "allocation".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_select_point(solver: *mut Handle, point: i64) -> i32 {
    with(solver, |session| {
        let loaded = session.stage.loaded()?;
        let point = session.base.place(point, loaded.point_count()?, "point")?;
        if let Some(Answer::Traced(_, selected) | Answer::Swept(_, selected)) = &mut loaded.answer {
            *selected = point;
        }
        Ok(())
    })
}

/// Solves the model as arbora_solve does, and three more that show what its tree is worth. Collective.
///
/// arbora_get_real then gives these, or fails with ARBORA_ERROR_ORDER and a message that says why one has no
/// meaning or was not found:
/// - "wait_and_see": the mean of the scenarios' optima, each solved as if it were certain;
/// - "evpi": the expected value of perfect information, by which that is better than the "objective";
/// - "ev": the optimum of the mean scenario, whose root has the vector "ev_decision";
/// - "eev": the optimum with the root's columns fixed at those;
/// - "vss": the value of the stochastic solution, by which the "objective" is better than that.
///
/// Every rank must hold the whole tree, and the model must have no callbacks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_value(solver: *mut Handle, status: *mut i32) -> i32 {
    with(solver, |session| {
        let ranks = session.ranks.clone();
        let (loaded, ()) = session.prepare(|_| Ok(()))?;
        let valuation = loaded.solver.value()?;
        loaded.reported = loaded.figures.evaluate(&valuation.solution, &ranks)?;
        offer(status, status_code(valuation.solution.report().status));
        loaded.answer = Some(Answer::Valued(Box::new(valuation)));
        Ok(())
    })
}
