//! The model under a given noise bound, and the search for a bound that the record bears out.

use super::index::{self, LONGEST_PAST};
use super::page::Page;
use super::predictor::{Evidence, Predictor};
use crate::control::forecast::{Forecast, Spread};
use crate::control::{Error, Record};
use crate::problem::wording::rounded;
use crate::problem::{Matrix, Vector};

/// A page for each output. Records are measured from rest.
pub struct Bounded {
    pub pages: Vec<Page>,
    pub noise_bounds: Vec<f64>,
}

impl Bounded {
    pub fn new(
        record: &Record,
        horizon: usize,
        noise_bounds: &[f64],
        pasts: &[Option<usize>],
    ) -> Result<Self, Error> {
        let pages = pasts.iter().zip(noise_bounds).enumerate();
        let pages =
            pages.map(|(output, (&past, &bound))| page(record, output, horizon, bound, past));
        Ok(Self { pages: pages.collect::<Result<_, _>>()?, noise_bounds: noise_bounds.to_vec() })
    }

    /// For each noise bound that the record does not disprove, but makes unlikely.
    pub fn doubts(&self, record: &Record) -> Vec<String> {
        let each = self.pages.iter().zip(&self.noise_bounds).zip(&record.outputs.names);
        let doubts = each.filter_map(|((page, &bound), name)| {
            let likely = Evidence::of(page).likely_least_bound();
            (likely > bound).then(|| format!(
                "The noise bound of {} is probably too small: {name} scatters as if under noise of {} or more. Raise the bound, or leave it out.",
                rounded(bound), rounded(likely)
            ))
        });
        doubts.collect()
    }

    pub fn forecast(&self, record: &Record, recent: &Record) -> Result<Forecast, Error> {
        let each = self.pages.iter().zip(&self.noise_bounds).enumerate();
        let predictors = each
            .map(|(output, (page, &bound))| Predictor::new(record, recent, output, page, bound));
        let predictors: Vec<Predictor> = predictors.collect::<Result<_, _>>()?;
        let (free, response): (Vec<_>, Vec<_>) = predictors
            .iter()
            .map(|p| (p.free_response.clone(), p.response_per_input.clone()))
            .unzip();
        Ok(Forecast {
            free: interleaved(&free),
            response: interleaved_rows(&response),
            spread: Box::new(predictors),
        })
    }
}

fn page(
    record: &Record,
    output: usize,
    horizon: usize,
    bound: f64,
    past: Option<usize>,
) -> Result<Page, Error> {
    let past = match past {
        Some(past) => past,
        None => {
            let (trials, ending) = index::trials(record, output, horizon, bound);
            // If even one sample is lost in the noise, the evidence says so.
            ending.map(|()| (trials.len() - 1).max(1))?
        }
    };
    let page = Page::new(record, output, past, horizon)?;
    Evidence::of(&page).amplification(bound, &record.outputs.names[output])?;
    Ok(page)
}

/// Of the bounds with two digits that the record bears out, the one with the narrowest bars among
/// those that raise no doubt and cover the `scatter` of held-out errors, or else the largest.
/// Smaller ones may pass, but only because a long past blunts the test for contradiction.
pub fn working_bound(
    record: &Record,
    output: usize,
    horizon: usize,
    past: Option<usize>,
    scatter: Option<f64>,
) -> Option<f64> {
    const DECADES: i32 = 12;
    let pasts = past.map_or(1..=LONGEST_PAST + 1, |past| past..=past);
    let pages = pasts.map_while(|past| Page::new(record, output, past, horizon).ok());
    let evidence: Vec<Evidence> = pages.map(|page| Evidence::of(&page)).collect();
    // The bound, its widest bar, and whether it is credible.
    let assess = |bound: f64| {
        let hidden = || evidence.iter().position(|each| each.noise_share(bound) >= 1.0);
        let chosen = if past.is_some() { 0 } else { hidden()?.checked_sub(1)? };
        let evidence = evidence.get(chosen)?;
        let bar = bound * (1.0 + evidence.amplification(bound, "").ok()?.max());
        let covers = scatter.is_some_and(|scatter| bound >= scatter);
        Some((bound, bar, covers && bound >= evidence.likely_least_bound()))
    };
    let top = libm::log10(record.outputs.peak(output).max(f64::MIN_POSITIVE)) as i32;
    let bounds = (top - DECADES..top)
        .flat_map(|power| (10..100).map(move |digits| format!("{digits}e{power}")));
    let fitting: Vec<_> = bounds.filter_map(|text| assess(text.parse().ok()?)).collect();
    let credible = fitting.iter().filter(|(.., is_credible)| *is_credible);
    credible.min_by(|a, b| a.1.total_cmp(&b.1)).or(fitting.last()).map(|&(bound, ..)| bound)
}

impl Spread for Vec<Predictor> {
    fn bars_and_slopes(&self, inputs: &Vector) -> (Vector, Matrix) {
        let (bars, slopes): (Vec<_>, Vec<_>) = (self.iter())
            .map(|predictor| (predictor, predictor.mix(inputs)))
            .map(|(predictor, mix)| (predictor.error_bars(&mix), predictor.bar_slopes(&mix)))
            .unzip();
        (interleaved(&bars), interleaved_rows(&slopes))
    }

    fn printed_bounds(&self, inputs: &Vector) -> Vec<f64> {
        self.iter().map(|predictor| predictor.printed_bound(&predictor.mix(inputs))).collect()
    }
}

/// From output after output to step after step.
fn interleaved(parts: &[Vector]) -> Vector {
    let count = parts.len();
    Vector::from_fn(count * parts[0].len(), |i, _| parts[i % count][i / count])
}

fn interleaved_rows(parts: &[Matrix]) -> Matrix {
    let (count, (rows, columns)) = (parts.len(), parts[0].shape());
    Matrix::from_fn(count * rows, columns, |i, j| parts[i % count][(i / count, j)])
}
