use oxigraph::model::Term;
use oxigraph::model::vocab::xsd;
use spareval::ExpressionTerm;

/// The term as the store gives it back: `"01"^^xsd:int` becomes `"1"^^xsd:integer`.
pub fn normalize(term: Term) -> Term {
    match &term {
        Term::Literal(literal)
            if literal.datatype() != xsd::STRING && literal.language().is_none() =>
        {
            ExpressionTerm::from(term).into()
        }
        _ => term,
    }
}
