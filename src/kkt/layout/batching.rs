//! Packs like nodes into batches, and cuts the tree of batches into parts.
//!
//! All nodes of a batch have their parents in one batch, so the batches form a tree. Where possible a
//! child sits in its parent's lane, and then passing numbers between them is a plain vector operation.

use super::analysis::Class;
use crate::kkt::simd::WIDE;
use std::ops::Range;

/// Numbers that one part should touch: few enough to stay in cache from one pass to the next.
const PART_LOAD: usize = 96 * 1024;
/// A tree with more such parts gets larger ones, since each part keeps a Schur complement and a border.
const MOST_PARTS: usize = 2048;

/// The nodes of the tree, parents first. The root is its own parent.
pub(crate) struct Nodes<'a> {
    pub classes: &'a [u32],
    pub parent: &'a dyn Fn(usize) -> usize,
    /// How many of the first nodes every rank holds; 0 for a single rank.
    pub shared: usize,
}

/// What the batches of one run have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Placing {
    pub class: u32,
    pub parent: u32,
    pub part: u32,
    pub live: u8,
    /// The parent's lane of each lane.
    pub lanes: [u8; WIDE],
}

pub(super) struct Draft {
    pub placing: Placing,
    /// Idle lanes repeat the first node.
    pub nodes: [u32; WIDE],
    pub children: Range<u32>,
}

/// The batches in breadth-first order. `first_relay` is the class of the relays of class 0.
pub(super) fn pack(nodes: &Nodes, classes: &[Class], first_relay: usize) -> Vec<Draft> {
    let family = Family::new(nodes);
    let single = |class, parent, node| {
        let placing = Placing { class, parent, part: 0, live: 1, lanes: [0; WIDE] };
        Draft { placing, nodes: [node; WIDE], children: 0..0 }
    };
    let mut drafts = vec![single(nodes.classes[0], 0, 0)];
    let mut group = Vec::new();
    let mut next = 0;
    while let Some(draft) = drafts.get(next) {
        let (Placing { class, live, .. }, members, parent) = (draft.placing, draft.nodes, next as u32);
        let first_child = drafts.len() as u32;
        let mut waiting: [&[u32]; WIDE] =
            std::array::from_fn(
                |lane| if lane < live as usize { family.children(members[lane]) } else { &[] },
            );
        let shared_children = waiting[0].partition_point(|&child| (child as usize) < nodes.shared);
        if (class as usize) < first_relay && (members[0] as usize) < nodes.shared {
            let shared = &waiting[0][..shared_children];
            drafts.extend(shared.iter().map(|&child| single(nodes.classes[child as usize], parent, child)));
            drafts.push(single(first_relay as u32 + class, parent, members[0]));
            waiting[0] = &[];
        } else {
            waiting[0] = &waiting[0][shared_children..];
        }
        let class_of = |child: &u32| nodes.classes[*child as usize];
        while let Some(class) = waiting.iter().filter_map(|children| children.first().map(class_of)).min() {
            let alike = waiting.each_mut().map(|children| {
                let (alike, rest) =
                    children.split_at(children.partition_point(|child| class_of(child) == class));
                *children = rest;
                alike
            });
            let aligned = alike.iter().map(|children| children.len()).min().unwrap_or(0);
            group.clear();
            group.extend((0..aligned).flat_map(|k| (0..WIDE).map(move |lane| (lane as u8, alike[lane][k]))));
            group.extend(
                (0..WIDE)
                    .flat_map(|lane| alike[lane][aligned..].iter().map(move |&child| (lane as u8, child))),
            );
            let fewest = fewest_lanes(&classes[class as usize]);
            for some in group.chunks(WIDE) {
                for members in some.chunks(if some.len() < fewest { 1 } else { WIDE }) {
                    let member = |lane: usize| *members.get(lane).unwrap_or(&members[0]);
                    let lanes = std::array::from_fn(|lane| member(lane).0);
                    let placing = Placing { class, parent, part: 0, live: members.len() as u8, lanes };
                    drafts.push(Draft {
                        placing,
                        nodes: std::array::from_fn(|lane| member(lane).1),
                        children: 0..0,
                    });
                }
            }
        }
        drafts[next].children = first_child..drafts.len() as u32;
        next += 1;
    }
    drafts
}

/// Idle lanes cost memory and time, but let cousins further down share batches.
fn fewest_lanes(class: &Class) -> usize {
    match class.symbolic.factor_len() {
        _ if class.dense => usize::MAX,
        0..20_000 => 2,
        _ => 4,
    }
}

/// Sets each batch's part, and returns each part's wave: a part's descendants are in earlier waves.
///
/// The cut depends on the tree alone, which is why sums do not depend on the number of threads. With
/// several ranks, part 0 holds the shared nodes and part 1 the relays.
pub(super) fn cut(drafts: &mut [Draft], classes: &[Class], shared_classes: usize) -> Vec<usize> {
    let first_relay = classes.len() - shared_classes;
    let width = |draft: &Draft| if draft.placing.live > 1 { WIDE } else { 1 };
    let load = |draft: &Draft| {
        let class = &classes[draft.placing.class as usize];
        width(draft) * (8 + 10 * class.size() + class.symbolic.factor_len())
    };
    let mut loads = Vec::from_iter(drafts.iter().map(load));
    let part_load = PART_LOAD.max(loads.iter().sum::<usize>() / MOST_PARTS);
    let mut parts = if shared_classes > 0 { 2 } else { 1 };
    let mut own_part = vec![None; drafts.len()];
    for (index, draft) in drafts.iter().enumerate().rev() {
        let class = draft.placing.class as usize;
        let children = draft.children.start as usize..draft.children.end as usize;
        let below: usize = loads[children.clone()].iter().sum();
        if class < shared_classes {
            children.for_each(|child| {
                own_part[child] = Some(u32::from(drafts[child].placing.class as usize >= first_relay))
            });
        } else if below > part_load || class >= first_relay {
            // Each part has its own Schur complement to clear and hand up, which must not outweigh its work.
            let handed_up =
                |child: &Draft| width(child) * classes[child.placing.class as usize].symbolic.schur_len();
            let least = 24 * drafts[children.clone()].iter().map(handed_up).max().unwrap_or(0);
            let share = below.div_ceil(below.div_ceil(part_load.max(least)).max(1));
            let mut filled = share;
            for child in children {
                if filled >= share {
                    (parts, filled) = (parts + 1, 0);
                }
                own_part[child] = Some(parts - 1);
                filled += loads[child];
            }
        } else {
            loads[index] += below;
        }
    }
    for index in 1..drafts.len() {
        drafts[index].placing.part =
            own_part[index].unwrap_or(drafts[drafts[index].placing.parent as usize].placing.part);
    }
    let mut waves = vec![0; parts as usize];
    // A part's top batches are siblings, so all deeper batches have been seen by the time they are.
    for draft in drafts.iter().rev() {
        let (part, above) =
            (draft.placing.part as usize, drafts[draft.placing.parent as usize].placing.part as usize);
        if part != above {
            waves[above] = waves[above].max(waves[part] + 1);
        }
    }
    if shared_classes > 0 {
        waves[1] = waves[1..].iter().max().map_or(0, |last| last + 1);
        waves[0] = waves[1] + 1;
    }
    waves
}

/// Each node's children, ordered by class. Shared classes come first, and so do shared children.
struct Family {
    starts: Vec<u32>,
    children: Vec<u32>,
}

impl Family {
    fn new(nodes: &Nodes) -> Self {
        let count = nodes.classes.len();
        let mut starts = vec![0u32; count + 1];
        (1..count).for_each(|node| starts[(nodes.parent)(node)] += 1);
        (0..count).for_each(|node| starts[node + 1] += starts[node]);
        let mut children = vec![0; count - 1];
        for node in (1..count).rev() {
            let free = &mut starts[(nodes.parent)(node)];
            *free -= 1;
            children[*free as usize] = node as u32;
        }
        for ends in starts.windows(2).filter(|ends| ends[1] > ends[0] + 1) {
            children[ends[0] as usize..ends[1] as usize].sort_by_key(|&child| nodes.classes[child as usize]);
        }
        Self { starts, children }
    }

    fn children(&self, node: u32) -> &[u32] {
        &self.children[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}
