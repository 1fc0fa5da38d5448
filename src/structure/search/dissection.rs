//! Cuts the highest-ranked vertices out of a graph until it falls apart, then does the same in each piece.

use super::graph::{Adjacency, Graph};
use super::roles::Roles;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// A cut takes at most this share of a piece, and leaves no part with more than `LARGEST_PART` of it.
const LARGEST_CUT: f64 = 0.4;
const LARGEST_PART: f64 = 0.6;

/// A part may grow to this share by what the cut gives back. The limit keeps the tree shallow.
const LARGEST_GROWN_PART: f64 = 0.9;

/// Below the first level, smaller parts are not worth a node.
const SMALLEST_PART: usize = 16;

/// A tree whose nodes are numbered level by level.
pub(super) struct Dissection {
    pub parents: Vec<Option<usize>>,
    /// The node of each vertex.
    pub nodes: Vec<u32>,
}

pub(super) fn dissect(graph: &Graph, roles: &Roles, ranks: &[u32]) -> Dissection {
    let highest = ranks.iter().max().map_or(0, |&rank| rank as usize);
    let by_rank = Adjacency::grouped(highest + 1, || ranks.iter().copied().zip(0..)).neighbours;
    let mut forest = Forest { graph, roles, ranks, members: vec![ABSENT; graph.len()], joined: Vec::new() };
    let (mut parents, mut nodes) = (vec![None], vec![0; graph.len()]);
    let mut pieces = VecDeque::from([(0, by_rank)]);
    while let Some((node, piece)) = pieces.pop_front() {
        for part in forest.parts(&piece, if node == 0 { 2 } else { SMALLEST_PART }) {
            part.iter().for_each(|&vertex| nodes[vertex as usize] = parents.len() as u32);
            pieces.push_back((parents.len(), part));
            parents.push(Some(node));
        }
    }
    Dissection { parents, nodes }
}

#[derive(Clone, Copy)]
struct Member {
    /// Leads towards the vertex that stands for the component, whose other two fields alone are kept up.
    leader: u32,
    size: u32,
    /// The part that the component has become.
    part: u32,
}

const NONE: u32 = u32::MAX;
const ABSENT: Member = Member { leader: NONE, size: 0, part: NONE };

/// The connected components of the vertices that have been added, by a union-find that can be undone.
struct Forest<'a> {
    graph: &'a Graph,
    roles: &'a Roles,
    ranks: &'a [u32],
    members: Vec<Member>,
    /// The former leaders, in the order in which they joined another.
    joined: Vec<u32>,
}

impl Forest<'_> {
    /// The parts worth a node that the smallest cut leaves. `piece` and each part are in order of rank.
    fn parts(&mut self, piece: &[u32], smallest: usize) -> Vec<Vec<u32>> {
        let parts = self.add_uncut(piece).map(|(kept, largest)| {
            // What is small beside the other parts is mostly the rest of the parent.
            let count = self.number_parts(&piece[..kept], smallest.max(SMALLEST_PART.min(largest / 2)));
            if count < 2 {
                return Vec::new();
            }
            // Whole ranks were cut, and with them vertices that separate nothing.
            for &vertex in &piece[kept..] {
                if !self.separates(vertex) {
                    self.add(vertex);
                }
            }
            self.collect(piece, count)
        });
        piece.iter().for_each(|&vertex| self.members[vertex as usize] = ABSENT);
        parts.unwrap_or_default()
    }

    /// Adds rank after rank while no component grows too large. Returns how many vertices that took, and the
    /// size of the largest component; or none, where what must not be cut is too large already.
    fn add_uncut(&mut self, piece: &[u32]) -> Option<(usize, usize)> {
        let (ranks, limit) = (self.ranks, (LARGEST_PART * piece.len() as f64) as usize);
        let (mut kept, mut largest) = (0, 0);
        for equals in piece.chunk_by(|&one, &other| ranks[one as usize] == ranks[other as usize]) {
            self.joined.clear();
            let mut sizes = equals.iter().map(|&vertex| self.add(vertex));
            let Some(grown) = sizes.try_fold(largest, |most, size| (size <= limit).then(|| size.max(most)))
            else {
                self.take_back(equals);
                return (ranks[equals[0] as usize] > 0).then_some((kept, largest));
            };
            (kept, largest) = (kept + equals.len(), grown);
        }
        Some((kept, largest))
    }

    /// Makes a part of each component that has at least `smallest` vertices and is not the parent's own.
    fn number_parts(&mut self, kept: &[u32], smallest: usize) -> usize {
        let size = |leader: u32| self.members[leader as usize].size as usize;
        // Components with the same set of roles have the same first one.
        let mut first_roles = FxHashMap::default();
        for &vertex in kept {
            if let Some(leader) = self.leader(vertex).filter(|&leader| size(leader) >= smallest) {
                let role = self.roles.name(vertex as usize);
                first_roles
                    .entry(leader)
                    .and_modify(|first: &mut u64| *first = role.min(*first))
                    .or_insert(role);
            }
        }
        let mut components = Vec::from_iter(first_roles.into_iter().map(|(leader, role)| (role, leader)));
        components.sort_unstable();
        let (mut alike, mut odd) = (Vec::new(), Vec::new());
        for kind in components.chunk_by(|one, other| one.0 == other.0) {
            if kind.len() > 1 { &mut alike } else { &mut odd }.extend(kind.iter().map(|&(_, leader)| leader));
        }
        // A parent's own columns and rows are like none of its children, and no more than one of them has.
        if Some(odd.iter().copied().map(size).sum()) > alike.iter().copied().map(size).max() {
            alike.append(&mut odd);
        }
        (0..).zip(&alike).for_each(|(part, &leader)| self.members[leader as usize].part = part);
        alike.len()
    }

    fn separates(&self, vertex: u32) -> bool {
        let mut parts = self.graph.edges.of(vertex as usize).iter().filter_map(|&other| self.part(other));
        parts.next().is_some_and(|first| parts.any(|part| part != first))
    }

    /// The vertices of each part, or nothing where the cut or a part has too many.
    fn collect(&self, piece: &[u32], count: usize) -> Vec<Vec<u32>> {
        let cut = piece.iter().filter(|&&vertex| self.members[vertex as usize].leader == NONE).count();
        if cut as f64 > LARGEST_CUT * piece.len() as f64 {
            return Vec::new();
        }
        let mut parts = vec![Vec::new(); count];
        for &vertex in piece {
            if let Some(part) = self.part(vertex) {
                parts[part as usize].push(vertex);
            }
        }
        if parts.iter().any(|part| part.len() as f64 > LARGEST_GROWN_PART * piece.len() as f64) {
            return Vec::new();
        }
        parts.sort_by_cached_key(|part| part.iter().min().copied());
        parts
    }

    /// Returns the size of the component that the vertex is then in.
    fn add(&mut self, vertex: u32) -> usize {
        self.members[vertex as usize] = Member { leader: vertex, size: 1, part: NONE };
        let mut own = vertex;
        for &neighbour in self.graph.edges.of(vertex as usize) {
            if let Some(other) = self.leader(neighbour).filter(|&other| other != own) {
                let mut pair = [own, other];
                pair.sort_by_key(|&leader| self.members[leader as usize].size);
                let [smaller, larger] = pair;
                let Member { size, part, .. } = self.members[smaller as usize];
                self.members[smaller as usize].leader = larger;
                let united = &mut self.members[larger as usize];
                (united.size, united.part) = (united.size + size, united.part.min(part));
                self.joined.push(smaller);
                own = larger;
            }
        }
        self.members[own as usize].size as usize
    }

    /// Undoes the adding of these vertices, which was all that `joined` records.
    fn take_back(&mut self, vertices: &[u32]) {
        while let Some(former) = self.joined.pop() {
            let Member { leader, size, .. } = self.members[former as usize];
            self.members[leader as usize].size -= size;
            self.members[former as usize].leader = former;
        }
        vertices.iter().for_each(|&vertex| self.members[vertex as usize] = ABSENT);
    }

    fn leader(&self, mut vertex: u32) -> Option<u32> {
        loop {
            match self.members[vertex as usize].leader {
                NONE => return None,
                leader if leader == vertex => return Some(vertex),
                leader => vertex = leader,
            }
        }
    }

    fn part(&self, vertex: u32) -> Option<u32> {
        Some(self.members[self.leader(vertex)? as usize].part).filter(|&part| part != NONE)
    }
}
