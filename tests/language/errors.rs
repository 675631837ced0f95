//! Each fault is marked where it is, with a remedy.

use safestep::Model;

/// The text marks the expected span with « and ».
#[track_caller]
fn assert_fault(marked: &str, phrase: &str) {
    let text = marked.replace(['«', '»'], "");
    let error = Model::parse(&text).err().unwrap_or_else(|| panic!("accepted: {text}"));
    let span = error.span().unwrap();
    let mut units: Vec<u16> = text.encode_utf16().collect();
    units.insert(span.end, '»' as u16);
    units.insert(span.start, '«' as u16);
    assert_eq!(String::from_utf16(&units).unwrap(), marked, "{error}");
    assert!(error.message().contains(phrase), "{marked}: {error}");
}

#[track_caller]
fn assert_faults(cases: &[(&str, &str)]) {
    for (lines, phrase) in cases {
        assert_fault(&format!("var x = 1; var speed = 2; param p = [1, 2]\n{lines}"), phrase);
    }
}

#[test]
fn lines_and_columns_count_as_an_editor_does() {
    for (text, line, column) in
        [("\u{feff}var `", 1, 5), ("var x = 1\r\n\r\nvar 𝑦 = `", 3, 9), ("#\r#\n\t`", 3, 2)]
    {
        let span = Model::parse(text).unwrap_err().span().unwrap();
        assert_eq!((span.line, span.column), (line, column));
    }
}

#[test]
fn slips_of_the_pen() {
    assert_faults(&[
        ("minimize «sped»", "Did you mean \"speed\""),
        ("minimize «sqr»(x)", "Did you mean \"sqrt\""),
        ("«minimze» x", "Did you mean \"minimize\""),
        ("«subjet» to", "Did you mean \"subject to\""),
        ("minimize «xspeed»", "x*speed"),
        ("minimize 1/«2x»", "two ways"),
        ("minimize «(»x + 1\nsubject to", "never closed"),
        ("«(»x + 1 <= 2", "never closed"),
        ("minimize x«)»", "end of the line"),
        ("minimize x «+»\nsubject to", "after \"+\""),
        ("minimize «1.2.3»", "not a number"),
        ("minimize x /«/» why", "comment"),
        ("0 <= x «>=» 1", "one way"),
    ]);
}

#[test]
fn printed_notation() {
    assert_faults(&[
        ("minimize «log3»(x)", "\"log3\". To define it"),
        ("minimize «floor»(x)", "jumps"),
        ("minimize \\frac{x}«{»2", "never closed"),
        ("minimize «\\foo» x", "LaTeX command"),
        ("minimize «|»x", "never closed"),
    ]);
}

#[test]
fn decimal_commas() {
    assert_faults(&[
        ("var y = «0,9»", "0.9"),
        ("x <= «1,5»", "1.5"),
        ("minimize («0,5»*x)", "0.5"),
        ("var y = 1 in [«0,5», 2]", "0.5"),
        ("minimize «sin(0,5)»", "point"),
        ("minimize x; x <= 2; lipschitz «3,5»", "3.5"),
    ]);
    crate::parse("var x = 1 in [0,2]; minimize x; x <= 2; x <= 3; lipschitz 1,2,3");
}

#[test]
fn problems_that_cannot_be_explored() {
    assert_faults(&[
        ("minimize x; «x*speed = 3»", "eliminate"),
        ("minimize x; «sped» = 3", "Did you mean \"speed\""),
        ("x*«max(x, 1)» <= 2", "corners"),
        ("«abs(x)» >= 1", "one of several"),
        ("x <= «max(speed, 1)»", "one of several"),
        ("«x <= inf»", "leave it out"),
        ("minimize «x/0»", "zero"),
        ("minimize x + «sqrt(-1)»", "no real value"),
        ("minimize x + «exp(1000)»", "too large"),
        ("minimize «(-2)^x»", "base"),
    ]);
}

#[test]
fn declarations() {
    assert_fault("«»", "no variable");
    assert_fault("var x = 1«»\n", "no objective");
    assert_faults(&[
        ("var y = «3» in [0, 1]; minimize x", "outside its bounds"),
        ("var y = 0 in [«1, 0»]; minimize x", "above its upper"),
        ("var y = «x»", "cannot depend"),
        ("var «x» = 2", "already defined"),
        ("var «in» = 2", "keyword"),
        ("minimize «y»; var y = 1", "Move its definition"),
        ("minimize x; «maximize x»", "already an objective"),
        ("lipschitz «-1»", "not negative"),
        ("noise 1; noise «2»", "twice"),
        ("minimize x; smoothness «1, 2»", "needs 1"),
    ]);
}

#[test]
fn indices_loops_and_plots() {
    assert_faults(&[
        ("minimize «p[0]»", "from p[1] to p[2]"),
        ("minimize «p»", "Pick an entry"),
        ("minimize «x[1]»", "no index"),
        ("minimize p[«1/2»]", "whole number"),
        ("minimize p[«x»]", "cannot depend"),
        ("minimize sum(1 for «x» in 1..2)", "already in use"),
        ("var y[«1..2»] = [1, 2]", "leave this range out"),
        ("«for t in 1..2»\nx <= t", "never closed"),
        ("for t in 1..2\nlet d = t\nend\nminimize «d»", "ends with its block"),
        ("«end»", "closes no"),
        ("«plot» x", "title"),
        ("plot \"a\"; «circel»(0, 0, 1); end", "Did you mean \"circle\""),
        ("plot \"a\"; «path»(x, x); end", "for t in"),
        ("plot \"a\"; point(x, x); «limit»(1); end", "of its own"),
    ]);
}
