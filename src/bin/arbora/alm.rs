//! `arbora alm`: builds and solves a fund's model, and says what a planner wants to know.

use crate::fund_arguments::AlmArguments;
use crate::layout;
use crate::session::{Ending, Session, tell};
use crate::{files, plan_json, report};
use arbora::alm::{Formulation, Fund, History, Measure, Plan, Replications, Settings, TreeRecipe};
use arbora::{Communicator, Error, ErrorKind, Model, Result, Status};
use serde_json::json;
use std::path::Path;
use std::time::Instant;

pub fn run(session: &mut Session, arguments: &AlmArguments) -> Result<Ending> {
    let inputs = &arguments.fund.files();
    session.expect_output(arguments.solution.as_deref(), &["csv", "json"], inputs)?;
    session.expect_output(arguments.plot.as_deref(), &["svg"], inputs)?;
    session.expect_output(arguments.write_tree.as_deref(), &[], inputs)?;
    session.expect_output(arguments.report.as_deref(), &["html", "htm"], inputs)?;
    session.expect_output(arguments.by_stage.as_deref(), &["csv"], inputs)?;
    session.expect_output(arguments.workbook.as_deref(), &["xlsx"], inputs)?;
    let needs_tree = [
        ("workbook", arguments.workbook.is_some()),
        ("plot", arguments.plot.is_some()),
        ("report", arguments.report.is_some()),
        ("by-stage", arguments.by_stage.is_some()),
        ("replications", arguments.replications.is_some()),
    ];
    if let Some((flag, _)) = needs_tree.iter().find(|(_, is_given)| *is_given && session.flattens()) {
        return Err(Error::new(ErrorKind::Argument, format!("--{flag} needs the tree; leave out --flatten")));
    }
    let started = Instant::now();
    let settings =
        arguments.fund.settings(session, arguments.risk.risk_aversion, arguments.risk.risk_limit)?;
    let (tree, source) = arguments.fund.event_tree(session, &settings)?;
    if let Some(path) = &arguments.write_tree {
        session.on_first_rank(|| tree.write(path))?;
        return session.print(json!({"output": path.to_string_lossy()}), "").map(|()| Ending::Success);
    }
    if let Some(ranks) = arguments.ranks {
        return crate::survey::run(session, ranks, |_, ranks| Ok(Fund::build(&tree, &settings, ranks)?.1));
    }
    if arguments.inspect || session.flattens() {
        let built = Fund::build(&tree, &settings, &Communicator::default());
        let model = built.and_then(|(_, model)| if session.flattens() { model.flatten() } else { Ok(model) });
        let model = session.ranks.agree(model)?;
        if arguments.inspect {
            return crate::inspect::run(session, model);
        }
        return files::solve_model(
            session,
            model,
            &Default::default(),
            started.elapsed().as_secs_f64(),
            arguments.solution.as_deref(),
        );
    }
    let (fund, model) = Fund::build(&tree, &settings, &session.ranks)?;
    drop(tree);
    arguments.fund.question_defaults(session, fund.unsuited_defaults(), &arguments.risk.chosen());
    solve(session, arguments, (&fund, model), source, started.elapsed().as_secs_f64())
}

fn solve(
    session: &mut Session,
    arguments: &AlmArguments,
    (fund, model): (&Fund, Model),
    source: Option<(History, TreeRecipe)>,
    read_seconds: f64,
) -> Result<Ending> {
    let mut solver = session.logging_solver(model);
    let solution = solver.solve()?;
    let (model, report) = (solver.into_model(), solution.report());
    let mut plan = report::has_point(report).then(|| fund.plan(&model, &solution)).transpose()?;
    let unmet = fund.unmet_liabilities(&model, &solution)?;
    let unkept = fund.unmet_floors(&model, &solution)?;
    // A failure from here on must not cost the result.
    let mut finished =
        arguments.solution.as_ref().map_or(Ok(()), |path| solution.write(&model, path, &session.ranks));
    if let Some(plan) = &mut plan {
        finished = finished.and(fund.confirm_limits(plan, &model, &solution, |model| session.solver(model)));
        if let Some(path) = &arguments.workbook {
            let written = fund.write_workbook(plan, &model, &solution, path);
            finished = finished.and(written.map(|warning| plan.warnings.extend(warning)));
        }
    }
    drop(model);

    if let Some(plan) = &mut plan {
        plan.warnings.drain(..).for_each(|warning| session.warn(warning));
        if let (Some(count), Some(source)) = (arguments.replications, &source)
            && report.status != Status::Interrupted
        {
            let replicated = replicate(session, fund, source, count.into());
            finished = finished.and(replicated.map(|replications| plan.replications = Some(replications)));
        }
        plan.warnings = session.warnings().into();
    }
    finished = finished.and(write_files(session, arguments, plan.as_ref()));

    let mut object = report::to_json(report, read_seconds);
    object["model"] = json!(fund.settings().formulation.as_str());
    object["measure"] = json!(fund.settings().measure.as_str());
    plan_json::add_outcome(&mut object, fund.assets(), plan.as_ref().map(|plan| &plan.outcome));
    plan_json::add_plan(&mut object, plan.as_ref());
    let mut summary = plan.as_ref().map(Plan::to_string).unwrap_or_default();
    for (key, title, unmet) in [
        ("unmet_liabilities", "Liabilities that cannot all be paid, less contributions", &unmet),
        ("unmet_floors", "Funding floors that cannot all be kept; --shortfall-cost makes them soft", &unkept),
    ] {
        object[key] = unmet.iter().map(|(node, due)| json!({"node": node, "amount": due})).collect();
        summary += &unmet_text(title, unmet);
    }
    let Settings { formulation, measure, .. } = *fund.settings();
    if (report.status, formulation, measure)
        == (Status::Infeasible, Formulation::PowerUtility, Measure::Surplus)
    {
        summary += "\nThis model needs a surplus in every scenario; --measure funding-ratio does not.\n";
    }
    session.print(object, &(report::to_text(report, read_seconds) + &summary))?;
    let is_cut_short = plan.and_then(|plan| plan.replications).is_some_and(|found| found.interrupted);
    finished.map(|()| if is_cut_short { Ending::Otherwise } else { Ending::of(report.status) })
}

fn replicate(
    session: &Session,
    fund: &Fund,
    (history, recipe): &(History, TreeRecipe),
    count: usize,
) -> Result<Replications> {
    let mut made = 0;
    let mut size = 0;
    Replications::run(history, recipe, fund.settings(), count, &session.ranks, |model| {
        let task = match made / count {
            0 => format!("solving tree {} of {count}", made + 1),
            _ if model.node_count() > size => "trying each one's trades on a larger tree".into(),
            _ => format!("trying the others' trades on tree {} of {count}", made % count + 1),
        };
        size = model.node_count();
        if !session.quiet {
            tell(&session.ranks, &task);
        }
        made += 1;
        session.solver(model)
    })
}

fn write_files(session: &mut Session, arguments: &AlmArguments, plan: Option<&Plan>) -> Result<()> {
    type Writer<'a> = &'a dyn Fn(&Plan, &Path) -> Result<()>;
    let writers: [(_, Writer); 3] = [
        (&arguments.report, &|plan, path| plan.write_html(path)),
        (&arguments.by_stage, &|plan, path| plan.write_stages_csv(path)),
        (&arguments.plot, &|plan, path| plan.write_svg(path)),
    ];
    let Some(plan) = plan else {
        for path in writers.into_iter().map(|(path, _)| path).chain([&arguments.workbook]).flatten() {
            session.warn(format!("{} was not written: there is no plan to show", path.display()));
        }
        return Ok(());
    };
    let mut written = Ok(());
    for (path, write) in writers {
        written = written.and(session.on_first_rank(|| path.iter().try_for_each(|path| write(plan, path))));
    }
    written
}

fn unmet_text(title: &str, unmet: &[(String, f64)]) -> String {
    if unmet.is_empty() {
        return String::new();
    }
    let row = |(node, due): &(String, f64)| vec![format!("  at node {node}"), layout::significant(*due, 7)];
    let rows: Vec<_> = unmet.iter().map(row).collect();
    format!("\n{title}\n{}", layout::table(&rows, 1))
}
