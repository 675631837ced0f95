use plotters_backend::text_anchor::{HPos, Pos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontFamily,
};

use super::figure::{Anchor, FONT_SIZE, Figure, Mark, Point};

/// Plotters draws at whole coordinates, which makes curves wobble. So a backend is given this many
/// units per CSS pixel, and must scale them down.
pub const SUBPIXELS: f64 = 16.0;

pub fn render<B: DrawingBackend>(
    figure: &Figure,
    backend: &mut B,
) -> Result<(), DrawingErrorKind<B::ErrorType>> {
    let coordinate =
        |[x, y]: &Point| ((x * SUBPIXELS).round() as i32, (y * SUBPIXELS).round() as i32);
    let length = |pixels: f64| (pixels * SUBPIXELS).round() as u32;
    for (mark, colour) in &figure.marks {
        let colour = BackendColor { rgb: colour.rgb, alpha: colour.alpha };
        match mark {
            Mark::Line { points, width } => {
                backend.draw_path(points.iter().map(coordinate), &Pen(colour, length(*width)))
            }
            Mark::Area(points) => backend.fill_polygon(points.iter().map(coordinate), &colour),
            Mark::Dot { centre, radius } => {
                backend.draw_circle(coordinate(centre), length(*radius), &colour, true)
            }
            Mark::Text { text, at, anchor } => {
                backend.draw_text(text, &Lettering(colour, *anchor), coordinate(at))
            }
        }?;
    }
    backend.present()
}

struct Pen(BackendColor, u32);

impl BackendStyle for Pen {
    fn color(&self) -> BackendColor {
        self.0
    }

    fn stroke_width(&self) -> u32 {
        self.1
    }
}

struct Lettering(BackendColor, Anchor);

impl BackendTextStyle for Lettering {
    type FontError = std::convert::Infallible;

    fn color(&self) -> BackendColor {
        self.0
    }

    fn size(&self) -> f64 {
        FONT_SIZE * SUBPIXELS
    }

    fn family(&self) -> FontFamily<'_> {
        FontFamily::Name("system-ui, sans-serif")
    }

    fn anchor(&self) -> Pos {
        let horizontal = match self.1 {
            Anchor::Left => HPos::Left,
            Anchor::Centre => HPos::Center,
            Anchor::Right => HPos::Right,
        };
        Pos::new(horizontal, VPos::Center)
    }

    fn layout_box(&self, text: &str) -> Result<(BackendCoord, BackendCoord), Self::FontError> {
        Ok(((0, 0), ((super::text_width(text) * SUBPIXELS) as i32, self.size() as i32)))
    }

    /// Only bitmap backends call this; canvas and SVG set text themselves.
    fn draw<E, F: FnMut(i32, i32, BackendColor) -> Result<(), E>>(
        &self,
        _text: &str,
        _at: BackendCoord,
        _pixel: F,
    ) -> Result<Result<(), E>, Self::FontError> {
        Ok(Ok(()))
    }
}
