//! Matrices of numbers, and checked access to their cells.

use std::collections::BTreeMap;

use super::scanner::{Scanner, Token, shortened};
use crate::grid::case::Range;
use crate::grid::fault::{Place, Result};

pub struct Table {
    pub at: Place,
    pub rows: Vec<Row>,
    /// By column, where its values are not as written: their ratio to that. NaN if there is none.
    factors: BTreeMap<usize, f64>,
}

/// Never empty. Columns count from 1, as in MATPOWER's manual.
pub struct Row(Vec<(f64, Place)>);

/// A column's number and its name.
pub type Column = (usize, &'static str);

impl Table {
    /// Reads from `[` to `]`.
    pub fn read(scanner: &mut Scanner) -> Result<Self> {
        let at = scanner.at;
        if !scanner.take('[')? {
            return at.refuse("Expected a table of numbers in square brackets.");
        }
        let mut rows = Vec::new();
        while !scanner.take(']')? {
            match scanner.token {
                Token::FileEnd => {
                    return at.refuse("This table is not closed. Is the file cut off?");
                }
                Token::LineEnd | Token::Symbol(';') => scanner.advance()?,
                _ => rows.push(Row::read(scanner)?),
            }
        }
        Ok(Self { at, rows, factors: BTreeMap::new() })
    }

    /// The rows, and the columns that all of them have.
    pub fn shape(&self) -> [usize; 2] {
        [self.rows.len(), self.rows.iter().map(Row::len).min().unwrap_or(0)]
    }

    /// Sets each of the `targets` to its source column times a factor.
    pub fn scale(&mut self, targets: &[usize], sources: &[usize], factor: f64) {
        for row in &mut self.rows {
            let values: Vec<f64> =
                sources.iter().map(|&column| factor * row.value(column)).collect();
            targets.iter().zip(values).for_each(|(column, value)| row.0[column - 1].0 = value);
        }
        let ratios = targets.iter().zip(sources).map(|(&target, &source)| {
            (target, if target == source { factor * self.factor(target) } else { f64::NAN })
        });
        self.factors.extend(ratios.collect::<Vec<_>>());
    }

    /// The ratio of a column's values to what is written. NaN if they come from another column.
    pub fn factor(&self, column: usize) -> f64 {
        self.factors.get(&column).copied().unwrap_or(1.0)
    }

    /// A value too many or too few would put the rest of its row in the wrong columns.
    pub fn check_columns(&self, name: &str, least: usize) -> Result<()> {
        let Some(first) = self.rows.first() else {
            return self.at.refuse(format!("The {name} table is empty."));
        };
        let width = first.len();
        if width < least {
            let message = format!("A {name} row needs {least} values, but this one has {width}.");
            return first.at().refuse(message);
        }
        self.rows.iter().find(|row| row.len() != width).map_or(Ok(()), |row| {
            let found = row.len();
            row.at()
                .refuse(format!("This {name} row has {found} values, but the first has {width}."))
        })
    }
}

impl Row {
    fn read(scanner: &mut Scanner) -> Result<Self> {
        let mut cells = vec![(number(scanner)?, scanner.at)];
        let (mut has_bare_space, mut tight_comma) = (false, None);
        loop {
            scanner.advance()?;
            let comma = (scanner.at, scanner.is_attached);
            let has_comma = scanner.take(',')?;
            if matches!(scanner.token, Token::LineEnd | Token::FileEnd | Token::Symbol(';' | ']')) {
                break;
            }
            has_bare_space |= !has_comma;
            if has_comma && comma.1 && scanner.is_attached {
                tight_comma.get_or_insert(comma.0);
            }
            cells.push((number(scanner)?, scanner.at));
        }
        match tight_comma {
            Some(at) if has_bare_space => at.refuse(
                "This looks like a decimal or thousands comma, in a row separated by spaces. \
                 Write numbers as 1234.5, or put a space after a comma between two values.",
            ),
            _ => Ok(Self(cells)),
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn at(&self) -> Place {
        Place { start: self.0[0].1.start, end: self.0[self.len() - 1].1.end }
    }

    /// Where a column's value stands, or the whole row if it has no such column.
    pub fn cell(&self, column: usize) -> Place {
        self.0.get(column - 1).map_or(self.at(), |cell| cell.1)
    }

    /// A column that the table lacks reads as 0.
    pub fn value(&self, column: usize) -> f64 {
        self.0.get(column - 1).map_or(0.0, |cell| cell.0)
    }

    /// The cell's value, which `is_valid` must accept.
    pub fn checked(&self, column: Column, must_be: &str, is_valid: fn(f64) -> bool) -> Result<f64> {
        let value = self.value(column.0);
        if is_valid(value) {
            return Ok(value);
        }
        let (number, name) = column;
        self.refuse(
            column,
            format!("{name} (column {number}) must be {must_be}, but is {value:?}."),
        )
    }

    pub fn finite(&self, column: Column) -> Result<f64> {
        self.checked(column, "a finite number", f64::is_finite)
    }

    pub fn whole(&self, column: Column) -> Result<u64> {
        let is_whole = |value: f64| value.fract() == 0.0 && (0.0..1e15).contains(&value);
        Ok(self.checked(column, "a whole number from 0", is_whole)? as u64)
    }

    /// A pair of limits, divided by `unit`.
    pub fn range(&self, low: Column, high: Column, unit: f64) -> Result<Range> {
        let lower = self.checked(low, "a number or -Inf", |value| value < f64::INFINITY)?;
        let upper = self.checked(high, "a number or Inf", |value| value > f64::NEG_INFINITY)?;
        if lower > upper {
            return self.refuse(low, format!("{}, {lower}, is above {}, {upper}.", low.1, high.1));
        }
        Ok(Range::new(lower / unit, upper / unit))
    }

    pub fn refuse<T>(&self, column: Column, message: impl Into<String>) -> Result<T> {
        self.cell(column.0).refuse(message)
    }
}

/// The current token as a number.
pub fn number(scanner: &Scanner) -> Result<f64> {
    let found = match scanner.token {
        // MATLAB also takes Fortran's exponent, as in 1d-3.
        Token::Word(word) => {
            match word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse()) {
                Ok(value) => return Ok(value),
                Err(_) => shortened(word),
            }
        }
        _ => scanner.excerpt(scanner.at),
    };
    scanner.at.refuse(format!(
        "Expected a number, but found \"{found}\". Names and arithmetic are not evaluated."
    ))
}
