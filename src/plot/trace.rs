use serde::Deserialize;

use super::drawing::{Figure, Palette, Point};
use crate::method::kit::{Role, Sketch};
use crate::session::Entry;

/// A run's record as the page has received it.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Trace {
    pub entries: Vec<Entry>,
    pub iterates: Vec<usize>,
    pub sketches: Vec<Sketch>,
}

impl Trace {
    pub fn extend(&mut self, piece: Self) {
        self.entries.extend(piece.entries);
        self.iterates.extend(piece.iterates);
        self.sketches.extend(piece.sketches);
    }

    /// The run as it stood after so many samples.
    pub fn moment(&self, samples: usize) -> Moment<'_> {
        let entries = &self.entries[..samples.min(self.entries.len())];
        let iterates = &self.iterates[..self.iterates.partition_point(|&id| id < entries.len())];
        let sketched = self.sketches.partition_point(|sketch| sketch.samples <= entries.len());
        Moment { entries, iterates, sketch: self.sketches[..sketched].last() }
    }

    pub fn whole(&self) -> Moment<'_> {
        self.moment(usize::MAX)
    }
}

#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub entries: &'a [Entry],
    pub iterates: &'a [usize],
    pub sketch: Option<&'a Sketch>,
}

impl<'a> Moment<'a> {
    pub fn path(self) -> impl DoubleEndedIterator<Item = &'a Entry> {
        self.iterates.iter().map(|&id| &self.entries[id])
    }

    /// Marks each sample by its role, at the pixel that `place` gives for its number and entry.
    pub fn mark_samples(
        &self,
        figure: &mut Figure,
        palette: &Palette,
        place: impl Fn(usize, &Entry) -> Option<Point>,
    ) {
        // Of marks that would cover each other, the first is enough.
        let spaced = |wanted: &dyn Fn(usize, &Entry) -> bool, spacing: f64| {
            let mut taken = std::collections::BTreeSet::new();
            let entries = self.entries.iter().enumerate().filter(|(id, entry)| wanted(*id, entry));
            let pixels = entries.filter_map(|(id, entry)| place(id, entry));
            pixels
                .filter(|pixel| taken.insert(pixel.map(|p| (p / spacing) as i32)))
                .collect::<Vec<_>>()
        };
        let is_iterate = |id| self.iterates.binary_search(&id).is_ok();
        for pixel in spaced(&|_, entry| entry.role == Role::Probe, 3.0) {
            figure.diamond(pixel, 3.0, palette.probe);
        }
        for pixel in spaced(&|id, entry| entry.role == Role::Trial && !is_iterate(id), 3.0) {
            figure.rimmed_dot(pixel, 1.5, palette.paper, palette.path);
        }
        for pixel in spaced(&|id, _| is_iterate(id), 1.5) {
            figure.dot(pixel, 2.5, palette.path);
        }
        for pixel in spaced(&|_, entry| entry.is_unsafe() || entry.failed, 3.0) {
            figure.cross(pixel, 4.5, palette.alarm, palette.paper);
        }
    }
}
