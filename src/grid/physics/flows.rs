//! The powers that follow from the bus voltages, with their first and second derivatives.
//!
//! At an end with voltage p, whose other end has q and lags by φ, the power entering is
//! `own p² - p q mutual(φ)`, where `mutual` turns by a right angle when differentiated.

use super::network::{Network, Section, Terminal};
use crate::grid::sparse::{Block, Pair, add, dot, scaled};

/// Positions in a bus's state.
pub const ANGLE: usize = 0;
pub const VOLTAGE: usize = 1;

/// A pair of numbers that depends on the state of a few buses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    /// The active and reactive power that a bus's generators must supply.
    Generation(usize),
    /// A bus's angle and voltage.
    Phasor(usize),
    /// The angle across a branch, and zero.
    Across(usize),
    /// The active and reactive power entering a branch.
    Flow(Terminal),
}

#[derive(Clone, Debug)]
pub struct Flows {
    /// Each bus's angle, and its voltage less 1. Flows come from small differences of voltages, of
    /// which this keeps about five more bits. Call `update` after a change.
    pub state: Vec<Pair>,
    pub generation: Vec<Pair>,
    ends: Vec<[End; 2]>,
}

#[derive(Clone, Copy, Debug, Default)]
struct End {
    power: Pair,
    mutual: Pair,
}

impl Flows {
    pub fn new(network: &Network, state: Vec<Pair>) -> Self {
        let ends = vec![Default::default(); network.sections.len()];
        let mut flows = Self { generation: state.clone(), state, ends };
        flows.update(network);
        flows
    }

    pub fn update(&mut self, network: &Network) {
        for (index, bus) in network.case.buses.iter().enumerate() {
            let voltage = self.voltage(index);
            self.generation[index] = add(bus.demand, scaled(voltage * voltage, bus.shunt));
        }
        for (section, ends) in network.sections.iter().zip(&mut self.ends) {
            let [from, to] = section.ends;
            *ends = section.flows(self.state[from], self.state[to]);
            self.generation[from] = add(self.generation[from], ends[0].power);
            self.generation[to] = add(self.generation[to], ends[1].power);
        }
    }

    #[inline]
    pub fn voltage(&self, bus: usize) -> f64 {
        1.0 + self.state[bus][VOLTAGE]
    }

    pub fn read(&self, network: &Network, reading: Reading) -> Pair {
        match reading {
            Reading::Generation(bus) => self.generation[bus],
            Reading::Phasor(bus) => [self.state[bus][ANGLE], self.voltage(bus)],
            Reading::Across(branch) => {
                let [from, to] = network.sections[branch].ends;
                [self.state[from][ANGLE] - self.state[to][ANGLE], 0.0]
            }
            Reading::Flow(Terminal { branch, end }) => self.ends[branch][end].power,
        }
    }

    /// The derivatives of a reading by the state of each bus it depends on. A bus may repeat.
    pub fn slopes(&self, network: &Network, reading: Reading) -> Vec<(usize, Block)> {
        match reading {
            Reading::Generation(bus) => {
                let mut slopes = vec![(bus, self.shunt_slope(network, bus))];
                for &terminal in &network.terminals[bus] {
                    let [(_, own), other] = self.flow_slopes(network, terminal);
                    slopes[0].1 += own;
                    slopes.push(other);
                }
                slopes
            }
            Reading::Phasor(bus) => vec![(bus, Block::IDENTITY)],
            Reading::Across(branch) => {
                let [from, to] = network.sections[branch].ends;
                vec![(from, Block::diagonal([1.0, 0.0])), (to, Block::diagonal([-1.0, 0.0]))]
            }
            Reading::Flow(terminal) => self.flow_slopes(network, terminal).to_vec(),
        }
    }

    #[inline]
    pub(super) fn shunt_slope(&self, network: &Network, bus: usize) -> Block {
        let slope = scaled(2.0 * self.voltage(bus), network.case.buses[bus].shunt);
        Block([[0.0; 2], slope]).transposed()
    }

    /// By the state of the terminal's own bus, then by that of the other end.
    #[inline]
    pub(super) fn flow_slopes(&self, network: &Network, terminal: Terminal) -> [(usize, Block); 2] {
        let Terminal { branch, end } = terminal;
        let (section, mutual) = (&network.sections[branch], self.ends[branch][end].mutual);
        let (own, other) = (section.ends[end], section.ends[1 - end]);
        let (p, q) = (self.voltage(own), self.voltage(other));
        let by_angle = scaled(-p * q, turned(mutual));
        let by_own = add(scaled(2.0 * p, section.own[end]), scaled(-q, mutual));
        [
            (own, Block([by_angle, by_own]).transposed()),
            (other, Block([scaled(-1.0, by_angle), scaled(-p, mutual)]).transposed()),
        ]
    }

    /// The Hessian by the state of Σ `weights[bus]` · generation, plus one weighted flow.
    pub fn curvature(
        &self,
        network: &Network,
        weights: &[Pair],
        flow: Option<(Terminal, Pair)>,
    ) -> Curvature {
        let shunts = network.case.buses.iter().zip(weights);
        let mut buses: Vec<f64> = shunts.map(|(bus, &w)| 2.0 * dot(bus.shunt, w)).collect();
        let branches = network.sections.iter().zip(&self.ends).enumerate();
        let branches = branches.map(|(branch, (section, ends))| {
            let [from, to] = section.ends;
            let mut w = [weights[from], weights[to]];
            if let Some((Terminal { end, .. }, extra)) = flow.filter(|f| f.0.branch == branch) {
                w[end] = add(w[end], extra);
            }
            buses[from] += 2.0 * dot(w[0], section.own[0]);
            buses[to] += 2.0 * dot(w[1], section.own[1]);
            let mutual = dot(w[0], ends[0].mutual) + dot(w[1], ends[1].mutual);
            let slope = dot(w[0], turned(ends[0].mutual)) - dot(w[1], turned(ends[1].mutual));
            let (p, q) = (self.voltage(from), self.voltage(to));
            BranchCurvature {
                ends: section.ends,
                angle_angle: p * q * mutual,
                angle_voltage: [-q * slope, -p * slope],
                voltage_voltage: -mutual,
            }
        });
        Curvature { branches: branches.collect(), buses }
    }
}

#[inline]
fn turned([cosine, sine]: Pair) -> Pair {
    [-sine, cosine]
}

impl Section {
    /// Written so that nothing large cancels, however small the impedance.
    #[inline]
    fn flows(&self, from: Pair, to: Pair) -> [End; 2] {
        let (g, b) = (self.conductance, self.susceptance);
        let (half_sine, half_cosine) = libm::sincos((from[ANGLE] - to[ANGLE] - self.shift) / 2.0);
        let (sine, versine) = (2.0 * half_sine * half_cosine, 2.0 * half_sine * half_sine);
        let per_ratio = self.ratio.recip();
        let behind_tap = (from[VOLTAGE] - (self.ratio - 1.0)) * per_ratio;
        let end = |own: f64, other: f64, sine: f64| {
            let (p, q, cosine) = (1.0 + own, 1.0 + other, 1.0 - versine);
            let (along, across) = (p * (own - other + q * versine), -p * q * sine);
            End {
                power: [
                    g * along + b * across,
                    g * across - b * along - self.half_charging * p * p,
                ],
                mutual: scaled(per_ratio, [g * cosine + b * sine, g * sine - b * cosine]),
            }
        };
        [end(behind_tap, to[VOLTAGE], sine), end(to[VOLTAGE], behind_tap, -sine)]
    }
}

/// A Hessian by the state.
pub struct Curvature {
    /// By each bus's voltage, twice.
    buses: Vec<f64>,
    branches: Vec<BranchCurvature>,
}

/// Second derivatives by the angle across a branch and the voltages at its ends.
struct BranchCurvature {
    ends: [usize; 2],
    angle_angle: f64,
    angle_voltage: Pair,
    voltage_voltage: f64,
}

impl Curvature {
    pub fn times(&self, change: &[Pair]) -> Vec<Pair> {
        let diagonal = self.buses.iter().zip(change);
        let mut product: Vec<Pair> = diagonal.map(|(h, bus)| [0.0, h * bus[VOLTAGE]]).collect();
        for h in &self.branches {
            let [from, to] = h.ends;
            let angle = change[from][ANGLE] - change[to][ANGLE];
            let voltages = [change[from][VOLTAGE], change[to][VOLTAGE]];
            let by_angle = h.angle_angle * angle + dot(h.angle_voltage, voltages);
            let by_from = h.angle_voltage[0] * angle + h.voltage_voltage * voltages[1];
            let by_to = h.angle_voltage[1] * angle + h.voltage_voltage * voltages[0];
            product[from] = add(product[from], [by_angle, by_from]);
            product[to] = add(product[to], [-by_angle, by_to]);
        }
        product
    }
}
