//! No text makes the parser panic, hang or run out of stack.

use std::time::{Duration, Instant};

use safestep::Model;

use crate::{as_printed, examples, parse, values};

/// Far above the real times, so that only a runaway fails on a busy machine.
const PATIENCE: Duration = Duration::from_secs(20);

/// Half the stack that WebAssembly gets.
fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(512 << 10).spawn(test).unwrap().join().unwrap();
}

#[track_caller]
fn assert_refused(lines: &str, phrase: &str) {
    let began = Instant::now();
    let error = Model::parse(&format!("var x = 1\n{lines}")).expect_err(phrase);
    assert!(error.message().contains(phrase), "{error}");
    assert!(began.elapsed() < PATIENCE, "{error}");
}

#[test]
fn long_formulas_need_no_stack() {
    on_small_stack(|| {
        let terms: Vec<_> = (1..=100_000).map(|k| format!("{k}*x")).collect();
        let model = parse(&format!("var x = 1; minimize {}", terms.join(" + ")));
        assert_eq!(values(&model, &[1.0]), [5_000_050_000.0]);
        assert_eq!(model.differentiate(&[1.0]).unwrap().gradient.unwrap(), [5_000_050_000.0]);
    });
}

#[test]
fn nesting_works_up_to_its_limit_and_is_refused_beyond() {
    on_small_stack(|| {
        let forms = [
            ("(", ")"),
            ("-", ""),
            ("1^", ""),
            ("1+2*sin(", ")^1"),
            ("0+1*sum(", ")^1"),
            ("p[", "]"),
        ];
        for (open, close) in forms {
            let nest =
                |n| format!("param p = [1]; minimize {}1{}", open.repeat(n), close.repeat(n));
            parse(&format!("var x = 1; {}", nest(200)));
            assert_refused(&nest(100_000), "levels deep");
        }
        assert_refused(&"for t in 1..1\n".repeat(100_000), "levels deep");
        assert_refused(&format!("let a = {}", "[".repeat(100_000)), "levels deep");
    });
}

#[test]
fn every_limit_is_enforced() {
    assert_refused(&" ".repeat(4_000_000), "bytes");
    assert_refused(&"a".repeat(101), "100 characters");
    assert_refused("var y[1..5000] = 0", "5000 variables");
    assert_refused("x <= k for k in 0..50000", "50000 constraints");
    assert_refused("param p[0..500000] = 0", "500000 entries");
    assert_refused("minimize sum(k*x for k in 1..400000)", "1000000 operations");
    assert_refused("minimize sum(1 for k in -2e9..2e9)", "steps");
    assert_refused("for i in 1..9999, j in 1..9999, k in 1..0; end", "steps");
    assert_refused("for i in 1..9999, j in 1..9999; end", "steps");
    assert_refused("sum(abs(x - k) for k in 1..99) <= 1", "smooth pieces");
    assert_refused(&format!("let a{} = 1", "[1]".repeat(17)), "16 indices");
    let loops: String = (0..17).map(|k| format!(" for i{k} in 1..1")).collect();
    assert_refused(&format!("x <= 1{loops}"), "16 loops");
    assert_refused("for k in 1..21; plot \"a\"; end; end", "20 plots");
    assert_refused("plot \"a\"; series(x for t in 1..0) for k in 1..200000; end", "100000 numbers");
}

#[test]
fn printed_notation_keeps_to_the_limits() {
    on_small_stack(|| {
        let deep = |open: &str, close: &str| {
            format!("minimize {}x{}", open.repeat(50_000), close.repeat(50_000))
        };
        for (open, close) in [
            ("\\frac{1}{", "}"),
            ("\\sqrt{", "}"),
            ("\\left(", "\\right)"),
            ("\\sum_{i=1}^{2} ", ""),
            ("|1 + 2*", "|"),
            ("sin ", ""),
            ("√", ""),
            ("np.array([", "])"),
        ] {
            assert_refused(&deep(open, close), "levels deep");
        }
        assert_refused("let f(t) = f(t) + 1; minimize f(x)", "itself");
        let doubling = (1..40).map(|k| format!("let f{k}(t) = f{0}(t) + f{0}(t + 1)\n", k - 1));
        let doubling: String = doubling.collect();
        assert_refused(&format!("let f0(t) = t\n{doubling}minimize f39(x)"), "more than");
        let square = "param A[1..700, 1..700] = 1\nminimize sum(A*A*A*x)";
        assert_refused(square, "more than");
    });
    let began = Instant::now();
    let many: Vec<_> = (0..100_000).map(|k| format!("v{k}w")).collect();
    let error = Model::parse(&format!("minimize {}", many.join(" + "))).unwrap_err();
    assert!(error.message().contains("5000 variables"), "{error}");
    assert!(Model::parse("minimize x1; x1, ..., x999999999 >= 0").is_err());
    assert!(began.elapsed() < PATIENCE);
}

#[test]
fn mutated_examples_are_read_or_refused() {
    let texts = examples::NAMES.map(|name| examples::text(name).replace("T = 40", "T = 2"));
    let fragments = "( ) [ ] , : ; .. . = <= >= ^ - * / ? # \" \n \r \u{200b} \u{feff} ² ⁻ π \
        𝑥 é \0 0 1 9 0,5 1e308 e inf x t for in end var let param plot abs( max( sum( s.t. noise";
    assert_mutants_are_read_or_refused(&texts, fragments);
}

#[test]
fn mutated_printed_problems_are_read_or_refused() {
    let texts: Vec<String> = as_printed::texts().map(|(_, text, _)| text.to_owned()).collect();
    let fragments = "( ) [ ] { } | \\| ‖ , : ; ... = <= ^ _ ' @ & $ \\ \\\\ \n ₁ ᵀ √ ∈ ∀ 𝑥 0 9 x xy i e \
        and where integer \\frac \\sum_ \\text{ \\begin{ \\end{ \\left np. norm( f(x) /* min";
    assert_mutants_are_read_or_refused(&texts, fragments);
}

fn assert_mutants_are_read_or_refused(texts: &[String], fragments: &str) {
    let fragments: Vec<_> = fragments.split(' ').collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..20_000 {
        let mut text: Vec<char> = texts[random.usize(..texts.len())].chars().collect();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..=text.len());
            let length = [0, 0, 1, 2, 9, 999][random.usize(..6)];
            let fragment = fragments[random.usize(..fragments.len())];
            let padding = if random.bool() { " " } else { "" };
            let inserted = format!("{padding}{fragment}{padding}").repeat(random.usize(..3));
            text.splice(start..text.len().min(start + length), inserted.chars());
        }
        let text: String = text.into_iter().collect();
        let began = Instant::now();
        match Model::parse(&text) {
            Ok(model) => {
                model.differentiate(model.problem().start()).unwrap();
                accepted += 1;
            }
            Err(error) => {
                let span = error.span().unwrap();
                assert!(
                    span.start <= span.end && span.end <= text.encode_utf16().count(),
                    "{text}"
                );
            }
        }
        assert!(began.elapsed() < PATIENCE, "{text}");
    }
    assert!(accepted > 1000, "{accepted}");
}
