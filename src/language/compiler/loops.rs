//! Ranges and their counters.

use std::ops::RangeInclusive;

use super::{Compiler, too_much_work};
use crate::language::limits::{MAX_INDICES, MAX_WORK};
use crate::language::source::Result;
use crate::language::syntax::{Expression, Loop};

pub struct Counter<'a> {
    pub name: &'a str,
    pub value: i32,
    last: i32,
}

impl<'a> Compiler<'a> {
    /// Runs `body` for each combination of the counters, the last one fastest; once if none.
    pub(super) fn repeat(
        &mut self,
        loops: &'a [Loop<'a>],
        body: &mut dyn FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let outer = self.counters.len();
        loop {
            match loops.get(self.counters.len() - outer) {
                Some(inner) if self.start_counter(inner)? => continue,
                Some(_) => {}
                None => body(self)?,
            }
            while self.counters[outer..].last().is_some_and(|last| last.value == last.last) {
                self.counters.pop();
            }
            match self.counters[outer..].last_mut() {
                Some(counter) => counter.value += 1,
                None => return Ok(()),
            }
        }
    }

    /// False for an empty range.
    fn start_counter(&mut self, head: &'a Loop<'a>) -> Result<bool> {
        let name = &*head.counter.text;
        if self.counter(name).is_some() || self.names.contains(name) {
            let message = format!("\"{name}\" is already in use. Give this counter another name.");
            return Err(head.counter.at.fault(message));
        }
        if self.counters.len() == MAX_INDICES {
            let message = format!("At most {MAX_INDICES} loops can run inside one another.");
            return Err(head.counter.at.fault(message));
        }
        let (value, last) = self.range(&head.first, &head.last)?.into_inner();
        if value <= last {
            self.counters.push(Counter { name, value, last });
        }
        Ok(value <= last)
    }

    /// Refuses at once a range that is too long to finish.
    pub(super) fn range(
        &mut self,
        first: &'a Expression,
        last: &'a Expression,
    ) -> Result<RangeInclusive<i32>> {
        let range = self.index(first)?..=self.index(last)?;
        if i64::from(*range.end()) - i64::from(*range.start()) >= (MAX_WORK - self.work) as i64 {
            return Err(too_much_work(first.at.to(last.at)));
        }
        Ok(range)
    }

    pub(super) fn index(&mut self, formula: &'a Expression) -> Result<i32> {
        let value = self.constant(formula, "An index")?;
        if f64::from(value as i32) != value {
            return Err(formula.at.fault(format!(
                "An index must be a whole number within ±2 billion, but this is {value:?}."
            )));
        }
        Ok(value as i32)
    }

    pub(super) fn counter(&self, name: &str) -> Option<i32> {
        self.counters.iter().find(|counter| counter.name == name).map(|counter| counter.value)
    }
}
