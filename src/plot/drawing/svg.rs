use std::fmt::Write;

use super::figure::{Anchor, FONT_SIZE, Figure, Mark, Point};

/// The figure as an SVG document of `size` pixels.
pub fn svg(figure: &Figure, [width, height]: Point, description: &str) -> String {
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"system-ui, sans-serif\" \
         font-size=\"{FONT_SIZE}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
         <desc>{}</desc>\n",
        escaped(description)
    );
    let list = |points: &[Point]| -> String {
        points.iter().map(|[x, y]| format!("{x:.2},{y:.2} ")).collect()
    };
    for (mark, colour) in &figure.marks {
        let (red, green, blue) = colour.rgb;
        let paint = format!("\"#{red:02x}{green:02x}{blue:02x}\" opacity=\"{}\"", colour.alpha);
        // Writing to a string cannot fail.
        _ = match mark {
            Mark::Line { points, width } => writeln!(
                out,
                "<polyline points=\"{}\" fill=\"none\" stroke-width=\"{width}\" stroke={paint}/>",
                list(points)
            ),
            Mark::Area(points) => {
                writeln!(out, "<polygon points=\"{}\" fill={paint}/>", list(points))
            }
            Mark::Dot { centre: [x, y], radius } => {
                writeln!(out, "<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius}\" fill={paint}/>")
            }
            Mark::Text { text, at: [x, y], anchor } => writeln!(
                out,
                "<text x=\"{x:.2}\" y=\"{:.2}\" text-anchor=\"{}\" fill={paint}>{}</text>",
                y + 0.35 * FONT_SIZE,
                match anchor {
                    Anchor::Left => "start",
                    Anchor::Centre => "middle",
                    Anchor::Right => "end",
                },
                escaped(text)
            ),
        };
    }
    out + "</svg>\n"
}

fn escaped(text: &str) -> String {
    let is_forbidden = |sign: char| sign.is_control() || matches!(sign, '\u{fffe}' | '\u{ffff}');
    text.replace(is_forbidden, " ").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
