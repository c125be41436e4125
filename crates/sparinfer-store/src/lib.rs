//! Consistent reads and atomic writes over an Oxigraph store.
