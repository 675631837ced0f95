//! Level sets by marching squares.

use std::collections::BTreeMap;

use super::{Point, Range};

/// Values at the nodes of a grid, row after row from the low corner. NaN counts as above any level.
#[derive(Clone, Debug)]
pub struct Field {
    pub x: Range,
    pub y: Range,
    pub columns: usize,
    pub values: Vec<f64>,
}

/// A node's column and row. Those just outside the grid are below any level, so that loops close.
type Node = (isize, isize);
/// From a node above the level to its neighbour below.
type Crossing = (Node, Node);

impl Field {
    pub fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    pub fn position(&self, column: f64, row: f64) -> Point {
        [self.x.at(column / (self.columns - 1) as f64), self.y.at(row / (self.rows() - 1) as f64)]
    }

    pub fn value(&self, (column, row): Node) -> Option<f64> {
        let inside = (0..self.columns as isize).contains(&column) && row >= 0;
        self.values.get(inside.then(|| row as usize * self.columns + column as usize)?).copied()
    }

    /// Closed loops around the region above `level`, holes running the other way. Where the region
    /// meets the edge of the grid, its loop runs just outside.
    pub fn loops_above(&self, level: f64) -> Vec<Vec<Point>> {
        let above = |node| self.value(node).is_some_and(|value| value > level || value.is_nan());
        let mut next: BTreeMap<Crossing, Crossing> = BTreeMap::new();
        for row in -1..self.rows() as isize {
            let mut left = [false; 2];
            for column in -1..self.columns as isize {
                let corners =
                    [(column, row), (column + 1, row), (column + 1, row + 1), (column, row + 1)];
                let inside = [left[0], above(corners[1]), above(corners[2]), left[1]];
                left = [inside[1], inside[2]];
                // Going round the cell, join each way out of the region to the next way back in.
                for out in (0..4).filter(|&k| inside[k] && !inside[(k + 1) % 4]) {
                    let back = (out + 2..out + 5).find(|k| inside[k % 4]).unwrap_or(out);
                    let exit = (corners[out], corners[(out + 1) % 4]);
                    next.insert(exit, (corners[back % 4], corners[(back + 3) % 4]));
                }
            }
        }
        let mut loops = Vec::new();
        while let Some((first, mut crossing)) = next.pop_first() {
            let mut points = vec![self.locate(first, level), self.locate(crossing, level)];
            while let Some(following) = next.remove(&crossing) {
                crossing = following;
                points.push(self.locate(crossing, level));
            }
            loops.push(points);
        }
        loops
    }

    fn locate(&self, (above, below): Crossing, level: f64) -> Point {
        let t = match (self.value(above), self.value(below)) {
            (Some(high), Some(low)) if (high - low).is_finite() => (high - level) / (high - low),
            _ => 0.5,
        };
        let between = |from: isize, to: isize| from as f64 + t * (to - from) as f64;
        self.position(between(above.0, below.0), between(above.1, below.1))
    }

    /// One polygon that winds as the loops do, joined by bridges of no width.
    pub fn joined(loops: &[Vec<Point>]) -> Vec<Point> {
        let way_back = loops.iter().rev().map(|points| points[0]);
        loops.iter().flatten().copied().chain(way_back).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_has_its_exact_area() {
        let range = Range { low: -2.0, high: 2.0 };
        let mut field = Field { x: range, y: range, columns: 81, values: vec![0.0; 81 * 81] };
        for k in 0..81 * 81 {
            let [x, y] = field.position((k % 81) as f64, (k / 81) as f64);
            field.values[k] = 0.25 - (x.hypot(y) - 1.0).powi(2);
        }
        let loops = field.loops_above(0.0);
        let ring = Field::joined(&loops);
        let area: f64 =
            ring.windows(2).map(|p| (p[0][0] * p[1][1] - p[1][0] * p[0][1]) / 2.0).sum();
        assert_eq!(loops.len(), 2);
        assert!((area.abs() - 2.0 * std::f64::consts::PI).abs() < 0.03, "{area}");
    }
}
