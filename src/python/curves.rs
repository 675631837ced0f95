use crate::plot::{Figure, Palette, Series, svg};

const SIZE: [f64; 2] = [400.0, 220.0];

/// The objective and the tightest constraint of each sample, each as a title and an SVG document.
/// `mishaps` are the samples that were unsafe or failed.
pub fn curves(objective: &[f64], tightest: &[f64], mishaps: &[usize]) -> Vec<(String, String)> {
    let all = [("Objective", objective, false), ("Tightest constraint", tightest, true)];
    let measured = all.into_iter().filter(|(_, values, _)| values.iter().any(|v| v.is_finite()));
    let picture = |(title, values, has_limit): (&str, &[f64], bool)| {
        let (across, shown) = (("Samples", 1.0), values.len());
        let series = Series { title, values, optima: &[], across, mishaps, shown, has_limit };
        // A notebook's own background may be dark.
        let (mut figure, [width, height]) = (Figure::default(), SIZE);
        let paper = vec![[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]];
        figure.area(paper, Palette::LIGHT.paper);
        figure.append(&series.draw(SIZE, false));
        let description = format!("{title} against samples");
        let document = svg(&figure, SIZE, &description);
        (description, document)
    };
    measured.map(picture).collect()
}
