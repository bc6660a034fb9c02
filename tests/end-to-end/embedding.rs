//! The gateway as a library, in a program that puts it together itself.

use wellgate_gateway::{Gateway, Server, ServerSettings, Settings, Store};
use wellgate_wixp::Wixp;

use crate::harness::{Client, Meddle, Site, documents::*};

fn store_behind(site: &Site) -> Store {
    Store::new(wellgate_upstream::Settings::new(site.tap.url.parse().unwrap()))
}

#[test]
fn a_store_is_served_under_its_name_with_the_doors_that_were_chosen() {
    let (root, north) = (Site::embedded(400, &[]), Site::embedded(400, &[]));
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let mut listening = ServerSettings::default();
    listening.listen.set_port(0);
    let server = runtime.block_on(Server::bind(&listening)).unwrap();
    let gateway = Gateway::new(Settings::default())
        .with_root_store(store_behind(&root))
        .with_store("north", store_behind(&north))
        .with_door(Wixp::default());
    let (client, router) = (Client::new(&server.url()), gateway.into_router(&server).unwrap());
    runtime.spawn(server.run(router, std::future::pending()));

    client.get(&root.well).expect(200);
    client.get(&north.well).expect(404);
    let bore = format!("/stores/north{}", north.bore);
    let created = client.post(&bore, log(&rows(0..3))).expect(201);
    assert_eq!(created.header("location"), format!("{}{bore}/log/L", client.base));
    assert_eq!(north.rows(&format!("{}/log/L", north.bore)), rows(0..3));
    client.get("/stores/south/repository").expect(404);
    client.get("/view").expect(404);

    north.tap.meddle(|_| Meddle::Http(401, "text/plain", String::new()));
    assert!(
        client
            .get(&bore)
            .expect(401)
            .header("www-authenticate")
            .contains(r#"realm="Wellgate north""#)
    );
}
