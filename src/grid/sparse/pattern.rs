//! The symbolic factorization: an order of elimination, and where the factors are not zero.

use std::collections::BTreeSet;
use std::ops::Range;

/// Block products in one factorization. A limit on time and memory for graphs that are no grids.
const MOST_UPDATES: usize = 8_000_000;

/// The layout of a structurally symmetric matrix and its factors.
///
/// Blocks live in slots: the diagonal first, then for each link its upper and its lower block.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// The nodes in order of elimination, each with its range of `links`.
    pub(super) pivots: Vec<(usize, Range<usize>)>,
    /// For each pivot, the nodes still joined to it when it is eliminated, sorted.
    pub(super) links: Vec<usize>,
    /// The slot that each product of a lower and an upper block updates, in order of use.
    pub(super) updates: Vec<u32>,
    /// Each node's position in `pivots`.
    rank: Vec<usize>,
}

impl Pattern {
    /// Orders by minimum degree (Tinney's scheme 2). `None` if the factors would be far from sparse.
    pub fn new(mut neighbours: Vec<Vec<usize>>) -> Option<Self> {
        let rank = vec![0; neighbours.len()];
        let mut pattern = Self { pivots: Vec::new(), links: Vec::new(), updates: Vec::new(), rank };
        let mut by_degree: BTreeSet<_> = neighbours.iter().map(Vec::len).zip(0..).collect();
        let mut updates = 0;
        while let Some((degree, pivot)) = by_degree.pop_first() {
            updates += degree * degree;
            if updates > MOST_UPDATES {
                return None;
            }
            let clique = std::mem::take(&mut neighbours[pivot]);
            for &node in &clique {
                let list = &mut neighbours[node];
                by_degree.remove(&(list.len(), node));
                list.extend(&clique);
                list.retain(|&other| other != pivot && other != node);
                // Two sorted runs, which the stable sort merges in linear time.
                list.sort();
                list.dedup();
                by_degree.insert((list.len(), node));
            }
            pattern.rank[pivot] = pattern.pivots.len();
            pattern.pivots.push((pivot, pattern.links.len()..pattern.links.len() + degree));
            pattern.links.extend(clique);
        }
        pattern.updates = pattern.list_updates();
        Some(pattern)
    }

    fn list_updates(&self) -> Vec<u32> {
        let mut updates = Vec::new();
        for (_, links) in &self.pivots {
            let clique = &self.links[links.clone()];
            for &row in clique {
                updates.extend(clique.iter().map(|&column| self.slot(row, column) as u32));
            }
        }
        updates
    }

    pub fn slot_count(&self) -> usize {
        self.upper(self.links.len())
    }

    /// Where the block of two neighbours, or of a node with itself, is kept.
    pub fn slot(&self, row: usize, column: usize) -> usize {
        let link = |pivot: usize, other: usize| {
            let links = self.pivots[self.rank[pivot]].1.clone();
            links.start + self.links[links].binary_search(&other).expect("the nodes are neighbours")
        };
        if row == column {
            row
        } else if self.rank[row] < self.rank[column] {
            self.upper(link(row, column))
        } else {
            self.lower(link(column, row))
        }
    }

    #[inline]
    pub(super) fn upper(&self, link: usize) -> usize {
        self.rank.len() + 2 * link
    }

    #[inline]
    pub(super) fn lower(&self, link: usize) -> usize {
        self.upper(link) + 1
    }
}
