//! Random problem texts, which must mean what they meant to 0.1.0.
//!
//! `fixtures/texts.txt` holds, for each seed whose text that release accepted, a digest of what it
//! read. The names are words to which later releases might want to give a meaning.

use safestep::Model;

const NAMES: &str = "x y z a b e E xy xz x1 x2 x_1 x_2 xi x_i i j k t T n norm integer int binary and \
    where with given st s free real positive min max sum pi inf time log10 sin exp abs dot mean e1 \
    the model solve option default constraint objective function bounds all is are forall np math \
    frac le track known end noise findStart hours π θ x₁ cT Tx";

/// SplitMix64, written out so that no library's update can change the texts.
struct Writer {
    state: u64,
    scalars: Vec<&'static str>,
    arrays: Vec<&'static str>,
}

impl Writer {
    fn below(&mut self, count: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) % count as u64) as usize
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    fn name(&mut self) -> &'static str {
        self.pick(&NAMES.split_whitespace().collect::<Vec<_>>())
    }

    fn number(&mut self) -> &'static str {
        self.pick(&["0", "1", "2", "3", "0.5", ".25", "2.", "1e1", "2e-1", "10"])
    }

    fn formula(&mut self, depth: usize) -> String {
        if depth == 0 {
            return match self.below(8) {
                0 | 1 => self.number().to_owned(),
                2 if !self.arrays.is_empty() => {
                    format!("{}[{}]", self.pick(&self.arrays.clone()), 1 + self.below(2))
                }
                3 => format!("{}{}", self.number(), self.pick(&self.scalars.clone())),
                _ => self.pick(&self.scalars.clone()).to_owned(),
            };
        }
        let lesser = self.below(depth);
        let [a, b] = [depth - 1, lesser].map(|depth| self.formula(depth));
        match self.below(16) {
            0..6 => {
                format!("{a}{}{b}", self.pick(&[" + ", " - ", "-", " -", "*", " * ", "/", " +\n"]))
            }
            6 => format!("{a}{}", self.pick(&["^2", "²", "**2", "^-1", "^(1/2)", "^2^2"])),
            7 => format!("({a}){}({b})", self.pick(&["", " ", "^"])),
            8 => format!("{}{}({a})", self.number(), self.pick(&["", " ", "  "])),
            9 => format!("{}{}{a}", self.number(), self.pick(&[" ", "  "])),
            10 => format!("({a}){}{b}", self.pick(&["", " "])),
            11 => format!("-{a}"),
            12 => format!("{}({a}, {b})", self.pick(&["max", "min"])),
            13 => {
                let counter = self.name();
                format!("sum({counter}*{a} for {counter} in 1..2)")
            }
            _ => {
                format!("{}({a})", self.pick(&["sin", "Cos", "exp", "ln", "sqrt", "abs", "tanh "]))
            }
        }
    }

    fn text(seed: u64) -> String {
        let mut writer = Self { state: seed, scalars: Vec::new(), arrays: Vec::new() };
        let mut statements = Vec::new();
        for k in 0..1 + writer.below(4) {
            let (name, value) = (writer.name(), writer.number());
            let kind = if k == 0 { 0 } else { writer.below(6) };
            statements.push(match kind {
                0 | 1 => format!("var {name} = {value}"),
                2 => format!("var {name} = {value} in [-1, 20]"),
                3 => format!("param {name} = {value}"),
                4 => format!("let {name} = {}", writer.formula(1)),
                _ => format!("{} {name} = [{value}, -1]", writer.pick(&["var", "param"])),
            });
            if kind == 5 { writer.arrays.push(name) } else { writer.scalars.push(name) }
        }
        let (sense, depth) =
            (writer.pick(&["minimize", "Maximize", "min", "max"]), writer.below(3));
        statements.push(format!(
            "{sense}{}{}",
            writer.pick(&[" ", " ", ": "]),
            writer.formula(depth)
        ));
        for _ in 0..writer.below(3) {
            let opening = writer.pick(&["", "", "subject to ", "s.t. ", "subject to\n"]);
            let label =
                if writer.below(3) == 0 { format!("{}: ", writer.name()) } else { "".into() };
            let depth = writer.below(3);
            let [left, right] = [depth, depth / 2].map(|depth| writer.formula(depth));
            let sign = writer.pick(&[" <= ", " >= ", "<", " ≤ ", " <= 9 <= "]);
            statements.push(format!("{opening}{label}{left}{sign}{right}"));
        }
        let mut text: Vec<char> =
            statements.join(writer.pick(&["\n", "; ", ";\n"])).chars().collect();
        // Slips reach corners of the grammar that the rules above do not.
        if writer.below(2) == 0 {
            let (at, word) = (writer.below(text.len()), writer.name());
            let slip =
                writer.pick(&["", " ", "\n", ",", ";", ":", ".", "(1)", "-", "# \\le\n", word]);
            let end = at + writer.below(2);
            text.splice(at..end, slip.chars());
        }
        text.into_iter().collect()
    }
}

/// FNV-1a of the names, start and bounds, and of the values at two points.
fn digest(model: &Model) -> u32 {
    let problem = model.problem();
    let elsewhere: Vec<f64> = (0..problem.start().len()).map(|j| 0.7 + 0.6 * j as f64).collect();
    let values = [problem.start(), &elsewhere].map(|x| {
        let values = model.evaluate(x).unwrap();
        (values.objective, values.constraints)
    });
    let names = (problem.variable_names(), problem.constraint_names());
    let all = format!("{:?}", (names, problem.start(), problem.lower(), problem.upper(), values));
    all.bytes().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

#[test]
fn a_text_that_was_accepted_gives_the_same_values() {
    let lines = include_str!("fixtures/texts.txt").lines();
    let change = |line: &str| {
        let (seed, released) = line.split_once(' ').unwrap();
        let text = Writer::text(seed.parse().unwrap());
        match Model::parse(&text) {
            Ok(model) if format!("{:08x}", digest(&model)) == released => None,
            Ok(_) => Some(format!("{seed} is read otherwise:\n{text}")),
            Err(error) => Some(format!("{seed} is refused. {error}\n{text}")),
        }
    };
    let changes: Vec<String> = lines.clone().filter_map(change).collect();
    assert!(lines.count() > 3000);
    assert!(
        changes.is_empty(),
        "{}\n\n{}",
        changes.len(),
        changes[..changes.len().min(20)].join("\n\n")
    );
}
