/// In CSS pixels from the top left, unless it is said to be in data units.
pub type Point = [f64; 2];

pub const FONT_SIZE: f64 = 12.0;

/// An estimate, so that figures can be laid out without a font.
pub fn text_width(text: &str) -> f64 {
    0.58 * FONT_SIZE * text.chars().count() as f64
}

/// `text`, cut to about `width` pixels.
pub fn shortened(text: &str, width: f64) -> String {
    let room = (width / text_width("0")) as usize;
    if text.chars().count() <= room {
        return text.to_owned();
    }
    text.chars().take(room.saturating_sub(1)).chain(['…']).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour {
    pub rgb: (u8, u8, u8),
    pub alpha: f64,
}

impl Colour {
    pub const fn hex(rgb: u32) -> Self {
        Self { rgb: ((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8), alpha: 1.0 }
    }

    pub fn faded(self, alpha: f64) -> Self {
        Self { alpha, ..self }
    }
}

/// Which part of a text lies at its position. Text is always centred vertically.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    Line {
        points: Vec<Point>,
        width: f64,
    },
    /// Filled by the non-zero winding rule.
    Area(Vec<Point>),
    Dot {
        centre: Point,
        radius: f64,
    },
    Text {
        text: String,
        at: Point,
        anchor: Anchor,
    },
}

/// Marks in the order in which they are painted.
#[derive(Clone, Debug, Default)]
pub struct Figure {
    pub marks: Vec<(Mark, Colour)>,
}

impl Figure {
    pub fn line(&mut self, points: Vec<Point>, colour: Colour, width: f64) {
        self.marks.push((Mark::Line { points, width }, colour));
    }

    pub fn area(&mut self, points: Vec<Point>, colour: Colour) {
        self.marks.push((Mark::Area(points), colour));
    }

    pub fn dot(&mut self, centre: Point, radius: f64, colour: Colour) {
        self.marks.push((Mark::Dot { centre, radius }, colour));
    }

    pub fn text(&mut self, text: impl Into<String>, at: Point, anchor: Anchor, colour: Colour) {
        self.marks.push((Mark::Text { text: text.into(), at, anchor }, colour));
    }

    /// A dot set off from what lies under it.
    pub fn rimmed_dot(&mut self, centre: Point, radius: f64, colour: Colour, rim: Colour) {
        self.dot(centre, radius + 1.25, rim);
        self.dot(centre, radius, colour);
    }

    pub fn diamond(&mut self, [x, y]: Point, radius: f64, colour: Colour) {
        self.area(vec![[x - radius, y], [x, y - radius], [x + radius, y], [x, y + radius]], colour);
    }

    pub fn cross(&mut self, [x, y]: Point, radius: f64, colour: Colour, rim: Colour) {
        for (colour, width) in [(rim, 4.5), (colour, 2.25)] {
            for rise in [radius, -radius] {
                self.line(vec![[x - radius, y - rise], [x + radius, y + rise]], colour, width);
            }
        }
    }

    /// A line whose ink is on and off for the two lengths of `dashes` in turn.
    pub fn dashed(&mut self, points: &[Point], dashes: [f64; 2], colour: Colour, width: f64) {
        let Some(&first) = points.first() else { return };
        let (mut dash, mut is_on, mut left) = (vec![first], true, dashes[0]);
        for ends in points.windows(2) {
            let (from, to) = (ends[0], ends[1]);
            let length = libm::hypot(to[0] - from[0], to[1] - from[1]);
            while left < length {
                let turn = [0, 1].map(|k| from[k] + left / length * (to[k] - from[k]));
                dash.push(turn);
                let ended = std::mem::replace(&mut dash, vec![turn]);
                if is_on {
                    self.line(ended, colour, width);
                }
                is_on = !is_on;
                left += dashes[usize::from(!is_on)];
            }
            left -= length;
            dash.push(to);
        }
        if is_on {
            self.line(dash, colour, width);
        }
    }

    /// An arrowhead with its tip at a pixel. `[dx, dy]` is its direction, of length 1.
    pub fn head(&mut self, [x, y]: Point, [dx, dy]: Point, length: f64, colour: Colour) {
        let at = |back: f64, aside: f64| {
            [x - length * (back * dx + aside * dy), y - length * (back * dy - aside * dx)]
        };
        self.area(vec![[x, y], at(1.0, 0.42), at(0.78, 0.0), at(1.0, -0.42)], colour);
    }

    pub fn append(&mut self, other: &Self) {
        self.marks.extend_from_slice(&other.marks);
    }

    /// Adds `other` with its top left corner at a pixel.
    pub fn insert(&mut self, mut other: Self, corner: Point) {
        for (mark, _) in &mut other.marks {
            let points = match mark {
                Mark::Line { points, .. } | Mark::Area(points) => points.as_mut_slice(),
                Mark::Dot { centre: at, .. } | Mark::Text { at, .. } => std::slice::from_mut(at),
            };
            points.iter_mut().for_each(|at| *at = [at[0] + corner[0], at[1] + corner[1]]);
        }
        self.marks.append(&mut other.marks);
    }
}
