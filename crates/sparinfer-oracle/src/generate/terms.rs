//! The vocabulary, and the two ways to put texts together.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::Union;

pub type Text = BoxedStrategy<String>;

/// One of the words of a text. Repeating a word makes it likelier.
pub fn word(words: &'static str) -> Text {
    select(words.split(' ').collect::<Vec<_>>()).prop_map(String::from).boxed()
}

/// One of several weighted choices. Shrinking moves towards the first.
pub fn choice<const N: usize>(choices: [(u32, Text); N]) -> Text {
    Union::new_weighted(choices.into()).boxed()
}

/// A template with `$0`, `$1` … replaced. A hole used twice gets the same text twice.
pub fn fill<const N: usize>(template: &'static str, holes: [&Text; N]) -> Text {
    let replace = |text: String, (n, hole): (usize, &String)| text.replace(&format!("${n}"), hole);
    holes
        .map(Text::clone)
        .prop_map(move |holes| holes.iter().enumerate().fold(template.into(), replace))
        .boxed()
}

pub fn individual() -> Text {
    word(":a :b :c :d :e")
}

pub fn literal() -> Text {
    word("'k' 'k' 'k' 'm' 'K' 1 1 2 1.0")
}

pub fn class() -> Text {
    word(":A :B :C")
}

pub fn property() -> Text {
    word(":p :q :r")
}

pub fn graph() -> Text {
    word(":g :h")
}

/// Mostly an individual; at times a literal or a class.
pub fn constant() -> Text {
    choice([(10, individual()), (4, literal()), (1, class())])
}
