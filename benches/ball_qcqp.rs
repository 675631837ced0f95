//! The ball QCQP beside Clarabel, on the subproblems of real runs. Times are processor times.

use std::hint::black_box;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SecondOrderConeT,
};
use cpu_time::ProcessTime;
use nalgebra::DVector;
use safestep::internal::{BallQcqp, Recorded, record_subproblems};
use safestep::{GridLimits, Model, Options, PowerGrid, minimize, solve};

/// A longer run is sampled evenly.
const MOST_SUBPROBLEMS: usize = 60;

fn main() {
    println!(
        "| Run | Variables | Rows | Clarabel, µs | Warm, µs | Cold, µs | Warm ratio | Cold ratio \
         | Our worst loss |\n| --- |{}",
        " --: |".repeat(8)
    );
    let szo_qq = || Options::default().with_method("szo-qq");
    compare("nonconvex-qcqp", of_example("nonconvex-qcqp", szo_qq()));
    let options = szo_qq().with_setting("mu", 1e-4).with_target(5.965);
    compare("optimal-control", of_example("optimal-control", options));
    let mut grid = PowerGrid::thirty_bus(GridLimits::True);
    let (problem, options) = (grid.problem().clone(), szo_qq().with_target(804.0));
    let run = || drop(minimize(&problem, &options, |x| grid.evaluate(x).unwrap()).unwrap());
    compare("power-grid-30", record_subproblems(run));
    let options = Options::default().with_method("ss-qcqp-as").with_target(1950.0);
    compare("navigation", of_example("navigation", options));
}

fn of_example(name: &str, options: Options) -> Vec<Recorded> {
    let path = format!("{}/www/examples/{name}.txt", env!("CARGO_MANIFEST_DIR"));
    let model = Model::parse(&std::fs::read_to_string(path).unwrap()).unwrap();
    record_subproblems(|| drop(solve(&model, &options).unwrap()))
}

fn compare(name: &str, recorded: Vec<Recorded>) {
    let stride = recorded.len().div_ceil(MOST_SUBPROBLEMS);
    let problems: Vec<Recorded> = recorded.into_iter().step_by(stride).collect();
    let cones: Vec<ConeProgram> = problems.iter().map(ConeProgram::new).collect();
    let mut solver = BallQcqp::default();
    let mut ours = |problem: &Recorded, start: &[f64]| {
        solver.solve(&problem.balls, &problem.q, &mut start.to_vec()).unwrap()
    };
    let theirs = mean_time(&cones, ConeProgram::solve);
    let warm = mean_time(&problems, |problem| ours(problem, &problem.warm_start));
    let cold = mean_time(&problems, |problem| ours(problem, &[]));

    // How much farther from -q our point is than Clarabel's, as a share of |q|.
    let losses = problems.iter().zip(&cones).map(|(problem, cone)| {
        let u = ours(problem, &problem.warm_start);
        assert!(problem.balls.values(u.as_slice()).all(|value| value <= 0.0));
        ((u + &problem.q).norm() - (cone.solve() + &problem.q).norm()) / problem.q.norm()
    });
    println!(
        "| `{name}` | {} | {} | {theirs:.0} | {warm:.2} | {cold:.2} | {:.1} | {:.1} | {:.0e} |",
        problems[0].q.len(),
        problems.iter().map(|problem| problem.balls.count()).sum::<usize>() / problems.len(),
        theirs / warm,
        theirs / cold,
        losses.fold(0.0, f64::max),
    );
}

/// In microseconds per problem, over as many passes as take half a second.
fn mean_time<P, R>(problems: &[P], mut solve: impl FnMut(&P) -> R) -> f64 {
    let (began, mut solves) = (ProcessTime::now(), 0);
    while began.elapsed().as_secs_f64() < 0.5 {
        problems.iter().for_each(|problem| drop(black_box(solve(problem))));
        solves += problems.len();
    }
    1e6 * began.elapsed().as_secs_f64() / solves as f64
}

/// Form (30) of the SS-QCQP paper, in (u, s), with |u|² <= s as |(s - 1, 2u)| <= s + 1.
struct ConeProgram {
    hessian: CscMatrix,
    cost: Vec<f64>,
    matrix: CscMatrix,
    bounds: Vec<f64>,
}

impl ConeProgram {
    fn new(Recorded { balls, q, .. }: &Recorded) -> Self {
        let (n, m) = (q.len(), balls.count());
        let mut entries = vec![(m, n, -1.0), (m + 1, n, -1.0)];
        entries.extend((0..n).map(|j| (m + 2 + j, j, -2.0)));
        for i in 0..m {
            let (a, w, _) = balls.row(i);
            entries.extend(a.iter().chain([&w]).enumerate().map(|(j, &value)| (i, j, value)));
        }
        let limits = (0..m).map(|i| -balls.row(i).2);
        Self {
            hessian: sparse([n + 1, n + 1], (0..n).map(|j| (j, j, 1.0)).collect()),
            cost: [q.as_slice(), &[0.0]].concat(),
            matrix: sparse([m + 2 + n, n + 1], entries),
            bounds: limits.chain([1.0, -1.0]).chain(vec![0.0; n]).collect(),
        }
    }

    /// At Clarabel's default tolerances of 1e-8.
    fn solve(&self) -> DVector<f64> {
        let Self { hessian, cost, matrix, bounds } = self;
        let n = cost.len() - 1;
        let cones = [NonnegativeConeT(bounds.len() - n - 2), SecondOrderConeT(n + 2)];
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let mut solver =
            DefaultSolver::new(hessian, cost, matrix, bounds, &cones, settings).unwrap();
        solver.solve();
        DVector::from_column_slice(&solver.solution.x[..n])
    }
}

fn sparse([rows, columns]: [usize; 2], entries: Vec<(usize, usize, f64)>) -> CscMatrix {
    let (i, j, values) = entries.into_iter().filter(|entry| entry.2 != 0.0).collect();
    CscMatrix::new_from_triplets(rows, columns, i, j, values)
}
