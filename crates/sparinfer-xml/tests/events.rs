use sparinfer_xml::{Event, XmlError, XmlReader};

/// The events of a document, with `{namespace}` before each name that has one.
fn events(text: &str) -> Result<String, XmlError> {
    let (mut reader, mut shown) = (XmlReader::new(text.as_bytes())?, String::new());
    let full = |name: &sparinfer_xml::Name| match &*name.namespace {
        "" => name.local().to_owned(),
        namespace => format!("{{{namespace}}}{}", name.local()),
    };
    while let Some(event) = reader.read()? {
        match event {
            Event::Start(element) => {
                shown += &format!("({}", full(&element.name));
                for (name, value) in &element.attributes {
                    shown += &format!(" {}={value:?}", full(name));
                }
                shown += "|";
            }
            Event::End => shown += ")",
            Event::Text(text) | Event::Aside(text) => shown += &text,
        }
    }
    Ok(shown)
}

#[track_caller]
fn check(declarations: &str, root: &str, expected: &str) {
    let text = format!("<?xml version='1.0'?><!DOCTYPE a [{declarations}]>\n{root}\n<!-- end -->");
    assert_eq!(events(&text).unwrap(), expected);
}

#[track_caller]
fn refused(text: &str, marked: &str, expected: &str) {
    let XmlError { offset, message } = events(text).unwrap_err();
    assert!(message.contains(expected), "{message}");
    assert!(text[offset as usize..].starts_with(marked), "{message} at {offset}");
}

#[test]
fn entities() {
    check("<!ENTITY b '&c;2'><!ENTITY c \"1\"><!ENTITY c 'late'>", "<a>&b;</a>", "(a|12)");
    check("<!-- it's <!ENTITY b 'no'> --><!ENTITY b 'x>\"'>", "<a>&b;</a>", "(a|x>\")");
    check("<!ENTITY b '&lt;&#38;#38;&#233;'>", "<a c='&b;'>&b;</a>", "(a c=\"<&é\"|<&é)");
    check("<!ENTITY b '<c>&d;</c>'><!ENTITY d '1'>", "<a>0&b;&amp;</a>", "(a|0(c|1)&)");
    check("<!ENTITY % b 'other'><!ENTITY b '1'>", "<a><![CDATA[&b;]]>&b;</a>", "(a|&b;1)");
}

#[test]
fn white_space() {
    check("", "<a b='1\r\n2\t3&#10;4'>1\r\n2\r3&#13;</a>", "(a b=\"1 2 3\\n4\"|1\n2\n3\r)");
    check("<!ENTITY b '1&#10;2'>", "<a c='&b;'/>", "(a c=\"1 2\"|)");
}

#[test]
fn default_attributes() {
    let list = "<!ELEMENT a (b|(c,d))*>
        <!ATTLIST a b CDATA #IMPLIED c (x | y) 'x' d CDATA '1' xmlns CDATA #FIXED 'n:'>";
    check(list, "<a d='2'/>", "({n:}a d=\"2\" c=\"x\"|)");
}

#[test]
fn namespaces_end_with_their_element() {
    let root = "<a xmlns='&n;' xmlns:p='1'><p:b xmlns:p='2' p:c='' d=''/><p:b/><e xmlns=''/></a>";
    check("<!ENTITY n 'n:'>", root, "({n:}a|({2}b {2}c=\"\" d=\"\"|)({1}b|)(e|))");
}

#[test]
fn mistakes_have_a_place() {
    refused("<!-- c -->\n<a> <p:b/></a>", "<p:b", "the prefix of p:b is not declared");
    refused("<a><b>x &nbsp;</b></a>", "x &", "&nbsp; is not declared");
    refused("<a><b c='x&y=1'/></a>", "<b", "write it as `&amp;`");
    refused("<a>text<b></c></a>", "</c>", "expected `</b>`");
    refused("<a><b/>", "", "cut short: no </a>");
    refused("<a/>oops", "oops", "text after the last");
    refused("<!DOCTYPE a [<!ENTITY e SYSTEM 'file'>]><a/>", "<!ENTITY", "&e; is external");
}

#[test]
fn expansion_is_bounded() {
    let file = |entities: &str, text: &str| format!("<!DOCTYPE a [{entities}]><a>{text}</a>");
    refused(&file("<!ENTITY e '&f;'><!ENTITY f '&e;'>", "&e;"), "&e;", "refers to itself");
    let doubling =
        String::from_iter((1..40).map(|n| format!("<!ENTITY e{n} '&e{0};&e{0};'>", n - 1)));
    refused(&file(&(doubling + "<!ENTITY e0 ''>"), "&e39;"), "&e39;", "more than 65536 bytes");
    let long = format!("<!ENTITY e '{}'>", "x".repeat(60_000));
    refused(&file(&long, &"&e;".repeat(400)), "&e;", "10 times its size");
}
