//! What the equations need of a case, worked out once.

use crate::grid::case::{Branch, Case, Transformer};
use crate::grid::fault::{Result, refuse};
use crate::grid::sparse::{Pair, Pattern};
use crate::grid::topology;

#[derive(Clone, Debug)]
pub struct Network {
    pub case: Case,
    pub sections: Vec<Section>,
    /// For each bus, the branches that meet there, and with which end.
    pub terminals: Vec<Vec<Terminal>>,
    /// For each bus, whether its angle is held in place of its active power, and its voltage in
    /// place of its reactive power.
    pub held: Vec<[bool; 2]>,
    pub pattern: Pattern,
}

/// The electrical model of a branch.
#[derive(Clone, Debug)]
pub struct Section {
    pub ends: [usize; 2],
    /// Of the series admittance.
    pub conductance: f64,
    pub susceptance: f64,
    pub half_charging: f64,
    pub ratio: f64,
    pub shift: f64,
    /// The power that enters at each end if its voltage is 1 and the other end's 0.
    pub own: [Pair; 2],
    /// For each end, the slot of its bus's row and the other bus's column.
    pub slots: [usize; 2],
}

/// One end of a branch: 0 is "from", 1 is "to".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Terminal {
    pub branch: usize,
    pub end: usize,
}

impl Network {
    pub fn new(case: Case, held: Vec<[bool; 2]>) -> Result<Self> {
        let pattern = pattern_of(topology::neighbours(&case))?;
        let sections = case.branches.iter().map(|branch| Section::new(branch, &pattern)).collect();
        let mut terminals = vec![Vec::new(); case.buses.len()];
        for (branch, data) in case.branches.iter().enumerate() {
            for end in 0..2 {
                terminals[data.ends[end]].push(Terminal { branch, end });
            }
        }
        Ok(Self { case, sections, terminals, held, pattern })
    }

    pub fn size(&self) -> usize {
        self.held.len()
    }
}

pub fn pattern_of(neighbours: Vec<Vec<usize>>) -> Result<Pattern> {
    Pattern::new(neighbours)
        .map_or_else(|| refuse("The network is too densely meshed for a sparse power flow."), Ok)
}

impl Section {
    fn new(branch: &Branch, pattern: &Pattern) -> Self {
        let Branch { ends, resistance, reactance, .. } = *branch;
        let Transformer { ratio, shift } =
            branch.transformer.unwrap_or(Transformer { ratio: 1.0, shift: 0.0 });
        let impedance_squared = resistance * resistance + reactance * reactance;
        let conductance = resistance / impedance_squared;
        let susceptance = -reactance / impedance_squared;
        let half_charging = branch.charging / 2.0;
        let own = [conductance, -susceptance - half_charging];
        let own = [own.map(|power| power / (ratio * ratio)), own];
        let slots = [pattern.slot(ends[0], ends[1]), pattern.slot(ends[1], ends[0])];
        Self { ends, conductance, susceptance, half_charging, ratio, shift, own, slots }
    }
}
