//! A mud log as a table.

use serde_json::json;

use crate::harness::{Site, documents::*, known::store_holds};

#[test]
fn intervals_are_read_and_appended_as_a_table() {
    if !store_holds("mudLog") {
        return;
    }
    let site = Site::new();
    let rock = |name: &str, share: u32| {
        format!(
            "<lithology uid='{name}'><type>{name}</type><lithPc uom='%'>{share}</lithPc></lithology>"
        )
    };
    let rocks = format!("{}{}</geologyInterval>", rock("shale", 70), rock("coal", 30));
    let intervals =
        interval("b", 20, 30).replace("</geologyInterval>", &rocks) + &interval("a", 10, 20);
    let path = site.create(object("mudLog", "M", &intervals));
    let data = format!("{path}/data");
    let more = "mdTop,mdBottom,typeLithology,lithology.type,uid\n30,45,unknown,marl,c\n";
    site.post(&data, more).expect(204);

    let chosen =
        format!("{data}?mnemonic=mdBottom&mnemonic=lithology.type&mnemonic=lithology2.lithPc");
    let table = site.get(&chosen).expect(200).json();
    assert_eq!(
        table["rows"],
        json!([[10, 20, null, null], [20, 30, "shale", 30], [30, 45, "marl", null]])
    );
    assert_eq!(
        site.get(&format!("{chosen}&last=1")).json()["rows"],
        json!([[30, 45, "marl", null]])
    );
    site.delete(&format!("{data}?start=20")).expect(405);

    let page = site.get(&path.replacen("/repository", "/view", 1)).expect(200).body;
    assert!(page.contains(r#"class="rock coal" d="M700 285.71H1000V571.43H700Z""#), "{page}");
    assert!(
        page.contains("Geology interval: 20 m to 30 m") && !page.contains(r#"class="assumed""#)
    );
}
