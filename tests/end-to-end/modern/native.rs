//! What only a real 1.4.1.1 store can hold, and `/witsml/1411` over a 1.3.1 store cannot.

use super::{listed_log, table};
use crate::{
    harness::{Client, Site, documents::*, known::*},
    sign_in::Users,
    witsml1411::client::{Store, plural},
};

fn csv(client: &Client, path: &str) -> Vec<String> {
    client
        .get(&format!("{path}/data?format=csv"))
        .expect(200)
        .body
        .lines()
        .map(str::to_owned)
        .collect()
}

#[test]
#[ignore = "needs a simulated 1.4.1.1 store"]
fn a_logs_own_delimiter_parts_its_cells_in_documents_alone() {
    let site = Site::new();
    let document =
        listed_log("<dataDelimiter>|</dataDelimiter>", &table("MD,GR,ROP", &["1|sand, grey|2"]));
    let path = site.create(document.replacen("double", "string", 1));
    site.post(&path, data(&["2|a,b|3"])).expect(204);
    site.post(&format!("{path}/data"), "MD,GR,ROP\n3,c,4\n").expect(204);
    Store::of(&site).update("log", "L", &table("MD,ROP", &["3|5"])).expect(1);
    assert_eq!(site.rows(&path), ["1|sand, grey|2", "2|a,b|3", "3|c|5"]);
    assert_eq!(csv(&site, &path)[1..], ["1,\"sand, grey\",2", "2,\"a,b\",3", "3,c,5"]);
    let json = site.get(&format!("{path}?format=json&limit=1")).expect(200).json();
    assert_eq!(json["logData"][0]["data"][0], "1|sand, grey|2");
    let by_door = Store::of(&site).get(
        "log",
        "L",
        "<logData><mnemonicList>GR</mnemonicList></logData>",
        "returnElements=data-only",
    );
    assert_eq!(
        by_door.expect(1).only().child("logData").unwrap().value("data"),
        Some("sand, grey")
    );
    site.tap.take();
    site.put(&path, site.get(&path).body).expect(200);
    assert!(site.tap.writes().is_empty());
}

#[test]
#[ignore = "needs a simulated 1.4.1.1 store"]
fn a_private_object_is_read_listed_and_not_deleted_by_surprise() {
    let site = Site::new();
    let private = "<commonData><privateGroupOnly>true</privateGroupOnly></commonData>";
    let path = site.create(listed_log("", &(table("MD,GR,ROP", &["1,2,3"]) + private)));
    site.post(&path, data(&["2,3,4"])).expect(204);
    assert_eq!(site.rows(&path), ["1,2,3", "2,3,4"]);
    assert_eq!(site.get(&format!("{}/log", site.bore)).links("instance").len(), 1);
    site.delete(&site.bore).problem(409, "has-children");
    for (options, count) in [("", 0), (";requestPrivateGroupOnly=true", 1)] {
        let found =
            Store::of(&site).get("log", "", "", &format!("returnElements=id-only{options}"));
        assert_eq!(found.expect(1).objects().len(), count);
    }
    site.delete(&format!("{}?cascade=true", site.bore)).expect(200);
}

#[test]
#[ignore = "needs a simulated 1.4.1.1 store"]
fn a_curve_without_values_stays_in_the_header_and_takes_them_later() {
    let site = Site::new();
    let path = site.create(log(&["1,,1"]));
    site.post(&path, data(&["2,,2"])).expect(204);
    assert_eq!(csv(&site, &path), ["MD,GR,ROP", "1,,1", "2,,2"]);

    // A gateway that has never seen the curve cannot know of it, until it is sent again.
    let (_gateway, other) = site.second_gateway(&[]);
    assert_eq!(
        csv(&other, &path)[0],
        if store_has("empty-curves-hidden") { "MD,ROP" } else { "MD,GR,ROP" }
    );
    other.put(&path, log(&["1,,1", "2,7,2"])).expect(200);
    assert_eq!(csv(&site, &path), ["MD,GR,ROP", "1,,1", "2,7,2"]);

    site.put(&path, log(&["1,,1"])).expect(200);
    Store::of(&site)
        .delete("log", "L", "<logCurveInfo><mnemonic>GR</mnemonic></logCurveInfo>")
        .expect(1);
    assert_eq!([&site.client, &other].map(|client| csv(client, &path).concat()), ["MD,ROP1,1"; 2]);
}

#[test]
#[ignore = "needs a simulated 1.4.1.1 store"]
fn a_curve_is_renamed_by_its_uid_with_its_values() {
    let site = Site::new();
    let (path, store) = (site.create(log(&["1,2,3"])), Store::of(&site));
    let renaming =
        |name| format!("<logCurveInfo uid='GR'><mnemonic>{name}</mnemonic></logCurveInfo>");
    store.update("log", "L", &renaming("ROP")).expect(-447);
    store.update("log", "L", &renaming("GAMMA")).expect(1);
    assert_eq!(csv(&site, &path), ["MD,GAMMA,ROP", "1,2,3"]);
}

#[test]
#[ignore = "needs a simulated 1.4.1.1 store"]
fn what_the_older_version_cannot_hold_is_named_and_cannot_be_lost_by_putting_it_back() {
    let site = Site::new();
    site.put(&site.bore, wellbore().replace("</wellbore>", "<mdBit uom='m'>11</mdBit></wellbore>"))
        .expect(200);
    let answer = site.get(&format!("{}?version=1.3.1.1", site.bore)).expect(200);
    assert!(answer.header("wellgate-left-out").contains("mdBit"));
    site.put(&site.bore, answer.body).problem(409, "data-conflict");
    let path = site.create(object("attachment", "A", "<content>AAEC</content>"));
    site.get(&format!("{path}?version=1.3.1.1")).problem(406, "not-acceptable");
}

#[test]
#[ignore = "needs a simulated 1.4.1.1 store"]
fn the_change_log_is_passed_on_and_kept_to_a_users_wells() {
    let [site, other] = [(); 2].map(|()| Site::new());
    site.create(log(&["1,2,3"]));
    let users = Users::sharing(site.credentials.clone().unwrap());
    users.add("partner", &["--well", &site.uid]);
    let (_gateway, client) = site.second_gateway(&users.flags());
    let client = client.signed_in("partner", "pw-partner");
    let query = plural("changeLog", "<changeLog uidWell='' uidObject=''><objectType/></changeLog>");
    let changed = |client: &Client| {
        let logs = Store { client, well: &site.uid }
            .raw(wellgate_witsml::Function::GetFromStore, "changeLog", &query, "")
            .expect(1)
            .objects();
        logs.iter().map(|log| log.attribute("uidObject").unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert!(changed(&site).contains(&other.uid));
    assert_eq!(changed(&client), [site.uid.as_str(), "b", "L"]);
    client.get(&format!("/repository/toolErrorModel/{}", site.uid)).problem(403, "forbidden");
}
