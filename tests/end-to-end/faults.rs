//! Every call of every write is spoilt in turn, and each write must end in the state that its
//! answer claims.

use std::cmp::Ordering;

use wellgate_witsml::Function;

use crate::harness::{Answer, Call, Meddle, Site, documents::*, eventually, soap::Soap};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Fault {
    /// The call never arrives.
    Lost,
    /// It is carried out, and its reply is lost.
    Unanswered,
    /// As `Unanswered`, and the store then fails every call.
    Fatal,
    /// It is answered by an error of the store's own.
    Refused,
}

/// Everything in the test's well.
fn state(site: &Site) -> Vec<String> {
    let mut all = Vec::new();
    for path in site.get(&format!("{}/contains", site.well)).links("instance") {
        let inside = site.get(&format!("{path}/contains")).links("instance");
        all.extend([path].iter().chain(&inside).flat_map(|link| values(&site.object(link))));
    }
    // Some stores set this by how many calls the rows came in.
    all.retain(|value| !value.starts_with("/objectGrowing"));
    all
}

fn spoil_each_call(stored: &[String], status: u16, write: impl Fn(&Site) -> Answer) {
    spoil_on(&Site::new(), stored, status, write);
}

/// `stored` is put into the wellbore before each try of `write`, which unspoilt gives `status`.
fn spoil_on(site: &Site, stored: &[String], status: u16, write: impl Fn(&Site) -> Answer) {
    let pass = |call: &Call| {
        if ["<data>", "<data "].map(|tag| call.document.matches(tag).count()).iter().sum::<usize>()
            > 4
        {
            Meddle::Result(-456, "too many rows")
        } else {
            Meddle::Pass
        }
    };
    let reset = || {
        site.tap.meddle(pass);
        site.delete(&format!("{}?cascade=true", site.bore));
        site.put(&site.bore, wellbore()).expect(201);
        stored.iter().for_each(|document| drop(site.create(document.clone())));
        site.tap.take();
    };
    // The first run also lets the gateway learn whatever it learns only once.
    let runs = [(); 2].map(|()| {
        reset();
        let before = state(site);
        site.tap.take();
        (before, write(site).status, site.tap.take(), state(site))
    });
    let [_, (before, usual_status, calls, after)] = runs;
    assert_eq!(usual_status, status);
    assert_ne!(before, after);
    reset();

    for (spoilt, call) in calls.iter().enumerate() {
        // Reads are repeated, so only a store that stays down can fail one. Of many reads in a row
        // that list children, the first and the last stand for the rest.
        let is_listing = |at: usize| {
            calls.get(at).is_some_and(|call| call.document.contains("uid=\"\"><name/><commonData>"))
        };
        let faults = match call.writes() {
            true => &[Fault::Lost, Fault::Unanswered, Fault::Fatal, Fault::Refused][..],
            false if spoilt > 0 && is_listing(spoilt - 1) && is_listing(spoilt + 1) => &[],
            false => &[Fault::Fatal],
        };
        for &fault in faults {
            let mut seen = 0..;
            site.tap.meddle(move |call| match (seen.next().unwrap().cmp(&spoilt), fault) {
                (Ordering::Equal, Fault::Lost) => Meddle::DropBefore,
                (Ordering::Equal, Fault::Unanswered | Fault::Fatal) => Meddle::DropAfter,
                (Ordering::Equal, Fault::Refused) => Meddle::Result(-299, "out of disk"),
                (Ordering::Greater, Fault::Fatal) => Meddle::Result(-902, "down"),
                _ => pass(call),
            });
            let answer = write(site);
            site.tap.meddle(pass);
            let (now, case) = (
                state(site),
                format!("{fault:?} at call {spoilt}, {:?}: {}", call.function, answer.body),
            );
            let claims = |effects: &str| {
                answer.body.contains(&format!("\"effects\": \"{effects}\""))
                    || answer.body.contains(&format!("<effects>{effects}<"))
            };
            match answer.status {
                ..400 => assert_eq!(now, after, "{case}"),
                _ if claims("none") => assert_eq!(now, before, "{case}"),
                _ if claims("partial") => assert_ne!(now, before, "{case}"),
                // Not knowing is allowed only where the store could not be asked, or may yet act.
                _ => assert!(
                    claims("unknown") && matches!(fault, Fault::Fatal | Fault::Lost),
                    "{case}"
                ),
            }
            // A lost reply alone must not fail a write that works.
            assert!(fault != Fault::Unanswered || answer.status == status, "{case}");
            if now != before {
                reset();
            }
        }
    }
}

#[test]
fn creating_a_log() {
    spoil_each_call(&[], 201, |site| site.post(&site.bore, log(&rows(0..7))));
}

#[test]
fn appending_rows() {
    spoil_each_call(&[log(&rows(0..3))], 204, |site| {
        site.post(&format!("{}/log/L", site.bore), data(&rows(2..9)))
    });
}

#[test]
fn appending_to_a_well_log() {
    spoil_on(&Site::embedded(400, &[]), &[well_log(&["9,1"], &["1,1"])], 204, |site| {
        site.post(
            &format!("{}/wellLog/WL", site.bore),
            "<data id='up'>8,1</data><data id='down'>2,1</data>",
        )
    });
}

#[test]
fn appending_stations() {
    spoil_each_call(&[trajectory(0..2)], 204, |site| {
        site.post(&format!("{}/trajectory/T", site.bore), station(2))
    });
}

#[test]
fn replacing_a_logs_header_and_rows() {
    let wanted = log(&rows(2..8)).replace("<name>Test", "<name>New").replace(",2<", ",9<");
    spoil_each_call(&[log(&rows(0..4))], 200, |site| {
        site.put(&format!("{}/log/L", site.bore), wanted.clone())
    });
}

#[test]
fn removing_all_rows() {
    spoil_each_call(&[log(&rows(0..4))], 200, |site| {
        site.put(&format!("{}/log/L", site.bore), log(&rows(0..0)))
    });
}

#[test]
fn replacing_stations() {
    spoil_each_call(&[trajectory(0..3)], 200, |site| {
        site.put(&format!("{}/trajectory/T", site.bore), trajectory(1..4))
    });
}

#[test]
fn removing_an_element_by_either_method() {
    for method in ["update", "delete"] {
        let (stored, wanted) = (
            object("rig", "r", "<owner>O</owner>"),
            object("rig", "r", "<manufacturer>M</manufacturer>"),
        );
        spoil_on(&Site::embedded(400, &["--removal", method]), &[stored], 200, |site| {
            site.put(&format!("{}/rig/r", site.bore), wanted.clone())
        });
    }
}

#[test]
fn editing_a_fragment() {
    spoil_each_call(&[trajectory(0..0)], 200, |site| {
        Soap::new(site)
            .fragment(
                "Put",
                &format!("{}/trajectory/T", site.bore),
                "trajectory/name/text()",
                "New",
            )
            .answer
    });
}

#[test]
fn deleting_with_cascade() {
    spoil_each_call(&[trajectory(0..1), log(&rows(0..2))], 200, |site| {
        site.delete(&format!("{}?cascade=true", site.bore))
    });
}

#[test]
fn a_read_is_tried_again_and_a_write_is_not() {
    let site = Site::new();
    let mut failures = 0..2;
    site.tap.meddle(move |_| {
        failures.next().map_or(Meddle::Pass, |_| Meddle::Http(503, "text/html", String::new()))
    });
    site.get(&site.well).expect(200);
    site.tap.meddle(|call| if call.writes() { Meddle::DropBefore } else { Meddle::Pass });
    assert_eq!(
        site.put(&site.well, well("<field>F</field>")).problem(502, "store-unavailable")["effects"],
        "unknown"
    );
    assert_eq!(site.tap.writes().len(), 1);
}

#[test]
fn a_write_that_times_out_is_not_called_undone() {
    let site = Site::embedded(400, &["--store-timeout", "5s"]);
    let (_arrived, release) = site.tap.hold(Call::writes);
    assert_eq!(
        site.put(&site.well, well("<field>F</field>")).problem(504, "store-too-slow")["effects"],
        "unknown"
    );
    release.send(()).unwrap();
    eventually(|| site.object(&site.well).child("field").map(drop));
}

/// A request for two rigs that is sent on a connection of its own.
fn post_two_rigs(site: &Site) -> std::net::TcpStream {
    let body = format!("<rigs>{}{}</rigs>", object("rig", "1", ""), object("rig", "2", ""));
    site.raw(&format!(
        "POST {} HTTP/1.1\r\nHost: x\r\nContent-Length: {}\r\n\r\n{body}",
        site.bore,
        body.len()
    ))
}

#[cfg(unix)]
#[test]
fn a_write_finishes_though_its_client_hangs_up_and_the_gateway_is_told_to_stop() {
    use std::io::Read;

    for hangs_up in [true, false] {
        let mut site = Site::embedded(400, &[]);
        let (arrived, release) = site.tap.hold(|call| call.is(Function::AddToStore));
        let connection = post_two_rigs(&site);
        arrived.recv().unwrap();
        let connection = (!hangs_up).then_some(connection);
        let pid = site.gateway.child.id().to_string();
        assert!(
            std::process::Command::new("sh")
                .args(["-c", "kill -TERM $0", &pid])
                .status()
                .unwrap()
                .success()
        );
        eventually(|| site.gateway.log().contains("stopping").then_some(()));
        release.send(()).unwrap();

        assert!(site.gateway.child.wait().unwrap().success());
        let mut answer = String::new();
        assert!(
            connection.is_none_or(|mut connection| connection.read_to_string(&mut answer).is_ok()
                && answer.starts_with("HTTP/1.1 201"))
        );
        assert_eq!(site.second_gateway(&[]).1.get("/repository/rig").links("instance").len(), 2);
        assert_eq!(site.gateway.log().matches("operation=\"create\"").count(), 2);
    }
}

#[test]
fn a_log_that_is_deleted_while_it_is_read_does_not_end_tidily() {
    let site = Site::embedded(100, &[]);
    let path = site.create(log(&rows(0..300)));
    let mut gone = false;
    site.tap.meddle(move |call| match gone || std::mem::replace(&mut gone, call.asks_for_rows()) {
        true => Meddle::Result(-204, "no such log"),
        false => Meddle::Pass,
    });
    assert!(site.request("GET", &path).send().unwrap().bytes().is_err());
}
