//! SWRL rules in Turtle, with their atoms in any order.

use super::beyond_rl::data_range;
use super::terms::{Text, choice, class, constant, fill, property, word};
use proptest::prelude::*;

pub(super) fn swrl_rule() -> Text {
    let (x, y, z, w) = (&word(":x"), &word(":y"), &word(":z"), &word(":w"));
    let end = &word(":x :y");
    let test = &word("equal notEqual lessThan greaterThanOrEqual");
    let second = choice([
        (3, member(end)),
        (3, link(end, &choice([(3, word(":x :y :z")), (1, constant())]))),
        (2, built_in(test, &fill(":y $0", [&choice([(1, x.clone()), (2, word("1 2 'k'"))])]))),
        (
            1,
            fill(
                "[ a swrl:DataRangeAtom ; swrl:dataRange $0 ; swrl:argument1 :y ]",
                [&data_range()],
            ),
        ),
        (1, pair("SameIndividualAtom", x, y)),
    ]);
    // What a built-in computes is bounded, so that no rule goes on without end.
    let computed = choice([
        (2, built_in(&word("lowerCase upperCase abs stringLength"), &fill("$0 :z", [y]))),
        (1, built_in(&word("subtract"), &fill(":y $0 :z", [&word("3")]))),
    ]);
    let body = prop_oneof![
        4 => (link(x, y), second).prop_map(|(a, b)| vec![a, b]),
        1 => (link(x, z), computed.clone()).prop_map(|(a, b)| vec![a, b]),
        1 => (link(x, z), computed, link(w, y)).prop_map(|(a, b, c)| vec![a, b, c]),
    ];
    let body = body.prop_shuffle().prop_map(|atoms| atoms.join(" ")).boxed();
    let head = choice([(4, member(x)), (4, link(x, y)), (1, pair("SameIndividualAtom", x, y))]);
    fill(
        ":x a swrl:Variable . :y a swrl:Variable . :z a swrl:Variable . :w a swrl:Variable . \
         [] a swrl:Imp ; swrl:body ( $0 ) ; swrl:head ( $1 ) .",
        [&body, &head],
    )
}

fn member(of: &Text) -> Text {
    fill("[ a swrl:ClassAtom ; swrl:classPredicate $0 ; swrl:argument1 $1 ]", [&class(), of])
}

fn link(from: &Text, to: &Text) -> Text {
    fill(
        "[ a swrl:$0PropertyAtom ; swrl:propertyPredicate $1 ; swrl:argument1 $2 ; swrl:argument2 $3 ]",
        [&word("Individual Datavalued"), &property(), from, to],
    )
}

fn pair(kind: &'static str, a: &Text, b: &Text) -> Text {
    fill("[ a swrl:$0 ; swrl:argument1 $1 ; swrl:argument2 $2 ]", [&word(kind), a, b])
}

fn built_in(name: &Text, arguments: &Text) -> Text {
    fill(
        "[ a swrl:BuiltinAtom ; swrl:builtin swrlb:$0 ; swrl:arguments ( $1 ) ]",
        [name, arguments],
    )
}
