use super::Context;
use crate::problem::Vector;

impl Context {
    /// For each function, the range of its true value at `x` that the given constants allow.
    pub fn ranges_at(&self, x: &Vector) -> Vec<[f64; 2]> {
        let around = |centre: f64, radius: f64| [centre - radius, centre + radius];
        let distance = x.metric_distance(&self.iterate.x);
        let range = |i: usize| {
            let error = self.mean_error(i, self.iterate.repeats);
            let rise = match distance {
                0.0 => 0.0,
                _ if !self.constants.has_given_lipschitz(i) => f64::INFINITY,
                _ => self.constants.lipschitz[i] * distance,
            };
            let [low, high] = around(self.iterate.f[i], error + rise);
            let model = self.model.as_ref().filter(|_| self.constants.has_given_smoothness(i));
            let Some(model) = model else { return [low, high] };
            let step = x - &model.at.x;
            let slope_error =
                model.gradient_error(i, self) + self.constants.smoothness[i] * step.norm() / 2.0;
            let [floor, ceiling] = around(
                model.at.f[i] + model.gradients.column(i).dot(&step),
                self.mean_error(i, model.at.repeats) + slope_error * step.norm(),
            );
            [low.max(floor), high.min(ceiling)]
        };
        (0..self.iterate.f.len()).map(range).collect()
    }
}
