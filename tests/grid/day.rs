//! The built-in grid through a day of changing load.

use safestep::internal::Day;
use safestep::{GridLimits, Options, PowerGrid, Status, minimize};

use crate::cases::tightest;

fn least_cost(grid: &mut PowerGrid, load: f64) -> f64 {
    let problem = Day::problem_at(grid, load);
    let report =
        minimize(&problem, &Options::default(), |x| Day::evaluate(grid, load, x).unwrap()).unwrap();
    assert_eq!(report.status, Status::Converged);
    report.objective
}

#[test]
fn the_day_is_followed_safely_within_the_ramps_and_near_each_optimum() {
    let mut grid = PowerGrid::thirty_bus(GridLimits::True);
    let day = Day::new(&mut grid, Day::SAMPLES).unwrap();
    let costs: Vec<f64> =
        Day::levels().into_iter().map(|load| least_cost(&mut grid, load)).collect();
    let optima = day.optima(&costs);
    // The published optimum at the case's own load, and a moment that lies between two levels.
    assert!((costs[4] - 803.13).abs() < 0.01);
    assert!((optima[0] / least_cost(&mut grid, day.loads[0]) - 1.0).abs() < 3e-4);

    let (mut points, mut total) = (Vec::<Vec<f64>>::new(), 0.0);
    let report =
        minimize(&day.problem(&grid), &Options::default().with_max_samples(Day::SAMPLES), |x| {
            let values = Day::evaluate(&mut grid, day.loads[points.len()], x).unwrap();
            assert!(tightest(&values.constraints) <= 0.0, "sample {}", points.len());
            let last = points.last().map_or(x, Vec::as_slice);
            assert!((0..x.len()).all(|j| (x[j] - last[j]).abs() <= day.max_step[j]));
            total += values.objective;
            points.push(x.to_vec());
            values
        });
    assert_eq!(report.unwrap().samples, Day::SAMPLES);
    let gap = total / optima.iter().sum::<f64>() - 1.0;
    let held = day.loads[day.morning()..]
        .iter()
        .map(|&load| Day::evaluate(&mut grid, load, &points[day.morning()]));
    let broken =
        held.filter(|values| tightest(&values.as_ref().unwrap().constraints) > 0.0).count();
    println!(
        "{:.2}% above the optima; the morning's set-points break a limit {broken} times",
        100.0 * gap
    );
    assert!((0.0..0.01).contains(&gap) && broken > 100);
}
