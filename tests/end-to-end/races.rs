//! Many writers on one object lose no update.

use crate::harness::{Client, Site, documents::*, known::*, soap::Soap};

/// Has each writer add a note of its own to the well, and checks that all are there in the end.
///
/// Each reads, changes and writes back with `If-Match`, over WIXP or WS-Transfer; or, for every
/// fifth, creates a fragment, which does all three under the lock.
pub fn race(site: &Site, gateways: &[&Client], writers: usize) {
    site.put(&site.well, well("<customData><note>first</note></customData>")).expect(200);
    let write = |writer: usize| {
        let (client, note) = (gateways[writer % gateways.len()], format!("<note>{writer}</note>"));
        if writer.is_multiple_of(5) {
            Soap::new(client).fragment("Create", &site.well, "well/customData/note", &note).ok();
            return;
        }
        loop {
            let (soap, is_soap) = (Soap::new(client), writer.is_multiple_of(3));
            let read = if is_soap {
                soap.call("Get", &site.well, "").answer
            } else {
                client.get(&site.well)
            }
            .expect(200);
            let (tag, end) = (read.header("etag"), read.body.find("</wells>").unwrap());
            let document = &read.body[read.body.find("<wells").unwrap()..end + "</wells>".len()];
            let (condition, changed) = (
                [("if-match", tag.as_str())],
                document.replace("</customData>", &format!("{note}</customData>")),
            );
            let answer = match is_soap {
                true => soap.raw(&site.well, &condition, "", &format!("<t:Put>{changed}</t:Put>")),
                false => client.send("PUT", &site.well, &condition, changed),
            };
            if answer.status != 412 {
                answer.expect(200);
                return;
            }
        }
    };
    std::thread::scope(|scope| {
        (0..writers).for_each(|writer| drop(scope.spawn(move || write(writer))));
    });
    let stored = site.object(&site.well);
    let mut notes: Vec<usize> = stored
        .child("customData")
        .unwrap()
        .elements()
        .filter_map(|note| note.text().parse().ok())
        .collect();
    notes.sort_unstable();
    assert_eq!(notes, (0..writers).collect::<Vec<_>>());
}

#[test]
fn thirty_two_writers_through_both_doors_lose_no_update() {
    let site = Site::new();
    race(&site, &[&site], 32);
}

#[test]
fn no_child_appears_in_a_wellbore_that_is_being_deleted() {
    let site = Site::new();
    let (arrived, release) = site.tap.hold(|call| call.writes());
    std::thread::scope(|scope| {
        let delete = scope.spawn(|| site.delete(&site.bore).status);
        arrived.recv().unwrap();
        let create = scope.spawn(|| site.post(&site.bore, object(simple_kind(), "r", "")).status);
        crate::harness::eventually(|| {
            site.get("/metrics").body.contains("wellgate_requests_in_flight 2").then_some(())
        });
        release.send(()).unwrap();
        assert_eq!((delete.join().unwrap(), create.join().unwrap()), (200, 404));
    });
}
