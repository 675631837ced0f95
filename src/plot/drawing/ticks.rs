use super::Range;

/// How an axis is labelled.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scale {
    Linear,
    /// Only at whole numbers.
    Whole,
    /// Coordinates are logarithms to base 10.
    Log,
}

impl Scale {
    /// At most about `count` round values in the range, with their labels.
    pub fn ticks(self, range: Range, count: f64) -> Vec<(f64, String)> {
        let whole = || ticks(range, count.min(range.length())).into_iter();
        let whole = || whole().filter(|tick| tick.0.fract() == 0.0);
        match self {
            Self::Linear => ticks(range, count),
            Self::Whole => whole().map(|(value, _)| (value, label(value, 1.0, 1.0))).collect(),
            Self::Log => {
                let is_plain = range.low > -4.0 && range.high < 5.0;
                whole().map(|(exponent, _)| (exponent, power(exponent, is_plain))).collect()
            }
        }
    }
}

fn power(exponent: f64, is_plain: bool) -> String {
    if is_plain || exponent == 0.0 {
        return format!("{:.1$}", libm::exp10(exponent), (-exponent).max(0.0) as usize);
    }
    let raised = |sign: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(sign.to_digit(10)? as usize);
    let digits = (exponent as i32).to_string();
    "10".chars().chain(digits.chars().map(|sign| raised(sign).unwrap_or('⁻'))).collect()
}

fn ticks(range: Range, count: f64) -> Vec<(f64, String)> {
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

    #[test]
    fn logarithmic_labels_are_powers_of_ten() {
        let labels = |low, high| -> Vec<String> {
            Scale::Log.ticks(Range { low, high }, 4.0).into_iter().map(|tick| tick.1).collect()
        };
        assert_eq!(labels(-16.5, 1.0), ["10⁻¹⁵", "10⁻¹⁰", "10⁻⁵", "1"]);
        assert_eq!(labels(-1.2, 1.3), ["0.1", "1", "10"]);
    }
}
