//! Turns the text that users write into algebra.
