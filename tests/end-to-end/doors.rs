//! What holds across all four doors.

use crate::{
    harness::{Site, documents::well, soap::Soap},
    occi,
    web3s::{self, at},
};

/// Sets the well's field through one of the doors, and gives the status.
fn write(site: &Site, door: usize, field: &str) -> u16 {
    match door {
        0 => {
            site.send("PUT", &format!("{}/property/field", site.well), &[], field.to_owned()).status
        }
        1 => {
            Soap::new(site)
                .call("Put", &site.well, &well(&format!("<field>{field}</field>")))
                .answer
                .status
        }
        2 => {
            web3s::send(
                site,
                "PUT",
                &at(&site.well, "field"),
                &[],
                &format!("<field>{field}</field>"),
            )
            .status
        }
        _ => {
            occi::send(
                site,
                "POST /occi/well/{W}",
                &[],
                &format!("X-OCCI-Attribute: witsml.field=\"{field}\""),
            )
            .status
        }
    }
}

#[test]
fn a_change_through_each_door_is_seen_through_the_others() {
    let site = Site::new();
    for door in 0..4 {
        let field = format!("Åsgard {door}");
        assert_eq!(write(&site, door, &field), 200);
        let occi =
            occi::send(&site, "GET /occi/well/{W}", &[("accept", "application/occi+json")], "")
                .json();
        let seen = [
            site.object(&site.well).value("field").unwrap().to_owned(),
            Soap::new(&site).call("Get", &site.well, "").ok().text("field").to_owned(),
            site.get(&at(&site.well, "field")).xml().text().to_owned(),
            occi["attributes"]["witsml.field"].as_str().unwrap().to_owned(),
        ];
        assert_eq!(seen, [(); 4].map(|()| field.clone()));
    }
}

#[test]
fn merges_through_several_doors_at_once_lose_nothing() {
    let site = Site::new();
    std::thread::scope(|scope| {
        scope.spawn(|| site.send_json("PATCH", &site.well, r#"{"state": "1"}"#).expect(200));
        scope.spawn(|| {
            web3s::send(&site, "PUT", &at(&site.well, "county"), &[], "<county>2</county>")
                .expect(200)
        });
        scope.spawn(|| {
            occi::send(&site, "POST /occi/well/{W}", &[], "X-OCCI-Attribute: witsml.region=3")
                .expect(200)
        });
    });
    let well = site.object(&site.well);
    assert_eq!(
        ["state", "county", "region"].map(|name| well.value(name).unwrap()),
        ["1", "2", "3"]
    );
}

#[test]
fn the_rest_doors_obey_the_settings() {
    let mut site = Site::new();
    let own = site.client.clone();
    for (flags, status) in [
        (&["--read-only"][..], 403),
        (&["--max-body", "5"], 413),
        (&["--disable-door", "wixp,web3s,occi"], 404),
    ] {
        let (_gateway, client) = site.second_gateway(flags);
        site.client = client;
        let seen = [0, 2, 3].map(|door| write(&site, door, "Longer"));
        assert_eq!((seen, site.tap.writes().len()), ([status; 3], 0), "{flags:?}");
    }
    site.client = own;
}

#[test]
fn no_route_answers_trace() {
    let site = Site::embedded(400, &[]);
    let paths = "/ /healthz /readyz /metrics /openapi.json /wsdl/http /wsdl/store.wsdl /witsml/store /repository /transfer?wsdl /web3s /-/ /view /view/assets/live.js";
    for path in paths.split(' ') {
        assert_eq!(site.send("TRACE", path, &[], "").status, 405, "{path}");
    }
}
