/// In CSS pixels from the top left, unless it is said to be in data units.
pub type Point = [f64; 2];

pub const FONT_SIZE: f64 = 12.0;

/// An estimate, so that figures can be laid out without a font.
pub fn text_width(text: &str) -> f64 {
    0.58 * FONT_SIZE * text.chars().count() as f64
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

    pub fn append(&mut self, other: &Self) {
        self.marks.extend_from_slice(&other.marks);
    }
}
