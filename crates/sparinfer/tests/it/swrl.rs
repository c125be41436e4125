//! SWRL rules. `sparinfer-context` tests the value of each built-in.

use crate::contexts::Reasoning;

/// A rule in Turtle, from atoms such as `:age ?p ?n` between `^` and `->`.
fn rule(text: &str) -> String {
    let mut variables = String::new();
    let mut atom = |atom: &str| {
        let mut term = |word: &str| {
            let Some(name) = word.strip_prefix('?') else { return word.to_owned() };
            variables += &format!("<urn:var#{name}> a swrl:Variable . ");
            format!("<urn:var#{name}>")
        };
        let words = Vec::from_iter(atom.split_whitespace().map(&mut term));
        let (kind, arguments) = match (words[0].as_str(), &words[1..]) {
            (name, all) if name.starts_with("swrlb:") => {
                let all = all.join(" ");
                return format!(
                    "[ a swrl:BuiltinAtom ; swrl:builtin {name} ; swrl:arguments ( {all} ) ]"
                );
            }
            ("differentFrom", all) => ("DifferentIndividualsAtom".to_owned(), all),
            (class, all @ [_]) => (format!("ClassAtom ; swrl:classPredicate {class}"), all),
            (it, all) => (format!("IndividualPropertyAtom ; swrl:propertyPredicate {it}"), all),
        };
        let arguments = (1..).zip(arguments).map(|(at, it)| format!("; swrl:argument{at} {it} "));
        format!("[ a swrl:{kind} {}]", String::from_iter(arguments))
    };
    let (body, head) = text.split_once("->").unwrap();
    let [body, head] = [body, head].map(|atoms| {
        String::from_iter(atoms.split(" ^ ").filter(|it| !it.trim().is_empty()).map(&mut atom))
    });
    format!("{variables} [ a swrl:Imp ; swrl:body ( {body} ) ; swrl:head ( {head} ) ] . ")
}

#[test]
fn a_built_in_that_fails_holds_back_the_whole_head() {
    let context = rule(":n ?x ?n ^ swrlb:divide ?r 6 ?n -> :share ?x ?r ^ :Shared ?x");
    let reasoning = Reasoning::new(&context, ":a :n 3 . :b :n 0 . :c :n 'three' .");
    assert_eq!(reasoning.rows("?x a :Shared"), ":a");
}

#[test]
fn a_date_binds_its_parts_and_is_built_from_them() {
    let context =
        rule(":born ?x ?d ^ swrlb:date ?d ?y 2 ?day ^ swrlb:date ?e ?y 3 ?day -> :next ?x ?e");
    let data = ":a :born '2020-02-09'^^xsd:date . :b :born '2020-01-09'^^xsd:date .";
    assert_eq!(Reasoning::new(&context, data).rows("?a :next ?e"), ":a \"2020-03-09\"^^xsd:date");
}

#[test]
fn equality_compares_names_as_things() {
    let context = rule(":by ?x ?a ^ :for ?x ?b ^ swrlb:notEqual ?a ?b -> :Gift ?x");
    let data = ":1 :by :a ; :for :b . :2 :by :a ; :for :c . :a owl:sameAs :b .";
    assert_eq!(Reasoning::new(&context, data).rows("?x a :Gift"), ":2");
}

#[test]
fn all_different_lists_make_their_members_differ() {
    let context = rule(":knows ?x ?y ^ differentFrom ?x ?y -> :other ?x ?y");
    let data = ":a :knows :a, :b, :c, :d, :e . :d owl:differentFrom :a .
                [] a owl:AllDifferent ; owl:members ( :b :a ) . [] a owl:AllDifferent ; owl:members ( :c :e ) .";
    assert_eq!(Reasoning::new(&context, data).rows(":a :other ?y"), ":b, :d");
}

#[test]
fn a_rule_can_be_in_a_graph_or_switched_off() {
    let context = rule(":Cat ?x -> :Pet ?x");
    assert_eq!(Reasoning::with_graph(&context, ":tom a :Cat .").rows("?x a :Pet"), ":tom");
    let off = "swrl:Imp ; <http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled> false";
    let reasoning = Reasoning::new(&context.replace("swrl:Imp", off), ":tom a :Cat .");
    assert_eq!((reasoning.rows("?x a :Pet"), reasoning.notices()), (String::new(), String::new()));
}

#[test]
fn a_proof_cites_the_rule() {
    let context =
        rule(":age ?x ?n ^ :Cat ?x -> :Aged ?x").replace("swrl:Imp", "swrl:Imp ; rdfs:label 'S1'");
    let proof = Reasoning::new(&context, ":tom a :Cat ; :age 9 .").why_member("tom", "Aged");
    let step = proof.steps().last().unwrap();
    assert_eq!(
        (step.rule, step.axiom.as_deref()),
        ("swrl", Some(":age(?x, ?n) ^ :Cat(?x) -> :Aged(?x)"))
    );
    assert!(proof.to_string().contains("the rule \"S1\""), "{proof}");
}

#[test]
fn a_rule_that_cannot_be_applied_is_left_out_and_named() {
    for (text, reason) in [
        (":n ?x ?n ^ swrlb:listConcat ?m ?n -> :m ?x ?m", "swrlb:listConcat is not supported"),
        (":n ?x ?n ^ swrlb:subtract ?m ?n -> :m ?x ?m", "does not take 2 arguments"),
        (":n ?x ?n ^ swrlb:add ?n ?m 1 -> :m ?x ?m", "reads ?m, which no other atom binds"),
        (":n ?x ?n ^ swrlb:equal ?m ?n -> :m ?x ?m", "reads ?m, which no other atom binds"),
        (":n ?x ?n -> :m ?x ?m", "does not bind ?m"),
        (":n ?x ?n -> swrlb:equal ?n 1", "its head has a built-in"),
        (":n ?x ?n ->", "it has no head"),
    ] {
        let reasoning =
            Reasoning::new(&(rule(text) + &rule(":n ?x ?n -> :Counted ?x")), ":a :n 1 .");
        assert_eq!(reasoning.rows("?x a :Counted"), ":a");
        reasoning.assert_leaves_out(reason);
    }
}

#[test]
fn whatever_another_atom_matches_is_an_owl_thing() {
    let context = rule("owl:Thing ?x ^ :age ?x ?n -> :Aged ?x");
    assert_eq!(Reasoning::new(&context, ":a :age 3 . :b a owl:Thing .").rows("?x a :Aged"), ":a");
}
