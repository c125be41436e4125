use oxrdf::Dataset;
use spareval::{QueryEvaluator, QueryResults};
use sparinfer_syntax::{
    MAX_DEPTH, MAX_NESTING, MAX_RULES, MAX_TEXT_BYTES, STACK_BYTES, parse_query, parse_rules,
    parse_update,
};

/// Queries that grow deeper with `n`.
fn deep_queries(n: usize) -> Vec<String> {
    let numbered =
        |item: &str| (0..n).map(|i| item.replace('#', &i.to_string())).collect::<String>();
    let filter = |expression: String| format!("ASK {{ FILTER({expression}) }}");
    vec![
        format!("ASK {{ {} }}", "OPTIONAL { ?s a ?o } ".repeat(n)),
        format!("ASK {{ {} }}", "MINUS { ?s a ?o } ".repeat(n)),
        format!("ASK {{ {} }}", "VALUES ?a { 1 } ".repeat(n)),
        format!("ASK {{ {} }}", numbered("BIND(1 AS ?v#) ")),
        format!("ASK {{ {} }}", numbered("?s a ?o# . ")),
        format!("ASK {{ ?s {}a ?o }}", "a/".repeat(n)),
        format!("ASK {{ ?s ({}a)+ ?o }}", "a/".repeat(n)),
        format!("SELECT {} {{}}", numbered("(1 AS ?v#) ")),
        format!("DESCRIBE {}", numbered("<urn:#> ")),
        filter(format!("{}1", "1 + ".repeat(n))),
        filter(format!("{}1", "1/".repeat(n))),
    ]
}

fn nested_queries(n: usize) -> Vec<String> {
    let nest = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(n), close.repeat(n))
    };
    vec![
        format!("ASK {}", nest("{", "", "}")),
        format!("ASK {{ {} }}", nest("SELECT * {", "", "}")),
        format!("ASK {{ {} }}", nest("FILTER EXISTS {", "", "}")),
        format!("ASK {{ FILTER({}) }}", nest("STR(", "1", ")")),
        format!("ASK {{ FILTER(?a<{}||?b>1) }}", nest("(", "1", ")")),
        format!("ASK {{ ?s a {} }}", nest("[ a ", "1", "]")),
        format!("ASK {{ ?s {} ?o }}", nest("(", "a", ")")),
    ]
}

fn chains(n: usize) -> Vec<String> {
    vec![
        format!("ASK {{ {} {{}} }}", "{ ?s a ?o } UNION ".repeat(n)),
        format!("ASK {{ FILTER({} true) }}", "?a = 1 || ".repeat(n)),
        format!("ASK {{ FILTER({} true) }}", "true && ".repeat(n)),
        format!("ASK {{ {} }}", "FILTER(true) ".repeat(n)),
        format!("ASK {{ ?s {}a ?o }}", "a|".repeat(n)),
    ]
}

#[track_caller]
fn refusal(text: &str) -> String {
    parse_query(text, None).map(drop).expect_err(&text[..40]).message().to_owned()
}

/// Parses on the test's own small stack, and evaluates on one of the stated size.
fn run(text: &str) {
    let query =
        parse_query(text, None).unwrap_or_else(|error| panic!("{}: {error}", &text[..40])).algebra;
    // Oxigraph takes cubic time to order a long join, which is not what is tested here.
    let is_long_join =
        ["{ VALUES ?a", "{ ?s a ?o0", "{ ?s a/"].iter().any(|start| text.contains(start));
    let evaluator = if is_long_join {
        QueryEvaluator::new().without_optimizations()
    } else {
        QueryEvaluator::new()
    };
    let evaluate = move || {
        assert!(!query.clone().to_string().is_empty());
        match evaluator.prepare(&query).execute(&Dataset::new()).unwrap() {
            QueryResults::Solutions(mut rows) => assert!(rows.all(|row| row.is_ok())),
            QueryResults::Graph(mut triples) => assert!(triples.all(|triple| triple.is_ok())),
            QueryResults::Boolean(_) => {}
        }
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(evaluate).unwrap().join().unwrap();
}

#[test]
fn absurd_depth_is_refused() {
    for text in [deep_queries(100_000), nested_queries(100_000), chains(100_000)].concat() {
        assert!(refusal(&text).contains("limit"), "{}", &text[..40]);
    }
    assert_eq!(refusal(&format!("ASK {{ FILTER({}1) }}", "!".repeat(100_000))), "`!` is repeated");
    assert!(refusal(&format!("ASK {{ {} }}", "<< ".repeat(100_000))).contains("limit"));
    assert!(refusal(&format!("ASK {{ ?s a ({}) }}", "1 ".repeat(100_000))).contains("limit"));
}

#[test]
fn depth_that_parses_but_would_overflow_later_is_refused() {
    for text in [deep_queries(MAX_DEPTH + 1), deep_queries(2_000)].concat() {
        assert!(refusal(&text).contains("deeper than the limit"), "{}", &text[..40]);
    }
    let longest = format!("ASK {{ FILTER({}1) }}", "1 + ".repeat(9_990));
    assert!(refusal(&longest).contains("deeper than the limit"));
}

#[test]
fn depth_within_the_limits_is_evaluated() {
    for text in
        [deep_queries(MAX_DEPTH - 5), nested_queries(MAX_NESTING - 3), chains(2_000)].concat()
    {
        run(&text);
    }
}

#[test]
fn balancing_keeps_the_order_of_operands() {
    let branches: Vec<_> = (0..1_000).map(|i| format!("{{ BIND({i} AS ?i) }}")).collect();
    let printed = parse_query(&format!("ASK {{ {} }}", branches.join(" UNION ")), None)
        .unwrap()
        .algebra
        .to_string();
    let numbers: Vec<usize> = printed.split('"').filter_map(|piece| piece.parse().ok()).collect();
    assert_eq!(numbers, (0..1_000).collect::<Vec<_>>());
}

#[test]
fn nesting_that_takes_exponential_time_is_refused() {
    for (open, close) in [
        ("REPLACE(", ",'a','b')"),
        ("SUBSTR(", ",1)"),
        ("!(", ")"),
        ("!isIRI(", ")"),
        ("!EXISTS{FILTER(", ")}"),
    ] {
        let nested = |n| format!("ASK {{ FILTER({}?x{}) }}", open.repeat(n), close.repeat(n));
        assert!(refusal(&nested(40)).contains("nest too deeply"), "{open}");
        assert!(parse_query(&nested(8), None).is_ok(), "{open}");
    }
}

#[test]
fn an_error_deep_inside_is_found_without_exponential_retries() {
    for open in [
        "STR(",
        "xsd:int(",
        "COUNT(",
        "COALESCE(",
        "-(",
        "1 IN (",
        "EXISTS { FILTER(",
        "EXISTS { SELECT (",
        "EXISTS { FILTER xsd:int(",
    ] {
        refusal(&format!("ASK {{ FILTER({} ; ", open.repeat(60)));
    }
    for open in ["{ ", "[ a ", "( ", "OPTIONAL { ", "{ SELECT * "] {
        refusal(&format!("ASK {{ {} = ", open.repeat(60)));
    }
}

#[test]
fn long_lists_are_ordinary() {
    run(&format!("ASK {{ VALUES (?a ?b) {{ {} }} }}", "(<urn:a> -1) ".repeat(100_000)));
    run(&format!("ASK {{ FILTER(?a IN ({} 0)) }}", "-1, ".repeat(10_000)));
    assert!(
        parse_update(
            &format!("INSERT DATA {{ {} }}", "<urn:a> a -1, [ a 2 ] . ".repeat(11_000)),
            None
        )
        .is_ok()
    );
    assert!(parse_update(&"DELETE WHERE { ?s a ?o } ; ".repeat(11_000), None).is_ok());
}

#[test]
fn size_is_limited() {
    assert!(refusal(&" ".repeat(MAX_TEXT_BYTES + 1)).contains("64 MiB"));
    let error = parse_rules(&"CONSTRUCT {} {}\n".repeat(MAX_RULES + 1), None).unwrap_err();
    assert_eq!(error.line(), MAX_RULES + 1);
}
