//! A grid's data, whatever file it came from: only what is in service, in per unit and radians.

use super::fault::Place;
use super::sparse::Pair;

/// Positions in a pair of powers.
pub const ACTIVE: usize = 0;
pub const REACTIVE: usize = 1;

#[derive(Clone, Debug, Default)]
pub struct Case {
    pub base_mva: f64,
    pub buses: Vec<Bus>,
    pub generators: Vec<Generator>,
    pub branches: Vec<Branch>,
    /// There are no costs. Each generator's then counts its output in MW.
    pub minimizes_losses: bool,
    /// For each of a bus's and a generator's `cells`, by what the file multiplies what is written.
    pub bus_factors: [f64; 2],
    pub generator_factors: [f64; 3],
    /// What a reader of the results should know about how the file was taken.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Bus {
    pub at: Place,
    /// As the file numbers it. Everything else refers to a bus by its index.
    pub number: u64,
    pub is_reference: bool,
    pub demand: Pair,
    /// The power that the shunt draws at a voltage of 1.
    pub shunt: Pair,
    pub voltage_limits: Range,
    /// The file's operating point.
    pub voltage: f64,
    pub angle: f64,
    /// Where the file has Vm and Va.
    pub cells: [Place; 2],
}

/// A machine, or one segment of a machine whose cost has corners.
#[derive(Clone, Debug, Default)]
pub struct Generator {
    /// Its row in the file's table, from 1.
    pub row: usize,
    /// From 1.
    pub segment: Option<usize>,
    pub bus: usize,
    /// Active and reactive.
    pub limits: [Range; 2],
    /// For a dispatchable load, the reactive output that each unit of active output brings with it.
    /// It comes on top of `limits`.
    pub reactive_ratio: f64,
    /// Of the active and the reactive output.
    pub costs: [Polynomial; 2],
    /// The file's operating point.
    pub outputs: Pair,
    pub voltage: f64,
    /// Where the file has Pg, Qg and Vg.
    pub cells: [Place; 3],
}

/// A π section behind an ideal transformer at its first end.
#[derive(Clone, Debug, Default)]
pub struct Branch {
    /// Its row in the file's table, from 1.
    pub row: usize,
    pub at: Place,
    pub ends: [usize; 2],
    pub resistance: f64,
    pub reactance: f64,
    pub charging: f64,
    pub transformer: Option<Transformer>,
    pub rating: Option<f64>,
    pub angle_limits: Range,
}

#[derive(Clone, Copy, Debug)]
pub struct Transformer {
    pub ratio: f64,
    pub shift: f64,
}

impl Case {
    /// The generators of each row of the file.
    pub fn machines(&self) -> impl Iterator<Item = &[Generator]> {
        self.generators.chunk_by(|a, b| a.row == b.row)
    }

    /// The apparent power of all loads together: the grid's own scale of power.
    pub fn total_demand(&self) -> f64 {
        let total: f64 = self.buses.iter().map(|bus| super::sparse::length(bus.demand)).sum();
        if total > 0.0 { total } else { 1.0 }
    }

    /// The active and reactive limits of each bus's generators together.
    pub fn generation_limits(&self) -> Vec<[Range; 2]> {
        let mut sums = vec![[Range::default(); 2]; self.buses.len()];
        for generator in &self.generators {
            for (sum, range) in sums[generator.bus].iter_mut().zip(generator.limits) {
                *sum += range;
            }
        }
        sums
    }
}

/// Lower and upper limits. Either may be infinite.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Range {
    pub lower: f64,
    pub upper: f64,
}

impl Range {
    pub const UNLIMITED: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    pub fn is_point(self) -> bool {
        self.lower == self.upper
    }

    pub fn clamp(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// The value this fraction of the way up.
    pub fn at(self, fraction: f64) -> f64 {
        self.clamp(self.lower + fraction * self.width())
    }

    pub fn narrowed(self, margin: f64) -> Self {
        Self::new(self.lower + margin, self.upper - margin)
    }

    /// The part within `reach` of `centre`, or of the end nearest to it. Always finite.
    pub fn around(self, centre: f64, reach: f64) -> Self {
        let centre = self.clamp(centre);
        Self::new(self.clamp(centre - reach), self.clamp(centre + reach))
    }
}

impl std::ops::AddAssign for Range {
    fn add_assign(&mut self, other: Self) {
        *self = Self::new(self.lower + other.lower, self.upper + other.upper);
    }
}

/// Coefficients, the highest power first.
#[derive(Clone, Debug, Default)]
pub struct Polynomial(pub Vec<f64>);

impl Polynomial {
    /// A cost written for an output in MW, as a function of the output in per unit.
    pub fn from_megawatts(mut coefficients: Vec<f64>, base_mva: f64) -> Self {
        let mut factor = 1.0;
        for coefficient in coefficients.iter_mut().rev() {
            *coefficient *= factor;
            factor *= base_mva;
        }
        Self(coefficients)
    }

    pub fn is_constant(&self) -> bool {
        self.0.iter().rev().skip(1).all(|&coefficient| coefficient == 0.0)
    }

    /// The value and its first two derivatives.
    pub fn expand(&self, x: f64) -> [f64; 3] {
        self.0.iter().fold([0.0; 3], |[value, slope, curvature], coefficient| {
            [value * x + coefficient, slope * x + value, curvature * x + 2.0 * slope]
        })
    }
}
