//! A run's record as the page has received it.

use serde::Deserialize;

use super::drawing::Range;
use super::view::Against;
use crate::history::Role;
use crate::method::{Shape, Sketch};
use crate::session::{Entry, Region};
use crate::spec::Spec;

/// No picture looks at many more samples than this, however long the run.
const MOST_DRAWN: usize = 6000;

/// How a run is told from the others.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Look {
    pub label: String,
    /// An index into the palette's series.
    pub colour: usize,
    /// 0 for a solid line, 1 for dashes, 2 for dots.
    pub dash: usize,
}

/// What a record has gained.
#[derive(Deserialize)]
pub struct Piece {
    entries: Vec<Entry>,
    iterates: Vec<usize>,
    sketches: Vec<Sketch>,
}

#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub look: Look,
    pub entries: Vec<Entry>,
    pub iterates: Vec<usize>,
    sketches: Vec<Sketch>,
    /// The first shape of each kind that the method has sketched.
    pub shapes: Vec<Shape>,
    /// What the bound admitted, by rising number of samples, and the variables of their plane.
    pub regions: Vec<Region>,
    pub plane: [usize; 2],
    /// When each sample was taken.
    pub milliseconds: Vec<f64>,
    /// The best safe objective up to each sample, signed so that lower is better.
    pub best: Vec<f64>,
    /// The samples that were unsafe.
    pub violations: Vec<usize>,
    /// For each variable, the range of the start and the safe samples, and that of all samples.
    pub extents: Vec<[Range; 2]>,
}

impl Trace {
    pub fn new(look: Look, problem: &Spec) -> Self {
        let extents = problem.start.iter().map(|&value| [Range::of([value]); 2]).collect();
        Self { look, extents, ..Self::default() }
    }

    /// `milliseconds` has a time for each entry of the piece.
    pub fn extend(&mut self, piece: Piece, milliseconds: &[f64], problem: &Spec) {
        for (entry, &time) in piece.entries.into_iter().zip(milliseconds) {
            let is_good = !entry.is_unsafe() && !entry.failed;
            let value = if is_good { problem.sense.sign() * entry.objective } else { f64::NAN };
            self.best.push(self.best.last().map_or(value, |best| best.min(value)));
            self.violations.extend(entry.is_unsafe().then_some(self.entries.len()));
            for (extents, &x) in self.extents.iter_mut().zip(&entry.x).filter(|e| e.1.abs() < 1e150)
            {
                for extent in &mut extents[usize::from(!is_good)..] {
                    *extent = extent.union(Range { low: x, high: x });
                }
            }
            self.milliseconds.push(time);
            self.entries.push(entry);
        }
        for shape in piece.sketches.iter().flat_map(|sketch| &sketch.shapes) {
            let kind = std::mem::discriminant;
            if self.shapes.iter().all(|known| kind(known) != kind(shape)) {
                self.shapes.push(shape.clone());
            }
        }
        self.iterates.extend(piece.iterates);
        self.sketches.extend(piece.sketches);
    }

    /// One of another plane replaces all others.
    pub fn add_region(&mut self, plane: [usize; 2], region: Region) {
        if std::mem::replace(&mut self.plane, plane) != plane {
            self.regions.clear();
        }
        if let Err(k) = self.regions.binary_search_by_key(&region.samples, |own| own.samples) {
            self.regions.insert(k, region);
        }
    }

    pub fn role(&self, id: usize) -> &'static str {
        match self.entries[id].role {
            _ if id == 0 => "start",
            _ if self.iterates.binary_search(&id).is_ok() => "iterate",
            Role::Probe => "probe",
            Role::Trial => "trial",
        }
    }

    /// Where a sample lies on the horizontal axis of the curves.
    pub fn position(&self, id: usize, against: Against) -> f64 {
        match against {
            Against::Samples => (id + 1) as f64,
            Against::Iterations => up_to(&self.iterates, id + 1).len().saturating_sub(1) as f64,
            Against::Time => self.milliseconds[id],
        }
    }

    pub fn end(&self, against: Against) -> f64 {
        self.entries.len().checked_sub(1).map_or(0.0, |last| self.position(last, against))
    }

    /// How many samples lie at or before a position.
    pub fn samples_until(&self, position: f64, against: Against) -> usize {
        match against {
            Against::Samples => position as usize,
            Against::Iterations => {
                self.iterates.get(position as usize + 1).map_or(usize::MAX, |&id| id)
            }
            Against::Time => self.milliseconds.partition_point(|&time| time <= position).max(1),
        }
    }

    /// The run as it stood after so many samples.
    pub fn moment(&self, samples: usize) -> Moment<'_> {
        let entries = &self.entries[..samples.min(self.entries.len())];
        let iterates = up_to(&self.iterates, entries.len());
        let sketched = self.sketches.partition_point(|sketch| sketch.samples <= entries.len());
        // A long run's record has no room for its later sketches.
        let is_current =
            |sketch: &&Sketch| iterates.len() <= up_to(iterates, sketch.samples).len() + 2;
        let sketch = self.sketches[..sketched].last().filter(is_current);
        let violations = up_to(&self.violations, entries.len());
        Moment { trace: self, entries, iterates, violations, sketch }
    }

    pub fn whole(&self) -> Moment<'_> {
        self.moment(usize::MAX)
    }
}

/// Those of some rising ids that are below `count`.
fn up_to(ids: &[usize], count: usize) -> &[usize] {
    &ids[..ids.partition_point(|&id| id < count)]
}

/// The numbers below `count`; of very many, a spread in which the first and last are all present.
pub fn spread(count: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
    let end = (MOST_DRAWN / 6).min(count / 2);
    let middle = (end..count - end).step_by(count / MOST_DRAWN + 1);
    (0..end).chain(middle).chain(count - end..count)
}

#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub trace: &'a Trace,
    pub entries: &'a [Entry],
    pub iterates: &'a [usize],
    pub violations: &'a [usize],
    pub sketch: Option<&'a Sketch>,
}

impl<'a> Moment<'a> {
    pub fn path(self) -> impl DoubleEndedIterator<Item = &'a Entry> {
        spread(self.iterates.len()).map(move |k| &self.entries[self.iterates[k]])
    }

    pub fn is_iterate(self, id: usize) -> bool {
        self.iterates.binary_search(&id).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spread_is_whole_when_short_and_bounded_when_long() {
        for count in [0, 1, 2, 7, 5999] {
            assert!(spread(count).eq(0..count));
        }
        let long: Vec<usize> = spread(1_000_000).collect();
        assert!(long.len() < 2 * MOST_DRAWN && long.is_sorted_by(|a, b| a < b));
        assert_eq!((long[0], long[long.len() - 1]), (0, 999_999));
    }
}
