//! What each name stands for.

use std::collections::{BTreeMap, HashMap};

use super::Compiler;
use super::arithmetic::Value;
use crate::language::graph::Term;
use crate::language::limits::{MAX_ENTRIES, MAX_INDICES};
use crate::language::operation::Operation;
use crate::language::source::{Extent, Fault, Result};
use crate::language::syntax::{Action, Name, Reference, Statement};
use crate::problem::wording::did_you_mean;

/// The number of samples taken before this one.
const TIME: &str = "time";

/// The entries of a name by their indices, all of one length. A plain name has the entry `[]`.
type Entries = BTreeMap<Vec<i32>, Value>;

#[derive(Default)]
pub struct Names<'a> {
    defined: HashMap<&'a str, Entries>,
    entries: usize,
    /// For each open block, the names that end with it.
    locals: Vec<Vec<&'a str>>,
}

impl<'a> Names<'a> {
    pub fn contains(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub fn open_block(&mut self) {
        self.locals.push(Vec::new());
    }

    pub fn close_block(&mut self) {
        for name in self.locals.pop().unwrap_or_default() {
            self.entries -= self.defined.remove(name).map_or(0, |entries| entries.len());
        }
    }

    /// Lets a name end with the innermost block, if one is open.
    pub fn make_local(&mut self, name: &'a str) {
        if let Some(block) = self.locals.last_mut() {
            block.push(name);
        }
    }

    /// Defines a name as `indexed` writes it. The first of two that are alike stands.
    pub fn predefine(&mut self, written: &'a str, value: Value) {
        let entry = written.strip_suffix(']').and_then(|name| name.split_once('['));
        let entry = entry.and_then(|(name, list)| {
            let indices = list.split(',').map(|index| index.trim().parse().ok());
            Some((name, indices.collect::<Option<Vec<i32>>>()?))
        });
        let (name, indices) = entry.unwrap_or((written, Vec::new()));
        self.defined.entry(name).or_default().entry(indices).or_insert(value);
    }

    pub fn insert(&mut self, name: &'a Name, indices: &[i32], value: Value) -> Result<()> {
        self.entries += 1;
        if self.entries > MAX_ENTRIES {
            let message = format!("More than {MAX_ENTRIES} entries are defined. Use fewer.");
            return Err(name.at.fault(message));
        }
        let entries = self.defined.entry(&name.text).or_default();
        check_rank(name, entries, indices, name.at)?;
        match entries.insert(indices.to_vec(), value) {
            None => Ok(()),
            Some(_) => Err(name.at.fault(format!(
                "{} is already defined, and cannot change. Use another name or index.",
                indexed(&name.text, indices)
            ))),
        }
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn look_up(&mut self, reference: &'a Reference, at: Extent) -> Result<Value> {
        let name = &reference.name;
        let indices = self.indices(reference)?;
        let plain = |value: f64| match indices.is_empty() {
            true => Ok(Value::Smooth(Term::Constant(value))),
            false => Err(at.fault(format!("{} takes no index. Remove it.", name.text))),
        };
        if let Some(value) = self.counter(&name.text) {
            return plain(value.into());
        }
        let Some(entries) = self.names.defined.get(&*name.text) else {
            if name.text == TIME && indices.is_empty() && self.may_mean_time() {
                return Ok(Value::Smooth(self.graph.time()));
            }
            return built_in(&name.text).map_or_else(|| Err(self.unknown(name)), plain);
        };
        check_rank(name, entries, &indices, at)?;
        entries.get(&indices).cloned().ok_or_else(|| {
            let [wanted, first, last] =
                [Some(&indices), entries.keys().next(), entries.keys().last()]
                    .map(|indices| indexed(&name.text, indices.map_or(&[], Vec::as_slice)));
            at.fault(format!(
                "{wanted} is not defined at this point. The entries so far run from {first} \
                 to {last}: check the index, or define this entry first."
            ))
        })
    }

    pub(super) fn indices(&mut self, reference: &'a Reference) -> Result<Vec<i32>> {
        check_index_count(reference.indices.len(), reference.name.at)?;
        reference.indices.iter().map(|index| self.index(index)).collect()
    }

    /// A label with its own indices, or else with those of the loops around it.
    pub(super) fn label(&mut self, label: &'a Reference) -> Result<String> {
        let mut indices = self.indices(label)?;
        if indices.is_empty() {
            indices.extend(self.counters.iter().map(|counter| counter.value));
        }
        Ok(indexed(&label.name.text, &indices))
    }

    pub(super) fn is_known(&self, name: &str) -> bool {
        self.counter(name).is_some() || self.names.contains(name) || built_in(name).is_some()
    }

    /// A text that defines `time` anywhere means its own.
    fn may_mean_time(&self) -> bool {
        self.graph.has_time()
            || !self.are_all_known && find_definition(self.program, TIME).is_none()
    }

    fn unknown(&self, name: &Name) -> Fault {
        let text = &*name.text;
        let product = (text.char_indices().map(|(i, _)| text.split_at(i)))
            .find(|(left, right)| self.is_known(left) && self.is_known(right));
        let entry = (text.find(|c: char| c.is_ascii_digit()).map(|i| text.split_at(i)))
            .filter(|(array, _)| self.names.defined.get(array).is_some_and(|e| rank(e) == 1));
        let remedy = if let Some(definition) = find_definition(self.program, text) {
            if definition.start() > name.at.start() {
                " Move its definition above this line.".to_owned()
            } else {
                " A definition cannot use itself, and one without an index ends with its block."
                    .to_owned()
            }
        } else if Operation::named(&text.to_ascii_lowercase()).is_some() {
            format!(" For the function, write {text}(x).")
        } else if text == "e" {
            " For e^x, write exp(x).".to_owned()
        } else if let Some((left, right)) = product {
            format!(" For a product, write {left}*{right}.")
        } else if let Some((array, index)) = entry {
            format!(" Did you mean \"{array}[{index}]\"?")
        } else {
            let counters = self.counters.iter().map(|counter| counter.name);
            let known = self.names.defined.keys().copied().chain(counters).chain(["pi"]);
            let hint = did_you_mean(text, known);
            match self.are_all_known {
                true => {
                    format!("{hint} Use the names in \"variables\", or without those x1, x2, …")
                }
                false => format!("{hint} To add a variable, write \"var {text} = 1\"."),
            }
        };
        name.at.fault(format!("\"{text}\" is not defined here.{remedy}"))
    }
}

/// "x" or "x[1,2]".
pub fn indexed(name: &str, indices: &[i32]) -> String {
    let indices: Vec<String> = indices.iter().map(i32::to_string).collect();
    if indices.is_empty() { name.to_owned() } else { format!("{name}[{}]", indices.join(",")) }
}

pub fn check_index_count(count: usize, at: Extent) -> Result<()> {
    if count > MAX_INDICES {
        return Err(at.fault(format!("An entry can have at most {MAX_INDICES} indices.")));
    }
    Ok(())
}

fn rank(entries: &Entries) -> usize {
    entries.keys().next().map_or(0, Vec::len)
}

fn check_rank(name: &Name, entries: &Entries, indices: &[i32], at: Extent) -> Result<()> {
    let Some(first) = entries.keys().next().filter(|first| first.len() != indices.len()) else {
        return Ok(());
    };
    let (name, example) = (&name.text, indexed(&name.text, first));
    Err(at.fault(match first.len() {
        0 => format!("{name} is defined as a single number, and takes no index."),
        1 => format!("{name} is defined with one index, as in {example}."),
        rank => format!("{name} is defined with {rank} indices, as in {example}."),
    }))
}

/// The text's own names come first, so adding one here never breaks a text.
fn built_in(name: &str) -> Option<f64> {
    match name.to_ascii_lowercase().as_str() {
        "pi" | "π" => Some(std::f64::consts::PI),
        "inf" | "infinity" | "∞" => Some(f64::INFINITY),
        _ => None,
    }
}

fn find_definition(statements: &[Statement], name: &str) -> Option<Extent> {
    statements.iter().find_map(|statement| match &statement.action {
        Action::Define(definition) if definition.name.text == name => Some(statement.at),
        Action::Block(body) | Action::Plot(_, body) => find_definition(body, name),
        _ => None,
    })
}
