use super::*;

/// One line for each number below `count`, with `#` replaced by it.
fn lines(count: usize, line: &str) -> String {
    (0..count).map(|number| line.replace('#', &number.to_string())).collect()
}

#[test]
fn a_suggested_line_has_the_effect_that_is_stated() {
    for (ontology, record) in [
        (KEYS, ":r# :email 'none' ."),
        (
            ":login rdfs:subPropertyOf :email . :email a owl:InverseFunctionalProperty .",
            ":r# :login :nobody .",
        ),
        (":owner a owl:FunctionalProperty .", ":unknown :owner :r# ."),
        ("[ owl:inverseOf :owns ] a owl:FunctionalProperty .", ":r# :owns :unknown ."),
        (":Firm owl:hasKey (:land :vat) .", ":r# a :Firm ; :land 'NO' ; :vat 0 . :s# :land 'NO' ."),
    ] {
        let data = lines(6, record) + ":r0 owl:sameAs :other .";
        let found = case(ontology, &data).check().suspicious_values;
        assert_eq!((found.count, found.listed[0].records, found.listed[0].group_names), (1, 6, 7));
        let suggestion = found.listed[0].suggestion.as_ref().unwrap();
        assert_eq!((suggestion.things, suggestion.largest), (6, 2), "{ontology}");
        assert!(!suggestion.line.contains("land"), "{}", suggestion.line);

        let after = case(&format!("{ontology} {}", suggestion.line), &data).check();
        assert_eq!(Vec::from_iter(after.group_sizes), [(2, 1)], "{}", suggestion.line);
    }
}

#[test]
fn suspicious_values_come_worst_first_and_all_are_counted() {
    let data = lines(6, ":a# :email 'x' .")
        + &lines(7, ":b# :phone 'y' .")
        + &lines(5, ":c# :email 'z' .");
    let mut case = case(KEYS, &data);
    case.report.limit = 1;
    insta::assert_snapshot!(case.check(), @r#"
    Suspicious key values: 2
      :phone "y" merges 7 records
        if it is a placeholder, add this line to the context:
          <http://example.org/phone> <http://www.openlinksw.com/schemas/virtrdf#nullIFPValue> "y" .
        the group of 7 names would become 7 things, the largest with 1 name
      and 1 more
      1 in all by :phone a owl:InverseFunctionalProperty
      1 in all by :email a owl:InverseFunctionalProperty
    Key violations: none
    Contradictions: none
    Axioms that are not applied: none
    Merged names: 18, in 3 groups
              names    groups
                5-8         3  ##############################
    Largest groups
                  7  :b0

    2 findings.
    "#);
    case.report.max_records = 7;
    assert_eq!(case.check().findings(), 0);
}

#[test]
fn keys_as_constraints() {
    let case = case(
        ":Firm owl:hasKey (:vat) . :vat virtrdf:nullIFPValue 0 . :Bank rdfs:subClassOf :Firm .
         :born a owl:FunctionalProperty . :Car rdfs:subClassOf [ owl:onProperty :plate ; owl:maxCardinality 1 ] .",
        ":fine a :Firm ; :vat 1, 1.0 . :none a :Bank . :null a :Firm ; :vat 0 . :two a :Firm ; :vat 2, 3 . :other :vat 4, 5 .
         :p :born 1980 ; owl:sameAs :q . :g { :q :born 1981 } :r :born 7, 7.0 .
         :car a :Car ; :plate 'A', 'B' . :van :plate 'C', 'D' .",
    );
    let found = case.check().key_violations.listed;
    let found: Vec<_> =
        found.iter().map(|v| (v.kind, case_name(&v.thing), v.values.len())).collect();
    assert_eq!(
        found,
        [
            ("several-literals", "p".into(), 2),
            ("missing-key", "none".into(), 0),
            ("missing-key", "null".into(), 0),
            ("several-key-values", "two".into(), 2),
            ("several-literals", "car".into(), 2),
        ]
    );
}

pub fn case_name(term: &impl ToString) -> String {
    term.to_string().replace(BASE, "").replace(['<', '>'], "")
}

#[test]
fn each_rule_that_concludes_false() {
    let merged = ":a :email 1 . :b :email 1 .";
    let none = |kind: &str| format!(":C rdfs:subClassOf [ owl:onProperty :p ; {kind} ] .");
    let denial = |target: &str| {
        format!("[] owl:sourceIndividual :b ; owl:assertionProperty :p ; {target} .")
    };
    // The axioms, the data that is still consistent, and the data that makes it no longer so.
    let cases: [(&str, String, String, &str); _] = [
        ("eq-diff1", "".into(), ":a owl:differentFrom :b .".into(), merged),
        ("eq-diff2", "".into(), "[] a owl:AllDifferent ; owl:members (:a :c :b) .".into(), merged),
        (
            "eq-diff3",
            "[] a owl:AllDifferent ; owl:distinctMembers (:a :c :b) .".into(),
            "".into(),
            merged,
        ),
        (
            "cax-dw",
            ":C owl:disjointWith :D . :D owl:disjointWith :C .".into(),
            ":a a :C . :b a :D .".into(),
            merged,
        ),
        (
            "cls-com",
            ":C rdfs:subClassOf [ owl:complementOf :D ] .".into(),
            ":a a :C . :b a :D .".into(),
            merged,
        ),
        (
            "cax-adc",
            "[] a owl:AllDisjointClasses ; owl:members (:C :E :D) .".into(),
            ":a a :C . :b a :D .".into(),
            merged,
        ),
        (
            "cls-nothing2",
            ":p rdfs:range owl:Nothing .".into(),
            ":a :q :b .".into(),
            ":g { :a :p :b }",
        ),
        ("prp-irp", ":p a owl:IrreflexiveProperty .".into(), ":a :p :b .".into(), merged),
        (
            "prp-asyp",
            ":p a owl:AsymmetricProperty .".into(),
            ":a :p :c . :c :p :b .".into(),
            merged,
        ),
        (
            "prp-pdw",
            ":p owl:propertyDisjointWith :q .".into(),
            ":a :p 1 . :b :q 1 .".into(),
            merged,
        ),
        (
            "prp-adp",
            "[] a owl:AllDisjointProperties ; owl:members (:p :r :q) .".into(),
            ":a :p 1 . :b :q 1 .".into(),
            merged,
        ),
        ("prp-npa1", "".into(), denial("owl:targetIndividual :c") + ":a :p :c .", merged),
        ("prp-npa2", denial("owl:targetValue 5"), ":a :p 5 .".into(), merged),
        ("cls-maxc1", none("owl:maxCardinality 0"), ":a a :C . :b :p 1 .".into(), merged),
        (
            "cls-maxqc1",
            none("owl:maxQualifiedCardinality 0 ; owl:onClass :D"),
            ":c a :C ; :p :a . :b a :D .".into(),
            merged,
        ),
        (
            "cls-maxqc2",
            none("owl:qualifiedCardinality 0 ; owl:onClass owl:Thing"),
            ":a a :C . :b :p 1 .".into(),
            merged,
        ),
    ];
    for (rule, axioms, consistent, more) in cases {
        let ontology = format!("{KEYS} {axioms}");
        assert_eq!(case(&ontology, &consistent).check().contradictions.count, 0, "{rule}");
        let found = case(&ontology, &format!("{consistent} {more}")).check().contradictions;
        assert_eq!((found.count, found.listed[0].rule), (1, rule));
        let rules: Vec<_> = found.listed[0].proof.steps().iter().map(|step| step.rule).collect();
        assert_eq!((rules.last(), rules.contains(&"prp-ifp")), (Some(&rule), more == merged));
    }
}

#[test]
fn disjointness_in_the_data_is_no_axiom() {
    assert_eq!(case("", ":C owl:disjointWith :D . :a a :C, :D .").check().findings(), 0);
}

#[test]
fn only_an_axiom_with_no_effect_is_a_finding() {
    let partly = ":A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :B ] .";
    let report = case(partly, "").check();
    assert_eq!((report.findings(), report.partly_applied_axioms.count), (0, 1));

    let broken = ":p a owl:ReflexiveProperty . :z a owl:AllDifferent ; owl:members :l . :l rdf:first :a ; rdf:rest :l .";
    let listed = case(broken, "").check().unapplied_axioms.listed;
    let axioms: Vec<_> = listed.iter().map(|gap| &*gap.axiom).collect();
    assert_eq!(axioms, [":p a owl:ReflexiveProperty", ":z owl:members :l"]);
}

#[test]
fn findings_are_counted_for_each_axiom() {
    let data = lines(30, ":f# a :Firm .") + &lines(2, ":p# :born 1, 2 ; a :C, :D .");
    let axioms =
        ":Firm owl:hasKey (:vat) . :born a owl:FunctionalProperty . :C owl:disjointWith :D .";
    let mut case = case(axioms, &data);
    case.report.limit = 1;
    let report = case.check();
    let found = report.findings_by_axiom.iter().map(|it| (&*it.axiom, it.kind, it.count));
    assert_eq!(
        Vec::from_iter(found),
        [
            (":Firm owl:hasKey ( :vat )", "missing-key", 30),
            (":born a owl:FunctionalProperty", "several-literals", 2),
            (":C owl:disjointWith :D", "cax-dw", 2),
        ]
    );
    let text = report.to_string();
    assert!(text.contains("  30 against :Firm owl:hasKey ( :vat )\n    :f0 has no value of :vat (and 29 like it)\n"), "{text}");
    assert!(text.contains("  2 in all by :C owl:disjointWith :D\n"), "{text}");
}

#[test]
fn a_value_that_merges_through_a_rule_is_suspicious() {
    let data = lines(3, ":a# :mail 'N/A' .")
        + &lines(4, ":b# :mail 'n/a' .")
        + &lines(5, ":c# :mail 'c' .");
    for rules in [
        "CONSTRUCT { ?a owl:sameAs ?b } { ?a :mail ?m . ?b :mail ?n FILTER(LCASE(?m) = LCASE(?n)) }",
        "CONSTRUCT { ?a :like ?b } { ?a :mail ?m . ?b :mail ?n FILTER(si:jaroWinkler(UCASE(?m), UCASE(?n)) > 0.9) }
         CONSTRUCT { ?a owl:sameAs ?b } { ?a :like ?b }",
    ] {
        let found = case_with_rules("", rules, &data).check().suspicious_values;
        assert_eq!((found.count, found.listed[0].records), (1, 7), "{rules}");
        assert_eq!(found.listed[0].axiom, "the rule at r.rq:1");
        assert!(found.listed[0].suggestion.is_none());
    }
}

#[test]
fn a_null_for_part_of_a_key_shows_the_other_merges_that_it_undoes() {
    let data = lines(6, ":a# :name 'Lee' ; :born 1900 .")
        + &lines(20, ":x# :born 1900 .")
        + &lines(2, ":b# :name 'Lee' ; :born 1970 .")
        + &lines(2, ":c# :name 'Lee' ; :born 1980 ; :email 'c' .");
    let found = case(&format!("{KEYS} owl:Thing owl:hasKey (:name :born) ."), &data).check();
    let suggestion = found.suspicious_values.listed[0].suggestion.as_ref().unwrap();
    let undone = suggestion.undone.listed.iter().map(|(thing, names)| (case_name(thing), *names));
    assert_eq!(Vec::from_iter(undone), [("b0".into(), 2)]);
    assert!(found.to_string().contains("split 1 other thing, whose merges may be right: :b0"));
}
