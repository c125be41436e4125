//! What `check` lists for a person to judge.

use super::check::case_name;
use super::*;
use sparinfer::Link;

/// Ann and Bob have two records each, and share a phone. Cat's two records differ by a typing error.
const CHAINED: &str = "
    :ann1 :email 'a' ; :phone '1' ; :name 'Ann Lee' ; :city 'Oslo' .
    :ann2 :email 'a' ; :phone '1', '9' ; :name 'Lee, Ann' ; :city 'Oslo' .
    :bob1 :email 'b' ; :phone '2', '9' ; :name 'Bob Ruiz' ; :city 'Lima' .
    :bob2 :email 'b' ; :phone '2' ; :name 'Bob Ruiz' ; :city 'Lima' .
    :cat1 :email 'c' ; :name 'Catherine Wu' ; :city 'Rome' .
    :cat2 :email 'c' ; :name 'Catherine Wy' ; :city 'Rome' .
    :dan1 :email 'd' ; :name 'Dan' ; a :User . :dan2 :email 'd' ; :name 'DAN' ; a :Buyer .";

fn ends(link: &Link) -> [String; 2] {
    link.between.each_ref().map(case_name)
}

#[test]
fn strangers_rank_above_typing_errors() {
    let report = case(KEYS, CHAINED).check();
    assert_eq!(report.findings(), 0);
    let text = report.to_string();
    insta::assert_snapshot!(&text[text.find("Things whose").unwrap()..], @r#"
    Things whose records disagree (no finding): 2
      :ann1 and :bob1 disagree by 86%, in a thing of 4 names
          :phone "1" against "2", "9"
          :email "a" against "b"
          :name "Ann Lee" against "Bob Ruiz"
          :city "Oslo" against "Lima"
        the weakest link is :ann2 and :bob1, by :phone "9"
        if that merge is wrong, add this line to the context:
          <http://example.org/ann2> <http://www.w3.org/2002/07/owl#differentFrom> <http://example.org/bob1> . <http://www.w3.org/2002/07/owl#differentFrom> a <urn:sparinfer:ApartIfLinked> .
      :cat1 and :cat2 disagree by 3%, in a thing of 2 names
          :name "Catherine Wu" against "Catherine Wy"
        the weakest link is :cat1 and :cat2, by :email "c"
        if that merge is wrong, add this line to the context:
          <http://example.org/cat1> <http://www.w3.org/2002/07/owl#differentFrom> <http://example.org/cat2> . <http://www.w3.org/2002/07/owl#differentFrom> a <urn:sparinfer:ApartIfLinked> .

    No findings.
    "#);
}

#[test]
fn the_lines_of_the_weakest_link_undo_it() {
    let mut found = case(KEYS, CHAINED).check().disagreeing_things;
    let link = found.listed.remove(0).weakest_link.unwrap();
    for line in [&link.line, &link.causes[0].shared[0].null_line] {
        let after = case(&format!("{KEYS} {}", line.as_ref().unwrap()), CHAINED).check();
        assert_eq!((after.findings(), Vec::from_iter(after.group_sizes)), (0, vec![(2, 4)]));
    }
}

#[test]
fn properties_are_compared_through_those_that_include_them() {
    let axioms = format!(
        "{KEYS} :surname rdfs:subPropertyOf :name . :last owl:equivalentProperty :surname ."
    );
    let data = ":a :email 1 ; :surname 'Lee' . :b :email 1 ; :last 'Ruiz' .";
    let found = case(&axioms, data).check().disagreeing_things;
    assert_eq!(case_name(&found.listed[0].differences[0].property), "name");
}

#[test]
fn a_link_that_needs_earlier_merges_has_its_cause() {
    let axioms = format!("{KEYS} owl:Thing owl:hasKey (:x :y) .");
    let data = ":a :email 1 ; :x 1 ; :name 'Ann' . :b :email 1 ; :y 2 ; :name 'Ann' . :c :x 1 ; :y 2 ; :name 'Bob' .";
    let link =
        case(&axioms, data).check().disagreeing_things.listed.remove(0).weakest_link.unwrap();
    assert_eq!((&*ends(&link)[1], &*link.causes[0].axiom), ("c", "owl:Thing owl:hasKey ( :x :y )"));
}

#[test]
fn merges_that_were_held_back_and_those_that_a_tie_decided() {
    let axioms = format!("{KEYS} :file a <urn:sparinfer:ApartIfSame> .");
    // :b2 loses to more causes, and :d2 only to a smaller name.
    let data = ":a :file 1 ; :email 'a' ; :phone 1 . :b1 :file 2 ; :email 'a' ; :phone 1 . :b2 :file 2 ; :phone 1 .
        :c :file 1 ; :email 'c' ; :phone 2 . :d1 :file 2 ; :email 'c' . :d2 :file 2 ; :phone 2 .";
    let report = case(&axioms, data).check();
    assert_eq!(report.findings(), 0);
    let text = report.to_string();
    insta::assert_snapshot!(&text[text.find("Merges that were").unwrap()..], @r#"
    Merges that were held back (no finding): 2
      :a and :b2, by :phone 1
        :file a si:ApartIfSame keeps them apart: :b1 and :b2 both have :file 2
      :c and :d2, by :phone 2
        :file a si:ApartIfSame keeps them apart: :d1 and :d2 both have :file 2
    Merges that a tie decided (no finding): 1
      :c and :d1, by :email "c"
        :c and :d2 had as many causes, and now :file a si:ApartIfSame keeps them apart: :d1 and :d2 both have :file 2
        if that merge is wrong, add this line to the context:
          <http://example.org/c> <http://www.w3.org/2002/07/owl#differentFrom> <http://example.org/d1> . <http://www.w3.org/2002/07/owl#differentFrom> a <urn:sparinfer:ApartIfLinked> .

    No findings.
    "#);

    let line = report.tied_merges.listed[0].link.line.as_ref().unwrap();
    let after = case(&format!("{axioms} {line}"), data);
    assert!(after.why(":c :d2").proof.is_some());
    assert_eq!(after.check().tied_merges.count, 0);
}

#[test]
fn a_merge_that_took_nothing_from_its_equals_is_not_tied() {
    let axioms = format!("{KEYS} :passport a <urn:sparinfer:ApartIfDifferent> .");
    let data = ":a :email 1 ; :phone 2, 3 . :b :email 1 . :c :phone 2 ; :passport 1 . :d :phone 3 ; :passport 2 .";
    let tied = case(&axioms, data).check().tied_merges.listed;
    let tied = tied.iter().map(|it| (ends(&it.link), it.rival.each_ref().map(case_name)));
    assert_eq!(
        Vec::from_iter(tied),
        [(["a", "c"].map(String::from), ["a", "d"].map(String::from))]
    );
}
