use super::Range;

/// At most about `count` round values in the range, with their labels.
pub fn ticks(range: Range, count: f64) -> Vec<(f64, String)> {
    let rough = range.length() / count.max(2.0);
    let decade = libm::log10(rough).floor();
    let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| factor * libm::exp10(decade));
    let Some(step) = steps.into_iter().find(|step| *step >= 0.8 * rough && step.is_normal()) else {
        return Vec::new();
    };
    let first = (range.low / step).ceil();
    let values = (0..50).map(|k| (first + f64::from(k)) * step).take_while(|v| *v <= range.high);
    let largest = range.low.abs().max(range.high.abs());
    values.map(|value| (value, label(value, step, largest))).collect()
}

fn label(value: f64, step: f64, largest: f64) -> String {
    let place = |value: f64| (libm::log10(value.abs()) + 1e-9).floor();
    let text = if value == 0.0 {
        "0".to_owned()
    } else if (1e-3..1e6).contains(&largest) {
        format!("{value:.0$}", (-place(step)).max(0.0) as usize)
    } else {
        format!("{value:.0$e}", (place(value) - place(step)).max(0.0) as usize)
    };
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_round_and_distinct() {
        let labels = |low, high| -> Vec<String> {
            ticks(Range { low, high }, 4.0).into_iter().map(|tick| tick.1).collect()
        };
        assert_eq!(labels(-0.25, 0.65), ["−0.2", "0", "0.2", "0.4", "0.6"]);
        assert_eq!(labels(0.9e7, 2.6e7), ["1.0e7", "1.5e7", "2.0e7", "2.5e7"]);
        assert!(labels(1.0, 1.0).is_empty() && labels(0.0, f64::INFINITY).is_empty());
    }
}
