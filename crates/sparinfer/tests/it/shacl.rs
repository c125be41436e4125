//! SHACL rules.

use crate::contexts::Reasoning;
use sparinfer::ReportOptions;

const IS_OK: &str = "sh:subject sh:this ; sh:predicate rdf:type ; sh:object :Ok";

fn shape(rule: &str) -> String {
    format!(":Shape sh:targetClass :T ; sh:rule [ {rule} ] . ")
}

fn construct(query: &str) -> String {
    format!("sh:construct '''PREFIX : <urn:> CONSTRUCT {query}'''")
}

#[test]
fn each_constraint_as_a_condition() {
    let data = ":a a :T . :b a :T, :K ; :p 1 ; :q 1 . :c a :T ; :p 1, 5 ; :q 7 .
                :d a :T ; :p :b, :a . :e a :T ; :p 'ab'@en, 'Abc'@en .";
    let on_p = |constraints: &str| format!("sh:path :p ; {constraints}");
    let qualified = |rest: &str| on_p(&format!("sh:qualifiedValueShape [ sh:class :T ] ; {rest}"));
    for (condition, expected) in [
        ("sh:in ( :a :c 1 )", "ac"),
        ("sh:hasValue :b", "b"),
        ("sh:not [ sh:class :K ]", "acde"),
        ("sh:not [ sh:minInclusive 1 ]", "abcde"),
        ("sh:or ( [ sh:class :K ] [ sh:hasValue :e ] )", "be"),
        ("sh:or ( [ sh:class :K ] [ sh:path :p ; sh:maxCount 0 ] )", "ab"),
        ("sh:or ()", ""),
        ("sh:xone ( [ sh:class :K ] [ sh:path :q ; sh:minCount 1 ] )", "c"),
        ("sh:and ( [ sh:class :K ] [ sh:class :None ; sh:deactivated true ] )", "b"),
        ("sh:closed true ; sh:ignoredProperties ( rdf:type ) ; sh:property [ sh:path :p ]", "ade"),
        ("sh:sparql [ sh:select 'SELECT $this { $this <urn:q> ?q FILTER(?q > 2) }' ]", "abde"),
        ("sh:path [ sh:inversePath :p ] ; sh:minCount 1", "ab"),
        ("sh:path ( :p [ sh:alternativePath ( :p :q ) ] ) ; sh:hasValue 1", "d"),
        ("sh:path [ sh:zeroOrMorePath :p ] ; sh:minCount 3", "cde"),
        (&on_p("sh:maxCount 1"), "ab"),
        (&on_p("sh:minCount 1 ; sh:maxCount 1"), "b"),
        (&on_p("sh:datatype xsd:byte"), "abc"),
        (&on_p("sh:nodeKind sh:IRI"), "ad"),
        (&on_p("sh:maxExclusive 5"), "ab"),
        (&on_p("sh:minLength 2 ; sh:maxLength 3"), "ae"),
        (&on_p("sh:pattern '^ab' ; sh:flags 'i'"), "ae"),
        (&on_p("sh:languageIn ( 'de' 'en' )"), "ae"),
        (&on_p("sh:uniqueLang true"), "abcd"),
        (&on_p("sh:equals :q"), "ab"),
        (&on_p("sh:disjoint :q"), "acde"),
        (&on_p("sh:lessThan :q"), "acde"),
        (&on_p("sh:node [ sh:class :T ]"), "ad"),
        (&on_p("sh:property [ sh:path :q ; sh:minCount 1 ]"), "a"),
        (&on_p("sh:or ( [ sh:class :T ] [ sh:hasValue 1 ] )"), "abd"),
        (&on_p("sh:sparql [ sh:select 'SELECT $this { $this $PATH 5 }' ]"), "abde"),
        (&qualified("sh:qualifiedMinCount 2"), "d"),
        (&qualified("sh:qualifiedMaxCount 1"), "abce"),
        (
            &format!(
                "sh:property [ {} ], [ sh:path :p ; sh:qualifiedValueShape [ sh:class :K ] ]",
                qualified("sh:qualifiedMaxCount 1 ; sh:qualifiedValueShapesDisjoint true")
            ),
            "abcde",
        ),
    ] {
        let context = shape(&format!("{IS_OK} ; sh:condition [ {condition} ]"));
        let reasoning = Reasoning::new(&context, data);
        assert_eq!(reasoning.notices(), "", "{condition}");
        assert_eq!(
            reasoning.rows("?x a :Ok").replace([':', ',', ' '], ""),
            expected,
            "{condition}"
        );
    }
}

#[test]
fn this_is_bound_in_every_part() {
    let data = ":a a :T ; :p 1, 2 . :b a :T . :c :p 3 .";
    for (body, expected) in [
        ("OPTIONAL { $this :p ?p } BIND(COALESCE(?p, 0) AS ?v)", ":a 1, :a 2, :b 0"),
        ("{ FILTER($this = :b) BIND(0 AS ?v) } UNION { $this :p ?v }", ":a 1, :a 2, :b 0"),
        (":c :p ?v { FILTER(bound($this) && $this != :a) }", ":b 3"),
        (":c :p ?v MINUS { $this :p ?other }", ":b 3"),
        (":c :p ?p OPTIONAL { BIND($this AS ?v) FILTER($this = :a) }", ":a :a"),
        ("SELECT (COUNT(*) AS ?v) { $this :p ?p }", ":a 2, :b 0"),
        ("SELECT $this (SUM(?p) AS ?v) { $this :p ?p } GROUP BY $this", ":a 3"),
        ("SELECT ?v { ?x :p ?v FILTER(?x != $this) } ORDER BY ?v LIMIT 1", ":a 3, :b 1"),
        ("$this :none* ?v", ":a :a, :b :b"),
        ("BIND($currentShape AS ?v)", ":a :Shape, :b :Shape"),
    ] {
        let context = shape(&construct(&format!("{{ $this :v ?v }} {{ {body} }}")));
        assert_eq!(Reasoning::new(&context, data).rows("?a :v ?v"), expected, "{body}");
    }
}

#[test]
fn a_target_gets_one_new_node_however_many_ways_it_is_one() {
    let context = shape(&construct("{ $this :card [] } {}")) + ":Shape sh:targetSubjectsOf :p .";
    let reasoning = Reasoning::new(&context, ":a a :T ; :p 1, 2 .");
    assert_eq!(reasoning.rows("?x :card ?card"), "[] :a");
}

#[test]
fn a_target_may_give_the_parameters_of_its_type() {
    let context = format!(
        ":Above sh:parameter [ sh:path :least ] ; sh:select 'SELECT ?this {{ ?this <urn:p> ?p FILTER(?p > $least) }}' .
         :Shape sh:target [ a :Above ; :least 1 ] ; sh:rule [ {IS_OK} ] ."
    );
    assert_eq!(Reasoning::new(&context, ":a :p 1 . :b :p 2 .").rows("?x a :Ok"), ":b");
}

/// Brick does this with `brick:ratedPowerOutput`. A reflexive triple would copy each value onto itself.
#[test]
fn a_rule_that_copies_along_sub_properties_copies_once() {
    let copy = construct(
        "{ ?s ?super ?copy . ?copy ?p ?v } {
           $this rdfs:subPropertyOf+ ?super . ?super a :EntityProperty . $this a :EntityProperty . ?s $this ?o
           BIND(IF(isBlank(?o), IRI(CONCAT('urn:skolem:', STRUUID())), ?o) AS ?copy) ?o ?p ?v }",
    );
    let context = format!(
        ":Copy sh:targetSubjectsOf rdfs:subPropertyOf ; sh:rule [ {copy} ] .
         :output a :EntityProperty, owl:ObjectProperty ; rdfs:subPropertyOf :property ."
    );
    let reasoning =
        Reasoning::new(&context, ":a :output [ :value 1000 ] . :b :output [ :value 500 ] .");
    assert_eq!(reasoning.rows("SELECT (SUM(?v) AS ?sum) { ?panel :output/:value ?v }"), "1500");
}

#[test]
fn a_conclusion_is_a_fact_and_never_an_axiom() {
    for target in ["sh:targetNode :Cat", "sh:targetClass owl:Class"] {
        let context = format!(
            ":Cat a owl:Class . :Shape {target} ;
             sh:rule [ sh:subject sh:this ; sh:predicate rdfs:subClassOf ; sh:object :Pet ] ."
        );
        let reasoning = Reasoning::new(&context, ":tom a :Cat .");
        assert_eq!(reasoning.rows("?c rdfs:subClassOf :Pet"), ":Cat", "{target}");
        assert_eq!(reasoning.rows("?x a :Pet"), "", "{target}");
    }
}

#[test]
fn shapes_in_a_graph_follow_its_edits() {
    let reasoning = Reasoning::with_graph(&shape(IS_OK), ":a a :T .");
    assert_eq!(reasoning.rows("?x a :Ok"), ":a");
    let edit = "INSERT DATA { GRAPH <urn:context> { <urn:Shape> <http://www.w3.org/ns/shacl#deactivated> true } }";
    reasoning.0.update(edit, &Default::default()).unwrap();
    assert_eq!(reasoning.rows("?x a :Ok"), "");
}

#[test]
fn a_proof_cites_the_shape() {
    let query = "{ $this a :Ok } { $this :p 1 }";
    for (rule, text) in [(IS_OK.into(), "sh:object :Ok"), (construct(query), query)] {
        let proof = Reasoning::new(&shape(&rule), ":a a :T ; :p 1 .").why_member("a", "Ok");
        let step = proof.steps().last().unwrap();
        assert_eq!(step.rule, "shacl");
        assert!(step.axiom.as_ref().unwrap().contains(text), "{proof}");
        assert!(proof.to_string().contains("the rule of :Shape"), "{proof}");
    }
}

#[test]
fn shapes_that_only_validate_are_counted_and_are_no_finding() {
    let context = ":S sh:targetClass :T ; sh:property [ sh:path :p ; sh:minCount 1 ] .";
    let reasoning = Reasoning::new(context, ":a a :T .");
    let check = reasoning.0.check(&reasoning.options(), &ReportOptions::default()).unwrap();
    assert_eq!((check.validating_shapes, check.findings()), (1, 0));
    assert_eq!(reasoning.report().matches("only validate").count(), 1);
    assert_eq!(reasoning.notices(), "");
}

#[test]
fn a_rule_that_cannot_be_applied_is_left_out_and_named() {
    let of_body = |body| shape(&construct(&format!("{{ $this :v ?v }} {{ {body} }}")));
    let of_condition = |condition| shape(&format!("{IS_OK} ; sh:condition {condition}"));
    let component = ":C a sh:ConstraintComponent ; sh:parameter [ sh:path :odd ] .";
    for (context, reason) in [
        (of_body("$this :p"), "cannot be parsed at line 1"),
        (of_body("BIND(:mine($this) AS ?v)"), "there is no function <urn:mine>"),
        (of_body("BIND(RAND() AS ?v)"), "RAND"),
        (of_body("GRAPH ?v { $this :p 1 }"), "GRAPH"),
        (of_body("BIND(1 AS ?this)"), "it assigns to ?this"),
        (shape("a sh:JSRule"), "neither a sh:TripleRule nor a sh:SPARQLRule"),
        (shape("sh:subject sh:this ; sh:object 1"), "it lacks sh:predicate"),
        (
            shape("sh:subject sh:this ; sh:predicate :v ; sh:object [ sh:count [ sh:path :p ] ]"),
            "sh:count is not",
        ),
        (shape(&format!("{IS_OK} ; sh:order 'first'")), "sh:order is not a number"),
        (of_condition("[ sh:expression :e ]"), "sh:expression is not supported"),
        (of_condition("[ :odd true ]") + component, "<urn:odd> is not supported"),
        (of_condition("[ <http://datashapes.org/dash#stem> 'urn:' ]"), "stem> is not supported"),
        (shape(&format!("{IS_OK} ; sh:conditions []")), "sh:conditions in place of sh:condition"),
        (of_body("?v <http://spinrdf.org/spif#split> ('a b' ' ')"), "the property function"),
        (format!(":Idle sh:rule [ {IS_OK} ] ."), "its shape has no target"),
        (
            ":T <http://spinrdf.org/spin#rule> [] .".into(),
            "SPIN's and Stardog's rules are not read",
        ),
        (of_condition(":Loop") + ":Loop sh:node :Loop .", "<urn:Loop> refers to itself"),
        (format!("[] a sh:TripleRule ; {IS_OK} ."), "no shape has it"),
        (":P sh:path :v ; sh:values [ sh:path :p ] .".into(), "sh:values is not supported"),
    ] {
        let context = format!("{context} :Other sh:targetNode :z ; sh:rule [ {IS_OK} ] .");
        let reasoning = Reasoning::new(&context, ":a a :T .");
        assert_eq!(reasoning.rows("?x a :Ok"), ":z", "{context}");
        reasoning.assert_leaves_out(reason);
    }
}

#[test]
fn a_shape_class_targets_its_members() {
    for kind in ["sh:ShapeClass", "<http://datashapes.org/dash#ShapeClass>"] {
        let reasoning =
            Reasoning::new(&format!(":T a {kind} ; sh:rule [ {IS_OK} ] ."), ":a a :T .");
        assert_eq!(reasoning.rows("?x a :Ok"), ":a", "{kind}");
    }
}
