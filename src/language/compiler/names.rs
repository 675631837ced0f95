//! What each name stands for.

use std::collections::{BTreeMap, HashMap};

use super::value::{Shape, Value};
use crate::language::limits::{MAX_ENTRIES, MAX_INDICES};
use crate::language::source::{Extent, Result};
use crate::language::syntax::Name;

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

    pub fn all(&self) -> impl Iterator<Item = &'a str> {
        self.defined.keys().copied()
    }

    /// How many indices it takes.
    pub fn rank(&self, name: &str) -> usize {
        self.defined.get(name).map_or(0, rank)
    }

    /// An entry of a name that is defined, or with fewer indices a vector or a matrix of them.
    pub fn get(&self, name: &str, indices: &[i32], at: Extent) -> Result<Value> {
        let entries = &self.defined[name];
        if let Some(value) = entries.get(indices).cloned().or_else(|| slice(entries, indices)) {
            return Ok(value);
        }
        check_rank(name, entries, indices, at)?;
        let [first, last] = [entries.keys().next(), entries.keys().last()]
            .map(|indices| indexed(name, indices.map_or(&[], Vec::as_slice)));
        Err(at.fault(format!(
            "{} is not defined at this point. The entries so far run from {first} to {last}: \
             check the index, or define this entry first.",
            indexed(name, indices)
        )))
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
        check_rank(&name.text, entries, indices, name.at)?;
        match entries.insert(indices.to_vec(), value) {
            None => Ok(()),
            Some(_) => Err(name.at.fault(format!(
                "{} is already defined, and cannot change. Use another name or index.",
                indexed(&name.text, indices)
            ))),
        }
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

fn check_rank(name: &str, entries: &Entries, indices: &[i32], at: Extent) -> Result<()> {
    let Some(first) = entries.keys().next().filter(|first| first.len() != indices.len()) else {
        return Ok(());
    };
    let example = indexed(name, first);
    Err(at.fault(match first.len() {
        0 => format!("{name} is defined as a single number, and takes no index."),
        1 => format!("{name} is defined with one index, as in {example}."),
        rank => format!("{name} is defined with {rank} indices, as in {example}."),
    }))
}

/// The entries whose indices begin with `prefix`, if they form a vector or a full matrix.
fn slice(entries: &Entries, prefix: &[i32]) -> Option<Value> {
    let within = entries.range(prefix.to_vec()..).take_while(|(key, _)| key.starts_with(prefix));
    let (keys, items): (Vec<&[i32]>, Vec<Value>) =
        within.map(|(key, item)| (&key[prefix.len()..], item.clone())).unzip();
    let shape = match keys.first()? {
        [_] => Shape::Vector,
        [row, _] => {
            let columns = keys.iter().take_while(|key| key[0] == *row).count();
            let is_in_place = |(k, key): (usize, &&[i32])| {
                key[0] == keys[k - k % columns][0] && key[1] == keys[k % columns][1]
            };
            let is_full = keys.len() % columns == 0 && keys.iter().enumerate().all(is_in_place);
            is_full.then_some(Shape::Matrix { columns })?
        }
        _ => return None,
    };
    Some(Value::array(items, shape))
}
