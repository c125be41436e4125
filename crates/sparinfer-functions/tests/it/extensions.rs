//! The values of the `bif:` functions on dates are those that Virtuoso 7.2.5 gives.

use crate::{check, compile};

#[test]
fn virtuosos_functions() {
    check(
        "bif:concat('a', 1, <urn:x>, 'b'@en) → 'a1urn:xb'
        bif:UPPER('a'@en) → 'A'
        bif:trim('xxaxx', 'x') → 'a'
        bif:rtrim(' a ') → ' a'
        bif:replace('a.a', '.', '$') → 'a$a'
        bif:substring('abc', 2, 10) → 'bc'
        bif:subseq('abcdef', 1, 3) → 'bc'
        bif:left('ab', 5) → 'ab'
        bif:right('abé', 2) → 'bé'
        bif:strstr('éa', 'a') → 1
        bif:strstr('abc', 'x') → error
        bif:mod(7.5, 2) → 1
        bif:mod(1, 0) → error
        bif:power(2, 3) → 8e0
        bif:either(0, 1 / 0, 'b') → 'b'
        bif:datediff('month', '2020-01-31'^^xsd:date, '2020-02-01'^^xsd:date) → 1
        bif:datediff('year', '1990-06-15'^^xsd:date, '2020-03-20'^^xsd:date) → 30
        bif:datediff('day', '2020-01-01T23:00:00'^^xsd:dateTime, '2020-01-02T01:00:00'^^xsd:dateTime) → 1
        bif:datediff('hour', '2020-01-01T23:50:00'^^xsd:dateTime, '2020-01-02T01:00:00'^^xsd:dateTime) → 1
        bif:dateadd('month', 1, '2020-01-31'^^xsd:date) → '2020-03-02'^^xsd:date
        bif:dateadd('hour', 1, '2020-01-31'^^xsd:date) → '2020-01-31T01:00:00'^^xsd:dateTime",
    );
}

#[test]
fn text_search() {
    check(
        r#"bif:contains('The Old Bridge'@en, 'bridge') → true
        bif:contains('Cambridge bridges', 'bridge') → false
        bif:contains('old bridges', "'brid*' AND old") → true
        bif:contains('bridge of stone', '"stone bridge"') → false
        bif:contains('a stone-bridge', '"stone bridge"') → true
        bif:contains('a', 'x AND y OR a') → true
        bif:contains('a b', 'a and not (b or c)') → false
        bif:contains('costs 3.5.', "'5'") → false
        bif:contains(<urn:a>, 'a') → false"#,
    );
}

#[test]
fn matching() {
    check(
        r#"si:editDistance('kitten', 'sitting'@en) → 3
        si:editDistance('é', 'e') → 1
        ROUND(si:jaroWinkler('MARTHA', 'MARHTA') * 1000) → 961e0
        si:jaroWinkler('a', 'b') → 0e0
        si:tokenOverlap('The Old Bridge', 'bridge, old; new') → 0.5e0
        si:tokenOverlap('', '-') → 0e0
        si:soundex('Robert') → 'R163'
        si:soundex('Müller') = si:soundex('Miller') → true
        si:soundex('北京') → error
        si:metaphone('Philips') = si:metaphone('Filips') → true
        si:normalize("  O'Néil-Søren,  STRAßE ５ ") → 'oneil soren strasse 5'
        si:normalize('한국 हिन्दी が') → '한국 हिन्दी が'
        si:normalize(BNODE()) → error"#,
    );
}

#[test]
fn xpaths_functions() {
    check(
        "fn:concat('a', 1) → 'a1'
        fn:substring-after('a b', ' ') → 'b'
        fn:normalize-space(' a  b ') → 'a b'
        fn:not(fn:matches('a', 'B', 'i')) → true
        fn:year-from-date('2020-01-31'^^xsd:date) → 2020",
    );
}

#[test]
fn a_wrong_call_is_named() {
    let error = |text| compile(text).err().unwrap().to_string();
    assert_eq!(error("bif:st_point(1, 2)"), "there is no function <bif:st_point>");
    assert_eq!(error("bif:left('a')"), "bif:left takes 2 arguments, and is given 1");
    assert_eq!(error("fn:substring('a')"), "fn:substring takes 2 to 3 arguments, and is given 1");
    assert!(error("bif:contains(?x, 'old bridge')").contains("join words with AND"));
}
