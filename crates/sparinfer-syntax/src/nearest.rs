//! Spelling suggestions.

/// The known word that `word` is most likely a misspelling of, if any is close.
///
/// ```
/// assert_eq!(sparinfer_syntax::nearest("merge", ["stored", "merged"]), Some("merged"));
/// assert_eq!(sparinfer_syntax::nearest("other", ["stored", "merged"]), None);
/// ```
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let length = word.chars().count();
    let tolerance = (length / 3).clamp(1, 4);
    known
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}
