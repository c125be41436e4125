//! One pass a file. [`rewrite`](crate::rewrite) gives their order.

pub mod choose_views;
pub mod compare_identity;
pub mod drop_implied;
pub mod expand_paths;
pub mod look_up_annotations;
pub mod mark_aliases;
pub mod name_anonymous;
pub mod refuse;
pub mod scope_blank_nodes;
