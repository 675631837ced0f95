//! What an engineer calls each element.

use std::collections::BTreeMap;

use crate::grid::case::Case;

pub struct Names {
    pub buses: Vec<String>,
    pub generators: Vec<String>,
    pub branches: Vec<String>,
}

impl Names {
    pub fn new(case: &Case) -> Self {
        let number = |bus: usize| case.buses[bus].number;
        let pair = |[from, to]: [usize; 2]| (from.min(to), from.max(to));
        let mut parallel = BTreeMap::new();
        for branch in &case.branches {
            *parallel.entry(pair(branch.ends)).or_insert(0) += 1;
        }
        let branches = case.branches.iter().map(|branch| {
            let kind = if branch.transformer.is_some() { "transformer" } else { "line" };
            let name = format!("{kind} {}–{}", number(branch.ends[0]), number(branch.ends[1]));
            let is_alone = parallel[&pair(branch.ends)] == 1;
            if is_alone { name } else { format!("{name} (branch {})", branch.row) }
        });
        let generators = case.generators.iter();
        Self {
            buses: case.buses.iter().map(|bus| format!("bus {}", bus.number)).collect(),
            generators: generators
                .map(|unit| {
                    let segment = unit.segment.map(|k| format!(" segment {k}")).unwrap_or_default();
                    format!("generator {} (bus {}){segment}", unit.row, number(unit.bus))
                })
                .collect(),
            branches: branches.collect(),
        }
    }
}
