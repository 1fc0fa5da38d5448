//! Gives each node a draft, which it shares with every node for which the statements come out the same.

use super::budget::Budget;
use super::cells::Cells;
use super::draft::Draft;
use super::expectations::{Demands, Needs, Selection};
use super::figures::FigureNames;
use super::headings::Headings;
use super::imports::Imports;
use super::kinds::Sections;
use super::overrides::Overrides;
use super::questions::{DecisionTree, Site, fingerprint};
use super::statements;
use super::syntax::{At, Checked, Script};
use crate::io::table::excerpt;
use crate::{Ancestor, Result};
use rustc_hash::FxHashSet;

/// Up to this many ancestors may take expectations over a node without that counting as expansion.
const FREE_ANCESTORS: usize = 64;

/// All that the statements draw on.
pub(super) struct Context<'a> {
    pub script: &'a Script<'a>,
    pub sections: &'a Sections<'a>,
    pub cells: &'a Cells<'a>,
    pub headings: &'a Headings<'a>,
    pub imports: &'a Imports,
    pub overrides: &'a Overrides,
}

/// What all drafts add to.
pub(super) struct Ledger {
    pub budget: Budget,
    pub needs: Needs,
    pub figures: FigureNames,
}

#[derive(Default)]
pub(super) struct Drafts<'a> {
    pub drafts: Vec<Draft<'a>>,
    pub of_node: Vec<usize>,
}

/// An ancestor's demands that a node must meet.
pub(super) struct Duty<'b> {
    pub owner: Ancestor,
    pub demands: &'b Demands,
}

pub(super) fn compile<'a>(context: &'a Context<'a>) -> Result<(Drafts<'a>, FigureNames)> {
    let mut ledger =
        Ledger { budget: Budget::new(), needs: Needs::default(), figures: FigureNames::default() };
    loop {
        let drafts = Pass::default().run(context, &mut ledger);
        if !ledger.needs.have_grown() {
            return Ok((drafts?, ledger.figures));
        }
    }
}

#[derive(Default)]
struct Pass {
    /// Each node's nearest ancestor whose demands reach beyond its children.
    demanding: Vec<Option<usize>>,
    /// The nodes and the places in their demands that some descendant has met.
    met: FxHashSet<(usize, usize)>,
}

impl Pass {
    fn run<'a>(mut self, context: &'a Context<'a>, ledger: &mut Ledger) -> Result<Drafts<'a>> {
        let Context { script, cells, .. } = context;
        let (mut all, mut known) = (Drafts::default(), DecisionTree::default());
        for (node, row) in cells.tree.nodes.iter().enumerate() {
            let site = Site { node, cells, drafts: &all.drafts, of_node: &all.of_node };
            let duties = self.duties(&site, &mut ledger.budget).map_err(|fault| script.error(fault))?;
            let owed: Vec<_> = duties.iter().map(|duty| (duty.owner, duty.demands.fingerprint)).collect();
            let task = fingerprint((row.kind, owed));
            let number = known.find(task, &site)?.unwrap_or(all.drafts.len());
            if number == all.drafts.len() {
                let (draft, answers) = statements::carry_out(context, site, &duties, ledger)
                    .map_err(|fault| script.error(fault))?;
                known.insert(task, answers, number);
                all.drafts.push(draft);
            }
            all.of_node.push(number);
        }
        self.check_met(&all, cells).map_err(|fault| script.error(fault))?;
        Ok(all)
    }

    fn duties<'b>(&mut self, site: &Site<'_, 'b>, budget: &mut Budget) -> Checked<Vec<Duty<'b>>> {
        let (row, stage) = (&site.cells.tree.nodes[site.node], site.stage());
        if site.node == 0 {
            self.demanding.push(None);
            return Ok(Vec::new());
        }
        let draft = |node: usize| &site.drafts[site.of_node[node]];
        let reaches_far =
            draft(row.parent).demands.iter().any(|demands| demands.among != Selection::Children);
        self.demanding.push(if reaches_far { Some(row.parent) } else { self.demanding[row.parent] });

        let mut duties = Vec::new();
        for (count, node) in
            std::iter::successors(Some(row.parent), |&below| self.demanding[below]).enumerate()
        {
            let steps = stage - site.cells.stages[node];
            for (place, demands) in draft(node).demands.iter().enumerate() {
                if count > FREE_ANCESTORS {
                    budget.spend(draft(node).place_of(demands), 1.0)?;
                }
                if demands.among.holds(row.kind, stage, steps) {
                    self.met.insert((node, place));
                    let owner = if node == 0 { Ancestor::ROOT } else { Ancestor::Up(steps as u32) };
                    duties.push(Duty { owner, demands });
                }
            }
        }
        Ok(duties)
    }

    /// An expectation over no node would pass for 0.
    fn check_met(&self, all: &Drafts, cells: &Cells) -> Checked<()> {
        let unmet = |(node, &draft): (usize, &usize)| -> Option<(usize, At)> {
            let draft = &all.drafts[draft];
            let place = (0..draft.demands.len()).find(|&place| !self.met.contains(&(node, place)))?;
            Some((node, draft.place_of(&draft.demands[place])))
        };
        let Some((node, at)) = all.of_node.iter().enumerate().find_map(unmet) else { return Ok(()) };
        Err(at.fault(format_args!(
            "node '{}' has no such descendants; state this only for kinds that do, and name an expectation with \
             'let' to use it inside another",
            excerpt(&cells.tree.nodes[node].name)
        )))
    }
}
