//! Which buses are joined to which.

use super::case::Case;

/// Each bus's neighbours, sorted and without repeats.
pub fn neighbours(case: &Case) -> Vec<Vec<usize>> {
    let mut lists = vec![Vec::new(); case.buses.len()];
    for branch in &case.branches {
        let [from, to] = branch.ends;
        lists[from].push(to);
        lists[to].push(from);
    }
    for list in &mut lists {
        list.sort_unstable();
        list.dedup();
    }
    lists
}

/// The buses that `source` reaches, nearest first, each with the branches it takes to get there.
pub fn by_distance(neighbours: &[Vec<usize>], source: usize) -> Vec<(usize, u32)> {
    let mut seen = vec![false; neighbours.len()];
    seen[source] = true;
    let mut reached = vec![(source, 0)];
    let mut next = 0;
    while let Some(&(bus, distance)) = reached.get(next) {
        for &neighbour in &neighbours[bus] {
            if !std::mem::replace(&mut seen[neighbour], true) {
                reached.push((neighbour, distance + 1));
            }
        }
        next += 1;
    }
    reached
}
