//! SPARQL with query-time reasoning over an Oxigraph store.
