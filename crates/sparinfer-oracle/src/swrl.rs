//! SWRL rules, respelled as CONSTRUCT rules.

use crate::expression::BLANK_NODE;
use crate::reason::{Construct, DataRange, Facts};
use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use crate::{NoAnswer, Result};
use oxigraph::model::{Literal, Term};
use sparinfer_syntax::parse_rules;
use std::collections::BTreeSet;

/// Built-ins that only test. `$0`, `$1` … are the arguments.
const TESTS: &str = "
equal               $0 = $1
notEqual            $0 != $1
lessThan            $0 < $1
lessThanOrEqual     $0 <= $1
greaterThan         $0 > $1
greaterThanOrEqual  $0 >= $1
contains            CONTAINS($0, $1)
startsWith          STRSTARTS($0, $1)
endsWith            STRENDS($0, $1)
matches             REGEX($*)
";

/// Built-ins that compute their first argument from the others, which are `$0`, `$1` … or `$*`.
const FUNCTIONS: &str = "
add                         $+
multiply                    $×
subtract                    $0 - $1
divide                      $0 / $1
mod                         $0 - $1 * <http://www.w3.org/2001/XMLSchema#integer>($0 / $1)
abs                         ABS($0)
stringConcat                CONCAT($*)
stringLength                STRLEN($0)
substring                   SUBSTR($*)
substringAfter              STRAFTER($0, $1)
substringBefore             STRBEFORE($0, $1)
lowerCase                   LCASE($0)
upperCase                   UCASE($0)
addDayTimeDurationToDate    $0 + $1
addYearMonthDurationToDate  $0 + $1
subtractDates               $0 - $1
";

/// The rules that are enabled.
pub fn rules(context: &[Triple]) -> Result<Vec<Construct>> {
    let mut facts = Facts::default();
    facts.add(context.iter().copied());
    let (enabled, no) = (Symbol::word("swrla:isRuleEnabled"), Symbol::new(Literal::from(false)));
    let rules = facts.subjects(Symbol::word("rdf:type"), Symbol::word("swrl:Imp"));
    let rules = rules.filter(|&rule| !facts.contains([rule, enabled, no]));
    rules.map(|rule| Reader(&facts).rule(rule)).collect()
}

struct Reader<'a>(&'a Facts);

impl Reader<'_> {
    fn rule(&self, rule: Symbol) -> Result<Construct> {
        let (mut calls, atoms): (Vec<_>, Vec<_>) = self
            .list(rule, "swrl:body")
            .into_iter()
            .partition(|&it| self.is(it, "swrl:BuiltinAtom"));
        let (ranges, atoms): (Vec<_>, Vec<_>) =
            atoms.into_iter().partition(|&it| self.is(it, "swrl:DataRangeAtom"));
        let is_thing =
            |it| self.value(it, "swrl:classPredicate") == Some(Symbol::word("owl:Thing"));
        let matched = atoms.iter().filter(|&&it| !is_thing(it)).flat_map(|&it| self.ends(it));
        let matched = BTreeSet::from_iter(matched);
        let is_needed = |&it: &Symbol| !is_thing(it) || !matched.contains(&self.ends(it)[0]);
        let atoms = Vec::from_iter(atoms.into_iter().filter(is_needed));
        let head = self.list(rule, "swrl:head");
        let mut bound = BTreeSet::from_iter(atoms.iter().flat_map(|&it| self.ends(it)));
        let (mut body, mut links) = (String::new(), String::new());
        let classes =
            atoms.iter().chain(&head).filter_map(|&it| self.value(it, "swrl:classPredicate"));
        for class in BTreeSet::from_iter(classes) {
            if let Term::BlankNode(node) = class.term {
                let (label, variable) = (node.as_str(), self.spell(class));
                body += &format!("BIND(<{BLANK_NODE}>('{label}') AS {variable}) ");
            }
        }
        for atom in atoms {
            let [s, p, o] = self.triple(atom)?;
            if self.is(atom, "swrl:DifferentIndividualsAtom") {
                let [a, members, others, all] =
                    ["rdf:type", "owl:members", "owl:distinctMembers", "owl:AllDifferent"]
                        .map(|it| Symbol::word(it).term);
                let [first, rest] = ["rdf:first", "rdf:rest"].map(|it| Symbol::word(it).term);
                let cell = self.spell(atom);
                body += &format!(
                    "{{ {s} {p}|^{p} {o} }} UNION {{ [ {a} {all} ] ({members}|{others})/{rest}* {cell} . \
                     {{ {cell} {first} {s} ; {rest}+/{first} {o} }} UNION \
                     {{ {cell} {first} {o} ; {rest}+/{first} {s} }} }} "
                );
            } else if self.is(atom, "swrl:SameIndividualAtom") {
                links += &format!("{s} {p} {o} . ");
            } else {
                body += &format!("{s} {p} {o} . ");
            }
        }
        body += &links;
        while !calls.is_empty() {
            let is_ready = |&call: &Symbol| {
                let inputs = self.list(call, "swrl:arguments").into_iter().skip(1);
                inputs.filter(|&it| self.is(it, "swrl:Variable")).all(|it| bound.contains(&it))
            };
            let ready =
                calls.iter().position(is_ready).ok_or(unsupported("an unbound argument"))?;
            body += &self.call(calls.remove(ready), &mut bound)?;
        }
        let head = head.into_iter().map(|it| Ok(self.triple(it)?.join(" ")));
        let head = head.collect::<Result<Vec<_>>>()?.join(" . ");
        let range = |atom| {
            let variable = self.spell(*self.ends(atom).first()?).strip_prefix('?')?.to_owned();
            let node = self.value(atom, "swrl:dataRange")?;
            Some((variable, DataRange::read(node, self.0, &Things::default())?))
        };
        let ranges = ranges.into_iter().map(range).collect::<Option<_>>();
        let ranges = ranges.ok_or(unsupported("an unknown data range"))?;
        let text = format!("CONSTRUCT {{ {head} }} WHERE {{ {body} }}");
        let parsed = parse_rules(&text, None).map_err(|it| NoAnswer::Invalid(it.to_string()))?;
        // It makes no new node, so its number is of no account.
        let mut rule = Construct::new(0, &parsed[0].template, &parsed[0].pattern);
        rule.ranges = ranges;
        Ok(rule)
    }

    fn triple(&self, atom: Symbol) -> Result<[String; 3]> {
        let [class, property] =
            ["swrl:classPredicate", "swrl:propertyPredicate"].map(|it| self.value(atom, it));
        let terms = match (&self.ends(atom)[..], class, property) {
            (&[member], Some(class), _) => [member, Symbol::word("rdf:type"), class],
            (&[s, o], _, Some(property)) => [s, property, o],
            (&[a, b], ..) if self.is(atom, "swrl:SameIndividualAtom") => {
                [a, Symbol::word("owl:sameAs"), b]
            }
            (&[a, b], ..) => [a, Symbol::word("owl:differentFrom"), b],
            _ => return Err(unsupported("an unknown atom")),
        };
        Ok(terms.map(|it| self.spell(it)))
    }

    fn call(&self, call: Symbol, bound: &mut BTreeSet<Symbol>) -> Result<String> {
        let iri = self.value(call, "swrl:builtin").and_then(Symbol::iri).unwrap_or_default();
        let name = iri.rsplit('#').next().unwrap_or_default();
        let arguments = self.list(call, "swrl:arguments");
        let texts = Vec::from_iter(arguments.iter().map(|&it| self.spell(it)));
        let expression = |table: &str, texts: &[String]| {
            let line = table.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '))?;
            let joined = [("$*", ", "), ("$+", " + "), ("$×", " * ")]
                .map(|(a, b)| (a.into(), texts.join(b)));
            let single =
                texts.iter().enumerate().map(|(at, text)| (format!("${at}"), text.clone()));
            Some(single.chain(joined).fold(line.to_owned(), |line, (a, b)| line.replace(&a, &b)))
        };
        if let Some(test) = expression(TESTS, &texts) {
            return Ok(format!("FILTER({test}) "));
        }
        let (result, inputs) = texts.split_first().ok_or(unsupported("no argument"))?;
        let value = expression(FUNCTIONS, inputs).ok_or(unsupported(name))?;
        Ok(if self.is(arguments[0], "swrl:Variable") && bound.insert(arguments[0]) {
            format!("BIND({value} AS {result}) FILTER(BOUND({result})) ")
        } else {
            format!("FILTER({result} = ({value})) ")
        })
    }

    fn spell(&self, term: Symbol) -> String {
        match term.iri().filter(|_| self.is(term, "swrl:Variable")) {
            Some(iri) => format!("?{}", iri.replace(|it: char| !it.is_alphanumeric(), "_")),
            None if term.term.is_blank_node() => term.term.to_string().replace("_:", "?node"),
            None => term.term.to_string(),
        }
    }

    fn ends(&self, atom: Symbol) -> Vec<Symbol> {
        ["swrl:argument1", "swrl:argument2"].iter().filter_map(|it| self.value(atom, it)).collect()
    }

    fn list(&self, owner: Symbol, property: &str) -> Vec<Symbol> {
        let mut lists = self.0.lists(property, &Things::default()).into_iter();
        lists.find(|list| list.0 == owner).map(|list| list.1).unwrap_or_default()
    }

    fn value(&self, owner: Symbol, property: &str) -> Option<Symbol> {
        self.0.objects(owner, Symbol::word(property)).next()
    }

    fn is(&self, node: Symbol, class: &str) -> bool {
        self.0.contains([node, Symbol::word("rdf:type"), Symbol::word(class)])
    }
}

fn unsupported(what: &str) -> NoAnswer {
    NoAnswer::Unsupported(format!("a SWRL rule with {what}"))
}
