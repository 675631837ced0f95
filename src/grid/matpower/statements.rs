//! The statements of a case file: a function header, an assignment to each field, and any
//! conversions of units.

use super::conversion::Conversions;
use super::scanner::{Scanner, Token, shortened};
use super::table::{Table, number};
use crate::grid::fault::{Place, Result};

/// Fields that change the optimal power flow in MATPOWER or PowerModels, by what they add.
const UNSUPPORTED: [(&[&str], &str); 7] = [
    (&["A", "l", "u", "z0", "zl", "zu", "user_constraints"], "user-defined constraints"),
    (&["N", "Cw", "H", "fparm"], "user-defined costs"),
    (&["if"], "interface flow limits"),
    (&["reserves", "softlims", "userfcn"], "extensions of the optimal power flow"),
    (&["storage", "switch"], "storage units and switches"),
    (&["dcbus", "dcconv", "dcbranch", "busdc", "convdc", "branchdc"], "DC grids"),
    (&["bus3p", "buslink", "gen3p", "load3p", "line3p", "xfmr3p"], "three-phase elements"),
];

#[derive(Default)]
pub struct Fields {
    pub has_version: bool,
    pub base_mva: Option<f64>,
    pub bus: Option<Table>,
    pub generator: Option<Table>,
    pub branch: Option<Table>,
    pub gencost: Option<Table>,
    pub dcline: Option<Table>,
    /// The names of the other fields.
    pub skipped: Vec<String>,
    /// The columns whose units were converted.
    pub converted: Vec<String>,
}

pub fn read(text: &str) -> Result<Fields> {
    if text.starts_with("MATLAB ") {
        return Place::default().refuse("This is a MAT-file. Write it as an M-file with savecase.");
    }
    if text.chars().take(4).any(|c| c == '\0') {
        return Place::default().refuse(
            "This is not text, or it is UTF-16 that was read as UTF-8. Give the file's bytes.",
        );
    }
    let scanner = &mut Scanner::new(text)?;
    let mut fields = Fields::default();
    skip_separators(scanner)?;
    let prefix = format!("{}.", header(scanner)?);
    let (mut conversions, mut has_ended) = (Conversions::default(), false);
    while skip_separators(scanner)? {
        let (first, start) = (scanner.clone(), scanner.at);
        let word = if let Token::Word(word) = scanner.token { word } else { "" };
        scanner.advance()?;
        match word.strip_prefix(&prefix) {
            None if matches!(word, "end" | "endfunction" | "return") => has_ended = true,
            _ if has_ended => return not_data(scanner, start),
            Some(field) if scanner.take('=')? => fields.assign(field, start, scanner)?,
            _ => {
                *scanner = first;
                conversions.read(scanner, &prefix, &mut fields)?;
            }
        }
        if !matches!(scanner.token, Token::LineEnd | Token::FileEnd | Token::Symbol(';' | ',')) {
            return not_data(scanner, scanner.at);
        }
    }
    Ok(fields)
}

/// False at the end of the file.
fn skip_separators(scanner: &mut Scanner) -> Result<bool> {
    while matches!(scanner.token, Token::LineEnd | Token::Symbol(';' | ',')) {
        scanner.advance()?;
    }
    Ok(scanner.token != Token::FileEnd)
}

/// Passes `function mpc = name`, if it is there, and returns what the result is called.
fn header<'a>(scanner: &mut Scanner<'a>) -> Result<&'a str> {
    if scanner.token != Token::Word("function") {
        return Ok("mpc");
    }
    let start = scanner.at;
    scanner.advance()?;
    let is_list = scanner.take('[')?;
    let Token::Word(result) = scanner.token else { return not_data(scanner, start) };
    scanner.advance()?;
    if is_list && !scanner.take(']')? {
        return start.refuse(
            "This is a version 1 case, which returns separate tables. Convert it to version 2 \
             with MATPOWER's loadcase and savecase.",
        );
    }
    if !(scanner.take('=')? && matches!(scanner.token, Token::Word(_))) {
        return not_data(scanner, start);
    }
    scanner.advance()?;
    if scanner.token == Token::Symbol('(') {
        skip_value(scanner)?;
    }
    Ok(result)
}

pub fn not_data<T>(scanner: &Scanner, start: Place) -> Result<T> {
    start.refuse(format!(
        "\"{}\" is neither plain data, such as \"mpc.bus = [...];\", nor a conversion of whole \
         columns by a factor. MATLAB code is not run, and it may alter the data: run the file in \
         MATPOWER and write it with savecase.",
        scanner.excerpt(start)
    ))
}

impl Fields {
    /// One whose units may be converted.
    pub fn table(&mut self, name: &str) -> Option<&mut Table> {
        match name {
            "bus" => self.bus.as_mut(),
            "gen" => self.generator.as_mut(),
            "branch" => self.branch.as_mut(),
            _ => None,
        }
    }

    /// As in MATLAB, a later assignment replaces an earlier one.
    fn assign(&mut self, field: &str, at: Place, scanner: &mut Scanner) -> Result<()> {
        match field {
            "version" => {
                if !matches!(scanner.token, Token::Quoted("2") | Token::Word("2")) {
                    return scanner.at.refuse("Only version '2' of the case format is read.");
                }
                self.has_version = true;
                scanner.advance()?;
            }
            "baseMVA" => self.base_mva = Some(base_mva(scanner)?),
            "bus" => self.bus = Some(Table::read(scanner)?),
            "gen" => self.generator = Some(Table::read(scanner)?),
            "branch" => self.branch = Some(Table::read(scanner)?),
            "gencost" => self.gencost = Some(Table::read(scanner)?),
            "dcline" => self.dcline = Some(Table::read(scanner)?),
            _ => {
                let (name, root) = (shortened(field), field.split('.').next().unwrap_or(field));
                let has_content = skip_value(scanner)?;
                let unsupported = UNSUPPORTED.iter().find(|(names, _)| names.contains(&root));
                if let Some((_, what)) = unsupported.filter(|_| has_content) {
                    return at.refuse(format!("The field \"{name}\" adds {what}: not supported."));
                }
                self.skipped.push(name);
            }
        }
        Ok(())
    }
}

fn base_mva(scanner: &mut Scanner) -> Result<f64> {
    let is_bracketed = scanner.take('[')?;
    let (at, value) = (scanner.at, number(scanner)?);
    scanner.advance()?;
    if !(value.is_normal() && value > 0.0) || (is_bracketed && !scanner.take(']')?) {
        return at.refuse("baseMVA must be one positive number.");
    }
    Ok(value)
}

/// Passes one word, string or bracketed group. False if it is only brackets.
fn skip_value(scanner: &mut Scanner) -> Result<bool> {
    let start = scanner.at;
    let (mut depth, mut has_content) = (0, false);
    loop {
        match scanner.token {
            Token::Symbol('[' | '{' | '(') => depth += 1,
            Token::Symbol(']' | '}' | ')') if depth > 0 => depth -= 1,
            Token::Word(_) | Token::Quoted(_) => has_content = true,
            // An assignment in here means that a bracket was left open before it.
            Token::FileEnd | Token::Symbol('=') => {
                return start.refuse("This value is not closed.");
            }
            _ if depth == 0 => return start.refuse("Expected a value."),
            _ => {}
        }
        scanner.advance()?;
        let string_goes_on = scanner.is_attached && matches!(scanner.token, Token::Quoted(_));
        if depth == 0 && !string_goes_on {
            return Ok(has_content);
        }
    }
}
