//! The order in which a node's own indices are eliminated. Its border always comes last.

use crate::kkt::block::Role;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

/// The exact method takes time and memory in the square of the front's size.
const EXACT_LIMIT: usize = 6000;

/// The neighbours of each own index, ascending. Indices from `len()` on are the border.
pub(super) type Graph = [Vec<u32>];

/// Indices whose pivot is safe and stays as given, if they go before all others: this is the order of the
/// normal equations, which is stable under much less regularisation than an arbitrary one.
pub(super) fn safe_pivots(graph: &Graph, role: impl Fn(usize) -> Role, most_neighbours: usize) -> Vec<bool> {
    let is_safe = |(index, neighbours): (usize, &Vec<u32>)| {
        role(index) == Role::Positive
            && neighbours.len() <= most_neighbours
            && neighbours.iter().all(|&other| role(other as usize) == Role::Negative)
    };
    graph.iter().enumerate().map(is_safe).collect()
}

/// A minimum-degree order in which the indices marked `first` lead.
pub(super) fn minimum_degree(graph: &Graph, border: usize, first: &[bool]) -> Vec<u32> {
    let mut order: Vec<u32> = (0..graph.len() as u32).filter(|&index| first[index as usize]).collect();
    // AMD cannot see the border, whose fill is often most of the work.
    if border > 0 && graph.len() + border <= EXACT_LIMIT {
        exact(graph, border, &mut order);
    } else {
        approximate(graph, first, &mut order);
    }
    order
}

/// Completes `order` on the elimination graph itself, held as one row of bits an index.
fn exact(graph: &Graph, border: usize, order: &mut Vec<u32>) {
    let (size, words) = (graph.len(), (graph.len() + border).div_ceil(64));
    let mut bits = vec![0u64; size * words];
    for (index, neighbours) in graph.iter().enumerate() {
        neighbours.iter().for_each(|&other| bits[index * words + other as usize / 64] |= 1 << (other % 64));
    }
    let mut degrees: Vec<u32> = graph.iter().map(|neighbours| neighbours.len() as u32).collect();
    let mut clique = vec![0; words];
    for step in 0..size {
        if step == order.len() {
            let least = degrees.iter().copied().min().unwrap_or(0);
            order.push(degrees.iter().position(|&degree| degree == least).unwrap_or(0) as u32);
        }
        let pivot = order[step] as usize;
        degrees[pivot] = u32::MAX;
        clique.copy_from_slice(&bits[pivot * words..][..words]);
        for other in ones(&clique).take_while(|&other| other < size) {
            let row = &mut bits[other * words..][..words];
            row.iter_mut().zip(&clique).for_each(|(word, added)| *word |= added);
            row[other / 64] &= !(1 << (other % 64));
            row[pivot / 64] &= !(1 << (pivot % 64));
            degrees[other] = row.iter().map(|word| word.count_ones()).sum();
        }
    }
}

fn ones(bits: &[u64]) -> impl Iterator<Item = usize> + '_ {
    bits.iter().enumerate().flat_map(|(place, &word)| {
        let remainders = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        remainders.take_while(|&rest| rest != 0).map(move |rest| 64 * place + rest.trailing_zeros() as usize)
    })
}

/// Completes `order` by AMD on the graph that eliminating the `first` indices leaves.
fn approximate(graph: &Graph, first: &[bool], order: &mut Vec<u32>) {
    let rest: Vec<usize> = (0..graph.len()).filter(|&index| !first[index]).collect();
    let mut renumbered = vec![usize::MAX; graph.len()];
    rest.iter().enumerate().for_each(|(new, &old)| renumbered[old] = new);
    let (mut starts, mut rows, mut seen_by) = (vec![0], Vec::new(), vec![usize::MAX; rest.len()]);
    for (new, &old) in rest.iter().enumerate() {
        for neighbour in graph[old].iter().filter(|&&other| (other as usize) < graph.len()) {
            let reached =
                if first[*neighbour as usize] { &graph[*neighbour as usize] } else { &[*neighbour][..] };
            for &other in reached.iter().filter_map(|&other| renumbered.get(other as usize)) {
                if other < new && std::mem::replace(&mut seen_by[other], new) != new {
                    rows.push(other);
                }
            }
        }
        rows[starts[new]..].sort_unstable();
        starts.push(rows.len());
    }
    let pattern = SymbolicSparseColMatRef::new_checked(rest.len(), rest.len(), &starts, None, &rows);
    let (mut chosen, mut inverse) = (vec![0; rest.len()], vec![0; rest.len()]);
    let mut memory = MemBuffer::new(amd::order_scratch::<usize>(rest.len(), rows.len()));
    match amd::order(&mut chosen, &mut inverse, pattern, amd::Control::default(), MemStack::new(&mut memory))
    {
        Ok(_) => order.extend(chosen.iter().map(|&new| rest[new] as u32)),
        // Any order is correct; one that fills too much is refused for its size later.
        Err(_) => order.extend(rest.iter().map(|&old| old as u32)),
    }
}
