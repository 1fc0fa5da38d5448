//! Which nodes share a draft.
//!
//! While statements are carried out for one node, all that they learn of it passes through a question. Another
//! node that gives the same answers would get the same draft. Each question follows from the answers before it,
//! so they form a decision tree.

use super::cells::{Cells, Source};
use super::draft::Draft;
use super::lower::Name;
use crate::structure::Template;
use crate::{Ancestor, Result};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::hash::{DefaultHasher, Hash, Hasher};

pub(super) enum Question<'a> {
    /// Whether the node's stage is below, at or above this one.
    Stage(usize),
    /// What an ancestor means by a name.
    Symbol(Ancestor, Name<'a>),
    /// The value of an expression whose parameters count these sources.
    Data(Template, Vec<Source>),
}

/// A node, with the drafts of all the nodes before it.
#[derive(Clone, Copy)]
pub(super) struct Site<'a, 'b> {
    pub node: usize,
    pub cells: &'a Cells<'a>,
    pub drafts: &'b [Draft<'a>],
    pub of_node: &'b [usize],
}

impl<'a, 'b> Site<'a, 'b> {
    pub fn stage(&self) -> usize {
        self.cells.stages[self.node]
    }

    pub fn draft_of(&self, ancestor: Ancestor) -> &'b Draft<'a> {
        &self.drafts[self.of_node[self.cells.ancestor(self.node, ancestor)]]
    }

    pub fn answer(&self, question: &Question<'a>) -> Result<u64> {
        Ok(match question {
            Question::Stage(stage) => match self.stage().cmp(stage) {
                Ordering::Less => 0,
                Ordering::Equal => 1,
                Ordering::Greater => 2,
            },
            Question::Symbol(ancestor, name) => self.draft_of(*ancestor).fingerprint_of(*name),
            Question::Data(formula, sources) => {
                (formula.evaluate(&self.cells.values(self.node, sources)?)[0] + 0.0).to_bits()
            }
        })
    }
}

enum Step<'a> {
    Ask(Question<'a>),
    Use(usize),
}

#[derive(Default)]
pub(super) struct DecisionTree<'a> {
    steps: Vec<Step<'a>>,
    /// The step that follows an answer to a step, or to none for the first.
    next: FxHashMap<(Option<usize>, u64), usize>,
}

impl<'a> DecisionTree<'a> {
    /// The draft of an earlier node with the same `task`, the statements to carry out, and the same answers.
    pub fn find(&self, task: u64, site: &Site<'a, '_>) -> Result<Option<usize>> {
        let mut edge = (None, task);
        while let Some(&step) = self.next.get(&edge) {
            match &self.steps[step] {
                Step::Ask(question) => edge = (Some(step), site.answer(question)?),
                Step::Use(draft) => return Ok(Some(*draft)),
            }
        }
        Ok(None)
    }

    pub fn insert(&mut self, task: u64, answers: Vec<(Question<'a>, u64)>, draft: usize) {
        let asked = answers.into_iter().map(|(question, answer)| (Step::Ask(question), answer));
        asked.chain([(Step::Use(draft), 0)]).fold((None, task), |edge, (step, answer)| {
            let place = *self.next.entry(edge).or_insert(self.steps.len());
            if place == self.steps.len() {
                self.steps.push(step);
            }
            (Some(place), answer)
        });
    }
}

pub(super) fn fingerprint(item: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    item.hash(&mut hasher);
    hasher.finish()
}
