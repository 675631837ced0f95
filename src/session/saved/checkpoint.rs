//! The state that a long log leads to, saved beside it so that restoring need not replay it.
//!
//! It is only a cache. Its seal covers the crate's sources, the set-up, the log and the state itself,
//! and if any of them has changed the log is replayed. So its layout may change with any commit.

use std::hash::{DefaultHasher, Hasher};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use crate::session::gate::Gate;

/// A shorter log is replayed in a moment, and its text stays small.
const LEAST_ENTRIES: usize = 100;

/// Of the sources, a set-up and the entries of its log so far.
#[derive(Clone, Debug)]
pub struct Digest {
    hasher: DefaultHasher,
    pub entries: usize,
}

impl Digest {
    pub fn new(setup: &str) -> Self {
        let mut hasher = DefaultHasher::new();
        hasher.write(env!("SOURCE_DIGEST").as_bytes());
        hasher.write(setup.as_bytes());
        Self { hasher, entries: 0 }
    }

    pub fn add(&mut self, entry: &str) {
        self.hasher.write(entry.as_bytes());
        self.entries += 1;
    }

    fn seal(&self, state: &str) -> String {
        let mut hasher = self.hasher.clone();
        hasher.write(state.as_bytes());
        format!("{:016x}", hasher.finish())
    }
}

#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    /// It stands for so many entries, from the first on.
    pub entries: usize,
    seal: String,
    state: String,
}

impl Checkpoint {
    /// None if a replay is quick, or the method's state cannot be written.
    pub fn of(gate: &Gate, log: &Digest) -> Option<Self> {
        gate.run
            .as_ref()
            .filter(|run| log.entries >= LEAST_ENTRIES && run.method.can_be_saved())?;
        let state = BASE64_STANDARD.encode(postcard::to_allocvec(gate).ok()?);
        Some(Self { entries: log.entries, seal: log.seal(&state), state })
    }

    /// What `log` has made of a `fresh` gate. None if this is not that log's checkpoint.
    pub fn open(&self, fresh: &Gate, log: &Digest) -> Option<Gate> {
        let state = Some(&self.state).filter(|state| log.seal(state) == self.seal)?;
        let mut gate: Gate = postcard::from_bytes(&BASE64_STANDARD.decode(state).ok()?).ok()?;
        (gate.info, gate.settings) = (fresh.info, fresh.settings.clone());
        Some(gate)
    }
}

#[cfg(test)]
mod tests {
    use super::LEAST_ENTRIES;
    use crate::problem::Random;
    use crate::session::Saved;
    use crate::{Options, Problem, Session, Values};

    /// Noisy, with a glitch now and then.
    fn measure(x: &[f64], random: &mut Random) -> Values {
        let glitch = if random.index(40) == 0 { -0.3 } else { 0.0 };
        let objective = x.iter().map(|x| (x - 2.0).powi(2)).sum::<f64>() + 1e-2 * random.normal();
        let limit = x.iter().map(|x| x * x).sum::<f64>() - 4.0 + 1e-2 * random.normal();
        Values::new(objective, [limit + glitch])
    }

    fn long_session(problem: &Problem, random: &mut Random) -> Session {
        let mut session = Session::new(problem, &Options::default()).unwrap();
        for _ in 0..LEAST_ENTRIES {
            session.tell(measure(&session.ask().unwrap(), random)).unwrap();
        }
        session
    }

    fn problem() -> Problem {
        Problem::new([0.1; 3]).with_bounds([0.01; 3], [3.0; 3]).with_noise(1e-2).with_track(true)
    }

    fn has_checkpoint(text: &str) -> bool {
        let mut saved = Saved::read(text).unwrap();
        let fresh = Session::saveable(saved.spec.clone()).unwrap();
        saved.skip_to_checkpoint(&fresh.gate).is_some()
    }

    #[test]
    fn a_checkpoint_leads_to_the_same_run_as_its_log() {
        for problem in [
            problem().with_resolution([0.01; 3]),
            problem().with_lipschitz(12.0).with_smoothness(2.0).with_drift(1e-4),
            problem().with_max_step([0.1; 3]).with_known(["x1 = x2", "x1 + x3 <= 2"]),
            problem().with_log_scale([true, false, true]),
        ] {
            let random = &mut Random::new(1, 0);
            let mut session = long_session(&problem, random);
            let mut restored = session.clone();
            for _ in 0..30 {
                let text = restored.save().unwrap();
                assert!(has_checkpoint(&text) && text == session.save().unwrap());
                restored = Session::restore(&text).unwrap();
                assert_eq!(restored.report(), session.report());
                let (x, draw) = (session.clone().ask().unwrap(), random.index(8));
                let values = measure(&x, random);
                for session in [&mut session, &mut restored] {
                    match draw {
                        0 | 1 => session.tell_earlier(&x, values.clone().with_time(-1.0)).unwrap(),
                        2 | 3 => assert_eq!(session.ask().as_ref(), Some(&x)),
                        4 => session.tell_failed(None).unwrap(),
                        _ => session.tell(values.clone()).unwrap(),
                    }
                }
            }
            let replayed = Session::restore(&session.save_log().unwrap()).unwrap();
            assert!(replayed.save() == session.save());
        }
    }

    #[test]
    fn the_log_overrules_a_checkpoint_that_is_not_its_own() {
        let session = long_session(&problem(), &mut Random::new(1, 0));
        let text = session.save().unwrap();
        for (from, to) in [
            (r#""objective":1"#, r#""objective":2"#),
            (r#""seed":0"#, r#""seed":1"#),
            (r#""entries":100"#, r#""entries":99"#),
            (r#""entries":100"#, r#""entries":101"#),
            (r#""state":""#, r#""state":"AAAA"#),
            (r#""seal":"#, r#""other":"#),
        ] {
            let edited = text.replacen(from, to, 1);
            assert!(edited != text && !has_checkpoint(&edited), "{from}");
            let log = session.save_log().unwrap().replacen(from, to, 1);
            let [edited, log] = [edited, log].map(|text| Session::restore(&text).unwrap());
            assert_eq!((edited.ask(), edited.report()), (log.ask(), log.report()));
        }
    }
}
