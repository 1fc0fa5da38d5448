//! What a tree file may not mean as it is read. Each warning names the flag that settles it.

use super::columns::{AMOUNTS, Column, flag, mean};
use super::format::ColumnRole;
use crate::alm::trees::states;
use crate::io::table::{excerpt, resembles, split_unit};

/// No asset gains or loses this much in the average stage.
const IMPLAUSIBLE_RETURN: f64 = 0.75;
/// Where the mean of a gross return lies.
const GROSS_MEANS: std::ops::Range<f64> = IMPLAUSIBLE_RETURN..1.75;

/// The warnings about `columns`, whose returns are net by now. `root` is the root's row.
pub(super) fn doubts(columns: &[Column], root: usize, form_is_stated: bool) -> Vec<String> {
    let with_role = |role| columns.iter().filter(move |column| column.role == role);
    let assets: Vec<_> = with_role(ColumnRole::Asset).collect();
    let mut doubts = Vec::from_iter(form_of_returns(&assets, root).filter(|_| !form_is_stated));
    let form_explains_sizes = !doubts.is_empty();
    for asset in assets.iter().filter(|asset| !asset.is_stated) {
        if let Some(doubt) = states::doubt(&asset.heading) {
            doubts.push(doubt);
            continue;
        }
        let absent = AMOUNTS.iter().filter(|(role, _)| with_role(*role).next().is_none());
        let mut spellings = absent.map(|(_, spellings)| spellings);
        let meant = spellings.find(|spellings| spellings.iter().any(|name| resembles(&asset.heading, name)));
        let (cause, role) = match meant {
            Some([role, _]) => (format!("its heading is close to '{role}'"), *role),
            None if size(asset, root) >= IMPLAUSIBLE_RETURN && !form_explains_sizes => {
                (format!("they average {:.0}% a stage", 100.0 * size(asset, root)), "ROLE")
            }
            None => continue,
        };
        let roles = if meant.is_some() {
            ""
        } else {
            " with liability, contribution, obligations, payroll, state or ignore"
        };
        doubts.push(format!(
            "column '{}' is read as an asset's returns, but {cause}; say {}{roles}, or {}",
            excerpt(&asset.heading),
            flag(&asset.heading, role),
            flag(&asset.heading, "asset"),
        ));
    }
    doubts.extend(with_role(ColumnRole::Liability).filter_map(negative_liabilities));
    doubts.extend(mixed_units(columns));
    doubts.extend(amounts_at_root(&assets, root));
    doubts
}

fn size(asset: &Column, root: usize) -> f64 {
    mean(asset.below(root).map(f64::abs))
}

fn form_of_returns(assets: &[&Column], root: usize) -> Option<String> {
    let most =
        |test: &dyn Fn(&Column) -> bool| 2 * assets.iter().filter(|asset| test(asset)).count() > assets.len();
    let is_gross = |asset: &Column| {
        asset.below(root).all(|value| value >= 0.0) && GROSS_MEANS.contains(&size(asset, root))
    };
    if most(&is_gross) {
        Some("the returns lie near 1, so they may be gross, but 1.05 is read as a gain of 105%; say --returns gross or --returns net".into())
    } else if most(&|asset| size(asset, root) >= IMPLAUSIBLE_RETURN) {
        Some("the returns are so large that they may be in per cent, but 5 is read as a gain of 500%; say --returns percent or --returns net".into())
    } else {
        None
    }
}

fn negative_liabilities(column: &Column) -> Option<String> {
    let heading = &column.heading;
    let values = &column.values;
    let are_negative = values.iter().all(|&value| value <= 0.0) && values.iter().any(|&value| value < 0.0);
    (are_negative && !column.is_stated).then(|| {
        format!(
            "every liability is negative, which makes it income; if they are payments, say {}, which adds them \
             with their sign, and otherwise {}",
            flag(heading, "contribution"),
            flag(heading, "liability"),
        )
    })
}

fn mixed_units(columns: &[Column]) -> Option<String> {
    let amounts = columns
        .iter()
        .filter(|column| matches!(column.role, ColumnRole::Liability | ColumnRole::Contribution));
    let mut units = amounts.map(|column| split_unit(&column.heading).1).filter(|unit| !unit.is_empty());
    let first = units.next()?;
    let other = units.find(|unit| !unit.eq_ignore_ascii_case(first))?;
    Some(format!(
        "amounts are headed '{}' and '{}', but are all read in the unit of the budget",
        excerpt(first),
        excerpt(other)
    ))
}

fn amounts_at_root(assets: &[&Column], root: usize) -> Option<String> {
    let total: f64 = assets.iter().map(|asset| asset.values[root]).sum();
    let usual: f64 = assets.iter().map(|asset| size(asset, root)).sum();
    // Shares of a portfolio add up to 1, and returns to about what they do in other rows.
    (total >= IMPLAUSIBLE_RETURN.max(2.0 * usual)).then(|| {
        "the root's row has amounts under the assets, which are not used; clear them, and state what the fund \
         owns today with --holding ASSET=AMOUNT"
            .into()
    })
}
