//! The built-in vocabulary, which has the same ids in every dictionary.

use crate::Id;

macro_rules! vocabulary {
    ($($name:ident = $iri:literal,)*) => {
        #[expect(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name,)* }
        $(pub const $name: Id = Id::of_iri(Position::$name as u32);)*
        pub const IRIS: &[&str] = &[$($iri,)*];
    };
}

vocabulary! {
    TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type",
    FIRST = "http://www.w3.org/1999/02/22-rdf-syntax-ns#first",
    REST = "http://www.w3.org/1999/02/22-rdf-syntax-ns#rest",
    NIL = "http://www.w3.org/1999/02/22-rdf-syntax-ns#nil",
    RDF_PROPERTY = "http://www.w3.org/1999/02/22-rdf-syntax-ns#Property",
    SUB_CLASS_OF = "http://www.w3.org/2000/01/rdf-schema#subClassOf",
    SUB_PROPERTY_OF = "http://www.w3.org/2000/01/rdf-schema#subPropertyOf",
    DOMAIN = "http://www.w3.org/2000/01/rdf-schema#domain",
    RANGE = "http://www.w3.org/2000/01/rdf-schema#range",
    RDFS_CLASS = "http://www.w3.org/2000/01/rdf-schema#Class",
    DATATYPE = "http://www.w3.org/2000/01/rdf-schema#Datatype",
    LITERAL = "http://www.w3.org/2000/01/rdf-schema#Literal",
    RESOURCE = "http://www.w3.org/2000/01/rdf-schema#Resource",
    OWL_CLASS = "http://www.w3.org/2002/07/owl#Class",
    OBJECT_PROPERTY = "http://www.w3.org/2002/07/owl#ObjectProperty",
    DATATYPE_PROPERTY = "http://www.w3.org/2002/07/owl#DatatypeProperty",
    THING = "http://www.w3.org/2002/07/owl#Thing",
    NOTHING = "http://www.w3.org/2002/07/owl#Nothing",
    ONTOLOGY = "http://www.w3.org/2002/07/owl#Ontology",
    RESTRICTION = "http://www.w3.org/2002/07/owl#Restriction",
    SAME_AS = "http://www.w3.org/2002/07/owl#sameAs",
    EQUIVALENT_CLASS = "http://www.w3.org/2002/07/owl#equivalentClass",
    EQUIVALENT_PROPERTY = "http://www.w3.org/2002/07/owl#equivalentProperty",
    INVERSE_OF = "http://www.w3.org/2002/07/owl#inverseOf",
    SYMMETRIC_PROPERTY = "http://www.w3.org/2002/07/owl#SymmetricProperty",
    TRANSITIVE_PROPERTY = "http://www.w3.org/2002/07/owl#TransitiveProperty",
    FUNCTIONAL_PROPERTY = "http://www.w3.org/2002/07/owl#FunctionalProperty",
    INVERSE_FUNCTIONAL_PROPERTY = "http://www.w3.org/2002/07/owl#InverseFunctionalProperty",
    PROPERTY_CHAIN_AXIOM = "http://www.w3.org/2002/07/owl#propertyChainAxiom",
    HAS_KEY = "http://www.w3.org/2002/07/owl#hasKey",
    INTERSECTION_OF = "http://www.w3.org/2002/07/owl#intersectionOf",
    UNION_OF = "http://www.w3.org/2002/07/owl#unionOf",
    ONE_OF = "http://www.w3.org/2002/07/owl#oneOf",
    ON_PROPERTY = "http://www.w3.org/2002/07/owl#onProperty",
    ON_CLASS = "http://www.w3.org/2002/07/owl#onClass",
    SOME_VALUES_FROM = "http://www.w3.org/2002/07/owl#someValuesFrom",
    ALL_VALUES_FROM = "http://www.w3.org/2002/07/owl#allValuesFrom",
    HAS_VALUE = "http://www.w3.org/2002/07/owl#hasValue",
    CARDINALITY = "http://www.w3.org/2002/07/owl#cardinality",
    MAX_CARDINALITY = "http://www.w3.org/2002/07/owl#maxCardinality",
    MIN_CARDINALITY = "http://www.w3.org/2002/07/owl#minCardinality",
    QUALIFIED_CARDINALITY = "http://www.w3.org/2002/07/owl#qualifiedCardinality",
    MAX_QUALIFIED_CARDINALITY = "http://www.w3.org/2002/07/owl#maxQualifiedCardinality",
    MIN_QUALIFIED_CARDINALITY = "http://www.w3.org/2002/07/owl#minQualifiedCardinality",
    IMPORTS = "http://www.w3.org/2002/07/owl#imports",
    VERSION_IRI = "http://www.w3.org/2002/07/owl#versionIRI",
    HAS_SELF = "http://www.w3.org/2002/07/owl#hasSelf",
    REFLEXIVE_PROPERTY = "http://www.w3.org/2002/07/owl#ReflexiveProperty",
    DISJOINT_UNION_OF = "http://www.w3.org/2002/07/owl#disjointUnionOf",
    ON_DATATYPE = "http://www.w3.org/2002/07/owl#onDatatype",
    WITH_RESTRICTIONS = "http://www.w3.org/2002/07/owl#withRestrictions",
    ON_DATA_RANGE = "http://www.w3.org/2002/07/owl#onDataRange",
    ON_PROPERTIES = "http://www.w3.org/2002/07/owl#onProperties",
    DATATYPE_COMPLEMENT_OF = "http://www.w3.org/2002/07/owl#datatypeComplementOf",
    COMPLEMENT_OF = "http://www.w3.org/2002/07/owl#complementOf",
    DISJOINT_WITH = "http://www.w3.org/2002/07/owl#disjointWith",
    PROPERTY_DISJOINT_WITH = "http://www.w3.org/2002/07/owl#propertyDisjointWith",
    DIFFERENT_FROM = "http://www.w3.org/2002/07/owl#differentFrom",
    ALL_DIFFERENT = "http://www.w3.org/2002/07/owl#AllDifferent",
    ALL_DISJOINT_CLASSES = "http://www.w3.org/2002/07/owl#AllDisjointClasses",
    ALL_DISJOINT_PROPERTIES = "http://www.w3.org/2002/07/owl#AllDisjointProperties",
    MEMBERS = "http://www.w3.org/2002/07/owl#members",
    DISTINCT_MEMBERS = "http://www.w3.org/2002/07/owl#distinctMembers",
    ASYMMETRIC_PROPERTY = "http://www.w3.org/2002/07/owl#AsymmetricProperty",
    IRREFLEXIVE_PROPERTY = "http://www.w3.org/2002/07/owl#IrreflexiveProperty",
    SOURCE_INDIVIDUAL = "http://www.w3.org/2002/07/owl#sourceIndividual",
    ASSERTION_PROPERTY = "http://www.w3.org/2002/07/owl#assertionProperty",
    TARGET_INDIVIDUAL = "http://www.w3.org/2002/07/owl#targetIndividual",
    TARGET_VALUE = "http://www.w3.org/2002/07/owl#targetValue",
    NULL_IFP_VALUE = "http://www.openlinksw.com/schemas/virtrdf#nullIFPValue",
    TRANSITIVE_OVER = "http://proton.semanticweb.org/protonsys#transitiveOver",
    SWRL_RULE = "http://www.w3.org/2003/11/swrl#Imp",
    SHACL_RULE = "http://www.w3.org/ns/shacl#rule",
    APART_IF_LINKED = "urn:sparinfer:ApartIfLinked",
    APART_IF_DIFFERENT = "urn:sparinfer:ApartIfDifferent",
    APART_IF_SAME = "urn:sparinfer:ApartIfSame",
    NAMED_INDIVIDUAL = "http://www.w3.org/2002/07/owl#NamedIndividual",
    DIRECT_TYPE = "urn:sparinfer:directType",
    DIRECT_SUB_CLASS_OF = "urn:sparinfer:directSubClassOf",
    SESAME_DIRECT_TYPE = "http://www.openrdf.org/schema/sesame#directType",
    SESAME_DIRECT_SUB_CLASS_OF = "http://www.openrdf.org/schema/sesame#directSubClassOf",
    GRAPH = "urn:sparinfer:graph",
    SOURCE = "urn:sparinfer:source",
    UNBOUND = "urn:sparinfer:unbound",
}

/// The predicates of the triples that translation reads.
pub const AXIOM_PREDICATES: &[Id] = &[
    FIRST,
    REST,
    SUB_CLASS_OF,
    SUB_PROPERTY_OF,
    DOMAIN,
    RANGE,
    EQUIVALENT_CLASS,
    EQUIVALENT_PROPERTY,
    INVERSE_OF,
    PROPERTY_CHAIN_AXIOM,
    TRANSITIVE_OVER,
    HAS_KEY,
    NULL_IFP_VALUE,
    INTERSECTION_OF,
    UNION_OF,
    ONE_OF,
    ON_PROPERTY,
    ON_CLASS,
    SOME_VALUES_FROM,
    ALL_VALUES_FROM,
    HAS_VALUE,
    HAS_SELF,
    CARDINALITY,
    MAX_CARDINALITY,
    QUALIFIED_CARDINALITY,
    MAX_QUALIFIED_CARDINALITY,
    MIN_CARDINALITY,
    MIN_QUALIFIED_CARDINALITY,
    ON_DATA_RANGE,
];

/// The cardinalities that set a maximum.
pub const MAXIMUMS: [Id; 4] =
    [MAX_CARDINALITY, CARDINALITY, MAX_QUALIFIED_CARDINALITY, QUALIFIED_CARDINALITY];

/// The predicates that say what a restriction asks of its property.
pub const RESTRICTION_KINDS: &[Id] = &[
    SOME_VALUES_FROM,
    ALL_VALUES_FROM,
    HAS_VALUE,
    HAS_SELF,
    CARDINALITY,
    MAX_CARDINALITY,
    MIN_CARDINALITY,
    QUALIFIED_CARDINALITY,
    MAX_QUALIFIED_CARDINALITY,
    MIN_QUALIFIED_CARDINALITY,
];

/// The classes of properties that translation reads.
pub const CHARACTERISTICS: &[Id] = &[
    SYMMETRIC_PROPERTY,
    TRANSITIVE_PROPERTY,
    FUNCTIONAL_PROPERTY,
    INVERSE_FUNCTIONAL_PROPERTY,
    APART_IF_LINKED,
    APART_IF_DIFFERENT,
    APART_IF_SAME,
];

/// The closed schema has these from each class or property to itself.
pub const REFLEXIVE_PREDICATES: &[Id] =
    &[SUB_CLASS_OF, SUB_PROPERTY_OF, EQUIVALENT_CLASS, EQUIVALENT_PROPERTY];

pub const DIRECT_TYPES: &[Id] = &[DIRECT_TYPE, SESAME_DIRECT_TYPE];
pub const DIRECT_PREDICATES: &[Id] =
    &[DIRECT_TYPE, SESAME_DIRECT_TYPE, DIRECT_SUB_CLASS_OF, SESAME_DIRECT_SUB_CLASS_OF];

pub const CLASS_DECLARATIONS: &[Id] = &[RDFS_CLASS, OWL_CLASS];
pub const PROPERTY_DECLARATIONS: &[Id] = &[RDF_PROPERTY, OBJECT_PROPERTY, DATATYPE_PROPERTY];

/// Whether an IRI is in the `rdf:`, `rdfs:` or `owl:` namespace.
pub fn is_built_in(iri: &str) -> bool {
    [
        "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
        "http://www.w3.org/2000/01/rdf-schema#",
        "http://www.w3.org/2002/07/owl#",
    ]
    .iter()
    .any(|namespace| iri.starts_with(namespace))
}

/// Whether an IRI is one of the [`DIRECT_PREDICATES`].
pub fn is_direct(iri: &str) -> bool {
    DIRECT_PREDICATES.iter().any(|id| IRIS[id.index()] == iri)
}
