//! Models from files, and files from models and results.

use super::codes::{Call, choose};
use super::handle::{Handle, with};
use super::pointers::{self, text};
use super::session::Session;
use crate::alm::Backtest;
use std::ffi::c_char;
use std::path::{Path, PathBuf};

fn read(session: &mut Session, paths: Call<Vec<PathBuf>>) -> Call {
    let paths = session.agree(paths)?;
    let input = crate::read(&paths, &session.options, &session.ranks)?;
    session.load(input.model, None, None);
    let loaded = session.stage.loaded()?;
    (loaded.path, loaded.figures) = (paths.into_iter().next(), input.figures);
    session.warn(input.warnings);
    Ok(())
}

/// Reads a model, in place of the handle's. Collective.
///
/// `path` is a .mps, .qps, .nl or .snl file, each also .gz; or for SMPS a .smps list, one of the three
/// files, or their stem. Set the options for reading first, such as "blocks", "sample" or "set". Warnings go to
/// the log and to the text "warnings". With several ranks each may get only its share of the nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_read(solver: *mut Handle, path: *const c_char) -> i32 {
    with(solver, |session| read(session, pointers::path(path, "path").map(|path| vec![path])))
}

/// Reads an SMPS problem from its three files, as arbora_read does. Collective.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_read_smps(
    solver: *mut Handle,
    core: *const c_char,
    time: *const c_char,
    stoch: *const c_char,
) -> i32 {
    let paths = [(core, "core"), (time, "time"), (stoch, "stoch")];
    with(solver, |session| {
        read(session, paths.iter().map(|&(path, name)| pointers::path(path, name)).collect())
    })
}

type Writer = fn(&mut Session, &Path) -> Call;

const WRITERS: [(&str, Writer); 16] = [
    ("solution", write_solution),
    ("model", |session, path| {
        on_first_rank(session, |session| Ok(session.stage.loaded()?.solver.model().write_mps(path)?))
    }),
    ("frontier", |session, path| {
        on_first_rank(session, |session| Ok(session.stage.loaded()?.frontier()?.write_csv(path)?))
    }),
    ("sweep", |session, path| {
        on_first_rank(session, |session| Ok(session.stage.loaded()?.sweep()?.0.write_csv(path)?))
    }),
    ("event_tree", |session, path| {
        on_first_rank(session, |session| Ok(session.setup.tree()?.write(path)?))
    }),
    ("by_stage", |session, path| {
        on_first_rank(session, |session| Ok(session.stage.loaded()?.plan()?.write_stages_csv(path)?))
    }),
    ("report", |session, path| {
        on_first_rank(session, |session| {
            let mut plan = session.stage.loaded()?.plan()?.clone();
            plan.warnings = session.all_warnings();
            Ok(plan.write_html(path)?)
        })
    }),
    ("limits", |session, path| {
        on_first_rank(session, |session| Ok(session.stage.loaded()?.plan()?.write_limits_csv(path)?))
    }),
    ("plot", |session, path| {
        on_first_rank(session, |session| Ok(session.stage.loaded()?.plan()?.write_svg(path)?))
    }),
    ("workbook", write_workbook),
    ("frontier_workbook", |session, path| {
        on_first_rank(session, |session| Ok(session.stage.loaded()?.frontier()?.write_workbook(path)?))
    }),
    ("backtest", |session, path| of_backtest(session, |backtest| backtest.write_csv(path))),
    ("backtest_strategies", |session, path| {
        of_backtest(session, |backtest| backtest.write_strategies_csv(path))
    }),
    ("backtest_plot", |session, path| of_backtest(session, |backtest| backtest.write_svg(path))),
    ("backtest_report", |session, path| of_backtest(session, |backtest| backtest.write_html(path))),
    ("backtest_workbook", |session, path| of_backtest(session, |backtest| backtest.write_workbook(path))),
];

fn of_backtest(session: &mut Session, write: impl FnOnce(&Backtest) -> crate::Result<()>) -> Call {
    on_first_rank(session, |session| Ok(write(session.setup.backtest()?)?))
}

fn write_workbook(session: &mut Session, path: &Path) -> Call {
    let planned = session.stage.loaded().and_then(|loaded| loaded.plan().map(drop));
    session.agree(planned)?;
    let loaded = session.stage.loaded()?;
    let warning =
        loaded.fund()?.write_workbook(loaded.plan()?, loaded.solver.model(), loaded.solution()?, path)?;
    warning.into_iter().for_each(|warning| session.warn(vec![warning]));
    Ok(())
}

fn write_solution(session: &mut Session, path: &Path) -> Call {
    let solved = session.stage.loaded().and_then(|loaded| loaded.solution().map(drop));
    session.agree(solved)?;
    let loaded = session.stage.loaded()?;
    Ok(loaded.solution()?.write(loaded.solver.model(), path, &session.ranks)?)
}

fn on_first_rank(session: &mut Session, write: impl FnOnce(&mut Session) -> Call) -> Call {
    let written = if session.ranks.rank() == 0 { write(session) } else { Ok(()) };
    session.agree(written)
}

/// Writes a file. A write that fails leaves an existing file as it was. Collective; one file comes out.
///
/// `what` is one of:
/// - "solution": values and duals by node and name, as .csv or .json;
/// - "model": the deterministic equivalent as MPS, with its tree in comment lines;
/// - "frontier": the points of arbora_alm_frontier, as CSV; "frontier_workbook": the same for Excel;
/// - "sweep": the points of arbora_sweep, as CSV;
/// - "event_tree": the asset-liability tree, as CSV;
/// - "by_stage": the solved fund's figures for each stage, as CSV;
/// - "limits": its limits, as CSV;
/// - "report", "plot" or "workbook": its plan, as one page of HTML, as SVG, or for Excel;
/// - "backtest" or "backtest_strategies": the periods or the strategies of arbora_alm_backtest, as CSV;
/// - "backtest_report", "backtest_plot" or "backtest_workbook": that backtest, as HTML, as SVG, or for Excel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_write(solver: *mut Handle, what: *const c_char, path: *const c_char) -> i32 {
    let arguments = || Ok((choose(&WRITERS, "file", text(what, "what")?)?, pointers::path(path, "path")?));
    with(solver, |session| {
        let (writer, path) = session.agree(arguments())?;
        writer(session, &path)
    })
}
