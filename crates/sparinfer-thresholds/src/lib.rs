//! The sizes at which one strategy gives way to another. Internal to `sparinfer`.
//!
//! No threshold changes an answer. They stand together so that the property tests can lower them at
//! random, as far as 1, and so reach with twenty triples the paths that are tuned for millions.

macro_rules! thresholds {
    ($($(#[$doc:meta])* $name:ident = $tuned:expr,)*) => {
        #[derive(Clone, Copy, Debug)]
        pub struct Thresholds {
            $($(#[$doc])* pub $name: usize,)*
        }

        impl Thresholds {
            /// Chooses each threshold, given its tuned value. None may be 0.
            pub fn from_tuned(mut choose: impl FnMut(usize) -> usize) -> Self {
                Self { $($name: choose($tuned),)* }
            }
        }
    };
}

impl Default for Thresholds {
    fn default() -> Self {
        Self::from_tuned(|tuned| tuned)
    }
}

thresholds! {
    // The index
    /// Up to this many predicates, trying each table beats a probe of the store with no predicate.
    few_tables = 32,

    // The solver
    /// Past this many clauses on one predicate, reading its objects beats trying each clause.
    few_clauses = 16,
    /// The same where that read is one that the goal would not need otherwise.
    many_clauses = 64,
    /// A goal about a thing with more names than this is tabled, since asking again would be costly.
    few_names = 8,
    /// A goal with more answers than this is tabled too.
    few_answers = 4096,
    /// Past this many answers, a table keeps a set of them beside the list.
    few_to_search = 12,
    /// With this many answers, a table may have nearly all that a clause would give.
    many_known = 4,
    /// A long body goes back to the agenda after this many steps, which bounds the call stack.
    steps_per_task = 32,
    /// How many atoms a depth-first try at a ground goal may read.
    shortcut_steps = 48,
    /// After this many such tries have given up, a relation is left to the tables.
    shortcut_failures = 8,
    /// Past this many combinations of aliases, one end is left open and compared afterwards.
    many_probes = 64,
    /// Past this many probes, a lookup announces them, since one scan may be cheaper.
    hot_probes = 64,
    /// What an inverse that is not kept is taken to hold. Working it out costs a pass over its
    /// inputs, so it only beats a long lookup.
    unknown_inputs = 64,
    /// Past this many combinations of names, a fact's stored triples are found through an index.
    many_spellings = 64,

    // Identity
    /// After this many names have been settled one by one, a pass over all is tried.
    names_before_a_pass = 256,
    /// A rule gives up on a linked name after this many facts that bring it no new partner.
    idle_steps = 32,
    /// Listing this many holders of a key's part costs about as much as reading the values of one.
    listed_per_read = 8,
    /// Following one merge forwards costs about as much as reading this many facts in a round.
    facts_per_merge = 16,
    /// So few facts are always worth following forwards, in place of a new start.
    few_facts = 4096,
    /// A fact with more spellings than this is taken to be affected by a removal that reaches it.
    few_spellings = 16,
    /// Up to this many predicates are probed one by one for the triples about a name.
    few_evidence_predicates = 32,

    // Proofs
    /// After this many rounds of merges, a proof is no longer tried after each.
    rounds_per_try = 4,

    // Plans and cursors
    /// From this many estimated rows on, other orders of a small block are searched.
    rows_worth_a_search = 20_000,
    /// Another order must look this many times cheaper than the greedy one, since estimates err.
    search_margin = 4,
    /// From this many lookups of a pattern on, the reasoner is told of them beforehand.
    many_opens = 128,
    /// Past this many candidates for the object, it is cheaper to read all those of the subject.
    many_objects = 16,
    /// A top-k sort takes in at least this many more rows before it drops the last ones again.
    top_k_batch = 1024,
}
