//! Cutting shapes to a rectangle, which plotters leaves to its caller.

use super::Point;

/// Points with `sign * (p[axis] - edge) <= 0` are inside.
#[derive(Clone, Copy)]
pub struct Side {
    pub axis: usize,
    pub sign: f64,
    pub edge: f64,
}

impl Side {
    pub fn keeps(self, point: Point) -> bool {
        self.sign * (point[self.axis] - self.edge) <= 0.0
    }

    fn crossing(self, from: Point, to: Point) -> Point {
        // Measured from the inner end, which stays accurate when the other is very far out.
        let (from, to) = if self.keeps(from) { (from, to) } else { (to, from) };
        let t = (self.edge - from[self.axis]) / (to[self.axis] - from[self.axis]);
        [0, 1].map(|k| if k == self.axis { self.edge } else { from[k] + t * (to[k] - from[k]) })
    }
}

/// Sutherland and Hodgman's method.
pub fn polygon(points: Vec<Point>, sides: [Side; 4]) -> Vec<Point> {
    sides.into_iter().fold(points, |points, side| {
        let mut kept = Vec::with_capacity(points.len());
        for (k, &from) in points.iter().enumerate() {
            let to = points[(k + 1) % points.len()];
            kept.extend(side.keeps(from).then_some(from));
            kept.extend((side.keeps(from) != side.keeps(to)).then(|| side.crossing(from, to)));
        }
        kept
    })
}

/// The pieces of a line that lie inside. A point that is not finite breaks the line.
pub fn polyline(points: &[Point], sides: [Side; 4]) -> Vec<Vec<Point>> {
    let segment = |ends: [Point; 2]| {
        let finite = ends.as_flattened().iter().all(|value| value.is_finite()).then_some(ends);
        sides.into_iter().try_fold(finite?, |[from, to], side| {
            match [from, to].map(|p| side.keeps(p)) {
                [true, true] => Some([from, to]),
                [true, false] => Some([from, side.crossing(from, to)]),
                [false, true] => Some([side.crossing(from, to), to]),
                [false, false] => None,
            }
        })
    };
    let mut pieces: Vec<Vec<Point>> = Vec::new();
    for [from, to] in points.windows(2).filter_map(|ends| segment([ends[0], ends[1]])) {
        match pieces.last_mut().filter(|piece| piece.last() == Some(&from)) {
            Some(piece) => piece.push(to),
            None => pieces.push(vec![from, to]),
        }
    }
    pieces
}
