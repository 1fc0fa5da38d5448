//! Everything that is worked out once for a class: its border, its order, and where each number goes.

use crate::kkt::block::{Block, Group, Role, Slot, Values};
use crate::kkt::fronts::Fronts;
use crate::kkt::lanes::Schedule;
use crate::kkt::symbolic::{Packing, Symbolic};
use crate::{Communicator, Result};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::OnceLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kernel {
    Lanes,
    Fronts,
    Pivoted,
}

/// Pairs of a place in a source and a place in a node's own numbers, or in those of its border.
#[derive(Default)]
pub(in crate::kkt) struct Routes {
    pub own: Vec<[u32; 2]>,
    pub border: Vec<[u32; 2]>,
}

impl Routes {
    fn new(places: impl Iterator<Item = Option<usize>>, own_len: usize) -> Self {
        let mut routes = Self::default();
        for (source, place) in (0..).zip(places) {
            match place {
                Some(place) if place < own_len => routes.own.push([source, place as u32]),
                Some(place) => routes.border.push([source, (place - own_len) as u32]),
                None => {}
            }
        }
        routes
    }
}

#[derive(Default)]
pub(in crate::kkt) struct Class {
    /// The block's `outside`, then what only its descendants touch.
    pub border: Vec<Slot>,
    pub symbolic: Symbolic,
    pub packing: Packing,
    /// From each group's entries into the factor.
    pub groups: Vec<Routes>,
    /// From the border into the parent's front.
    pub border_routes: Routes,
    /// From the Schur complement into the parent's factor.
    pub schur_routes: Routes,
    pub is_leaf: bool,
    /// Whether dense fronts suit it better than a schedule.
    pub dense: bool,
    schedule: OnceLock<Schedule>,
    fronts: OnceLock<Fronts>,
}

impl Class {
    pub fn size(&self) -> usize {
        self.symbolic.pivots
    }

    pub fn schedule(&self) -> &Schedule {
        self.schedule.get_or_init(|| Schedule::new(&self.symbolic, &self.packing))
    }

    pub fn fronts(&self) -> &Fronts {
        let Symbolic { pivots, starts, rows, .. } = &self.symbolic;
        self.fronts.get_or_init(|| Fronts::analyse(*pivots, starts, rows))
    }
}

/// Analyses the blocks, leaves first.
///
/// With several ranks, one class with no index is appended for each shared class. Its nodes, the
/// *relays*, stand between the shared nodes and their private children, and have the same pattern on
/// every rank. Summing what they hand up is all that the ranks need to exchange.
pub(in crate::kkt) fn analyse(
    blocks: &[Block],
    ranks: &Communicator,
    forced: Option<Kernel>,
) -> Result<Vec<Class>> {
    let shared = blocks.iter().take_while(|block| block.shared).count();
    let mut children = vec![Vec::new(); blocks.len() + shared];
    for (id, block) in blocks.iter().enumerate() {
        match block.parent {
            Some(parent) if !block.shared && parent < shared => children[blocks.len() + parent].push(id),
            Some(parent) => children[parent].push(id),
            None => {}
        }
    }
    (0..shared).for_each(|id| children[id].push(blocks.len() + id));
    let classes = children.iter().map(|_| Class::default()).collect();
    let mut analyser = Analyser { blocks, children, classes, forced };
    ranks.agree((shared..blocks.len()).rev().try_for_each(|id| analyser.class(id, &blocks[id])))?;
    if shared > 0 {
        let relays = analyser.relay_blocks(shared, ranks);
        let relays = relays.iter().enumerate().map(|(id, relay)| (blocks.len() + id, relay));
        let mut rest = relays.chain(blocks[..shared].iter().enumerate().rev());
        ranks.agree(rest.try_for_each(|(id, block)| analyser.class(id, block)))?;
    }
    Ok(analyser.classes)
}

struct Analyser<'a> {
    blocks: &'a [Block],
    children: Vec<Vec<usize>>,
    classes: Vec<Class>,
    forced: Option<Kernel>,
}

impl Analyser<'_> {
    fn class(&mut self, id: usize, block: &Block) -> Result<()> {
        let (size, children) = (block.roles.len(), &self.children[id]);
        let mut border = block.outside.clone();
        let mut places: FxHashMap<Slot, u32> = border.iter().copied().zip(size as u32..).collect();
        let inherited = children.iter().flat_map(|&child| &self.classes[child].border);
        let inherited: BTreeSet<Slot> = inherited.filter(|slot| slot.class as usize != id).copied().collect();
        for slot in inherited {
            places.entry(slot).or_insert_with(|| {
                border.push(slot);
                (size + border.len() - 1) as u32
            });
        }
        let place = |slot: &Slot| if slot.class as usize == id { slot.index } else { places[slot] };
        let child_places: Vec<Vec<u32>> =
            children.iter().map(|&child| self.classes[child].border.iter().map(place).collect()).collect();

        let border_roles =
            border.iter().map(|slot| self.blocks[slot.class as usize].roles[slot.index as usize]);
        let roles: Vec<Role> = block.roles.iter().copied().chain(border_roles).collect();
        let counts = |entry: &[u32; 2]| entry.iter().all(|&index| roles[index as usize] != Role::Inert);
        let entries = |varying: bool| {
            let groups = block
                .groups
                .iter()
                .filter(move |group| matches!(group.values, Values::Varying(_)) == varying);
            groups.flat_map(|group| group.positions.iter().copied().filter(counts))
        };
        let handed_up = || {
            children.iter().zip(&child_places).flat_map(|(&child, places)| {
                self.classes[child].symbolic.schur_entries().map(|entry| entry.map(|index| places[index]))
            })
        };
        let symbolic =
            Symbolic::analyse(size, &roles, entries(false).chain(entries(true)).chain(handed_up()))?;
        let dense = self
            .forced
            .map_or_else(|| suits_fronts(&symbolic, block.nodes), |kernel| kernel != Kernel::Lanes);
        let packing = if dense {
            Packing::none(&symbolic)
        } else {
            Packing::new(&symbolic, entries(true).chain(handed_up()).map(|entry| symbolic.position(entry)))
        };
        let place = |entry: [u32; 2]| packing.place(symbolic.position(entry));

        let factor_len = symbolic.factor_len();
        let groups = block.groups.iter().map(|group| {
            Routes::new(group.positions.iter().map(|entry| counts(entry).then(|| place(*entry))), factor_len)
        });
        let groups = groups.collect();
        for (&child, places) in children.iter().zip(&child_places) {
            let child = &mut self.classes[child];
            child.border_routes = Routes::new(places.iter().map(|&place| Some(place as usize)), size);
            let entries = child.symbolic.schur_entries().map(|entry| entry.map(|index| places[index]));
            child.schur_routes = Routes::new(entries.map(|entry| Some(place(entry))), factor_len);
        }
        let is_leaf = children.is_empty();
        self.classes[id] = Class { border, symbolic, packing, groups, is_leaf, dense, ..Class::default() };
        Ok(())
    }

    /// For each shared class, the union over all ranks of what its private children hand up.
    fn relay_blocks(&self, shared: usize, ranks: &Communicator) -> Vec<Block> {
        // A record is a shared class, 1 for an entry or 0 for a mere slot, and two slots.
        let mut records: BTreeSet<[u32; 6]> = BTreeSet::new();
        for id in 0..shared {
            for child in self.children[self.blocks.len() + id].iter().map(|&child| &self.classes[child]) {
                let record = |kind, a: Slot, b: Slot| [id as u32, kind, a.class, a.index, b.class, b.index];
                records.extend(child.border.iter().map(|&slot| record(0, slot, slot)));
                records.extend(
                    child.symbolic.schur_entries().map(|[i, j]| record(1, child.border[i], child.border[j])),
                );
            }
        }
        let records: BTreeSet<_> = ranks.all_gather(&Vec::from_iter(records)).into_iter().flatten().collect();
        let no_entries = Group { positions: Vec::new(), values: Values::Varying(0) };
        let mut relays = vec![Block { groups: vec![no_entries], ..Block::default() }; shared];
        for [id, kind, class, index, other_class, other_index] in records {
            let relay = &mut relays[id as usize];
            let slots = [Slot { class, index }, Slot { class: other_class, index: other_index }];
            if kind == 0 {
                relay.outside.push(slots[0]);
            } else {
                let entry = slots.map(|slot| relay.outside.partition_point(|other| *other < slot) as u32);
                relay.groups[0].positions.push(entry);
            }
        }
        relays
    }
}

/// Dense kernels pay where columns are long; where there are nodes to fill the lanes, only if very long.
fn suits_fronts(symbolic: &Symbolic, nodes: usize) -> bool {
    let work_per_entry = symbolic.work / symbolic.factor_len().max(1) as f64;
    if nodes >= 4 {
        work_per_entry > 100.0 && symbolic.work > 4e6
    } else {
        work_per_entry > 25.0 && symbolic.work > 2e5
    }
}
