//! Orders the variables of a sparse symmetric matrix so that its Cholesky factor stays sparse.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Each variable's place when the one with the fewest neighbours is always eliminated next.
pub(super) fn least_degree_first(mut neighbours: Vec<Vec<usize>>) -> Vec<usize> {
    let size = neighbours.len();
    // A variable that touches much of the map goes last anyway, and would slow every merge.
    let dense: Vec<bool> =
        neighbours.iter().map(|list| list.len().pow(2) > 16 * size + 900).collect();
    for (variable, list) in neighbours.iter_mut().enumerate() {
        list.retain(|&other| other != variable && !dense[other]);
    }
    let sparse = (0..size).filter(|&variable| !dense[variable]);
    let mut queue: BinaryHeap<Reverse<(usize, usize)>> =
        sparse.map(|v| Reverse((neighbours[v].len(), v))).collect();
    let mut place: Vec<Option<usize>> = vec![None; size];
    let mut seen_by: Vec<usize> = vec![0; size];
    let (mut placed, mut visit) = (0, 0);
    while let Some(Reverse((degree, variable))) = queue.pop() {
        if place[variable].is_some() || degree != neighbours[variable].len() {
            continue;
        }
        place[variable] = Some(placed);
        placed += 1;
        let clique: Vec<usize> = std::mem::take(&mut neighbours[variable]);
        for &member in &clique {
            visit += 1;
            let list = &mut neighbours[member];
            list.retain(|&other| other != variable);
            list.iter().for_each(|&other| seen_by[other] = visit);
            list.extend(clique.iter().filter(|&&other| other != member && seen_by[other] != visit));
            queue.push(Reverse((list.len(), member)));
        }
    }
    let mut last = placed..size;
    place.into_iter().filter_map(|place| place.or_else(|| last.next())).collect()
}
