//! What spareval gets wrong or lacks. Once it passes a table, our code for that table can go.

use crate::{by_spareval, cases, check};

fn check_against_spareval(table: &str) {
    check(table);
    let mended = cases(table).filter(|(text, expected)| by_spareval(text) == *expected);
    assert_eq!(
        mended.map(|(text, _)| text).collect::<Vec<_>>(),
        [""; 0],
        "spareval has these right"
    );
}

#[test]
fn numbers() {
    check_against_spareval(
        "0 / 2.5 → 0.0
        10 / 3 * 1.19 → 3.966666666666666666
        1 / 3 * (1 / 3) → 0.111111111111111111
        0.0000000001 * 0.0000000001 → 0.00000000000000000001
        1 / 100000000000000000000 → 0.00000000000000000001
        9223372036854775807 + 1 → 9223372036854775808
        12345678901234567890 - 12345678901234567889 → 1
        4294967296 * 4294967296 * 4294967296 → 79228162514264337593543950336
        52.52000659999999953702 > 50 → true
        12345678901234567890 = 12345678901234567890.0 → true
        ROUND(52.52000659999999953702) → 53.0
        isNumeric('18446744073709551615'^^xsd:unsignedLong) → true
        !12345678901234567890 → false",
    );
}

#[test]
fn comparisons() {
    check_against_spareval(
        "false < true → true
        <urn:a> <= <urn:a> → error
        'NaN'^^xsd:double < 1 → false
        'NaN'^^xsd:double <= 'NaN'^^xsd:double → false
        '2006-08-23'^^xsd:date = '2006-08-23Z'^^xsd:date → error
        'P3D'^^xsd:dayTimeDuration + '2020-01-01'^^xsd:date → '2020-01-04'^^xsd:date",
    );
}

#[test]
fn casts() {
    check_against_spareval(
        r"xsd:integer(' 12\n') → 12
        xsd:decimal(' 1.50 ') → 1.5
        xsd:double(' 1e3') → 1e3
        xsd:boolean(' true ') → true
        xsd:date(' 2020-01-01 ') → '2020-01-01'^^xsd:date
        xsd:double('infinity') → error
        xsd:decimal(1.1e0) → 1.1
        xsd:integer(1e20) → 100000000000000000000
        xsd:string(2.5e9) → '2.5E9'
        xsd:string(1e6) → '1.0E6'
        xsd:string(1.5e-7) → '1.5E-7'
        xsd:int('12') → 12
        xsd:unsignedByte(255.9) → 255
        xsd:unsignedLong('18446744073709551615') → 18446744073709551615
        xsd:anyURI(<urn:a>) → 'urn:a'^^xsd:anyURI
        xsd:token(' a  b ') → 'a b'^^xsd:token
        xsd:dateTimeStamp('2020-01-01T00:00:00Z') → '2020-01-01T00:00:00Z'^^xsd:dateTime",
    );
}

#[test]
fn patterns() {
    check_against_spareval(
        r"REGEX('book', '^[a-z-[aeiou]]+$') → false
        REGEX('e', '[a-z-[a-f-[e]]]') && !REGEX('d', '[a-z-[a-f-[e]]]') → true
        REGEX('abc', '^\\p{IsBasicLatin}+$') → true
        REGEX('é', '\\P{IsLatin-1Supplement}') → false
        REGEX('x-1', '^\\i\\c*$') → true
        REGEX('-', '[+--]') → true
        REGEX('&', '[a&&b]') → true
        REGEX('\r', '.') → false
        REGEX('a', 'a #b', 'x') → false
        REPLACE('12', '([0-9]+)', '$1kg') → '12kg'
        REPLACE('a b', '(.) (.)', '$2_$1') → 'b_a'
        REPLACE('a', '(a)', '$10') → 'a0'
        REPLACE('1', '(.)', '\\$$1') → '$1'
        REPLACE('a/b', '/', '\\\\') → 'a\\b'
        REPLACE('a.b', '.', '$0', 'q') → 'a$0b'
        REPLACE('a', 'a', '$') → error",
    );
}
