use super::*;

const DATA: &str = ":crm2 :email 1 . :shop1 :email 1 ; :phone 2 . :desk1 :phone 2 . [] owl:sameAs :z . :lone :email 3 .";

#[test]
fn aliases_come_nearest_first_with_their_evidence() {
    let case = case(KEYS, &format!("{DATA} :web1 owl:sameAs :crm2 ."));
    insta::assert_snapshot!(case.same(":desk1"), @r"
    :desk1 has 3 other names, and shows as :crm2
      :shop1  shares :phone 2 with :desk1
      :crm2   shares :email 1 with :shop1
      :web1   is linked to :crm2 by owl:sameAs
    ");
    assert_eq!(case.same(":lone").to_string(), ":lone has no other name\n");
    assert_eq!(case.same(":nobody").to_string(), ":nobody is in no triple\n");
}

#[test]
fn preferred_prefixes_choose_the_representative_in_their_order() {
    for (preferred, expected) in [
        (&[][..], ["crm2", "desk1", "shop1"]),
        (&["shop", "desk"], ["shop1", "crm2", "desk1"]),
        (&["web", "desk", "shop"], ["desk1", "crm2", "shop1"]),
    ] {
        let preferred = preferred.iter().map(|prefix| format!("{BASE}{prefix}"));
        let case = case_under(context(KEYS).with_preferred_prefixes(preferred), DATA);
        let groups = case.engine.groups(&case.options).unwrap();
        let names: Vec<_> = groups[0].iter().map(ToString::to_string).collect();
        assert_eq!(names, expected.map(|name| format!("<{BASE}{name}>")));
        assert_eq!((groups.len(), groups[1][1].is_blank_node()), (2, true));
    }
}
