use oxigraph::model::{Literal, Term};
use sparinfer_bench::Fingerprint;
use std::process::Command;

/// The program checks every answer. Its times are not looked at.
#[test]
fn the_rows_that_need_no_peer_get_right_answers() {
    let work = tempfile::tempdir().unwrap();
    let mut program = Command::new(env!("CARGO_BIN_EXE_side-by-side"));
    program
        .args(["--small", "--only", "people,apart,live,proofs,hub,chain,classes", "--work"])
        .arg(work.path());
    let output = program.output().unwrap();
    let table = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && table.contains("| chain | from the top"), "{table}");
}

#[test]
fn a_fingerprint_ignores_order_and_nothing_else() {
    let term = |number: i64| Term::from(Literal::from(number));
    let of = |rows: &[[i64; 2]]| {
        Fingerprint::of_rows(rows.iter().map(|&[a, b]| [("a", term(a)), ("b", term(b))]))
    };
    assert_eq!(of(&[[1, 2], [3, 4]]), of(&[[3, 4], [1, 2]]));
    assert_eq!(of(&[[1, 2]]), Fingerprint::of_rows([[("b", term(2)), ("a", term(1))]]));
    for other in [&[[1, 4], [3, 2]][..], &[[2, 1], [4, 3]], &[[1, 2], [3, 4], [3, 4]]] {
        assert_ne!(of(&[[1, 2], [3, 4]]), of(other));
    }
}
