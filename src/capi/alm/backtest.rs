//! Backtests.

use super::{Events, Setup};
use crate::alm::{Backtest, BacktestSetup};
use crate::capi::codes::{Call, Failure};
use crate::capi::handle::{Handle, with};
use crate::capi::pointers::optional_text;
use std::ffi::c_char;

impl Setup {
    pub fn backtest(&self) -> Call<&Backtest> {
        self.backtest
            .as_ref()
            .ok_or_else(|| Failure::order("there is no backtest; call arbora_alm_backtest first"))
    }
}

/// Follows the plans of the built model through the history of arbora_alm_draw_tree. Collective.
///
/// At each first stage's length it draws such a tree from the `window` years before, plans from what it then
/// holds, trades, and earns the real returns. `benchmarks` has a fixed mix such as "stocks=60%,bonds=40%" on each
/// line, or is NULL for equal shares. The result stays until the next backtest: see arbora_alm_get_array, the
/// texts "backtest" and "strategies", and arbora_write.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_alm_backtest(
    solver: *mut Handle,
    window: f64,
    benchmarks: *const c_char,
) -> i32 {
    with(solver, |session| {
        let settings = session.stage.loaded().and_then(|loaded| Ok(loaded.fund()?.settings().clone()));
        let parts = settings.and_then(|settings| {
            let Some(Events::Drawn(_, source)) = &session.setup.events else {
                return Err(Failure::order("a backtest needs a history; call arbora_alm_draw_tree first"));
            };
            let (history, recipe) = &**source;
            let mut setup = BacktestSetup::new(window, recipe.clone(), settings);
            let mixes = optional_text(benchmarks, "benchmarks")?.lines().map(str::parse);
            setup.benchmarks = mixes.collect::<crate::Result<_>>()?;
            Ok((history, setup))
        });
        let (history, setup) = session.agree(parts)?;
        let backtest =
            Backtest::run(history, &setup, &session.ranks, |model| session.solver(model), |_, _| {})?;
        session.warn(backtest.warnings.clone());
        session.setup.backtest = Some(backtest);
        Ok(())
    })
}
