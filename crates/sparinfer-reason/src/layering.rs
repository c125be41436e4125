//! Puts each closed rule in a later layer than the closed rules that it waits for.
//!
//! The graph has a node for each rule and for each pattern of a head or a body, which keeps it linear
//! in the rules. Its edges say what can lead to what. A circle is a strongly connected part of it that
//! holds an edge into a closed pattern.

use crate::program::{Bindings, unify};
use crate::solver::Solver;
use hashbrown::{HashMap, HashSet};
use petgraph::Direction::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use sparinfer_context::{Arg, Atom, Layer, Layers, Ontology, Origin, Role, Rule, TripleIndex};
use sparinfer_index::Result;
use sparinfer_terms::vocab::{DIRECT_TYPES, SAME_AS, TYPE, UNBOUND};
use sparinfer_terms::{Id, Pattern};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node<'a> {
    /// All the branches and heads of a closed rule share a layer.
    Closed(&'a Origin),
    /// The position of a rule, and of the values for its variable predicates.
    Open(usize, usize),
    Head(Pattern),
    Body(Pattern),
}

/// An edge is true if it leads into a closed pattern of a rule.
struct Graph<'a> {
    edges: DiGraph<Node<'a>, bool>,
    nodes: HashMap<Node<'a>, NodeIndex>,
    /// It reasons with the context alone.
    solver: &'a mut Solver,
}

pub(crate) fn layers(ontology: &Ontology, solver: &mut Solver) -> Result<Layers> {
    let mut graph = Graph { edges: DiGraph::new(), nodes: HashMap::new(), solver };
    ontology.rules.iter().enumerate().try_for_each(|(at, rule)| graph.add(at, rule))?;
    graph.match_heads();
    let gaining = ontology.rules.iter().filter(|rule| may_gain(rule)).map(|rule| &rule.origin);
    Ok(graph.into_layers(&gaining.collect()))
}

impl<'a> Graph<'a> {
    fn link(&mut self, from: Node<'a>, to: Node<'a>, is_closed: bool) {
        let [from, to] =
            [from, to].map(|it| *self.nodes.entry(it).or_insert_with(|| self.edges.add_node(it)));
        self.edges.add_edge(from, to, is_closed);
    }

    fn add(&mut self, at: usize, rule: &'a Rule) -> Result<()> {
        let unbound = Bindings::from_elem(Id::NONE, rule.variables);
        for (number, values) in self.predicate_values(rule, unbound)?.iter().enumerate() {
            let is_closed = rule.layer().is_some();
            let node = if is_closed { Node::Closed(&rule.origin) } else { Node::Open(at, number) };
            let mut head = rule.head.map(|arg| arg.value(values));
            if is_closed && head[1] == SAME_AS {
                // It is discarded, so leads to nothing.
                head[1] = UNBOUND;
            }
            // As where a property is taken for its own sub-property, this would only lose constants.
            let is_head = |atom: &Atom| {
                (0..3).all(|at| {
                    atom[at] == rule.head[at]
                        || head[at].is_some() && atom[at].value(values) == head[at]
                })
            };
            if !is_closed && rule.body.iter().any(is_head) {
                continue;
            }
            self.link(node, Node::Head(head), false);
            self.add_body(node, rule, values, false)?;
        }
        Ok(())
    }

    fn add_body(
        &mut self,
        node: Node<'a>,
        rule: &Rule,
        values: &[Id],
        is_closed: bool,
    ) -> Result<()> {
        for pattern @ [subject, predicate, _] in
            rule.body.iter().map(|it| it.map(|arg| arg.value(values)))
        {
            self.link(Node::Body(pattern), node, is_closed);
            if DIRECT_TYPES.contains(&predicate) {
                self.link(Node::Body([subject, TYPE, Id::NONE]), node, is_closed);
            }
        }
        for nested in rule.nested().filter(|nested| nested.part.asserted.is_none()) {
            for case in &nested.part.cases {
                let mut given = Bindings::from_elem(Id::NONE, case.rule.variables);
                let mut inputs = case.inputs.iter().zip(&nested.inputs);
                if inputs.all(|(&arg, &input)| unify([arg; 3], [values[input]; 3], &mut given)) {
                    for values in self.predicate_values(&case.rule, given)? {
                        self.add_body(node, &case.rule, &values, true)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Each way in which the context's own triples bind the variable predicates of a rule.
    fn predicate_values(&mut self, rule: &Rule, given: Bindings) -> Result<Vec<Bindings>> {
        let predicates = Vec::from_iter((0..rule.variables).filter(|&it| is_predicate(rule, it)));
        let binds_one = |atom: &&Atom| {
            atom[1].constant().is_some()
                && predicates.iter().any(|&it| atom.contains(&Arg::Var(it)))
        };
        let mut all = vec![given];
        for atom in rule.body.iter().filter(binds_one) {
            // Otherwise it is the data that binds them, to anything.
            if !self.solver.has(atom.map(|arg| arg.constant().unwrap_or(Id::NONE)))? {
                continue;
            }
            let mut next = HashSet::new();
            for values in all {
                for fact in self.solver.all(atom.map(|arg| arg.value(&values)))? {
                    let is_kept =
                        |at: usize| atom[at].variable().is_some_and(|it| predicates.contains(&it));
                    let (mut values, fact) = (
                        values.clone(),
                        [0, 1, 2].map(|at| if is_kept(at) { fact[at] } else { Id::NONE }),
                    );
                    next.extend(unify(*atom, fact, &mut values).then_some(values));
                }
            }
            all = next.into_iter().collect();
        }
        Ok(all)
    }

    /// Links each head to the patterns whose constants do not differ from its own.
    fn match_heads(&mut self) {
        let (mut heads, mut bodies) = (Vec::new(), Vec::new());
        for node in self.edges.node_weights() {
            match *node {
                Node::Head(pattern) => heads.push(pattern),
                Node::Body(pattern) => {
                    bodies.push(pattern.map(|id| if id.is_none() { UNBOUND } else { id }))
                }
                _ => {}
            }
        }
        let bodies = TripleIndex::from_iter(bodies);
        for head in heads {
            for open in
                (0..8).filter(|open| (0..3).all(|at| open >> at & 1 == 0 || head[at].is_some()))
            {
                let probe =
                    [0, 1, 2].map(|at| if open >> at & 1 == 1 { UNBOUND } else { head[at] });
                for body in bodies.matching(probe) {
                    // No variable predicate stands for a path.
                    if body[1].is_helper() == head[1].is_helper() {
                        let body = body.map(|id| if id == UNBOUND { Id::NONE } else { id });
                        self.link(Node::Head(head), Node::Body(body), false);
                    }
                }
            }
        }
    }

    fn into_layers(self, gaining: &HashSet<&Origin>) -> Layers {
        let (graph, mut layers) = (&self.edges, Layers::default());
        // For each node so far, the last layer of the closed rules that lead to it.
        let mut after = vec![None::<usize>; graph.node_count()];
        for mut part in kosaraju_scc(graph).into_iter().rev() {
            part.sort_unstable();
            let sources = |node| {
                graph
                    .edges_directed(node, Incoming)
                    .map(|it| (after[it.source().index()], *it.weight()))
            };
            let mut last =
                part.iter().flat_map(|&it| sources(it)).filter_map(|it| it.0).max().unwrap_or(0);
            let mut circle = Vec::new();
            for &node in &part {
                let Node::Closed(origin) = graph[node] else { continue };
                let awaited = sources(node).filter(|&(_, is_closed)| is_closed);
                match awaited.map(|(layer, _)| layer).try_fold(0, |most, it| Some(it?.max(most))) {
                    Some(awaited) => {
                        layers
                            .of
                            .insert(origin.clone(), Layer { number: awaited + 1, repeats: false });
                        last = last.max(awaited + 1);
                    }
                    None => circle.push(origin),
                }
            }
            circle.sort_by_key(|origin| origin.order());
            let repeats = circle.iter().any(|origin| origin.is_shacl());
            for alike in circle.chunk_by(|a, b| a.order() == b.order()) {
                last += 1;
                let layer =
                    |it: &Origin| Layer { number: last, repeats: repeats && gaining.contains(it) };
                layers.of.extend(alike.iter().map(|&origin| (origin.clone(), layer(origin))));
            }
            layers
                .circles
                .extend((!circle.is_empty()).then(|| circle.into_iter().cloned().collect()));
            layers.count = layers.count.max(last);
            part.iter().for_each(|node| after[node.index()] = Some(last));
        }
        layers
    }
}

fn is_predicate(rule: &Rule, variable: usize) -> bool {
    let inside = |nested: &sparinfer_context::Nested| {
        let inputs = nested.inputs.iter().enumerate().filter(|&(_, &input)| input == variable);
        let mut uses =
            inputs.flat_map(|(at, _)| nested.part.cases.iter().map(move |case| (case, at)));
        uses.any(|(case, at)| {
            case.inputs[at].variable().is_some_and(|it| is_predicate(&case.rule, it))
        })
    };
    rule.body.iter().chain([&rule.head]).any(|atom| atom[1] == Arg::Var(variable))
        || rule.nested().any(inside)
}

/// Whether more facts can give a rule's closed parts a solution. They never can a plain negation.
fn may_gain(rule: &Rule) -> bool {
    let reasoned = |rule: &Rule| {
        Vec::from_iter(rule.nested().map(|it| it.part.clone()).filter(|it| it.asserted.is_none()))
    };
    let nests = |part: &sparinfer_context::Part| {
        let has_direct = |rule: &Rule| {
            rule.body.iter().any(|it| it[1].constant().is_some_and(|id| DIRECT_TYPES.contains(&id)))
        };
        part.rules().any(|rule| !reasoned(rule).is_empty() || has_direct(rule))
    };
    reasoned(rule).iter().any(|part| part.role != Role::Absent || nests(part))
}
