use serde::{Deserialize, Serialize};

use super::lattice::Lattice;
use crate::problem::{Matrix, Sample, Vector};
use crate::subproblem::sum_of;

/// Arithmetic is taken to be good to so many units in the last place of its largest term.
const ULPS: f64 = 4.0;
/// A spacing above this share of a function's largest value is no rounding of arithmetic: the
/// values are round numbers, or the instrument is coarse.
const COARSE: f64 = 1e-6;
/// Among coarse readings, one that has not changed yet is taken to be good to this share.
const COARSEST: f64 = 1e-2;
/// A function's past values count toward its terms up to what its slopes do over this distance.
/// A far start must not blur the end of the run.
const PEAK_MEMORY: f64 = 1e3;
/// A limit that was subtracted last is taken to be up to this many times the largest value.
const LIMIT_SIZE: f64 = 1e3;
/// A lattice that is not ruled out is allowed for once it would exceed the model by this factor.
/// Below that, Euclid's algorithm is itself lost in rounding, and the slack kept for probes covers it.
const HIDDEN_FACTOR: f64 = 1e3;

/// Readings that have shown no lattice after so many samples are tried only one in so many. Leaving
/// one out can only make the bound on the spacing larger.
const SEARCHED_SAMPLES: usize = 256;
const LATER_SEARCHES: usize = 17;

/// How far rounding may move a measured value, for each function: (S1).
///
/// A black box does not show its arithmetic. So this is the larger of a model, by the terms that
/// its values and slopes reveal, and what its readings are measured to have.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rounding {
    /// The largest magnitude at any iterate or probe, and the same with old ones forgotten.
    peaks: Vector,
    recent_peaks: Vector,
    /// Σⱼ |xⱼ ∂f/∂xⱼ|: what rounding the inputs does.
    terms: Vector,
    /// Σⱼ |∂f/∂xⱼ|
    slopes: Vector,
    /// The largest power of two that divides the latest values.
    spacings: Vector,
    /// None where the values come from formulas, or noise drowns their rounding.
    lattices: Vec<Option<Lattice>>,
    /// The widest spacing that they have shown. Significant digits give large values a wider one.
    widest: Vector,
    /// How far readings were seen to stray from any smooth function.
    scatter: Vector,
    /// A bound proved from the formulas, or 0.
    proved: Vector,
    /// `of` and `at_most`, as they follow from all of the above.
    bounds: Vec<[f64; 2]>,
}

impl Rounding {
    pub fn new(start: &Sample, lipschitz: &Vector) -> Self {
        let terms = lipschitz.map(|l| if l.is_finite() { l * start.x.norm() } else { 0.0 });
        let none = Vector::zeros(start.f.len());
        let mut rounding = Self {
            peaks: start.f.abs(),
            recent_peaks: start.f.abs(),
            terms,
            slopes: none.clone(),
            spacings: none.clone(),
            lattices: vec![None; start.f.len()],
            widest: none.clone(),
            scatter: none.clone(),
            proved: none,
            bounds: vec![[0.0; 2]; start.f.len()],
        };
        (0..start.f.len()).for_each(|i| rounding.update(i));
        rounding
    }

    /// From now on, measures the spacing of the readings of these functions.
    pub fn measure_from(&mut self, start: &Sample, functions: impl Iterator<Item = usize>) {
        for i in functions {
            self.lattices[i] = Some(Lattice::new(start.f[i]));
            self.update(i);
        }
    }

    pub fn set_proved(&mut self, i: usize, error: f64) {
        self.proved[i] = error;
        self.update(i);
    }

    pub fn of(&self, i: usize) -> f64 {
        self.bounds[i][0]
    }

    /// `of`, or more while the readings have not ruled a coarser lattice out. Proofs rest on this.
    pub fn at_most(&self, i: usize) -> f64 {
        self.bounds[i][1]
    }

    /// Follows every change of what is known of function i.
    fn update(&mut self, i: usize) {
        let (measured, size) = ([self.spacing(i), self.scatter[i]].into_iter(), self.size(i));
        let fine = measured.filter(|&error| error <= COARSE * size);
        let known = fine.fold(self.modelled(i).max(self.proved[i]), f64::max);
        let coarsest = self.lattices[i].as_ref().map_or(0.0, Lattice::coarsest);
        let hidden = coarsest.min(COARSE * self.peaks[i]);
        self.bounds[i] = [known, if hidden > HIDDEN_FACTOR * known { hidden } else { known }];
    }

    /// The size of the terms that function i is computed from.
    pub fn magnitude(&self, i: usize) -> f64 {
        self.of(i) / (ULPS * f64::EPSILON)
    }

    /// The spacing of function i's readings, or 0 if they have shown none.
    pub fn spacing(&self, i: usize) -> f64 {
        self.lattices[i].as_ref().map_or(0.0, Lattice::spacing)
    }

    /// The largest magnitude of function i so far.
    pub fn peak(&self, i: usize) -> f64 {
        self.peaks[i]
    }

    /// The measured error of function i, whatever its size.
    pub fn measured(&self, i: usize) -> f64 {
        self.spacing(i).max(self.scatter[i])
    }

    /// Whether that is too large for differences to work through. `of` then leaves it out.
    pub fn is_coarse(&self, i: usize) -> bool {
        self.measured(i) > COARSE * self.size(i)
    }

    /// Once some readings are known to be coarse: how far those of function i may be off.
    pub fn coarse_error(&self, i: usize) -> f64 {
        let unproved =
            self.lattices[i].as_ref().map_or(0.0, Lattice::coarsest).min(COARSEST * self.peaks[i]);
        let spacing = if self.widest[i] > 0.0 { self.widest[i] } else { unproved };
        (spacing / 2.0).max(self.scatter[i])
    }

    /// Allows from now on for readings of function i that stray by this much.
    pub fn allow(&mut self, i: usize, error: f64) {
        self.scatter[i] = self.scatter[i].max(error);
        self.update(i);
    }

    /// A function that starts at 0 is not small for that.
    fn size(&self, i: usize) -> f64 {
        self.peaks[i].max(self.terms[i]).max(self.slopes[i])
    }

    fn modelled(&self, i: usize) -> f64 {
        ULPS * f64::EPSILON * (self.recent_peaks[i] + self.terms[i]) + 2.0 * self.spacings[i]
    }

    pub fn observe_reading(&mut self, reading: &Sample) {
        let is_searching =
            reading.id < SEARCHED_SAMPLES || reading.id.is_multiple_of(LATER_SEARCHES);
        for i in 0..self.lattices.len() {
            let Some(lattice) = &self.lattices[i] else { continue };
            let is_of_note = lattice.spacing() > 0.0 || self.at_most(i) > self.of(i);
            if reading.f[i] == lattice.last() || !(is_searching || is_of_note) {
                continue;
            }
            // Only a lattice that is coarser than the model matters.
            let (modelled, value) = (self.modelled(i), reading.f[i]);
            if let Some(lattice) = self.lattices[i].as_mut().filter(|l| l.coarsest() > modelled) {
                // A limit that was subtracted last has left its own last place.
                let last_place = lowest_bit(value)
                    .min(lowest_bit(lattice.last()))
                    .min(LIMIT_SIZE * f64::EPSILON * self.peaks[i]);
                lattice.observe(value, 2.0 * f64::EPSILON * value.abs() + last_place);
                self.widest[i] = self.widest[i].max(self.spacing(i));
                self.update(i);
            }
        }
    }

    /// Of as many functions as `gradients` has columns.
    pub fn observe(&mut self, at: &Sample, probes: &[Sample], gradients: &Matrix) {
        for (i, gradient) in gradients.as_slice().chunks_exact(at.x.len()).enumerate() {
            let values = probes.iter().chain([at]).map(|sample| sample.f[i]);
            let largest = values.clone().fold(0.0, |peak, f| f.abs().max(peak));
            self.slopes[i] = gradient.iter().map(|d| d.abs()).sum();
            let size = 2.0 * largest + PEAK_MEMORY * self.slopes[i];
            self.peaks[i] = self.peaks[i].max(largest);
            self.recent_peaks[i] = self.recent_peaks[i].min(size).max(largest);
            self.terms[i] = sum_of(gradient, at.x.as_slice(), |d, x| (d * x).abs());
            let spacing = values.map(lowest_bit).fold(f64::INFINITY, f64::min);
            if spacing <= COARSE * self.recent_peaks[i] {
                self.spacings[i] = spacing;
            }
            self.update(i);
        }
    }
}

/// The largest power of two that divides `value`.
fn lowest_bit(value: f64) -> f64 {
    if !value.is_normal() {
        return f64::INFINITY;
    }
    let (size, bits) = (value.abs(), value.abs().to_bits());
    if bits.trailing_zeros() >= 52 { size } else { size - f64::from_bits(bits & (bits - 1)) }
}
