//! Statements and blocks.

use super::Parser;
use crate::language::lexer::{Kind, ends_statement};
use crate::language::notation::head_length;
use crate::language::source::{Extent, Result};
use crate::language::syntax::{Action, Constant, Expression, Loop, Reference, Role, Statement};
use crate::problem::Sense;

impl<'a> Parser<'a> {
    /// The statements up to the `end` of the block that `opening` began, or of the text.
    pub(super) fn statements(&mut self, opening: Option<Extent>) -> Result<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        loop {
            let token = self.peek();
            if self.take(Kind::SubjectTo) || self.take(Kind::Where) {
                self.in_where = token.kind == Kind::Where;
                self.take(Kind::Colon);
            } else if token.kind == Kind::EndOfText {
                let message = "This block is never closed. Add a line \"end\" after it.";
                return opening.map_or(Ok(statements), |at| Err(at.fault(message)));
            } else if self.word() == "end" && ends_statement(self.ahead(1)) {
                self.advance();
                let message = "This \"end\" closes no \"for\" or \"plot\". Remove it.";
                // An LP file has one as its last word.
                let is_last = self.tokens[self.next..].iter().all(|&rest| ends_statement(rest));
                let is_due = opening.is_some() || is_last && self.vocabulary.infers_variables;
                return is_due.then_some(statements).ok_or_else(|| token.at.fault(message));
            } else if !(self.take(Kind::Break)
                || self.take(Kind::And)
                || self.take_comma_after_heading())
            {
                statements.push(self.statement()?);
            }
        }
    }

    fn take_comma_after_heading(&mut self) -> bool {
        matches!(self.previous().kind, Kind::SubjectTo | Kind::Where) && self.take(Kind::Comma)
    }

    /// The next token in lower case, if it is a name.
    fn word(&self) -> String {
        self.peek().word(self.text)
    }

    fn statement(&mut self) -> Result<Statement<'a>> {
        let start = self.peek().at;
        if self.peek().kind == Kind::For {
            let loops = self.loops()?;
            let at = self.since(start);
            return Ok(Statement { action: Action::Block(self.block(at)?), loops, at });
        }
        if self.word() == "plot" && self.ahead(1).kind == Kind::Quoted {
            return self.plot();
        }
        let mut loops = Vec::new();
        let action = self.action(&mut loops)?;
        loops.append(&mut self.trailing_loops()?);
        let at = self.since(start);
        let may_be_listed = matches!(action, Action::Constrain(_) | Action::Restrict(..))
            || matches!(action, Action::Objective(..) | Action::Abbreviate(_));
        let is_listed = may_be_listed
            && !self.is_decimal_comma(self.next)
            && (self.take(Kind::Comma) || self.take(Kind::And));
        if !is_listed && !ends_statement(self.peek()) {
            return Err(self.expected("the end of the line"));
        }
        Ok(Statement { action, loops, at })
    }

    fn block(&mut self, head: Extent) -> Result<Vec<Statement<'a>>> {
        if !self.take(Kind::Colon) && !ends_statement(self.peek()) {
            return Err(self.expected("the end of the line"));
        }
        self.nested(|parser| parser.statements(Some(head)))
    }

    fn plot(&mut self) -> Result<Statement<'a>> {
        let (keyword, quoted) = (self.advance().at, self.advance().at);
        let at = keyword.to(quoted);
        if self.in_plot {
            return Err(at.fault("The plot before this one is still open. Close it with \"end\"."));
        }
        let title = quoted.of(self.text).trim_matches(['"', '“', '”']).to_owned();
        self.in_plot = true;
        let body = self.block(at)?;
        self.in_plot = false;
        Ok(Statement { action: Action::Plot(title, body), loops: Vec::new(), at })
    }

    /// `loops` gets those that AMPL writes after a name.
    fn action(&mut self, loops: &mut Vec<Loop<'a>>) -> Result<Action<'a>> {
        match self.peek().kind {
            Kind::Param => return self.definitions(Role::Param),
            Kind::Let => return self.definitions(Role::Let),
            _ if self.in_plot => return self.mark(),
            Kind::Var => return self.definitions(Role::Var),
            Kind::Domain(domain) => return self.domain_of_list(domain),
            Kind::Minimize => return self.objective(Sense::Minimize),
            Kind::Maximize => return self.objective(Sense::Maximize),
            _ => {}
        }
        // Two names in a row, or a name and a number, mean nothing else.
        let is_followed =
            matches!(self.ahead(1).kind, Kind::Name | Kind::Number(_) | Kind::OpenParen);
        if self.word() == "known" && is_followed {
            self.advance();
            return self.constraint(true, loops);
        }
        // These words stay free as names: `noise <= 3` is a constraint.
        let word = self.word();
        let is_setting = matches!(word.as_str(), "track" | "findstart" | "maxstep" | "logscale")
            || Constant::ALL.iter().any(|constant| constant.keyword() == word);
        if !is_setting || self.rest_of_statement().any(|token| token.kind.is_comparison()) {
            return self.abbreviation()?.map_or_else(|| self.constraint(false, loops), Ok);
        }
        match word.as_str() {
            "track" | "findstart" if ends_statement(self.ahead(1)) => {
                self.advance();
                Ok(if word == "track" { Action::Track } else { Action::FindStart })
            }
            "maxstep" => Ok(Action::MaxStep(self.entries()?.0)),
            "logscale" => {
                self.advance();
                Ok(Action::LogScale(self.separated(Self::expression)?))
            }
            word => match Constant::ALL.into_iter().find(|constant| constant.keyword() == word) {
                Some(constant) => {
                    self.entries().map(|(entries, at)| Action::Declare(constant, entries, at))
                }
                None => self.constraint(false, loops),
            },
        }
    }

    fn mark(&mut self) -> Result<Action<'a>> {
        if matches!(&*self.spelling_of(self.peek()).to_ascii_lowercase(), "min" | "max") {
            self.tokens[self.next].kind = Kind::Name;
        }
        let label = self.label()?;
        let name = self.name("path, circle, point, series, limit or \"end\"")?;
        Ok(Action::Draw(label, self.call(name)?))
    }

    /// `minimize f`, `minimize Cost: f`, `minimize total cost C = f` or `minimize f(x, y) = f`.
    fn objective(&mut self, sense: Sense) -> Result<Action<'a>> {
        self.advance();
        self.take(Kind::Colon);
        let words = self.rest_of_statement().take_while(|token| token.kind == Kind::Name).count();
        let last_word = self.next + words.saturating_sub(1);
        let head = head_length(&self.tokens[last_word..]);
        let mut name = None;
        if words > 0 && (head.is_some() || self.ahead(words).kind == Kind::Colon) {
            self.next = last_word;
            name = Some(self.name("a name")?).filter(|_| head == Some(1));
            self.next += head.unwrap_or(1);
        }
        let formula = self.expression()?;
        self.objective = Some(formula.as_name().map(|name| name.text.clone()));
        Ok(Action::Objective(sense, name, formula))
    }

    /// The list after a keyword, with None for each `?`.
    fn entries(&mut self) -> Result<(Vec<Option<Expression<'a>>>, Extent)> {
        self.advance();
        if !self.take(Kind::Colon) {
            self.take(Kind::Equals);
        }
        let (first, start) = (self.next, self.peek().at);
        let entries = self.separated(|parser| {
            (!parser.take(Kind::Question)).then(|| parser.expression()).transpose()
        })?;
        // Read as a list, "3,5" would quietly give wrong constants. "3,5,2" can only be a list.
        let doubtful: Vec<_> = (first..self.next).filter(|&i| self.is_decimal_comma(i)).collect();
        if let Some(&comma) = doubtful.first()
            && !doubtful.windows(2).any(|pair| pair[1] == pair[0] + 2)
        {
            return Err(self.decimal_comma(comma));
        }
        Ok((entries, self.since(start)))
    }

    /// `name:` or `name[i, j]:`, if the statement begins so.
    pub(super) fn label(&mut self) -> Result<Option<Box<Reference<'a>>>> {
        if self.peek().kind != Kind::Name {
            return Ok(None);
        }
        let before = self.next;
        let reference = self.reference()?;
        if self.take(Kind::Colon) {
            return Ok(Some(reference));
        }
        self.next = before;
        Ok(None)
    }
}
