//! The prefixes that are known without a declaration.

/// The prefixes that need no declaration. A declaration overrides them.
pub const USUAL_PREFIXES: &[(&str, &str)] = &[
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("fn", "http://www.w3.org/2005/xpath-functions#"),
    ("foaf", "http://xmlns.com/foaf/0.1/"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("prov", "http://www.w3.org/ns/prov#"),
    ("ptop", "http://proton.semanticweb.org/protonsys#"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("si", "urn:sparinfer:"),
    ("sioc", "http://rdfs.org/sioc/ns#"),
    ("skos", "http://www.w3.org/2004/02/skos/core#"),
    ("virtrdf", "http://www.openlinksw.com/schemas/virtrdf#"),
    ("void", "http://rdfs.org/ns/void#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
];

/// The others that Virtuoso declares. Unlike the usual ones, they are never used to write a term.
pub(crate) const VIRTUOSO_PREFIXES: &[(&str, &str)] = &[
    ("bif", "bif:"),
    ("dawgt", "http://www.w3.org/2001/sw/DataAccess/tests/test-dawg#"),
    ("dbpedia", "http://dbpedia.org/resource/"),
    ("dbpprop", "http://dbpedia.org/property/"),
    ("geo", "http://www.w3.org/2003/01/geo/wgs84_pos#"),
    ("go", "http://purl.org/obo/owl/GO#"),
    ("ldp", "http://www.w3.org/ns/ldp#"),
    ("math", "http://www.w3.org/2000/10/swap/math#"),
    ("mesh", "http://purl.org/commons/record/mesh/"),
    ("mf", "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"),
    ("nci", "http://ncicb.nci.nih.gov/xml/owl/EVS/Thesaurus.owl#"),
    ("obo", "http://www.geneontology.org/formats/oboInOwl#"),
    ("ogc", "http://www.opengis.net/"),
    ("ogcgml", "http://www.opengis.net/ont/gml#"),
    ("ogcgs", "http://www.opengis.net/ont/geosparql#"),
    ("ogcgsf", "http://www.opengis.net/def/function/geosparql/"),
    ("ogcgsr", "http://www.opengis.net/def/rule/geosparql/"),
    ("ogcsf", "http://www.opengis.net/ont/sf#"),
    ("product", "http://www.buy.com/rss/module/productV2/"),
    ("protseq", "http://purl.org/science/protein/bysequence/"),
    ("rdfa", "http://www.w3.org/ns/rdfa#"),
    ("rdfdf", "http://www.openlinksw.com/virtrdf-data-formats#"),
    ("sc", "http://purl.org/science/owl/sciencecommons/"),
    ("scovo", "http://purl.org/NET/scovo#"),
    ("sd", "http://www.w3.org/ns/sparql-service-description#"),
    ("sql", "sql:"),
    ("vcard", "http://www.w3.org/2001/vcard-rdf/3.0#"),
    ("vcard2006", "http://www.w3.org/2006/vcard/ns#"),
    ("virtcxml", "http://www.openlinksw.com/schemas/virtcxml#"),
    ("xml", "http://www.w3.org/XML/1998/namespace"),
    ("yago", "http://dbpedia.org/class/yago/"),
];

/// Of those, the ones that most people now use for another namespace.
pub(crate) const AMBIGUOUS: [&str; 7] = ["geo", "go", "math", "mesh", "obo", "product", "vcard"];

/// Prefixes that people expect to be declared. One of them is no misspelling of another.
pub(crate) const WELL_KNOWN: &[(&str, &str)] = &[
    ("dbo", "http://dbpedia.org/ontology/"),
    ("dbp", "http://dbpedia.org/property/"),
    ("dbr", "http://dbpedia.org/resource/"),
    ("dcam", "http://purl.org/dc/dcam/"),
    ("dcat", "http://www.w3.org/ns/dcat#"),
    ("dct", "http://purl.org/dc/terms/"),
    ("dctype", "http://purl.org/dc/dcmitype/"),
    ("org", "http://www.w3.org/ns/org#"),
    ("qb", "http://purl.org/linked-data/cube#"),
    ("schema", "https://schema.org/"),
    ("sdo", "https://schema.org/"),
    ("sh", "http://www.w3.org/ns/shacl#"),
    ("skosxl", "http://www.w3.org/2008/05/skos-xl#"),
    ("sosa", "http://www.w3.org/ns/sosa/"),
    ("swrl", "http://www.w3.org/2003/11/swrl#"),
    ("terms", "http://purl.org/dc/terms/"),
    ("time", "http://www.w3.org/2006/time#"),
    ("vann", "http://purl.org/vocab/vann/"),
    ("wd", "http://www.wikidata.org/entity/"),
    ("wdt", "http://www.wikidata.org/prop/direct/"),
    ("xs", "http://www.w3.org/2001/XMLSchema#"),
];
