//! The sites that are in use around one of them. It holds until the data change.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::data_set::DataSet;
use super::ground::Ground;
use crate::problem::Vector;
use crate::subproblem::sum_of;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Neighbourhood {
    /// Each site with the step to it, in scales. The centre is the first.
    pub members: Vec<(usize, Vector)>,
    pub ground: Ground,
    /// Every site, by the `fingerprint` of its point and then its index.
    #[serde(skip)]
    index: OnceLock<Vec<(u64, usize)>>,
    scales: Vector,
    most: usize,
}

pub fn step(from: &Vector, to: &Vector, scales: &Vector) -> Vector {
    let ends = from.as_slice().iter().zip(to.as_slice());
    let entries = ends.zip(scales.as_slice()).map(|((from, to), scale)| (to - from) / scale);
    Vector::from_vec(entries.collect())
}

/// The same for equal points. Adding 0 turns -0 into 0.
fn fingerprint(x: &Vector) -> u64 {
    x.as_slice().iter().fold(0, |print, entry| print.rotate_left(7) ^ (entry + 0.0).to_bits())
}

impl Neighbourhood {
    /// Of more than `most` sites it takes the nearest and the latest.
    pub fn new(data: &DataSet, centre: usize, scales: &Vector, most: usize) -> Self {
        let origin = &data.sites[centre].mean.x;
        let mut difference = origin.as_slice().to_vec();
        let rank = |k: usize| {
            let ends = origin.as_slice().iter().zip(data.sites[k].mean.x.as_slice());
            difference.iter_mut().zip(ends).for_each(|(entry, (from, to))| *entry = to - from);
            let square = sum_of(&difference, scales.as_slice(), |d, s| (d / s) * (d / s));
            (if k == centre { 0 } else { 1 + square.sqrt().to_bits() }, k)
        };
        let mut ranked: Vec<(u64, usize)> = (0..data.sites.len()).map(rank).collect();
        if ranked.len() > most {
            let mut nearest = ranked.clone();
            let cut = *nearest.select_nth_unstable(most / 2).1;
            nearest.truncate(most / 2);
            nearest.sort_unstable();
            nearest.extend(ranked.iter().rev().filter(|rank| **rank >= cut).take(most / 2));
            ranked = nearest;
        } else {
            ranked.sort_unstable();
        }
        let member = |&(_, k): &(u64, usize)| (k, step(origin, &data.sites[k].mean.x, scales));
        let members: Vec<(usize, Vector)> = ranked.iter().map(member).collect();
        let safe = members.iter().filter(|(k, _)| !data.sites[*k].mean.violates());
        let ground = Ground::new(scales.len(), safe.map(|(_, u)| u.as_slice()));
        Self { members, ground, index: OnceLock::new(), scales: scales.clone(), most }
    }

    /// As `DataSet::find`, but quicker for many points.
    pub fn find(&self, x: &Vector, data: &DataSet) -> Option<usize> {
        let index = self.index.get_or_init(|| {
            let points = data.sites.iter().map(|site| fingerprint(&site.mean.x));
            let mut index: Vec<(u64, usize)> = points.zip(0..).collect();
            index.sort_unstable();
            index
        });
        let wanted = fingerprint(x);
        let before = &index[..index.partition_point(|(print, _)| *print <= wanted)];
        let alike = before.iter().rev().take_while(|(print, _)| *print == wanted);
        alike.map(|(_, k)| *k).find(|&k| data.sites[k].mean.x.as_slice() == x.as_slice())
    }

    /// Whether `new` would give the same, on the same data.
    pub fn is_for(&self, centre: usize, scales: &Vector, most: usize) -> bool {
        self.members[0].0 == centre && self.scales == *scales && self.most == most
    }
}
