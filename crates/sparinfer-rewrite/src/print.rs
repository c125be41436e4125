//! Algebra as indented SPARQL with prefixed names, for people to read.

use crate::si::NAMESPACE;
use crate::walk::branches;
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, Term};
use spargebra::Query;
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, Function, GraphPattern, OrderExpression,
    PropertyPathExpression as Path,
};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use sparinfer_algebra::{conjuncts, query_pattern, triple_terms};
use sparinfer_syntax::Prefixes;

pub fn print(query: &Query, prefixes: &Prefixes) -> String {
    let printer = Printer(prefixes);
    let mut from = String::new();
    if let Some(dataset) = query.dataset() {
        let named = dataset.named.iter().flatten().map(|graph| ("FROM NAMED", graph));
        for (word, graph) in dataset.default.iter().map(|graph| ("FROM", graph)).chain(named) {
            from += &format!(" {word} {}", printer.iri(graph));
        }
    }
    let form = |columns: &str| match query {
        Query::Select { .. } => format!("SELECT {columns}{from}"),
        Query::Describe { .. } => format!("DESCRIBE {columns}{from}"),
        Query::Ask { .. } => format!("ASK{from}"),
        Query::Construct { template, .. } => {
            let triples = template.iter().map(|triple| printer.triple(triple) + " .");
            format!("CONSTRUCT {}{from}", braces(triples.collect()))
        }
    };
    printer.select(query_pattern(query), &form) + "\n"
}

/// A pattern in braces, on one line.
pub fn print_pattern(pattern: &GraphPattern, prefixes: &Prefixes) -> String {
    let text = Printer(prefixes).group(pattern);
    Vec::from_iter(text.lines().map(str::trim)).join(" ")
}

pub fn print_triple(triple: &TriplePattern, prefixes: &Prefixes) -> String {
    Printer(prefixes).triple(triple)
}

pub fn print_expression(expression: &Expression, prefixes: &Prefixes) -> String {
    Printer(prefixes).expression(expression)
}

struct Printer<'a>(&'a Prefixes);

impl Printer<'_> {
    fn select(&self, mut pattern: &GraphPattern, form: &dyn Fn(&str) -> String) -> String {
        let (mut modifier, mut columns, mut tail) = ("", "*".to_owned(), Vec::new());
        if let GraphPattern::Slice { inner, start, length } = pattern {
            tail.extend((*start > 0).then(|| format!("\nOFFSET {start}")));
            tail.extend(length.map(|length| format!("\nLIMIT {length}")));
            pattern = inner;
        }
        match pattern {
            GraphPattern::Distinct { inner } => (modifier, pattern) = ("DISTINCT ", inner),
            GraphPattern::Reduced { inner } => (modifier, pattern) = ("REDUCED ", inner),
            _ => {}
        }
        if let GraphPattern::Project { inner, variables } = pattern {
            columns = if variables.is_empty() {
                columns
            } else {
                list(variables, " ", |v| v.to_string())
            };
            pattern = inner;
        }
        if let GraphPattern::OrderBy { inner, expression } = pattern {
            let key = |key: &OrderExpression| match key {
                OrderExpression::Asc(key) => format!("ASC({})", self.expression(key)),
                OrderExpression::Desc(key) => format!("DESC({})", self.expression(key)),
            };
            tail.insert(0, format!("\nORDER BY {}", list(expression, " ", key)));
            pattern = inner;
        }
        let head = form(&format!("{modifier}{columns}"));
        format!("{head} WHERE {}{}", self.group(pattern), tail.concat())
    }

    fn group(&self, pattern: &GraphPattern) -> String {
        let GraphPattern::Filter { expr, inner } = pattern else {
            return braces(self.parts(pattern));
        };
        braces([self.parts(inner), self.filters(expr)].concat())
    }

    fn filters(&self, test: &Expression) -> Vec<String> {
        conjuncts(test).iter().map(|test| format!("FILTER({})", self.expression(test))).collect()
    }

    /// The lines of a pattern, to which more can be added without changing what it means.
    fn parts(&self, pattern: &GraphPattern) -> Vec<String> {
        use GraphPattern::*;
        let (before, last) = match pattern {
            Bgp { patterns } => return patterns.iter().map(|t| self.triple(t) + " .").collect(),
            Join { left, right } => {
                let right =
                    if is_open(right) { vec![self.group(right)] } else { self.parts(right) };
                return [self.parts(left), right].concat();
            }
            Path { subject, path, object } => (
                None,
                format!("{} {} {} .", self.term(subject), self.path(path), self.term(object)),
            ),
            LeftJoin { left, right, expression } => {
                let tests = expression.iter().flat_map(|test| self.filters(test)).collect();
                (Some(left), format!("OPTIONAL {}", braces([self.parts(right), tests].concat())))
            }
            Lateral { left, right } => (Some(left), format!("LATERAL {}", self.group(right))),
            Minus { left, right } => (Some(left), format!("MINUS {}", self.group(right))),
            Extend { inner, variable, expression } => {
                (Some(inner), format!("BIND({} AS {variable})", self.expression(expression)))
            }
            Filter { .. } => (None, self.group(pattern)),
            Union { .. } => {
                (None, list(&branches(pattern), " UNION ", |branch| self.group(branch)))
            }
            Graph { name, inner } => {
                (None, format!("GRAPH {} {}", self.name(name), self.group(inner)))
            }
            Service { name, inner, silent } => {
                let silent = if *silent { "SILENT " } else { "" };
                (None, format!("SERVICE {silent}{} {}", self.name(name), self.group(inner)))
            }
            Values { variables, bindings } => {
                let cell = |term: &Option<_>| {
                    term.clone().map_or("UNDEF".into(), |term| self.0.term(&Term::from(term)))
                };
                let line = if let [variable] = &variables[..] {
                    format!("VALUES {variable} {{ {} }}", list(bindings, " ", |row| cell(&row[0])))
                } else {
                    let rows = bindings.iter().map(|row| format!("({})", list(row, " ", cell)));
                    format!(
                        "VALUES ({}) {}",
                        list(variables, " ", |v| v.to_string()),
                        braces(rows.collect())
                    )
                };
                (None, line)
            }
            Group { inner, variables, aggregates } => {
                let keys: String = variables.iter().map(|key| format!(" {key}")).collect();
                let each =
                    aggregates.iter().map(|(v, a)| format!(" ({} AS {v})", self.aggregate(a)));
                let by = if keys.is_empty() { "" } else { "\nGROUP BY" };
                let (columns, group) = (each.collect::<String>(), self.group(inner));
                (None, braces(vec![format!("SELECT{keys}{columns} WHERE {group}{by}{keys}")]))
            }
            OrderBy { .. } | Project { .. } | Distinct { .. } | Reduced { .. } | Slice { .. } => {
                (None, braces(vec![self.select(pattern, &|columns| format!("SELECT {columns}"))]))
            }
        };
        before.into_iter().flat_map(|pattern| self.parts(pattern)).chain([last]).collect()
    }

    fn aggregate(&self, aggregate: &AggregateExpression) -> String {
        let word = |distinct: &bool| if *distinct { "DISTINCT " } else { "" };
        match aggregate {
            AggregateExpression::CountSolutions { distinct } => {
                format!("COUNT({}*)", word(distinct))
            }
            AggregateExpression::FunctionCall { name, expr, distinct } => {
                let separator = match name {
                    AggregateFunction::GroupConcat { separator: Some(s) } => {
                        format!("; SEPARATOR={}", oxrdf::LiteralRef::new_simple_literal(s))
                    }
                    _ => String::new(),
                };
                format!("{name}({}{}{separator})", word(distinct), self.expression(expr))
            }
        }
    }

    fn expression(&self, expression: &Expression) -> String {
        use Expression::*;
        let arguments = |arguments: &[Expression]| list(arguments, ", ", |e| self.expression(e));
        let infix = |a, sign, b| format!("{} {sign} {}", self.operand(a), self.operand(b));
        match expression {
            NamedNode(iri) => self.iri(iri),
            Literal(literal) => self.0.term(literal),
            Variable(variable) => variable.to_string(),
            Or(a, b) => infix(a, "||", b),
            And(a, b) => infix(a, "&&", b),
            Equal(a, b) => infix(a, "=", b),
            Greater(a, b) => infix(a, ">", b),
            GreaterOrEqual(a, b) => infix(a, ">=", b),
            Less(a, b) => infix(a, "<", b),
            LessOrEqual(a, b) => infix(a, "<=", b),
            Add(a, b) => infix(a, "+", b),
            Subtract(a, b) => infix(a, "-", b),
            Multiply(a, b) => infix(a, "*", b),
            Divide(a, b) => infix(a, "/", b),
            In(a, list) => format!("{} IN ({})", self.operand(a), arguments(list)),
            UnaryPlus(a) => format!("+{}", self.operand(a)),
            UnaryMinus(a) => format!("-{}", self.operand(a)),
            Not(a) if matches!(**a, Exists(_)) => format!("NOT {}", self.expression(a)),
            Not(a) => format!("!{}", self.operand(a)),
            Exists(pattern) => format!("EXISTS {}", self.group(pattern)),
            Bound(variable) => format!("BOUND({variable})"),
            SameTerm(a, b) => format!("sameTerm({}, {})", self.expression(a), self.expression(b)),
            If(a, b, c) => format!("IF({})", list(&[a, b, c], ", ", |e| self.expression(e))),
            Coalesce(list) => format!("COALESCE({})", arguments(list)),
            FunctionCall(Function::Custom(iri), list) => {
                format!("{}({})", self.iri(iri), arguments(list))
            }
            FunctionCall(function, list) => format!("{function}({})", arguments(list)),
        }
    }

    fn operand(&self, expression: &Expression) -> String {
        use Expression::*;
        match expression {
            NamedNode(_) | Literal(_) | Variable(_) | Bound(_) | SameTerm(..) | If(..)
            | Coalesce(_) | FunctionCall(..) => self.expression(expression),
            _ => format!("({})", self.expression(expression)),
        }
    }

    fn path(&self, path: &Path) -> String {
        // `|` binds the loosest, then `/`, then `^`.
        let operand = |operand: &Path| match (path, operand) {
            (_, Path::NamedNode(_))
            | (Path::Alternative(..), _)
            | (Path::Sequence(..), Path::Sequence(..) | Path::Reverse(_)) => self.path(operand),
            _ => format!("({})", self.path(operand)),
        };
        match path {
            Path::NamedNode(iri) => self.iri(iri),
            Path::Reverse(path) => format!("^{}", operand(path)),
            Path::Sequence(a, b) => format!("{}/{}", operand(a), operand(b)),
            Path::Alternative(a, b) => format!("{}|{}", operand(a), operand(b)),
            Path::ZeroOrMore(path) => format!("{}*", operand(path)),
            Path::OneOrMore(path) => format!("{}+", operand(path)),
            Path::ZeroOrOne(path) => format!("{}?", operand(path)),
            Path::NegatedPropertySet(set) => format!("!({})", list(set, "|", |iri| self.iri(iri))),
        }
    }

    fn triple(&self, triple: &TriplePattern) -> String {
        let verb = match &triple.predicate {
            NamedNodePattern::NamedNode(iri) if *iri == rdf::TYPE => "a".into(),
            other => self.name(other),
        };
        format!("{} {verb} {}", self.term(&triple.subject), self.term(&triple.object))
    }

    fn name(&self, name: &NamedNodePattern) -> String {
        self.term(&name.clone().into())
    }

    fn term(&self, term: &TermPattern) -> String {
        match term {
            TermPattern::NamedNode(iri) => self.iri(iri),
            TermPattern::Literal(literal) => self.0.term(literal),
            TermPattern::BlankNode(node) => format!("_:{}", node.as_str()),
            _ if let Some(triple) = triple_terms::inside(term) => {
                format!("<<( {} )>>", self.triple(triple))
            }
            other => other.to_string(),
        }
    }

    fn iri(&self, iri: &NamedNode) -> String {
        iri.as_str()
            .strip_prefix(NAMESPACE)
            .map_or_else(|| self.0.term(iri), |name| format!("si:{name}"))
    }
}

/// Whether the lines of a pattern would take in what is written before them.
fn is_open(pattern: &GraphPattern) -> bool {
    use GraphPattern::{Extend, Join, Lateral, LeftJoin, Minus};
    match pattern {
        Join { left, .. } => is_open(left),
        _ => matches!(pattern, LeftJoin { .. } | Minus { .. } | Extend { .. } | Lateral { .. }),
    }
}

fn list<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(separator)
}

fn braces(parts: Vec<String>) -> String {
    match &parts[..] {
        [] => "{ }".into(),
        [only] if only.len() < 60 && !only.contains('\n') => format!("{{ {only} }}"),
        _ => format!("{{\n  {}\n}}", parts.join("\n").replace('\n', "\n  ")),
    }
}
