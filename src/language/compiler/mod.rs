//! Syntax to tape: runs the statements in order, unrolling every loop.

mod abbreviations;
mod arithmetic;
mod arrays;
mod calls;
mod constants;
mod constraint;
mod definition;
mod formula;
mod inference;
mod known;
mod lookup;
mod loops;
mod moves;
mod names;
mod plot;
mod value;
mod variables;

use std::collections::HashMap;

pub use self::known::compile_known;
use self::{
    abbreviations::Abbreviations, constants::Declared, constraint::RowNames, inference::Inference,
    loops::Counter, names::Names, variables::Variable,
};
use super::chart::{Chart, Plots};
use super::graph::{Graph, Term};
use super::known::{Known, Row};
use super::limits::{MAX_INFERRED_VECTORS, MAX_WORK};
use super::places::Places;
use super::source::{Extent, Fault, Result};
use super::syntax::{Action, Constant, Expression, Name, Program, Statement};
use super::tape::Tape;
use crate::problem::{MAX_CONSTRAINTS, Sense};
use crate::spec::Spec;

/// Enough for a constraint that uses a small part of the objective.
const PIECES_IN_OBJECTIVE: usize = 64;

pub struct Compiled {
    /// Where the text gives no start, this has a guess within the bounds.
    pub problem: Spec,
    pub has_start: Vec<bool>,
    pub places: Places<Extent>,
    /// If the text uses `time`, this tape and that of the plots have it as one more variable.
    pub tape: Tape,
    pub plots: Plots,
    pub known: Known,
    /// Where each measured constraint stands.
    pub constraint_places: Vec<Extent>,
    /// A sentence for each guess that the compiler made.
    pub notes: Vec<String>,
}

pub fn compile<'a>(text: &'a str, program: &'a Program<'a>) -> Result<Compiled> {
    let mut compiler = Compiler::new();
    if program.infers_variables && !cfg!(compact) {
        let found = explore(text, program)?;
        let (variables, notes) = found.conclude();
        (compiler.notes, compiler.inference.lengths) = (notes, found.lengths);
        for (key, name) in variables {
            compiler.add_inferred(key, name, Extent::default())?;
        }
    }
    compiler.open(text, program);
    compiler.run(&program.statements)?;
    compiler.finish()
}

/// The first pass over a text without `var`. It starts again whenever a name proves to be a vector.
fn explore<'a>(text: &'a str, program: &'a Program<'a>) -> Result<Inference> {
    let (mut inference, mut work) = (Inference::default(), 0);
    loop {
        let vectors = inference.lengths.len();
        let mut compiler = Compiler {
            inference: Inference::exploring(inference.lengths),
            work,
            ..Compiler::new()
        };
        compiler.open(text, program);
        let outcome = compiler.run(&program.statements);
        (inference, work) = (compiler.inference, compiler.work);
        if inference.lengths.len() == vectors || vectors == MAX_INFERRED_VECTORS {
            return outcome.map(|()| inference);
        }
    }
}

#[derive(Default)]
struct Compiler<'a> {
    text: &'a str,
    declared_names: HashMap<&'a str, Extent>,
    infers_variables: bool,
    inference: Inference,
    graph: Graph,
    names: Names<'a>,
    abbreviations: Abbreviations<'a>,
    /// Those of the loops now running, outermost first.
    counters: Vec<Counter<'a>>,
    /// For the node of each norm, the sum of squares under its root.
    squared_norms: HashMap<u32, Term>,
    /// A value with more is not split.
    most_pieces: usize,
    /// Formulas inside one another, at this point.
    depth: usize,
    work: usize,
    notes: Vec<String>,

    problem: Spec,
    variables: Vec<Variable>,
    objective: Option<Term>,
    constraints: Vec<Term>,
    constraint_places: Vec<Extent>,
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
    fn new() -> Self {
        Self { most_pieces: MAX_CONSTRAINTS, ..Self::default() }
    }

    /// Takes note of what holds throughout a text, wherever it stands.
    fn open(&mut self, text: &'a str, program: &'a Program<'a>) {
        (self.text, self.infers_variables) = (text, program.infers_variables);
        self.declared_names.clear();
        lookup::find_definitions(&program.statements, &mut self.declared_names);
        self.abbreviations.add_all(&program.statements);
        self.problem.track =
            program.statements.iter().any(|statement| matches!(statement.action, Action::Track));
    }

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
            Action::Define(definitions) => {
                definitions.iter().try_for_each(|each| self.define(each))
            }
            Action::Abbreviate(abbreviation) => self.check_abbreviation(abbreviation),
            Action::Objective(sense, name, formula) => {
                self.set_objective(*sense, name.as_ref(), formula, at)
            }
            Action::Restrict(subjects, domain, length) => {
                self.restrict(subjects.iter(), *domain, *length, at)
            }
            Action::Constrain(constraint) => self.constrain(constraint, at),
            Action::Declare(constant, entries, at) => self.declare(*constant, entries, *at),
            Action::MaxStep(entries) => self.limit_steps(entries, at),
            Action::LogScale(variables) => self.take_logarithms(variables),
            Action::Track => {
                self.problem.track = true;
                Ok(())
            }
            Action::FindStart => {
                self.problem.find_start = true;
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

    fn set_objective(
        &mut self,
        sense: Sense,
        name: Option<&'a Name>,
        formula: &'a Expression,
        at: Extent,
    ) -> Result<()> {
        if self.objective.is_some() {
            return Err(at.fault(
                "There is already an objective. Add the two up with weights, \
                 or turn one into a constraint.",
            ));
        }
        // An objective is taken whole, and a sum of n corners would have 2^n pieces.
        self.most_pieces = PIECES_IN_OBJECTIVE;
        let value = self.value(formula)?;
        self.most_pieces = MAX_CONSTRAINTS;
        let objective = value.whole(formula.at)?;
        arithmetic::check_finite(objective, formula.at)?;
        (self.objective, self.problem.sense) = (Some(objective), sense);
        name.map_or(Ok(()), |name| self.names.insert(name, &[], value))
    }

    /// Counts work, so that no text can keep the compiler busy for long.
    fn spend(&mut self, work: usize, at: Extent) -> Result<()> {
        self.work = self.work.saturating_add(work);
        if self.work > MAX_WORK { Err(too_much_work(at)) } else { Ok(()) }
    }

    fn finish(mut self) -> Result<Compiled> {
        let variables = self.problem.start.len();
        if variables == 0 {
            let message = "The problem has no variable. Write one such as \"minimize (x - 1)^2\". A start is given as in \"var x = 1\".";
            return Err(Extent::default().fault(message));
        }
        let Some(objective) = self.objective else {
            let (end, name) = (self.text.trim_end().len(), &self.problem.variable_names[0]);
            return Err(Extent::new(end, end).fault(format!(
                "The problem has no objective. Add a line such as \"minimize {name}^2\"."
            )));
        };
        self.refuse_unused_abbreviations()?;
        self.settle_variables()?;
        self.problem.lipschitz = self.per_function(Constant::Lipschitz)?;
        self.problem.smoothness = self.per_function(Constant::Smoothness)?;
        self.problem.noise = self.per_function(Constant::Noise)?;
        self.problem.drift = self.per_function(Constant::Drift)?;
        self.spread_moves()?;
        let (places, known) = (self.places(), self.finish_known(variables)?);
        self.constraints.insert(0, objective);
        let inputs = variables + usize::from(self.graph.has_time());
        let tape = self.graph.tape(inputs, &self.constraints);
        let plots = Plots { blanks: self.charts, tape: self.graph.tape(inputs, &self.plotted) };
        let has_start = self.variables.iter().map(|variable| variable.start_at.is_some()).collect();
        let Self { problem, constraint_places, notes, .. } = self;
        Ok(Compiled { problem, has_start, places, tape, plots, known, constraint_places, notes })
    }

    fn places(&self) -> Places<Extent> {
        let mut owners: HashMap<Extent, usize> = HashMap::new();
        let starts = self.variables.iter().map(|variable| variable.start_at);
        starts.clone().flatten().for_each(|at| *owners.entry(at).or_default() += 1);
        let starts = starts.map(|at| at.filter(|at| owners[at] == 1)).collect();
        let [lipschitz, smoothness, noise, _] =
            self.declared.each_ref().map(|line| line.as_ref().map(|line| line.at));
        Places { starts, lipschitz, smoothness, noise }
    }
}

fn too_much_work(at: Extent) -> Fault {
    at.fault(format!(
        "Writing out the loops and formulas takes more than {MAX_WORK} steps. Use shorter ranges."
    ))
}
