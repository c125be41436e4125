use oxigraph::io::RdfFormat;

/// An RDF format by its extension, its media type or its name.
pub fn rdf_format(name: &str) -> Result<RdfFormat, &'static str> {
    let name = name.to_lowercase();
    let extension = match name.as_str() {
        "turtle" => "ttl",
        "ntriples" | "n-triples" => "nt",
        "nquads" | "n-quads" => "nq",
        "rdfxml" | "rdf/xml" | "owl" => "rdf",
        "json-ld" => "jsonld",
        other => other,
    };
    let format = RdfFormat::from_extension(extension).or_else(|| RdfFormat::from_media_type(&name));
    format.ok_or("the formats are ttl, nt, rdf, jsonld, trig, nq and n3")
}
