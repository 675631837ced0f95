//! The legend: a key for each kind of mark that the runs have, and no other.

use super::drawing::{Anchor, Figure, Point, text_width};
use super::stage::Stage;
use super::trace::spread;
use super::view::Picture;
use crate::history::Role;
use crate::method::Shape;

/// The size of a key's sign, in pixels.
const SIGN: Point = [20.0, 14.0];
const MIDDLE: Point = [SIGN[0] / 2.0, SIGN[1] / 2.0];
const RULE: [Point; 2] = [[2.0, MIDDLE[1]], [SIGN[0] - 2.0, MIDDLE[1]]];
const BOX: [Point; 5] = [[3.0, 1.5], [17.0, 1.5], [17.0, 12.5], [3.0, 12.5], [3.0, 1.5]];

pub struct Key {
    pub label: String,
    pub sign: Figure,
}

#[derive(Default)]
struct Keys(Vec<Key>);

impl Keys {
    /// Adds a key, whose sign is then drawn on the result.
    fn add(&mut self, label: &str) -> &mut Figure {
        let last = self.0.len();
        self.0.push(Key { label: label.to_owned(), sign: Figure::default() });
        &mut self.0[last].sign
    }
}

/// The keys to `main` and the curves beside it.
pub fn keys(stage: &Stage, main: Picture) -> Vec<Key> {
    let (mut keys, palette, focus) = (Keys::default(), stage.palette, stage.focus());
    if stage.is_comparison() && main != Picture::Pair {
        for run in stage.runs() {
            run.stroke(keys.add(&run.trace().look.label), RULE.to_vec(), 1.0);
        }
    }
    match main {
        Picture::Map | Picture::Pair => {
            let whole = focus.trace().whole();
            let has = |role: Role| {
                let mut ids = spread(whole.entries.len());
                ids.any(|id| whole.entries[id].role == role && !whole.is_iterate(id))
            };
            let has_ground = !focus.trace().regions.is_empty();
            keys.add("iterate").dot(MIDDLE, 3.25, focus.colour());
            if has(Role::Probe) && main == Picture::Map {
                keys.add("probe").diamond(MIDDLE, 4.5, focus.probe_colour());
            }
            if has(Role::Trial) && !has_ground {
                keys.add("other trial").rimmed_dot(MIDDLE, 2.0, palette.paper, focus.colour());
            }
            if has_ground {
                safe_ground(stage, &mut keys);
            } else {
                focus.trace().shapes.iter().for_each(|shape| reasoning(stage, shape, &mut keys));
            }
            if !stage.view.blind {
                let sign = keys.add("unsafe region");
                sign.area(BOX.to_vec(), palette.unsafe_area);
                sign.line(BOX[..2].to_vec(), palette.wall, 1.25);
            }
        }
        Picture::Charts(_) => {
            keys.add("current iterate").line(RULE.to_vec(), palette.ink, 1.75);
            keys.add("start").dashed(&RULE, [3.0, 4.0], palette.muted, 1.25);
            keys.add("limit").line(RULE.to_vec(), palette.wall, 1.25);
        }
        _ => {}
    }
    let traces = || stage.moments.iter().map(|now| now.trace);
    let any_failed = traces().any(|t| spread(t.entries.len()).any(|id| t.entries[id].failed));
    if any_failed || traces().any(|trace| !trace.violations.is_empty()) {
        let label = if any_failed { "unsafe or failed sample" } else { "unsafe sample" };
        keys.add(label).cross(MIDDLE, 4.0, palette.alarm, palette.paper);
    }
    keys.0
}

fn safe_ground(stage: &Stage, keys: &mut Keys) {
    let (safe, verb) =
        (stage.palette.safe, if stage.view.unproved { "believed" } else { "proved" });
    let sign = keys.add(&format!("{verb} safe now"));
    sign.area(BOX.to_vec(), safe.faded(0.33));
    sign.line(BOX.to_vec(), safe, 1.5);
    if !stage.is_drifting() {
        keys.add(&format!("{verb} safe so far")).area(BOX.to_vec(), safe.faded(0.14));
    }
}

fn reasoning(stage: &Stage, shape: &Shape, keys: &mut Keys) {
    let palette = stage.palette;
    let ring: Vec<Point> = (0..=24)
        .map(|k| libm::sincos(std::f64::consts::TAU * f64::from(k) / 24.0))
        .map(|(sin, cos)| [MIDDLE[0] + 5.75 * cos, MIDDLE[1] + 5.75 * sin])
        .collect();
    let claim = |proved, unproved| if stage.view.unproved { unproved } else { proved };
    let mut arrow = |label: &str, colour| {
        let sign = keys.add(label);
        sign.line(vec![RULE[0], MIDDLE], colour, 1.5);
        sign.head([SIGN[0] - 1.0, MIDDLE[1]], [1.0, 0.0], 10.0, colour);
    };
    match shape {
        Shape::SafeSet(_) | Shape::SafeRay(_) if stage.transform.free.len() < 2 => {
            keys.add(claim("safe interval", "interval taken for safe"))
                .area(BOX.to_vec(), palette.safe.faded(0.22));
            if matches!(shape, Shape::SafeSet(_)) {
                keys.add(claim("upper bound on a constraint", "model of a constraint")).line(
                    RULE.to_vec(),
                    palette.safe,
                    1.5,
                );
            }
        }
        _ if stage.transform.free.len() < 2 => {}
        Shape::Descent(_) => arrow("downhill", palette.muted),
        Shape::Direction(_) => arrow("chosen direction", palette.ink),
        Shape::SafeSet(_) => {
            keys.add(claim("safe for one constraint", "one constraint’s ball")).line(
                ring.clone(),
                palette.safe.faded(0.6),
                1.0,
            );
            let sign = keys.add(claim("local safe set", "set taken for safe"));
            sign.area(ring.clone(), palette.safe.faded(0.3));
            sign.line(ring, palette.safe, 1.75);
        }
        Shape::Guides(_) => {
            keys.add("model of a constraint").line(ring, palette.muted.faded(0.7), 1.0);
        }
        Shape::SafeRay(_) => {
            let ray = vec![[4.0, MIDDLE[1]], [SIGN[0] - 4.0, MIDDLE[1]]];
            keys.add(claim("certified ray", "ray taken for safe")).line(
                ray,
                palette.safe.faded(0.6),
                6.0,
            );
        }
        Shape::TrustRegion { .. } => {
            let sign = keys.add("trust region");
            sign.area(BOX.to_vec(), palette.muted.faded(0.12));
            sign.line(BOX.to_vec(), palette.muted, 1.25);
        }
        Shape::LikelySafe { .. } => {
            keys.add("believed safe").area(BOX.to_vec(), palette.safe.faded(0.25));
        }
    }
}

/// The keys in rows of the stage's width, and the height that they take.
pub fn laid_out(stage: &Stage, keys: Vec<Key>) -> (Figure, f64) {
    const MARGIN: f64 = 48.0;
    const ROW: f64 = 20.0;
    let (mut figure, mut x, mut y) = (Figure::default(), MARGIN, 0.0);
    for Key { label, sign } in keys {
        let width = SIGN[0] + 4.0 + text_width(&label);
        if x > MARGIN && x + width > stage.size[0] {
            (x, y) = (MARGIN, y + ROW);
        }
        figure.insert(sign, [x, y]);
        figure.text(label, [x + SIGN[0] + 4.0, y + MIDDLE[1]], Anchor::Left, stage.palette.muted);
        x += width + 12.0;
    }
    (figure, y + ROW + 4.0)
}
