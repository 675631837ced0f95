//! The parts of a model that only the crate sees.

use super::{Mark, Model, Shape};
use crate::problem::Span;

fn cut(text: &str, span: Option<Span>) -> Option<String> {
    let units: Vec<u16> = text.encode_utf16().collect();
    span.map(|span| String::from_utf16(&units[span.start..span.end]).unwrap())
}

#[test]
fn places_are_the_text_to_rewrite() {
    let text = "\u{feff}# 🚗\r\nvar 𝑥 = −(1 + 2) in [-5, 5]\r\nvar u = [1, (2)]\r\nvar w[1..2] = 0\r\n\
                smoothness 3 # M\r\nminimize 𝑥; u[1] <= 2\r\nlipschitz 1, ?";
    let model = Model::parse(text).unwrap();
    let places = model.places();
    let starts: Vec<_> = places.starts.iter().map(|&span| cut(text, span)).collect();
    let starts: Vec<_> = starts.iter().map(Option::as_deref).collect();
    assert_eq!(starts, [Some("−(1 + 2)"), Some("1"), Some("(2)"), None, None]);
    assert_eq!(places.starts[0].map(|span| (span.line, span.column)), Some((2, 9)));
    assert_eq!(cut(text, places.lipschitz).unwrap(), "1, ?");
    assert_eq!(cut(text, places.smoothness).unwrap(), "3");
    assert_eq!(places.noise, None);
}

#[test]
fn charts_follow_the_point() {
    let model = Model::parse(
        "var x = [1, 2]; minimize x[1]
         plot \"Plane\"
           route: path(t, x[t]^2 for t in 1..2)
           circle(x[1], 0, 0.5); point(7, x[2])
         end
         plot \"Over time\"
           gain: series(k*x[t] for t in 1..2) for k in 2..2
           limit(-1)
         end",
    )
    .unwrap();
    let charts = model.charts(&[3.0, 4.0]);
    let heads: Vec<_> = charts.iter().map(|c| (&*c.title, c.is_plane, &*c.index_name)).collect();
    assert_eq!(heads, [("Plane", true, ""), ("Over time", false, "t")]);
    let mark = |label: Option<&str>, shape| Mark { label: label.map(str::to_owned), shape };
    let plane = [
        mark(Some("route"), Shape::Path(vec![[1.0, 9.0], [2.0, 16.0]])),
        mark(None, Shape::Circle { centre: [3.0, 0.0], radius: 0.5 }),
        mark(None, Shape::Point([7.0, 4.0])),
    ];
    assert_eq!(charts[0].marks, plane);
    let series = Shape::Series(vec![[1.0, 6.0], [2.0, 8.0]]);
    assert_eq!(charts[1].marks, [mark(Some("gain[2]"), series), mark(None, Shape::Limit(-1.0))]);
}

#[test]
fn the_tape_holds_each_needed_subformula_once() {
    let size = |rest: &str| Model::parse(&format!("var x = 1; {rest}")).unwrap().size();
    let plain = size("let s = sin(x + 6); minimize s + s");
    assert_eq!(size("minimize sin(x + 2*3) + sin(6 + x)*1"), plain);
    assert_eq!(size("let s = sin(x + 6); let unused = exp(s); minimize s + s"), plain);
}

#[test]
fn reused_buffers_keep_nothing_of_earlier_calls() {
    let model = Model::parse("var x = 1; var y = 1; minimize log(x)*y; y <= 0; 1 <= 2").unwrap();
    let (mut scratch, mut values) = (vec![f64::NAN; 99], [0.0; 3]);
    model.evaluate_into(&[-1.0, 1.0], &mut scratch, &mut values);
    model.evaluate_into(&[1.0, 2.0], &mut scratch, &mut values);
    assert_eq!(values, [0.0, 2.0, -1.0]);
    model.gradients_of(&[0, 1, 2], &[-1.0, 1.0]);
    let gradients = model.gradients_of(&[0, 1, 2], &[1.0, 2.0]);
    assert_eq!(gradients.to_columns(2).as_slice(), [2.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
}
