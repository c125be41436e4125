/// How `why`, `same` and `check` judge and word their reports.
#[non_exhaustive]
#[derive(Clone, Debug)]
pub struct ReportOptions {
    /// Labels and namespaces that shorten IRIs in text, ahead of the usual ones.
    pub prefixes: Vec<(String, String)>,
    /// A key value that more records share is suspicious. The default is 5.
    pub max_records: usize,
    /// The most near misses, or entries of one section of a check, to list. The default is 10.
    pub limit: usize,
}

impl Default for ReportOptions {
    fn default() -> Self {
        Self { prefixes: Vec::new(), max_records: 5, limit: 10 }
    }
}
