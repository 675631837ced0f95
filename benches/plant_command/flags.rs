use std::str::FromStr;

use safestep::Options;

use crate::plants::rig::Mode;

pub const USAGE: &str = "cargo bench --bench plants -- [FLAGS]
  --mode M[,M…]  exact, printed, noisy (the default), untold, outlier, typo, drift, drift-told,
                 ramp; or all
  --seeds N      runs for each plant and mode (20)
  --set S        tuned, held-out or all (the default)
  --plant TEXT   only the plants with this in their names
  --caution C    auto's setting
  --trace SEED   every trial of that run, in place of the scores
  --serve        lends the plants to another solver, by lines of JSON";

pub struct Flags {
    pub modes: Vec<Mode>,
    pub seeds: u64,
    pub set: String,
    pub plant: String,
    pub trace: Option<u64>,
    pub serve: bool,
    caution: Option<f64>,
}

impl Flags {
    pub fn parse(mut words: impl Iterator<Item = String>) -> Result<Self, String> {
        let mut flags = Self {
            modes: vec![Mode::Noisy],
            seeds: 20,
            set: "all".into(),
            plant: String::new(),
            trace: None,
            serve: false,
            caution: None,
        };
        while let Some(flag) = words.next() {
            let mut value = || words.next().ok_or(format!("{flag} needs a value."));
            match flag.as_str() {
                "--mode" => flags.modes = modes(&value()?)?,
                "--seeds" => flags.seeds = number::<std::num::NonZeroU64>(&flag, &value()?)?.get(),
                "--set" => flags.set = value()?,
                "--plant" => flags.plant = value()?,
                "--caution" => flags.caution = Some(number(&flag, &value()?)?),
                "--trace" => flags.trace = Some(number(&flag, &value()?)?),
                "--serve" => flags.serve = true,
                // Cargo adds this.
                "--bench" => {}
                _ => return Err(format!("There is no flag {flag}.")),
            }
        }
        Ok(flags)
    }

    pub fn options(&self, seed: u64) -> Options {
        let options = Options::default().with_seed(seed);
        match self.caution {
            Some(caution) => options.with_setting("caution", caution),
            None => options,
        }
    }
}

fn modes(names: &str) -> Result<Vec<Mode>, String> {
    if names == "all" {
        return Ok(Mode::ALL.to_vec());
    }
    let named = |name| Mode::ALL.into_iter().find(|mode| mode.name() == name);
    names
        .split(',')
        .map(|name| named(name).ok_or(format!("There is no mode \"{name}\".")))
        .collect()
}

fn number<T: FromStr>(flag: &str, text: &str) -> Result<T, String> {
    text.parse().map_err(|_| format!("{flag} cannot be \"{text}\"."))
}
