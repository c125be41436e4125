use crate::{canonical, read};
use oxigraph::io::{RdfFormat, RdfParser};
use sparinfer_files::DEFAULT_BASE;

/// The content of `rdf:RDF`, and the Turtle that it means. `<s>` stands for a description of `:s`.
const PLAIN: &[(&str, &str)] = &[
    ("<s><p/><p> </p><p r:datatype='t'>1</p></s>", ":s :p '', ' ', '1'^^:t"),
    ("<C r:ID='a' e:p='1' r:type='D' xml:lang='EN'/>", "<#a> a :C, :D; :p '1'@en"),
    ("<s><p> <C r:nodeID='n'/> </p><q r:nodeID='n'/></s>", ":s :p _:n; :q _:n . _:n a :C"),
    ("<s><p e:q='1'/><p r:resource='o' e:q='2'/></s>", ":s :p [ :q '1' ], :o . :o :q '2'"),
    (
        "<s><p r:parseType='Resource'><r:li>1</r:li><r:li>2</r:li></p></s>",
        ":s :p [ r:_1 '1'; r:_2 '2' ]",
    ),
    (
        "<s><p r:parseType='Collection'><s/><C/></p><q r:parseType='Collection'/></s>",
        ":s :p (:s [a :C]); :q ()",
    ),
    (
        "<s><p r:ID='a'>1</p></s>",
        ":s :p '1' . <#a> a r:Statement; r:subject :s; r:predicate :p; r:object '1'",
    ),
    (
        "<C xml:base='http://a/b#c' r:about=''><p r:resource='d'/></C>",
        "<http://a/b> a :C; :p <http://a/d>",
    ),
    ("<s><p r:annotation='a' r:annotationNodeID='n'>1</p></s>", ":s :p '1' ~ :a ~ _:n"),
    (
        "<s><p r:version='1.2' r:parseType='Triple'><s><q r:parseType='Triple'><C/></q></s></p></s>",
        ":s :p <<( :s :q <<( [] a :C )>> )>>",
    ),
];

const MISREAD_BY_OXIGRAPH: &[(&str, &str)] = &[
    ("<s><p>a <![CDATA[<b>]]><![CDATA[&]]> c</p></s>", ":s :p 'a <b>& c'"),
    ("<s><p> <!-- 1 -->a<?pi 2?>b</p></s>", ":s :p ' ab'"),
    ("<s><p>a\r\nb\rc&#13;</p></s>", r":s :p 'a\nb\nc\r'"),
    ("<C e:p='a\nb\tc&#10;'/>", r"[] a :C; :p 'a b c\n'"),
    (
        "<C xml:lang='en' e:p='1'><q><C xml:lang='' e:p='2'/></q></C>",
        "[] a :C; :p '1'@en; :q [a :C; :p '2']",
    ),
    ("<s><p r:datatype='&r;langString' xml:lang='en'>1</p></s>", ":s :p '1'@en"),
    ("<C xml:base='a/'><p xml:base='b/' r:resource='c'/></C>", "[] a :C; :p <a/b/c>"),
    ("<s><p r:type='C'/></s>", ":s :p [ a :C ]"),
    ("<C about='s'><p resource='o'/></C>", ":s a :C; :p :o"),
    ("<s><p r:parseType='Literal'/></s>", ":s :p ''^^r:XMLLiteral"),
    ("<s><p r:parseType='Other'>1</p></s>", ":s :p '1'^^r:XMLLiteral"),
    (
        "<s><p r:parseType='Literal'>'&quot;<![CDATA[>]]><!--c--></p></s>",
        r#":s :p "'\"&gt;<!--c-->"^^r:XMLLiteral"#,
    ),
    (
        "<s><p r:parseType='Literal'><a z='&r;' e:y='\"' b=''><e:b/><c xmlns=''/></a><e:d/></p></s>",
        r#":s :p '<a xmlns="http://example.org/" xmlns:e="http://example.org/" b="" z="http://www.w3.org/1999/02/22-rdf-syntax-ns#" e:y="&quot;"><e:b></e:b><c xmlns=""></c></a><e:d xmlns:e="http://example.org/"></e:d>'^^r:XMLLiteral"#,
    ),
    (
        "<C r:version='1.2' xml:lang='ar' i:dir='rtl'><p>1</p><p i:dir='ltr'>2</p></C>",
        "[] a :C; :p '1'@ar--rtl, '2'@ar--ltr",
    ),
];

fn document(content: &str) -> String {
    let content = content.replace("<s/>", "<s></s>").replace("<s>", "<r:Description r:about='s'>");
    format!(
        "<!DOCTYPE r:RDF [<!ENTITY r \"{RDF}\">]>\n<r:RDF xmlns:r='{RDF}' xmlns='{DEFAULT_BASE}' \
         xmlns:e='{DEFAULT_BASE}' xmlns:i='http://www.w3.org/2005/11/its'>\n{}</r:RDF>",
        content.replace("</s>", "</r:Description>")
    )
}

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

fn by_oxigraph(format: RdfFormat, text: &str) -> Option<Vec<String>> {
    let parser = RdfParser::from_format(format).with_base_iri(DEFAULT_BASE).unwrap();
    parser.for_slice(text).collect::<Result<Vec<_>, _>>().ok().map(canonical)
}

fn meaning(turtle: &str) -> Vec<String> {
    by_oxigraph(RdfFormat::Turtle, &format!("PREFIX : <> PREFIX r: <{RDF}> {turtle} .")).unwrap()
}

#[test]
fn each_file_means_its_turtle() {
    for (content, turtle) in PLAIN.iter().chain(MISREAD_BY_OXIGRAPH) {
        assert_eq!(
            canonical(read("a.rdf", document(content)).unwrap()),
            meaning(turtle),
            "{content}"
        );
    }
}

/// When this fails, move the case to `PLAIN`. With none left, our own parser can go.
#[test]
fn oxigraph_still_misreads_these() {
    for (cases, is_right) in [(PLAIN, true), (MISREAD_BY_OXIGRAPH, false)] {
        for (content, turtle) in cases {
            let theirs = by_oxigraph(RdfFormat::RdfXml, &document(content));
            assert_eq!(theirs == Some(meaning(turtle)), is_right, "{content}");
        }
    }
}

#[test]
fn what_would_be_lost_is_refused() {
    let nested = "<s><p r:version='1.2' r:parseType='Triple'>".repeat(33);
    for (content, expected) in [
        ("<s><p r:parseType='Triple'><C/></p></s>", "needs rdf:version=\"1.2\""),
        ("<s><p xml:lang='ar' i:dir='rtl'>1</p></s>", "needs rdf:version=\"1.2\""),
        ("<s><p r:version='1.2' r:parseType='Triple'><C/><C/></p></s>", "exactly one triple"),
        (&nested, "deeper than the limit of 32"),
        ("<s><p r:about='o'/></s>", "a property takes rdf:resource"),
        ("<C r:resource='o'/>", "a node takes rdf:about"),
        ("<s><p><C/><C/></p></s>", "has a value already"),
        ("<s><p>a <b>c</b></p></s>", "rdf:parseType=\"Literal\""),
        ("<s><p r:resource='o'>1</p></s>", "not the value of a property"),
        ("<s><p r:datatype='&r;langString'>1</p></s>", "needs an xml:lang"),
        ("<s><p xml:lang='en_GB'>1</p></s>", "\"en_GB\" is no language tag"),
        ("<C r:ID='a'/><C r:ID='a'/>", "of two elements"),
    ] {
        let error = read("a.rdf", document(content)).unwrap_err().to_string();
        assert!(error.starts_with("a.rdf:3:") && error.contains(expected), "{error}");
    }
}
