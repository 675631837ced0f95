//! The rows of `gencost`.

use super::table::{Column, Row};
use crate::grid::case::{Polynomial, Range};
use crate::grid::fault::Result;

const MODEL: Column = (1, "The cost model");
const COUNT: Column = (4, "The number of cost terms");
const MOST_TERMS: u64 = 100;
/// Slopes that differ by less than this share are one line, whose points were rounded.
const SAME_SLOPE: f64 = 1e-9;

/// A stretch of a generator's range over which its cost is smooth. The output is the sum of its
/// segments', so each but the first counts from 0. A convex cost fills them in order by itself.
pub struct Segment {
    pub range: Range,
    /// The output at which it counts 0.
    pub origin: f64,
    pub cost: Polynomial,
}

impl Segment {
    pub fn whole(range: Range, cost: Polynomial) -> Vec<Self> {
        vec![Self { range, origin: 0.0, cost }]
    }
}

/// Start-up and shut-down costs play no part in an optimal power flow, and nor does what pads a row.
pub fn read(row: &Row, range: Range, base_mva: f64) -> Result<Vec<Segment>> {
    let is_polynomial = row.checked(MODEL, "1 or 2", |model| model == 1.0 || model == 2.0)? == 2.0;
    let count = row.whole(COUNT)?;
    if count > MOST_TERMS {
        return row.refuse(COUNT, format!("A cost may have at most {MOST_TERMS} terms."));
    }
    let needed = COUNT.0 + count as usize * if is_polynomial { 1 } else { 2 };
    if row.len() < needed {
        let found = row.len();
        return row.refuse(COUNT, format!("This cost row needs {needed} values, but has {found}."));
    }
    let term = |column: usize| row.finite((column, "A cost term"));
    let terms: Vec<f64> = (COUNT.0 + 1..=needed).map(term).collect::<Result<_>>()?;
    if is_polynomial {
        return Ok(Segment::whole(range, Polynomial::from_megawatts(terms, base_mva)));
    }

    let points: &[[f64; 2]] = terms.as_chunks().0;
    if points.len() < 2 || points.windows(2).any(|pair| pair[0][0] >= pair[1][0]) {
        let message =
            "A piecewise-linear cost needs two points or more, in order of rising output.";
        return row.refuse(COUNT, message);
    }
    let lines = lines(points, range, base_mva);
    if lines.windows(2).any(|pair| pair[1].slope < pair[0].slope) {
        return row.refuse(
            MODEL,
            "This piecewise-linear cost is not convex: its slope falls. Make the slopes rise, or \
             fit a polynomial (model 2) to it.",
        );
    }
    let segments = lines.iter().enumerate().map(|(k, line)| {
        let end = lines.get(k + 1).map_or(range.upper, |next| next.output / base_mva);
        let (origin, lower, constant) = match k {
            0 => (0.0, range.lower, line.cost - line.slope * line.output),
            _ => (line.output / base_mva, 0.0, 0.0),
        };
        let cost = Polynomial::from_megawatts(vec![line.slope, constant], base_mva);
        Segment { range: Range::new(lower, end - origin), origin, cost }
    });
    Ok(segments.collect())
}

/// From a point on, in MW.
struct Line {
    output: f64,
    cost: f64,
    slope: f64,
}

/// Those that apply within the range. As in MATPOWER, the outermost go on beyond their points.
fn lines(points: &[[f64; 2]], range: Range, base_mva: f64) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for pair in points.windows(2) {
        let [[output, cost], [next_output, next_cost]] = [pair[0], pair[1]];
        let slope = (next_cost - cost) / (next_output - output);
        if output / base_mva <= range.lower {
            lines.clear();
        }
        let is_corner = |last: &Line| {
            output / base_mva < range.upper && (slope - last.slope).abs() > SAME_SLOPE * slope.abs()
        };
        if lines.last().is_none_or(is_corner) {
            lines.push(Line { output, cost, slope });
        }
    }
    lines
}
