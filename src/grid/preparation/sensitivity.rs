//! Exact gradients and Hessian products by the scaled variables, by implicit differentiation.
//!
//! The state y solves F(y) = T x, so it moves by S = J⁻¹ T. For a quantity g(y), let λ = J⁻ᵀ ∇g.
//! Its gradient is then Tᵀ λ, and its Hessian Sᵀ ∇²(g - λ·F) S.

use crate::grid::case::{ACTIVE, REACTIVE};
use crate::grid::formulation::{Formulation, Quantity};
use crate::grid::physics::{Flows, Jacobian, Reading};
use crate::grid::sparse::{Block, BlockMatrix, Pair, add, dot, length, scaled};
use crate::problem::Vector;

/// The model, factorized at one operating point.
pub struct Sensitivity<'a> {
    model: &'a Formulation,
    scale: &'a [f64],
    flows: Flows,
    /// Each generator's, active and reactive.
    outputs: [Vec<f64>; 2],
    /// The matrix T: for each variable, its bus and how it moves the targets there.
    effects: Vec<(usize, Pair)>,
    forward: BlockMatrix,
    backward: BlockMatrix,
}

pub struct Derivatives<'a> {
    pub gradient: Vector,
    /// The gradient's norm. For a loading, the most that any flow within the rating would make it.
    pub steepest: f64,
    pub hessian_times: Box<dyn Fn(&Vector) -> Vector + 'a>,
}

impl<'a> Sensitivity<'a> {
    pub fn new(model: &'a Formulation, scale: &'a [f64], x: &[f64], flows: Flows) -> Self {
        let forward = Jacobian::new(&model.network, &flows).factors;
        let backward = forward.transposed(&model.network.pattern);
        let variables = model.variables.iter().zip(scale);
        let effects = variables.map(|(v, &unit)| (v.bus, scaled(unit, model.effect(v)))).collect();
        let outputs = [model.outputs(x, &flows), model.reactive_outputs(x, &flows)];
        Self { model, scale, outputs, flows, effects, forward, backward }
    }

    /// Of function 0, the cost, or of the limited quantity before `function`.
    pub fn of(&self, function: usize) -> Derivatives<'_> {
        match function.checked_sub(1) {
            None => self.of_cost(),
            Some(limit) => self.of_quantity(self.model.limits[limit].quantity),
        }
    }

    fn of_quantity(&self, quantity: Quantity) -> Derivatives<'_> {
        let (network, reading) = (&self.model.network, quantity.reading());
        let slopes = self.flows.slopes(network, reading);
        let (_, by_reading) = quantity.measure(network, &self.flows);
        let (mut gradient, lambda) = self.adjoint(&slopes, by_reading);
        if let Reading::Generation(bus) = reading {
            // What a variable injects at the bus is not part of the limited output.
            for (j, variable) in self.model.variables.iter().enumerate() {
                if variable.bus == bus {
                    gradient[j] -= self.scale[j] * dot(by_reading, self.model.injection(variable));
                }
            }
        }
        let steepest = match quantity {
            Quantity::Loading { .. } => self.steepest_flow(&slopes),
            _ => gradient.norm(),
        };

        // The equations of held angles and voltages are linear, and add no curvature.
        let weight = |lambda: f64, held: bool| if held { 0.0 } else { -lambda };
        let mut weights = lambda;
        for (w, held) in weights.iter_mut().zip(&network.held) {
            *w = [weight(w[0], held[0]), weight(w[1], held[1])];
        }
        let mut flow = None;
        match reading {
            Reading::Generation(bus) => weights[bus] = add(weights[bus], by_reading),
            Reading::Flow(terminal) => flow = Some((terminal, by_reading)),
            Reading::Phasor(_) | Reading::Across(_) => {}
        }
        let curvature = self.flows.curvature(network, &weights, flow);
        let hessian_times = move |direction: &Vector| {
            let change = self.push_forward(direction);
            let mut product = curvature.times(&change);
            if let Quantity::Loading { rating, .. } = quantity {
                let moves = slopes.iter().map(|&(bus, slope)| slope * change[bus]);
                let bend = scaled(rating.recip(), moves.fold([0.0; 2], add));
                for &(bus, slope) in &slopes {
                    product[bus] = add(product[bus], slope.transposed() * bend);
                }
            }
            self.pull_back(&mut product)
        };
        Derivatives { gradient, steepest, hessian_times: Box::new(hessian_times) }
    }

    fn of_cost(&self) -> Derivatives<'_> {
        let model = self.model;
        let generators = &model.case().generators;
        let expand = |index: usize, kind: usize| {
            generators[index].costs[kind].expand(self.outputs[kind][index])
        };
        let direct = |order: usize| {
            let terms = model.variables.iter().zip(self.scale).map(|(variable, &unit)| {
                variable.generator.map_or(0.0, |g| {
                    expand(g, variable.kind)[order] * [1.0, unit, unit * unit][order]
                })
            });
            Vector::from_iterator(model.variables.len(), terms)
        };
        // The outputs that follow from the power flow, each with its cost's expansion.
        let slacks = model
            .slacks
            .iter()
            .map(|&g| (Quantity::SlackOutput { bus: generators[g].bus }, expand(g, ACTIVE)));
        let regulators = generators.iter().enumerate().filter(|(g, generator)| {
            let is_free = !model.sets_reactive[*g] && !generator.limits[REACTIVE].is_point();
            is_free && !generator.costs[REACTIVE].is_constant()
        });
        let regulators = regulators.map(|(g, generator)| {
            (Quantity::ReactiveOutput { bus: generator.bus }, expand(g, REACTIVE))
        });
        let implied: Vec<_> = slacks
            .chain(regulators)
            .map(|(quantity, cost)| (self.of_quantity(quantity), cost))
            .collect();
        let gradient = implied
            .iter()
            .fold(direct(1), |sum, (output, [_, price, _])| sum + *price * &output.gradient);
        let diagonal = direct(2);
        let hessian_times = move |direction: &Vector| {
            implied.iter().fold(
                diagonal.component_mul(direction),
                |sum, (output, [_, price, bend])| {
                    sum + *price * (output.hessian_times)(direction)
                        + bend * output.gradient.dot(direction) * &output.gradient
                },
            )
        };
        Derivatives { steepest: gradient.norm(), gradient, hessian_times: Box::new(hessian_times) }
    }

    /// The gradient of `weights` · reading, and its λ.
    fn adjoint(&self, slopes: &[(usize, Block)], weights: Pair) -> (Vector, Vec<Pair>) {
        let mut lambda = vec![[0.0; 2]; self.model.network.size()];
        for &(bus, slope) in slopes {
            lambda[bus] = add(lambda[bus], slope.transposed() * weights);
        }
        (self.pull_back(&mut lambda), lambda)
    }

    /// The largest singular value of a flow's derivative by the variables.
    fn steepest_flow(&self, slopes: &[(usize, Block)]) -> f64 {
        let [p, q] = Block::IDENTITY.0.map(|weights| self.adjoint(slopes, weights).0);
        let (pp, pq, qq) = (p.dot(&p), p.dot(&q), q.dot(&q));
        f64::midpoint(pp + qq, length([pp - qq, 2.0 * pq])).sqrt()
    }

    /// S `direction`.
    fn push_forward(&self, direction: &Vector) -> Vec<Pair> {
        let mut change = vec![[0.0; 2]; self.model.network.size()];
        for (&(bus, effect), &value) in self.effects.iter().zip(direction.as_slice()) {
            change[bus] = add(change[bus], scaled(value, effect));
        }
        self.forward.solve(&self.model.network.pattern, &mut change);
        change
    }

    /// Sᵀ `by_state`, which is left multiplied by J⁻ᵀ.
    fn pull_back(&self, by_state: &mut [Pair]) -> Vector {
        self.backward.solve(&self.model.network.pattern, by_state);
        let entries = self.effects.iter().map(|&(bus, effect)| dot(effect, by_state[bus]));
        Vector::from_vec(entries.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Simulator;

    #[test]
    fn derivatives_match_differences_of_power_flows() {
        assert_derivatives_match(include_str!("../../../tests/grid/features.m"));
        assert_derivatives_match(include_str!("../../../tests/grid/costs.m"));
    }

    fn assert_derivatives_match(text: &str) {
        let mut simulator = Simulator::parse(text).unwrap();
        let (model, x) = (simulator.model.clone(), Vector::from_vec(simulator.file_point()));
        let mut random = fastrand::Rng::with_seed(1);
        let (scale, flows) = (x.map(|_| 0.5 + random.f64() / 2.0), simulator.solve(x.as_slice()));
        let exact = Sensitivity::new(&model, scale.as_slice(), x.as_slice(), flows.unwrap());
        let [u, v] = [(); 2].map(|()| x.map(|_| 1e-4 * (random.f64() - 0.5)));
        let [a, b, c, d] = [&u + &v, &u - &v, &v - &u, -&u - &v].map(|step| {
            let values = simulator.evaluate((&x + step.component_mul(&scale)).as_slice());
            [vec![values.objective], values.constraints].concat()
        });
        let constraints = model.constraints.iter().map(|c| (c.limit + 1, c.sign));
        for (i, (function, sign)) in [(0, 1.0)].into_iter().chain(constraints).enumerate() {
            let Derivatives { gradient, hessian_times, .. } = exact.of(function);
            let slope = sign * (a[i] + b[i] - c[i] - d[i]) / 4.0;
            let bend = sign * (a[i] - b[i] - c[i] + d[i]) / 4.0;
            let rounding = 1e-14 * (1.0 + a[i].abs());
            assert!((gradient.dot(&u) - slope).abs() < 1e-5 * slope.abs() + rounding, "{i}");
            assert!((hessian_times(&u).dot(&v) - bend).abs() < 1e-4 * bend.abs() + rounding, "{i}");
        }
    }
}
