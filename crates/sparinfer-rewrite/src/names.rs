//! New variables that clash with none of the query's.

use hashbrown::{HashMap, HashSet};
use spargebra::Query;
use spargebra::term::Variable;
use sparinfer_algebra::{edit_variables, query_pattern_mut};

pub struct Names {
    taken: HashSet<Variable>,
    last_numbers: HashMap<String, usize>,
}

impl Names {
    pub fn of(query: &mut Query) -> Self {
        let mut taken = HashSet::new();
        edit_variables(query_pattern_mut(query), &mut |variable| {
            if !taken.contains(variable) {
                taken.insert(variable.clone());
            }
        });
        Self { taken, last_numbers: HashMap::new() }
    }

    /// `?stem1`, then `?stem2`, and so on.
    pub fn fresh(&mut self, stem: &str) -> Variable {
        let number = self.last_numbers.entry_ref(stem).or_default();
        let gap = if stem.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
        loop {
            *number += 1;
            let variable = Variable::new_unchecked(format!("{stem}{gap}{number}"));
            if self.taken.insert(variable.clone()) {
                return variable;
            }
        }
    }
}
