//! Syntax to tape: runs the statements in order, unrolling every loop.

mod arithmetic;
mod constants;
mod constraint;
mod definition;
mod formula;
mod known;
mod loops;
mod moves;
mod names;
mod plot;

use std::collections::HashMap;

pub use self::known::compile_known;
use self::{constants::Declared, constraint::RowNames, loops::Counter, names::Names};
use super::chart::{Chart, Plots};
use super::graph::{Graph, Term};
use super::known::{Known, Row};
use super::limits::MAX_WORK;
use super::places::Places;
use super::source::{Extent, Fault, Locator, Result};
use super::syntax::{Action, Constant, Expression, Statement};
use super::tape::Tape;
use crate::problem::{Sense, SortByValue, Span};
use crate::spec::Spec;

pub struct Compiled {
    pub problem: Spec,
    pub places: Places,
    /// If the text uses `time`, this tape and that of the plots have it as one more variable.
    pub tape: Tape,
    pub plots: Plots,
    pub known: Known,
}

pub fn compile<'a>(text: &'a str, program: &'a [Statement<'a>]) -> Result<Compiled> {
    let mut compiler = Compiler { text, program, ..Compiler::default() };
    compiler.run(program)?;
    compiler.finish()
}

#[derive(Default)]
struct Compiler<'a> {
    text: &'a str,
    program: &'a [Statement<'a>],
    graph: Graph,
    names: Names<'a>,
    /// Those of the loops now running, outermost first.
    counters: Vec<Counter<'a>>,
    work: usize,

    problem: Spec,
    starts: Vec<Extent>,
    objective: Option<Term>,
    constraints: Vec<Term>,
    known: Vec<(Term, Row)>,
    /// The text is a line of the option `known`.
    are_all_known: bool,
    row_names: RowNames,
    /// The entries of `maxStep`.
    max_step: Option<(Vec<f64>, Extent)>,
    /// Indexed by `Constant`.
    declared: [Option<Declared>; 4],
    charts: Vec<Chart>,
    /// The coordinates of all marks, in order.
    plotted: Vec<Term>,
}

impl<'a> Compiler<'a> {
    fn run(&mut self, statements: &'a [Statement<'a>]) -> Result<()> {
        for statement in statements {
            self.repeat(&statement.loops, &mut |compiler| compiler.perform(statement))?;
        }
        Ok(())
    }

    fn perform(&mut self, statement: &'a Statement<'a>) -> Result<()> {
        let at = statement.at;
        self.spend(1, at)?;
        match &statement.action {
            Action::Define(definition) => self.define(definition),
            Action::Objective(sense, formula) => self.set_objective(*sense, formula, at),
            Action::Constrain(constraint) => self.constrain(constraint, at),
            Action::Declare(constant, entries, at) => self.declare(*constant, entries, *at),
            Action::MaxStep(entries) => self.limit_steps(entries, at),
            Action::LogScale(variables) => self.take_logarithms(variables),
            Action::Track => {
                self.problem.track = true;
                Ok(())
            }
            Action::Block(body) => self.run_block(body),
            Action::Plot(title, body) => self.plot(title, body, at),
            Action::Draw(label, call) => self.draw(label.as_deref(), call),
        }
    }

    fn run_block(&mut self, body: &'a [Statement<'a>]) -> Result<()> {
        self.names.open_block();
        self.run(body)?;
        self.names.close_block();
        Ok(())
    }

    fn set_objective(&mut self, sense: Sense, formula: &'a Expression, at: Extent) -> Result<()> {
        if self.objective.is_some() {
            return Err(at.fault(
                "There is already an objective. Add the two up with weights, \
                 or turn one into a constraint.",
            ));
        }
        self.objective = Some(self.smooth(formula)?);
        self.problem.sense = sense;
        Ok(())
    }

    /// Counts work, so that no text can keep the compiler busy for long.
    fn spend(&mut self, work: usize, at: Extent) -> Result<()> {
        self.work = self.work.saturating_add(work);
        if self.work > MAX_WORK { Err(too_much_work(at)) } else { Ok(()) }
    }

    fn finish(mut self) -> Result<Compiled> {
        let variables = self.problem.start.len();
        if variables == 0 {
            let message = "The problem has no variable. Declare one with its start: var x = 1.";
            return Err(Extent::default().fault(message));
        }
        let Some(objective) = self.objective else {
            let (end, name) = (self.text.trim_end().len(), &self.problem.variable_names[0]);
            return Err(Extent::new(end, end).fault(format!(
                "The problem has no objective. Add a line such as \"minimize {name}^2\"."
            )));
        };
        self.problem.lipschitz = self.per_function(Constant::Lipschitz)?;
        self.problem.smoothness = self.per_function(Constant::Smoothness)?;
        self.problem.noise = self.per_function(Constant::Noise)?;
        self.problem.drift = self.per_function(Constant::Drift)?;
        self.spread_moves()?;
        let (places, known) = (self.places(), self.finish_known(variables)?);
        if !known.rows.is_empty() {
            self.problem.known_text = self.text.to_owned();
        }
        self.constraints.insert(0, objective);
        let inputs = variables + usize::from(self.graph.has_time());
        let tape = self.graph.tape(inputs, &self.constraints);
        let plots = Plots { blanks: self.charts, tape: self.graph.tape(inputs, &self.plotted) };
        Ok(Compiled { problem: self.problem, places, tape, plots, known })
    }

    fn places(&self) -> Places {
        let mut owners: HashMap<Extent, Option<usize>> = HashMap::new();
        for (j, &at) in self.starts.iter().enumerate() {
            owners.entry(at).and_modify(|owner| *owner = None).or_insert(Some(j));
        }
        let mut owned: Vec<usize> = owners.into_values().flatten().collect();
        owned.sort_by_value(|&j| self.starts[j].start() as f64);

        let mut locator = Locator::new(self.text);
        let mut starts: Vec<Option<Span>> = vec![None; self.starts.len()];
        owned.into_iter().for_each(|j| starts[j] = Some(locator.span(self.starts[j])));
        let [lipschitz, smoothness, noise, _] =
            self.declared.each_ref().map(|line| line.as_ref().map(|line| locator.span(line.at)));
        Places { starts, lipschitz, smoothness, noise }
    }
}

fn too_much_work(at: Extent) -> Fault {
    at.fault(format!(
        "Writing out the loops and formulas takes more than {MAX_WORK} steps. Use shorter ranges."
    ))
}
