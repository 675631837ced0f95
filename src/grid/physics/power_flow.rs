//! Newton's method in polar form, kept on one branch of solutions by continuation.
//!
//! Every bus has two equations and two *targets*: its active generation or, if held, its angle;
//! and its reactive generation or, if held, its voltage less 1.

use super::flows::{Flows, VOLTAGE};
use super::network::{Network, Terminal};
use crate::grid::sparse::{Block, BlockMatrix, Pair, add, scaled, subtract};

/// How far the state may move, in radians or per unit, before the Jacobian is factorized again.
const STALE: f64 = 1e-5;
/// A step this short leaves an error of the order of `STALE * CONVERGED`, which is below rounding.
const CONVERGED: f64 = 1e-12;
/// Newton's method is trusted only while each step is at most this fraction of the one before.
const CONTRACTION: f64 = 0.5;
const LONGEST_STEP: f64 = 1.0;
/// Continuation gives up on strides below this fraction of the way, or after so many.
const SHORTEST_STRIDE: f64 = 1.0 / 4096.0;
const MOST_STRIDES: usize = 100;
/// Adding and subtracting this rounds a target to a multiple of 2⁻²⁰, about a millionth.
const LATTICE_SHIFT: f64 = 1.5 * (1_u64 << 32) as f64;

/// The factorized derivative of the targets by the state.
#[derive(Clone, Debug)]
pub struct Jacobian {
    pub factors: BlockMatrix,
    /// The sign of its determinant, which flips at voltage collapse.
    orientation: f64,
}

impl Jacobian {
    pub fn new(network: &Network, flows: &Flows) -> Self {
        let mut jacobian = Self { factors: BlockMatrix::zeros(&network.pattern), orientation: 0.0 };
        jacobian.refresh(network, flows);
        jacobian
    }

    fn refresh(&mut self, network: &Network, flows: &Flows) {
        self.factors.clear();
        let blocks = &mut self.factors.blocks;
        for (bus, held) in network.held.iter().enumerate() {
            let mut diagonal = flows.shunt_slope(network, bus);
            for &terminal @ Terminal { branch, end } in &network.terminals[bus] {
                let [(_, own), (_, other)] = flows.flow_slopes(network, terminal);
                diagonal += own;
                blocks[network.sections[branch].slots[end]] +=
                    Block(pick(*held, Block::default().0, other.0));
            }
            blocks[bus] = Block(pick(*held, Block::IDENTITY.0, diagonal.0));
        }
        self.orientation = self.factors.factorize(&network.pattern);
    }
}

#[inline]
fn pick<T: Copy>(held: [bool; 2], if_held: [T; 2], otherwise: [T; 2]) -> [T; 2] {
    [
        if held[0] { if_held[0] } else { otherwise[0] },
        if held[1] { if_held[1] } else { otherwise[1] },
    ]
}

/// A solver that is warm-started, and yet gives the same bits whatever it solved before.
///
/// It first solves for the targets rounded to a lattice, from the anchor, and keeps that solution
/// with its factors. The probes around a point share it, and need no factorization of their own.
#[derive(Clone, Debug)]
pub struct PowerFlow {
    anchor: Newton,
    lattice_point: Vec<Pair>,
    /// `None` if the lattice point has no solution.
    at_lattice_point: Option<Newton>,
}

impl PowerFlow {
    /// Any state will do as the anchor, since every state solves the targets that it meets itself.
    pub fn new(network: &Network, anchor: Vec<Pair>) -> Self {
        let flows = Flows::new(network, anchor);
        let anchor = Newton { jacobian: Jacobian::new(network, &flows), flows, drift: 0.0 };
        Self { anchor, lattice_point: Vec::new(), at_lattice_point: None }
    }

    pub fn anchor(&self) -> &[Pair] {
        &self.anchor.flows.state
    }

    /// `None` if no solution is connected to the anchor.
    pub fn solve(&mut self, network: &Network, targets: &[Pair]) -> Option<Flows> {
        let round = |target: f64| (target + LATTICE_SHIFT) - LATTICE_SHIFT;
        let lattice_point = targets.iter().map(|pair| pair.map(round));
        if !lattice_point.clone().eq(self.lattice_point.iter().copied()) {
            self.lattice_point = lattice_point.collect();
            self.at_lattice_point = self.anchor.continued(network, &self.lattice_point);
            self.at_lattice_point.iter_mut().for_each(|solution| solution.refresh(network));
        }
        Some(self.at_lattice_point.as_ref()?.continued(network, targets)?.flows)
    }
}

/// A state, and the factors of a Jacobian near it.
#[derive(Clone, Debug)]
struct Newton {
    flows: Flows,
    jacobian: Jacobian,
    /// How far the state has moved since the Jacobian was factorized.
    drift: f64,
}

impl Newton {
    /// Goes straight for the targets or, failing that, in strides along the line to them.
    fn continued(&self, network: &Network, targets: &[Pair]) -> Option<Self> {
        self.corrected(network, targets).or_else(|| self.in_strides(network, targets))
    }

    fn in_strides(&self, network: &Network, targets: &[Pair]) -> Option<Self> {
        let mut reached = self.clone();
        let whole_way: Vec<Pair> = self.mismatch(network, targets).collect();
        let (mut left, mut stride) = (1.0, 0.25_f64);
        for _ in 0..MOST_STRIDES {
            stride = stride.min(left);
            let back = whole_way.iter().map(|&way| scaled(left - stride, way));
            let next: Vec<Pair> = targets.iter().zip(back).map(|(&t, b)| subtract(t, b)).collect();
            match reached.corrected(network, &next) {
                Some(solution) => (reached, left, stride) = (solution, left - stride, 2.0 * stride),
                None => stride /= 4.0,
            }
            if left == 0.0 || stride < SHORTEST_STRIDE {
                break;
            }
        }
        (left == 0.0).then_some(reached)
    }

    /// Newton's method. `None` as soon as it stops contracting: it might then land on any solution.
    fn corrected(&self, network: &Network, targets: &[Pair]) -> Option<Self> {
        let mut next = self.clone();
        let mut allowed = LONGEST_STEP;
        let mut step = Vec::with_capacity(targets.len());
        loop {
            if next.drift > STALE {
                next.refresh(network);
            }
            step.clear();
            step.extend(next.mismatch(network, targets));
            next.jacobian.factors.solve(&network.pattern, &mut step);
            if !step.as_flattened().iter().all(|change| change.abs() <= allowed) {
                return None;
            }
            for (bus, state) in next.flows.state.iter_mut().enumerate() {
                *state = pick(network.held[bus], targets[bus], add(*state, step[bus]));
            }
            next.flows.update(network);
            let size = step.as_flattened().iter().fold(0.0, |size, change| change.abs().max(size));
            next.drift += size;
            if size <= CONVERGED {
                let is_same_branch = next.jacobian.orientation == self.jacobian.orientation
                    && next.flows.state.iter().all(|state| state[VOLTAGE] > -1.0);
                return is_same_branch.then_some(next);
            }
            allowed = CONTRACTION * size;
        }
    }

    fn refresh(&mut self, network: &Network) {
        self.jacobian.refresh(network, &self.flows);
        self.drift = 0.0;
    }

    fn mismatch(&self, network: &Network, targets: &[Pair]) -> impl Iterator<Item = Pair> {
        let Flows { state, generation, .. } = &self.flows;
        let met = (0..state.len()).map(|bus| pick(network.held[bus], state[bus], generation[bus]));
        targets.iter().zip(met).map(|(&target, met)| subtract(target, met))
    }
}
