//! Formulas, from the loosest binding to the tightest.

use super::Parser;
use crate::language::functions::built_in_constant;
use crate::language::lexer::{Kind, Token};
use crate::language::source::Result;
use crate::language::subscript::is_symbol;
use crate::language::syntax::{Expression, Form, Operator};

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Result<Expression<'a>> {
        let first = self.product()?;
        let mut rest = Vec::new();
        loop {
            let operator = match self.peek().kind {
                Kind::Plus => Operator::Add,
                Kind::Minus => Operator::Subtract,
                _ => return Ok(chain(first, rest)),
            };
            self.advance();
            rest.push((operator, self.product()?));
        }
    }

    pub(super) fn product(&mut self) -> Result<Expression<'a>> {
        let first = self.factor()?;
        let mut rest: Vec<(Operator, Expression)> = Vec::new();
        loop {
            let operator = match self.peek().kind {
                Kind::Times => Operator::Multiply,
                Kind::Dot => Operator::Dot,
                Kind::Entrywise => Operator::Entrywise,
                Kind::Divide => Operator::Divide,
                _ if !self.implies_product() => return Ok(chain(first, rest)),
                _ => {
                    if matches!(rest.last(), Some((Operator::Divide, _))) {
                        self.allow_after_division()?;
                    }
                    rest.push((Operator::Multiply, self.factor()?));
                    continue;
                }
            };
            self.advance();
            rest.push((operator, self.factor()?));
        }
    }

    /// Whether the next factor follows without a sign, as in `2x`, `x²y` or `(a + b)(a - b)`.
    pub(super) fn implies_product(&self) -> bool {
        let (left, right) = (self.previous(), self.peek());
        let opens_factor = match right.kind {
            Kind::Name => left.kind != Kind::Name || self.is_factor(left) && self.is_factor(right),
            Kind::OpenParen => left.kind != Kind::Name || self.is_factor(left),
            Kind::Bar | Kind::DoubleBar => !self.in_bars,
            Kind::OpenBracket => matches!(left.kind, Kind::Number(_) | Kind::Prime),
            _ => false,
        };
        opens_factor && !self.on_new_line()
    }

    /// Two words in a row are more likely prose than a product.
    fn is_factor(&self, name: Token) -> bool {
        let name = self.spelling_of(name);
        is_symbol(&name)
            || built_in_constant(&name).is_some()
            || self.vocabulary.is_defined(&name)
            || self.vocabulary.is_function(&name)
    }

    /// `1/2 x` is half of x. Other products after a division may be meant as its divisor.
    fn allow_after_division(&mut self) -> Result<()> {
        let [dividend, _, divisor] = [3, 2, 1].map(|back| self.tokens[self.next - back]);
        match (dividend.kind, divisor.kind) {
            (Kind::Number(a), Kind::Number(b)) if !divisor.touches(self.peek()) => {
                self.notes.add(|| format!("{a}/{b} is read as a factor of what follows it."));
                Ok(())
            }
            _ => Err(self.ambiguous_product("1/2x", "(1/2)*x", "1/(2*x)")),
        }
    }

    pub(super) fn factor(&mut self) -> Result<Expression<'a>> {
        self.nested(|parser| {
            let sign = parser.peek();
            if !(parser.take(Kind::Minus) || parser.take(Kind::Plus)) {
                return parser.power();
            }
            let operand = parser.factor()?;
            let is_minus = sign.kind == Kind::Minus;
            let form = if is_minus { Form::Negation(Box::new(operand)) } else { operand.form };
            Ok(Expression { form, at: parser.since(sign.at) })
        })
    }

    fn power(&mut self) -> Result<Expression<'a>> {
        let mut base = self.operand()?;
        if self.take(Kind::Prime) {
            base = Expression { at: self.since(base.at), form: Form::Transpose(Box::new(base)) };
        }
        let exponent = match self.peek().kind {
            Kind::Superscript(value) => {
                Expression { form: Form::Number(value), at: self.advance().at }
            }
            Kind::Caret => {
                self.advance();
                let first = self.peek();
                let exponent = self.factor()?;
                if self.implies_product() && self.previous().touches(self.peek()) {
                    self.allow_after_exponent(&base, first)?;
                }
                exponent
            }
            _ => return Ok(base),
        };
        Ok(chain(base, vec![(Operator::Power, exponent)]))
    }

    /// `x^2y` is x² times y. In `e^2x` and `x^ny`, the product may be meant as the exponent.
    fn allow_after_exponent(&mut self, base: &Expression, first: Token) -> Result<()> {
        let is_constant = matches!(base.form, Form::Number(_))
            || base.as_name().is_some_and(|name| name.text == "e");
        match (first.kind, self.previous().kind) {
            (Kind::OpenParen, Kind::CloseParen) => Ok(()),
            (Kind::Number(n), Kind::Number(_)) if !is_constant => {
                let power = self.since(base.at).excerpt(self.text);
                self.notes.add(|| format!("In {power}, the exponent is {n} alone."));
                Ok(())
            }
            _ => Err(self.ambiguous_product("a^2x", "a^2*x", "a^(2*x)")),
        }
    }
}

pub fn chain<'a>(
    first: Expression<'a>,
    mut rest: Vec<(Operator, Expression<'a>)>,
) -> Expression<'a> {
    let Some((_, last)) = rest.last() else { return first };
    let at = first.at.to(last.at);
    rest.shrink_to_fit();
    Expression { form: Form::Chain(Box::new(first), rest), at }
}
