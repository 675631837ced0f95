//! SafeOptSwarm (Duivenvoorden et al.), with the constants of Berkenkamp's SafeOpt library.

use super::{BETA, Belief, LENGTH, OBSERVATIONS, PROMISE, SCALE, SPAN, Search, Surrogate};
use crate::method::{Context, Info, Setting, Settings, Shape};
use crate::problem::{Error, Vector};
use crate::safety::Guarantee;
use crate::safety::State;

/// Over this share of a length scale the kernel falls to about 0.945.
const SPEED: f64 = 0.336;
/// A point joins the safe list unless the kernel to some member is above this.
const TOO_ALIKE: f64 = 0.95;

#[derive(Clone, Debug)]
pub struct Swarms {
    particles: usize,
    moves: usize,
    /// Points that were believed safe, from which particles set out.
    safe_points: Vec<Vector>,
    /// Where the objective's upper bound was last lowest.
    lowest: Vector,
}

/// What a swarm looks for.
#[derive(Clone, Copy)]
enum Goal {
    LowestCeiling,
    Minimizer { ceiling: f64 },
    Expander,
}

struct Particle {
    x: Vector,
    velocity: Vector,
    /// The fittest safe point that it has visited.
    best: Belief,
    fitness: f64,
}

impl Search for Swarms {
    const INFO: Info = Info {
        name: "safeopt-swarm",
        title: "SafeOptSwarm",
        summary: "SafeOpt with particle swarms in place of the grid, for more variables.",
        needs: &[],
        first_order: false,
        promise: PROMISE,
        guarantee: Guarantee::None,
        settings: &[
            BETA,
            LENGTH,
            SCALE,
            SPAN,
            OBSERVATIONS,
            Setting::integer("particles", "P", Some(20), [4, 200], "Particles in each swarm"),
            Setting::integer(
                "moves",
                "T",
                Some(100),
                [1, 1000],
                "Moves of a swarm for each sample",
            ),
        ],
    };

    fn new(settings: &Settings, surrogate: &Surrogate, _: &State) -> Result<Self, Error> {
        Ok(Self {
            particles: settings.count("particles"),
            moves: settings.count("moves"),
            safe_points: vec![surrogate.start.clone()],
            lowest: surrogate.start.clone(),
        })
    }

    fn choose(&mut self, surrogate: &Surrogate, context: &mut Context) -> Option<Belief> {
        let Surrogate { process, beta, .. } = surrogate;
        let familiar = [&self.lowest, &context.iterate.x, &context.best.x];
        let mut homes: Vec<Belief> = familiar
            .into_iter()
            .chain(&self.safe_points)
            .map(|x| process.belief(x.clone()))
            .collect();
        homes.retain(|home| home.is_safe(*beta) && is_within_reach(home, context));
        let x = context.iterate.x.clone();
        context.sketch(|| {
            let centres = homes.iter().map(|home| &home.x - &x).collect();
            vec![Shape::LikelySafe { centres, sides: SPEED / 4.0 * &process.lengths }]
        });

        let lowest =
            self.fly(Goal::LowestCeiling, &homes, surrogate, context).into_iter().next()?;
        let ceiling = lowest.bound(0, *beta);
        self.lowest = lowest.x;
        let expander = (!context.constraints().is_empty()).then_some(Goal::Expander);
        let winners =
            std::iter::once(Goal::Minimizer { ceiling }).chain(expander).filter_map(|goal| {
                let found = self.fly(goal, &homes, surrogate, context);
                for Belief { x, .. } in &found {
                    if self.safe_points.iter().all(|member| process.kernel(member, x) <= TOO_ALIKE)
                    {
                        self.safe_points.push(x.clone());
                    }
                }
                found.into_iter().next()
            });
        winners.max_by(|a, b| a.variance.total_cmp(&b.variance))
    }
}

impl Swarms {
    /// Returns each particle's best point, the fittest first. All are believed safe.
    fn fly(
        &self,
        goal: Goal,
        homes: &[Belief],
        surrogate: &Surrogate,
        context: &mut Context,
    ) -> Vec<Belief> {
        let Surrogate { process, beta, region, .. } = surrogate;
        let speed = SPEED / (context.dimension() as f64).sqrt() * &process.lengths;
        let launch = |k: usize| {
            let is_familiar = matches!(goal, Goal::LowestCeiling) && k < 3;
            let home =
                homes.get(if is_familiar { k } else { context.notes.random.index(homes.len()) })?;
            let velocity = speed.map(|speed| speed * (2.0 * context.notes.random.uniform() - 1.0));
            let fitness = goal.fitness(home, *beta);
            Some(Particle { x: home.x.clone(), velocity, best: home.clone(), fitness })
        };
        let mut swarm: Vec<Particle> = (0..self.particles).filter_map(launch).collect();
        let fittest_first = |a: &Particle, b: &Particle| b.fitness.total_cmp(&a.fitness);
        for k in 0..self.moves {
            let Some(leader) = swarm.iter().min_by(|a, b| fittest_first(a, b)) else { break };
            let leader = leader.best.x.clone();
            let inertia = 1.0 - 0.9 * k as f64 / self.moves as f64;
            for Particle { x, velocity, best, fitness } in &mut swarm {
                for j in 0..x.len() {
                    let pull = context.notes.random.uniform() * (best.x[j] - x[j])
                        + context.notes.random.uniform() * (leader[j] - x[j]);
                    let limit = 10.0 * speed[j];
                    velocity[j] = (inertia * velocity[j] + pull).max(-limit).min(limit);
                }
                *x = region.clamp(&(&*x + &*velocity));
                let here = process.belief(x.clone());
                if here.is_safe(*beta) && is_within_reach(&here, context) {
                    let found = goal.fitness(&here, *beta);
                    if found > *fitness {
                        (*best, *fitness) = (here, found);
                    }
                }
            }
        }
        swarm.sort_by(fittest_first);
        swarm.into_iter().map(|particle| particle.best).collect()
    }
}

impl Goal {
    /// Only safe points are compared, so the library's penalty on unsafe ones has no part.
    fn fitness(self, at: &Belief, beta: f64) -> f64 {
        match self {
            Self::LowestCeiling => -at.bound(0, beta),
            Self::Minimizer { ceiling } => {
                at.deviation() / (1.0 + libm::exp(10.0 * (at.bound(0, -beta) - ceiling)))
            }
            // The logarithm of the deviation times a bell around each limit, which cannot underflow.
            Self::Expander => {
                let distances = (1..at.means.len()).map(|i| at.bound(i, beta) / 0.2);
                libm::log(at.deviation()) - distances.map(|z| z * z / 2.0).sum::<f64>()
            }
        }
    }
}

fn is_within_reach(belief: &Belief, context: &Context) -> bool {
    belief.x.metric_distance(&context.iterate.x) <= context.reach
}
