//! `FILTER` and `BIND` in users' rules.

use super::Comparisons;
use super::new_terms::Site;
use crate::prepared_expression::PreparedExpression;
use crate::program::Bindings;
use crate::things::Things;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use oxrdf::{Literal, Term, Variable};
use spargebra::algebra::{Expression, Function};
use sparinfer_algebra::{edit_expression, operands_mut};
use sparinfer_context::{Arg, Condition, Formula, Rule};
use sparinfer_functions::CustomFunctions;
use sparinfer_index::{Error, Reader, Result};
use sparinfer_terms::Id;
use sparinfer_terms::vocab::SAME_AS;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// A value computed from a computed value, this many times over, may be part of an endless series.
const DEEP: u32 = 16;
/// How many bytes of such values one query may compute, each counting at least [`VALUE_BYTES`].
const INVENTED_BYTES: usize = 64_000_000;
const VALUE_BYTES: usize = 64;

#[derive(Default)]
pub(crate) struct Conditions {
    prepared: HashMap<*const Formula, Prepared>,
    /// How many computations in a row it took to first reach a value.
    depths: HashMap<Id, u32>,
    invented: usize,
    pub comparisons: Rc<Comparisons>,
    /// Set while looking for what may have held before some names merged. A formula may then have
    /// seen another name than it does now. Such a `FILTER` is taken to have passed, and such a `BIND`
    /// sets this to true, since its value is lost.
    pub in_hindsight: Option<bool>,
    /// Whether a formula has been given a name, other than to decide on a link.
    pub has_computed_from_names: bool,
}

struct Prepared {
    /// Keeps the address that is the key from being used again.
    _formula: Arc<Formula>,
    evaluator: PreparedExpression,
    /// The IRIs that the formula compares with, which follow its variables as inputs.
    compared: Vec<Id>,
    /// The calls that make new terms, which come last among its inputs.
    sites: Vec<Site>,
    /// Its number among the [`Comparisons`], if it is one.
    comparison: Option<u32>,
}

impl Conditions {
    pub fn sharing(comparisons: &Rc<Comparisons>) -> Rc<RefCell<Self>> {
        Rc::new(RefCell::new(Self { comparisons: Rc::clone(comparisons), ..Self::default() }))
    }

    /// Whether a condition holds. It may bind a variable.
    pub fn check(
        &mut self,
        condition: &Condition,
        rule: Option<&Rule>,
        bindings: &mut Bindings,
        things: &dyn Things,
        stored: &Reader,
        custom: &CustomFunctions,
    ) -> Result<bool> {
        let bind = |arg: Arg, value: Id, bindings: &mut Bindings| match arg {
            Arg::Var(variable) if bindings[variable].is_none() => {
                bindings[variable] = value;
                true
            }
            _ => arg.value(bindings) == value,
        };
        if let Some(has_lost_a_value) = &mut self.in_hindsight
            && let Condition::Filter(formula) | Condition::Bind { formula, .. } = condition
            && formula.inputs.iter().any(|&(_, at)| things.most_names([bindings[at]; 3]) > 1)
        {
            let is_filter = matches!(condition, Condition::Filter(_));
            *has_lost_a_value |= !is_filter;
            return Ok(is_filter);
        }
        if let Condition::Filter(formula) | Condition::Bind { formula, .. } = condition {
            let decides_on_a_link = matches!(condition, Condition::Filter(_))
                && rule.is_some_and(|rule| rule.head[1] == Arg::Const(SAME_AS));
            self.has_computed_from_names |=
                !decides_on_a_link && formula.inputs.iter().any(|&(_, at)| bindings[at].is_name());
        }
        match condition {
            Condition::Layer { .. } | Condition::Nested(_) | Condition::Proper(_) => {
                unreachable!("these need the solver, which checks them itself")
            }
            Condition::Among(variable, values) => {
                Ok(values.binary_search(&bindings[*variable]).is_ok())
            }
            Condition::Same(a, b) => {
                let thing = a.value(bindings).min(b.value(bindings));
                Ok(thing.is_name() && bind(*a, thing, bindings) && bind(*b, thing, bindings))
            }
            Condition::Filter(formula) => Ok(self
                .value(formula, true, bindings, things, stored, custom)?
                == Some(Literal::from(true).into())),
            Condition::Bind { variable, formula, needed } => {
                let Some(term) = self.value(formula, false, bindings, things, stored, custom)?
                else {
                    return Ok(!needed);
                };
                let depth = formula
                    .inputs
                    .iter()
                    .filter_map(|&(_, at)| self.depths.get(&bindings[at]))
                    .max();
                let depth = depth.map_or(1, |depth| depth + 1);
                if depth >= DEEP {
                    self.invented += VALUE_BYTES.max(text_length(&term));
                    if self.invented > INVENTED_BYTES {
                        return Err(endless(rule));
                    }
                }
                stored.check_growth()?;
                let value = things.thing(stored.terms().intern(term))?;
                self.depths.entry(value).or_insert(depth);
                Ok(bind(Arg::Var(*variable), value, bindings))
            }
        }
    }

    pub fn value(
        &mut self,
        formula: &Arc<Formula>,
        as_truth: bool,
        bindings: &[Id],
        things: &dyn Things,
        stored: &Reader,
        custom: &CustomFunctions,
    ) -> Result<Option<Term>> {
        let prepared = match self.prepared.entry(Arc::as_ptr(formula)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Prepared {
                comparison: self.comparisons.number(formula),
                ..Prepared::new(formula, as_truth, stored, custom)?
            }),
        };
        let compared: Bindings =
            prepared.compared.iter().map(|&iri| things.thing(iri)).collect::<Result<_>>()?;
        let solution = || formula.inputs.iter().map(|(name, at)| (name, bindings[*at]));
        let terms = stored.terms();
        let made = prepared.sites.iter().map(|site| terms.intern(site.term(solution(), terms)));
        let inputs = solution().map(|(_, id)| id).chain(compared).chain(made);
        let compute = || prepared.evaluator.value(inputs);
        match prepared.comparison {
            Some(at) => self.comparisons.outcome((at, formula), bindings, terms, compute),
            None => compute(),
        }
    }
}

impl Prepared {
    fn new(
        formula: &Arc<Formula>,
        as_truth: bool,
        stored: &Reader,
        custom: &CustomFunctions,
    ) -> Result<Self> {
        let mut inputs: Vec<Variable> =
            formula.inputs.iter().map(|(variable, _)| variable.clone()).collect();
        let (mut expression, mut compared) = (formula.expression.clone(), Vec::new());
        edit_expression(&mut expression, &mut |part| {
            if !matches!(part, Expression::Equal(..) | Expression::In(..)) {
                return;
            }
            for operand in operands_mut(part) {
                if let Expression::NamedNode(iri) = operand {
                    compared.push(stored.terms().intern(iri.clone()));
                    inputs.push(Variable::new_unchecked(format!("compared {}", compared.len())));
                    *operand = inputs[inputs.len() - 1].clone().into();
                }
            }
        });
        let mut sites = Vec::new();
        edit_expression(&mut expression, &mut |part| {
            if let Some(site) = Site::of(part) {
                inputs.push(Variable::new_unchecked(format!("site {}", sites.len())));
                sites.push(site);
                *part = inputs[inputs.len() - 1].clone().into();
            } else if matches!(part, Expression::FunctionCall(Function::Now, _)) {
                *part = PreparedExpression::now(&stored.budget);
            }
        });
        let expression =
            if as_truth { PreparedExpression::truth_of(expression) } else { expression };
        let evaluator = PreparedExpression::new(
            expression,
            &inputs,
            formula.base.as_deref(),
            custom,
            stored.terms(),
        )?;
        Ok(Self { _formula: Arc::clone(formula), evaluator, compared, sites, comparison: None })
    }
}

fn text_length(term: &Term) -> usize {
    match term {
        Term::NamedNode(iri) => iri.as_str().len(),
        Term::Literal(literal) => literal.value().len(),
        other => other.to_string().len(),
    }
}

fn endless(rule: Option<&Rule>) -> Error {
    let place = rule.and_then(|rule| rule.origin.place());
    let place = place.map_or_else(String::new, |place| format!(" {place}"));
    let (values, megabytes) = (INVENTED_BYTES / VALUE_BYTES, INVENTED_BYTES / 1_000_000);
    let message = format!(
        "the rule{place} seems to invent values without end: it passed the limit of {values} values, or \
         {megabytes} MB, computed from other computed values; bound it with a FILTER"
    );
    Error::Limit(message.into())
}
