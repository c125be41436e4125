use crate::{by_spareval, check, compile, parse};
use sparinfer_functions::unusable_pattern;

#[test]
fn edges() {
    check(
        r"1 / 0 → error
        1.0 / 0.0 → error
        1e0 / 0 → 'INF'^^xsd:double
        1 / 3 → 0.333333333333333333
        FLOOR(-1.5) → '-2'^^xsd:decimal
        ROUND(-2.5e0) → '-2'^^xsd:double
        ROUND(-2.51) → '-3'^^xsd:decimal
        CEIL(1.1) → 2.0
        ABS(-9223372036854775807 - 1) → 9223372036854775808
        xsd:byte('128') → error
        xsd:integer('1.5') → error
        xsd:positiveInteger(0) → error
        xsd:language('no such') → error
        xsd:string(123456.5e0) → '123456.5'
        SUBSTR('abcde', 0, 3) → 'ab'
        SUBSTR('abcde', 4 / 2, 1.6) → 'bc'
        REPLACE('ab'@en, 'a', '') → 'b'@en
        REGEX('a]', '^[a\\]]+$') && REGEX('-', '[a-]') && REGEX('a_', '^[\\w\\s]+$') → true
        1 / 0 IN () → false
        1 IN (1 / 0, 1) → true
        1 / 0 || true → true",
    );
}

/// Our code for the common cases is there for speed alone.
#[test]
fn string_functions_agree_with_spareval() {
    let values = [
        "'Abé'", "''", "'b'", "'b'@en", "'en-GB'", "'EN'", "'*'", "'Ab'@en", "'b'@fr", "2",
        "<urn:b>",
    ];
    let unary = "STR LANG DATATYPE STRLEN LCASE UCASE isIRI isBLANK isLITERAL YEAR".split(' ');
    let binary =
        "CONCAT CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER LANGMATCHES SUBSTR".split(' ');
    let unary = unary.flat_map(|name| values.map(|a| format!("{name}({a})")));
    let binary =
        binary.flat_map(|name| values.map(|a| values.map(|b| format!("{name}({a}, {b})"))));
    for text in unary.chain(binary.flatten()) {
        let theirs = by_spareval(&text);
        assert_eq!(compile(&text).unwrap().value(|_| None), theirs, "{text}");
    }
}

#[test]
fn a_fault_is_the_call_that_failed() {
    let fault = |text| {
        let mut evaluator = compile(text).unwrap();
        evaluator.value(|_| None);
        evaluator.take_fault().map(|fault| fault.describe(ToString::to_string))
    };
    assert_eq!(fault("UCASE(LCASE(<urn:a>))").unwrap(), "LCASE(<urn:a>) has no value");
    assert_eq!(fault("'a' < <urn:a>").unwrap(), "\"a\" < <urn:a> has no value");
    assert_eq!(fault("!<urn:a>").unwrap(), "<urn:a> is neither true nor false");
    assert!(fault("true = 1").unwrap().ends_with("is false, as a boolean never equals a number"));
    assert_eq!(fault("COALESCE(LCASE(1), 2)"), None);
    assert_eq!(fault("LCASE(?unbound)"), None);
}

#[test]
fn a_pattern_that_cannot_run_says_why() {
    let why = |text| unusable_pattern(&parse(text)).map(|(_, why)| why);
    assert_eq!(why(r"REGEX(?x, '(a)\\1')").unwrap(), "back-references are not supported");
    assert_eq!(why("fn:replace(?x, 'a', '', 'g')").unwrap(), "there is no flag 'g'");
    assert!(why("REGEX(?x, '(?=a)')").unwrap().contains("look-around"));
    assert_eq!(why("REGEX(?x, '(a)+')"), None);
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config { failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_text_makes_a_function_panic(text in r#"([-\[\]^\\${}()*.'" é019eE+]|p\{Is|AND|NOT){0,8}"#) {
        let text = oxrdf::Literal::from(text);
        for call in ["REPLACE('a1', _, _)", "bif:contains('a', STR(_))", "xsd:int(_)", "CONCAT(si:soundex(_), si:metaphone(_))", "xsd:decimal(_) / xsd:double(_)", "STRDT(_, xsd:decimal) * 1.5"] {
            compile(&call.replace('_', &text.to_string())).unwrap().value(|_| None);
        }
    }
}
