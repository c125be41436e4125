//! How key values compare: as terms, except that decimals and integers compare by value.

use super::Partition;
use crate::solver::Solver;
use crate::things::Names;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNodeRef, TermRef};
use oxsdatatypes::{Decimal, Integer};
use smallvec::smallvec;
use sparinfer_context::{Key, KeyPart};
use sparinfer_index::Result;
use sparinfer_terms::{Id, Terms};

/// `xsd:integer` and the types derived from it.
pub const INTEGER_TYPES: [NamedNodeRef<'_>; 13] = [
    xsd::INTEGER,
    xsd::LONG,
    xsd::INT,
    xsd::SHORT,
    xsd::BYTE,
    xsd::NON_NEGATIVE_INTEGER,
    xsd::POSITIVE_INTEGER,
    xsd::NON_POSITIVE_INTEGER,
    xsd::NEGATIVE_INTEGER,
    xsd::UNSIGNED_LONG,
    xsd::UNSIGNED_INT,
    xsd::UNSIGNED_SHORT,
    xsd::UNSIGNED_BYTE,
];

/// One term for all the terms that are the same key value.
pub fn canonical(terms: &Terms, value: Id) -> Id {
    // An integer that is short enough for the store to parse is in its shortest form already.
    if let Some(TermRef::Literal(literal)) = value.is_literal().then(|| terms.get(value))
        && literal.datatype() == xsd::INTEGER
        && literal.value().len() < 18
    {
        return value;
    }
    number(terms, value).map_or(value, |digits| {
        let datatype = if digits.contains('.') { xsd::DECIMAL } else { xsd::INTEGER };
        terms.intern(Literal::new_typed_literal(digits, datatype))
    })
}

pub fn is_null(terms: &Terms, part: &KeyPart, value: Id) -> bool {
    part.nulls.iter().any(|&null| {
        null == value || value.is_literal() && canonical(terms, null) == canonical(terms, value)
    })
}

/// A null value that is a name with aliases.
pub(crate) fn aliased_null(keys: &[Key], things: &Partition) -> Option<Id> {
    let mut nulls = keys.iter().flat_map(|key| &key.parts).flat_map(|part| &part.nulls).copied();
    nulls.find(|&null| null.is_name() && things.count_names(null) > 1)
}

/// The terms under which a key value may be stored.
pub(crate) fn spellings(
    solver: &mut Solver,
    terms: &Terms,
    part: &KeyPart,
    value: Id,
) -> Result<Names> {
    let Some(digits) = number(terms, value) else { return Ok(smallvec![value]) };
    let typed = |datatype| terms.intern(Literal::new_typed_literal(&digits, datatype));
    if digits.parse::<Integer>().is_ok() {
        return Ok(smallvec![typed(xsd::INTEGER), typed(xsd::DECIMAL)]);
    } else if digits.contains('.') && digits.parse::<Decimal>().is_ok() {
        return Ok(smallvec![typed(xsd::DECIMAL)]);
    }
    // The store keeps a number that is too long for it as it was written, so only a scan finds all.
    let values =
        solver.all(part.fact(Id::NONE, Id::NONE))?.into_iter().map(|fact| part.split(fact).1);
    let mut found: Names =
        values.filter(|&other| number(terms, other).as_ref() == Some(&digits)).collect();
    found.push(value);
    found.sort_unstable();
    found.dedup();
    Ok(found)
}

/// The shortest way to write a decimal or an integer.
fn number(terms: &Terms, value: Id) -> Option<String> {
    let TermRef::Literal(literal) = value.is_literal().then(|| terms.get(value))? else {
        return None;
    };
    let (text, datatype) = (literal.value(), literal.datatype());
    if datatype == xsd::STRING {
        return None;
    }
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = match unsigned.split_once('.') {
        Some(parts) if datatype == xsd::DECIMAL => parts,
        None if datatype == xsd::DECIMAL || INTEGER_TYPES.contains(&datatype) => (unsigned, ""),
        _ => return None,
    };
    if whole.len() + fraction.len() == 0
        || !whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
    {
        return None;
    }
    let sign = if text.starts_with('-') { "-" } else { "" };
    Some(match (whole.trim_start_matches('0'), fraction.trim_end_matches('0')) {
        ("", "") => "0".to_owned(),
        (whole, "") => format!("{sign}{whole}"),
        ("", fraction) => format!("{sign}0.{fraction}"),
        (whole, fraction) => format!("{sign}{whole}.{fraction}"),
    })
}
