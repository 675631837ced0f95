//! The textbook power flow, with a complex admittance matrix and a dense LU, on the raw tables of
//! a tidy case file. It shares no code with the crate: the tests' oracle and the benchmark's peer.

use nalgebra::{Complex, DMatrix, DVector};

type Phasor = Complex<f64>;

pub fn table(text: &str, name: &str) -> Vec<Vec<f64>> {
    let body = text.split_once(&format!("mpc.{name} = [")).unwrap().1.split_once("];").unwrap().0;
    let rows = body.lines().filter_map(|line| line.split_once(';'));
    rows.map(|(row, _)| row.split_whitespace().map(|word| word.parse().unwrap()).collect())
        .collect()
}

pub struct Branch {
    pub ends: [usize; 2],
    /// From the voltages at its ends to the currents there.
    pub admittance: [[Phasor; 2]; 2],
    pub row: Vec<f64>,
}

/// On a base of 100 MVA.
pub struct DenseGrid {
    pub buses: Vec<Vec<f64>>,
    pub branches: Vec<Branch>,
    pub voltages: Vec<Phasor>,
    /// What each bus generates, where that is given.
    pub generation: Vec<Phasor>,
    /// The voltage of each bus that holds one.
    pub held: Vec<Option<f64>>,
    admittance: DMatrix<Phasor>,
}

impl DenseGrid {
    pub fn new(text: &str) -> Self {
        let buses: Vec<_> = table(text, "bus").into_iter().filter(|bus| bus[1] != 4.0).collect();
        let index = |number: f64| buses.iter().position(|bus| bus[0] == number);
        let in_service = table(text, "branch").into_iter().filter(|row| row[10] == 1.0);
        let branches = in_service.filter_map(|row| {
            let series = Phasor::new(row[2], row[3]).inv();
            let own = series + Phasor::new(0.0, row[4] / 2.0);
            let tap =
                Phasor::from_polar(if row[8] == 0.0 { 1.0 } else { row[8] }, row[9].to_radians());
            let admittance = [[own / tap.norm_sqr(), -series / tap.conj()], [-series / tap, own]];
            Some(Branch { ends: [index(row[0])?, index(row[1])?], admittance, row })
        });
        let (branches, size): (Vec<Branch>, _) = (branches.collect(), buses.len());
        let shunts = buses.iter().map(|bus| Phasor::new(bus[4], bus[5]) / 100.0);
        let mut admittance = DMatrix::from_diagonal(&DVector::from_iterator(size, shunts));
        for branch in &branches {
            for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                admittance[(branch.ends[i], branch.ends[j])] += branch.admittance[i][j];
            }
        }
        let (voltages, generation) = (vec![1.0.into(); size], vec![0.0.into(); size]);
        Self { buses, branches, voltages, generation, held: vec![None; size], admittance }
    }

    pub fn index(&self, number: f64) -> usize {
        self.buses.iter().position(|bus| bus[0] == number).unwrap()
    }

    /// Starts from the last solution, and returns what each bus then generates.
    pub fn solve(&mut self) -> Vec<Phasor> {
        let size = self.buses.len();
        let angles = (0..size).filter(|&i| self.buses[i][1] != 3.0).map(|i| (i, true));
        let magnitudes = (0..size).filter(|&i| self.held[i].is_none()).map(|i| (i, false));
        let unknowns: Vec<(usize, bool)> = angles.chain(magnitudes).collect();
        let part = |power: Phasor, is_active: bool| if is_active { power.re } else { power.im };
        for (voltage, held) in self.voltages.iter_mut().zip(&self.held) {
            *voltage *= held.map_or(1.0, |held| held / voltage.norm());
        }
        for _ in 0..20 {
            let v = DVector::from_column_slice(&self.voltages);
            let power = v.component_mul(&(&self.admittance * &v).conjugate());
            let demand = |i: usize| Phasor::new(self.buses[i][2], self.buses[i][3]) / 100.0;
            let generated: Vec<Phasor> = (0..size).map(|i| power[i] + demand(i)).collect();
            let misses = unknowns.iter().map(|&(i, p)| part(self.generation[i] - generated[i], p));
            let mismatch = DVector::from_iterator(unknowns.len(), misses);
            if mismatch.amax() < 1e-12 {
                return generated;
            }
            let jacobian = DMatrix::from_fn(unknowns.len(), unknowns.len(), |row, column| {
                let ((i, is_active), (j, by_angle)) = (unknowns[row], unknowns[column]);
                let mutual = v[i] * (self.admittance[(i, j)] * v[j]).conj();
                let own = if i == j { power[i] } else { 0.0.into() };
                part(if by_angle { Phasor::i() * (own - mutual) } else { own + mutual }, is_active)
            });
            for (&(i, is_angle), &step) in
                unknowns.iter().zip(&jacobian.lu().solve(&mismatch).unwrap())
            {
                self.voltages[i] *= if is_angle { Phasor::cis(step) } else { (1.0 + step).into() };
            }
        }
        panic!("the dense power flow did not converge");
    }

    /// The power that enters a branch at one end.
    pub fn flow(&self, branch: &Branch, end: usize) -> Phasor {
        let [from, to] = branch.ends.map(|bus| self.voltages[bus]);
        let current = branch.admittance[end][0] * from + branch.admittance[end][1] * to;
        self.voltages[branch.ends[end]] * current.conj()
    }
}
