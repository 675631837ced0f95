//! The statements with which MATPOWER's feeders convert their units: names for columns, named
//! numbers, and whole columns times a number. They are read as data, and nothing is run.

use std::collections::BTreeMap;

use super::scanner::{Scanner, Token, shortened};
use super::statements::{Fields, not_data};
use crate::grid::fault::Result;

/// Each may cost a pass over a table.
const MOST_STATEMENTS: usize = 200;
const MOST_PIECES: usize = 200;

/// What MATPOWER's index functions return, in order: runs of names, each with its first value.
const INDEX_FUNCTIONS: [(&str, &[(&str, u8)]); 3] = [
    (
        "idx_bus",
        &[
            ("PQ PV REF NONE", 1),
            ("BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN", 1),
            ("LAM_P LAM_Q MU_VMAX MU_VMIN", 14),
        ],
    ),
    (
        "idx_brch",
        &[
            ("F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS", 1),
            ("PF QF PT QT MU_SF MU_ST", 14),
            ("ANGMIN ANGMAX", 12),
            ("MU_ANGMIN MU_ANGMAX", 20),
        ],
    ),
    (
        "idx_gen",
        &[
            ("GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN", 1),
            ("MU_PMAX MU_PMIN MU_QMAX MU_QMIN", 22),
            ("PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF", 11),
        ],
    ),
];

fn constants<'a>(runs: &[(&'a str, u8)]) -> impl Iterator<Item = (&'a str, f64)> {
    runs.iter().flat_map(|&(names, first)| names.split(' ').zip((first..).map(f64::from)))
}

#[derive(Default)]
pub struct Conversions<'a> {
    numbers: BTreeMap<&'a str, f64>,
    statements: usize,
}

impl<'a> Conversions<'a> {
    /// Reads the statement that begins at the scanner, and applies it to the fields.
    pub fn read(
        &mut self,
        scanner: &mut Scanner<'a>,
        prefix: &str,
        fields: &mut Fields,
    ) -> Result<()> {
        let start = scanner.at;
        self.statements += 1;
        if self.statements > MOST_STATEMENTS {
            return start
                .refuse(format!("At most {MOST_STATEMENTS} statements may convert units."));
        }
        let Some(pieces) = pieces(scanner) else { return not_data(scanner, start) };
        let mut statement = Statement { rest: &pieces, numbers: &mut self.numbers, prefix, fields };
        match statement.apply() {
            Ok(()) => Ok(()),
            Err(Flaw::Code) => not_data(scanner, start),
            Err(Flaw::Other(message)) => start.refuse(message),
        }
    }
}

/// The names, numbers and signs up to the end of the statement. `None` if it holds anything else.
fn pieces<'a>(scanner: &mut Scanner<'a>) -> Option<Vec<&'a str>> {
    let (mut pieces, mut depth) = (Vec::new(), 0);
    while pieces.len() < MOST_PIECES {
        match scanner.token {
            Token::LineEnd | Token::FileEnd | Token::Symbol(';') => return Some(pieces),
            Token::Symbol(',') if depth == 0 => return Some(pieces),
            Token::Symbol(symbol) => {
                depth += i32::from("([".contains(symbol)) - i32::from(")]".contains(symbol));
                pieces.push(
                    ["=", ",", "(", ")", "[", "]"].into_iter().find(|s| s.starts_with(symbol))?,
                );
            }
            Token::Word(mut word) => {
                while !word.is_empty() && pieces.len() < MOST_PIECES {
                    let piece;
                    (piece, word) = word.split_at(first_piece(word)?);
                    // Beside a single number, ".*" is "*".
                    pieces.extend(Some(piece).filter(|&piece| piece != "."));
                }
            }
            Token::Quoted(_) => return None,
        }
        scanner.advance().ok()?;
    }
    None
}

/// The length of the name, number or sign with which a word begins.
fn first_piece(word: &str) -> Option<usize> {
    let bytes = word.as_bytes();
    let is_number = !bytes[0].is_ascii_alphabetic();
    let belongs = |&k: &usize| match bytes[k] {
        b'.' => !matches!(bytes.get(k + 1), Some(b'*' | b'/' | b'^')),
        b'+' | b'-' => is_number && k > 0 && bytes[k - 1].eq_ignore_ascii_case(&b'e'),
        byte => byte.is_ascii_alphanumeric() || byte == b'_',
    };
    bytes[0].is_ascii().then(|| (0..bytes.len()).take_while(belongs).count().max(1))
}

enum Flaw {
    /// It is no conversion of units.
    Code,
    Other(String),
}

type Read<T> = std::result::Result<T, Flaw>;

/// A number, or whole columns of a table times that number.
struct Term<'a> {
    factor: f64,
    columns: Option<(&'a str, Vec<usize>)>,
}

impl Term<'_> {
    fn of(factor: f64) -> Self {
        Self { factor, columns: None }
    }

    fn number(self) -> Read<f64> {
        if self.columns.is_none() { Ok(self.factor) } else { Err(Flaw::Code) }
    }
}

struct Statement<'a, 'b> {
    rest: &'b [&'a str],
    numbers: &'b mut BTreeMap<&'a str, f64>,
    prefix: &'b str,
    fields: &'b mut Fields,
}

impl<'a> Statement<'a, '_> {
    fn apply(&mut self) -> Read<()> {
        let is_name = |name: &str| {
            name.starts_with(|c: char| c.is_ascii_alphabetic())
                && !name.contains('.')
                && self.prefix.strip_suffix('.') != Some(name)
        };
        match *self.rest {
            ["define_constants"] => {
                for (_, runs) in INDEX_FUNCTIONS {
                    self.numbers.extend(constants(runs));
                }
            }
            ["[", ref names @ .., "]", "=", function]
            | ["[", ref names @ .., "]", "=", function, "(", ")"] => {
                let names = names.iter().copied().filter(|&name| name != ",");
                let known = INDEX_FUNCTIONS.iter().find(|(name, _)| *name == function);
                let are_names = names.clone().all(|name| is_name(name) || name == "~");
                let (_, runs) = known.filter(|_| are_names).ok_or(Flaw::Code)?;
                self.numbers.extend(names.zip(constants(runs).map(|(_, value)| value)));
            }
            [name, "=", ..] if is_name(name) => {
                self.rest = &self.rest[2..];
                let value = self.whole_rest()?.number()?;
                self.numbers.insert(name, value);
            }
            [table, "(", ":", ..] => return self.scale_columns(table),
            _ => return Err(Flaw::Code),
        }
        Ok(())
    }

    fn scale_columns(&mut self, name: &str) -> Read<()> {
        let (table, targets) = self.operand()?.columns.ok_or(Flaw::Code)?;
        self.expect("=")?;
        let Term { factor, columns } = self.whole_rest()?;
        let (_, sources) = columns.filter(|(source, _)| *source == table).ok_or(Flaw::Code)?;
        if sources.len() != targets.len() {
            return Err(Flaw::Other("The two sides have different numbers of columns.".into()));
        }
        self.fields.table(table).ok_or(Flaw::Code)?.scale(&targets, &sources, factor);
        let columns: Vec<String> = targets.iter().map(usize::to_string).collect();
        self.fields.converted.push(format!("{}(:, [{}])", shortened(name), columns.join(" ")));
        Ok(())
    }

    fn whole_rest(&mut self) -> Read<Term<'a>> {
        let term = self.sum()?;
        if !self.rest.is_empty() {
            return Err(Flaw::Code);
        }
        if !term.factor.is_finite() {
            return Err(Flaw::Other("This gives no finite number. Is a base 0?".into()));
        }
        Ok(term)
    }

    fn sum(&mut self) -> Read<Term<'a>> {
        let mut sum = self.product()?;
        while let Some(sign) = self.sign() {
            sum = Term::of(sum.number()? + sign * self.product()?.number()?);
        }
        Ok(sum)
    }

    fn product(&mut self) -> Read<Term<'a>> {
        let mut product = self.power()?;
        loop {
            if self.take("/") {
                product.factor /= self.power()?.number()?;
            } else if self.take("*") {
                let Term { factor, columns } = self.power()?;
                if columns.is_some() && product.columns.is_some() {
                    return Err(Flaw::Code);
                }
                product =
                    Term { factor: product.factor * factor, columns: columns.or(product.columns) };
            } else {
                return Ok(product);
            }
        }
    }

    /// As in MATLAB, -2^2 is -4 and 2^3^2 is 64.
    fn power(&mut self) -> Read<Term<'a>> {
        let sign = self.sign().unwrap_or(1.0);
        let mut power = self.operand()?;
        while self.take("^") {
            let exponent = self.sign().unwrap_or(1.0) * self.operand()?.number()?;
            power = Term::of(libm::pow(power.number()?, exponent));
        }
        Ok(Term { factor: sign * power.factor, ..power })
    }

    fn operand(&mut self) -> Read<Term<'a>> {
        let (&piece, rest) = self.rest.split_first().ok_or(Flaw::Code)?;
        self.rest = rest;
        if let Some(field) = piece.strip_prefix(self.prefix) {
            return self.field(field);
        }
        let function: fn(f64) -> f64 = match (piece, self.numbers.get(piece)) {
            ("(", _) => return self.sum().and_then(|term| self.expect(")").map(|()| term)),
            ("~", _) => return Err(Flaw::Code),
            (_, Some(&value)) => return Ok(Term::of(value)),
            ("pi", _) => return Ok(Term::of(std::f64::consts::PI)),
            ("sqrt", _) => f64::sqrt,
            ("sin", _) => libm::sin,
            ("cos", _) => libm::cos,
            ("tan", _) => libm::tan,
            ("asin", _) => libm::asin,
            ("acos", _) => libm::acos,
            ("atan", _) => libm::atan,
            _ => return piece.parse().map(Term::of).map_err(|_| self.unknown(piece)),
        };
        self.expect("(")?;
        let argument = self.sum()?.number()?;
        self.expect(")").map(|()| Term::of(function(argument)))
    }

    fn unknown(&self, piece: &str) -> Flaw {
        if piece.starts_with(char::is_alphabetic) && self.rest.first() != Some(&"(") {
            Flaw::Other(format!("\"{}\" is not defined above this line.", shortened(piece)))
        } else {
            Flaw::Code
        }
    }

    /// baseMVA, one cell of a table, or whole columns.
    fn field(&mut self, name: &'a str) -> Read<Term<'a>> {
        let missing = || Flaw::Other(format!("There is no {} above this line.", shortened(name)));
        if name == "baseMVA" {
            return self.fields.base_mva.map(Term::of).ok_or_else(missing);
        }
        if !["bus", "gen", "branch"].contains(&name) {
            return Err(Flaw::Code);
        }
        let [height, width] = self.fields.table(name).ok_or_else(missing)?.shape();
        self.expect("(")?;
        let row = if self.take(":") { None } else { Some(self.index("row", height)?) };
        self.expect(",")?;
        let is_list = self.take("[");
        let mut columns = vec![self.index("column", width)?];
        while is_list && !self.take("]") {
            self.take(",");
            columns.push(self.index("column", width)?);
        }
        self.expect(")")?;
        match (row, &columns[..], self.fields.table(name)) {
            (None, ..) => Ok(Term { factor: 1.0, columns: Some((name, columns)) }),
            (Some(row), &[column], Some(table)) => Ok(Term::of(table.rows[row - 1].value(column))),
            _ => Err(Flaw::Code),
        }
    }

    fn index(&mut self, noun: &str, most: usize) -> Read<usize> {
        let index = self.operand()?.number()?;
        if index.fract() == 0.0 && (1.0..=most as f64).contains(&index) {
            return Ok(index as usize);
        }
        Err(Flaw::Other(format!("The table has no {noun} {index}.")))
    }

    fn sign(&mut self) -> Option<f64> {
        if self.take("-") { Some(-1.0) } else { self.take("+").then_some(1.0) }
    }

    fn take(&mut self, piece: &str) -> bool {
        let found = self.rest.first() == Some(&piece);
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    fn expect(&mut self, piece: &str) -> Read<()> {
        if self.take(piece) { Ok(()) } else { Err(Flaw::Code) }
    }
}
