//! The value of `BNODE`, `UUID` or `STRUUID` in a rule: a hash of the call's site and of the solution.

use oxrdf::{BlankNode, Literal, NamedNode, Term, Variable};
use sha2::{Digest, Sha256};
use spargebra::algebra::{Expression, Function};
use sparinfer_algebra::draws_at_random;
use sparinfer_terms::{Id, Terms};

pub(super) struct Site {
    function: Function,
    hash: Sha256,
}

impl Site {
    pub fn of(call: &Expression) -> Option<Self> {
        let Expression::FunctionCall(function, arguments) = call else { return None };
        let [Expression::Literal(name)] = &arguments[..] else { return None };
        draws_at_random(call).then(|| Self {
            function: function.clone(),
            hash: Sha256::new_with_prefix(name.value()),
        })
    }

    pub fn term<'a>(
        &self,
        solution: impl Iterator<Item = (&'a Variable, Id)>,
        terms: &Terms,
    ) -> Term {
        let mut hash = self.hash.clone();
        for (variable, id) in solution.filter(|(_, id)| id.is_some()) {
            // A name with a space is the translation's own, and may differ from branch to branch.
            if !variable.as_str().contains(' ') {
                hash.update(format!("\n{variable} {}", terms.get(id)));
            }
        }
        let bits = hash.finalize().iter().take(16).fold(0, |bits, &it| bits << 8 | u128::from(it));
        // Version 8 is for a UUID that is made in one's own way.
        let hex = format!("{:032x}", bits & !(0xF << 76 | 3 << 62) | 8 << 76 | 2 << 62);
        let uuid = [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-");
        match self.function {
            Function::Uuid => NamedNode::new_unchecked(format!("urn:uuid:{uuid}")).into(),
            Function::StrUuid => Literal::from(uuid).into(),
            _ => BlankNode::new_from_unique_id(bits | 0xA << 124).into(),
        }
    }
}
