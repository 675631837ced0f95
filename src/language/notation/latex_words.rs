//! What each LaTeX command stands for.

use crate::language::functions::Function;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Text(&'static str),
    /// Its own name, as `\sin` does.
    Word,
    Letter(char),
    /// Its argument between these two.
    Around(&'static str, &'static str),
    /// Nothing, and neither does its argument.
    Unseen,
    /// Of the bracket that follows.
    Size,
    Set,
    WideSpace,
    NewLine,
    Fraction,
    Root,
    Underset,
    Series(&'static str),
    Begin,
    End,
}

const GREEK: &str = "alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ eta η theta θ \
    vartheta θ iota ι kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ upsilon υ phi φ \
    varphi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Phi Φ Psi Ψ \
    Omega Ω ell ℓ";

pub fn meaning(command: &str) -> Option<Meaning> {
    use Meaning::*;
    Some(match command {
        "le" | "leq" | "leqslant" | "leqq" | "lt" | "preceq" => Text(" <= "),
        "ge" | "geq" | "geqslant" | "geqq" | "gt" | "succeq" => Text(" >= "),
        "coloneqq" | "triangleq" | "equiv" => Text(" = "),
        "in" => Text(" ∈ "),
        "forall" => Text(" ∀ "),
        "land" | "wedge" => Text(" and "),
        "cdot" => Text("·"),
        "times" | "ast" => Text("*"),
        "div" => Text("/"),
        "infty" => Text(" ∞ "),
        "top" | "intercal" | "prime" => Text("'"),
        "dots" | "ldots" | "cdots" | "dotsc" => Text(" … "),
        "|" | "Vert" | "lVert" | "rVert" => Text("‖"),
        "vert" | "lvert" | "rvert" => Text("|"),
        "{" | "lbrace" => Text("{"),
        "}" | "rbrace" => Text("}"),
        "_" => Text("_"),
        "langle" => Text(" dot("),
        "rangle" => Text(")"),
        "[" | "]" => Text("\n"),
        "," | ";" | ":" | "!" | " " | "(" | ")" | "\n" | "\r" | "$" | "enspace" => Text(" "),
        "displaystyle" | "textstyle" | "limits" | "nolimits" | "nonumber" | "notag" | "rm"
        | "arg" => Text(""),
        "quad" | "qquad" => WideSpace,
        "\\" | "newline" | "cr" => NewLine,
        "left" | "right" | "big" | "Big" | "bigg" | "Bigg" | "bigl" | "bigr" | "Bigl" | "Bigr"
        | "biggl" | "biggr" => Size,
        "text" | "textrm" | "textbf" | "textit" | "mbox" | "operatorname" | "mathop" => {
            Around(" ", " ")
        }
        "mathrm" | "mathbf" | "mathit" | "mathsf" | "boldsymbol" | "bm" | "vec" => Around(" ", ""),
        "abs" => Around(" abs(", ")"),
        "norm" => Around("‖", "‖"),
        "label" | "tag" | "hspace" | "phantom" => Unseen,
        "mathbb" => Set,
        "frac" | "dfrac" | "tfrac" => Fraction,
        "sqrt" => Root,
        "underset" => Underset,
        "sum" => Series("sum"),
        "prod" => Series("prod"),
        "begin" => Begin,
        "end" => End,
        "minimize" | "maximize" | "st" | "argmin" | "argmax" => Word,
        _ if Function::named(command).is_some() => Word,
        _ => {
            let mut words = GREEK.split(' ').skip_while(|word| *word != command);
            Letter(words.nth(1)?.chars().next().filter(|letter| !letter.is_ascii())?)
        }
    })
}
