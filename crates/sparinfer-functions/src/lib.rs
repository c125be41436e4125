//! SPARQL's operators and functions. Internal to `sparinfer`.
