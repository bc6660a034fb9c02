//! Two gateways and a real Redis.

use std::{
    io::{Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    process::{Child, Command, Stdio},
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
};

use crate::{
    harness::{Call, Site, documents::*, eventually, known::simple_kind},
    races::race,
    sign_in::{Users, digest},
    stores::Pair,
};

struct Redis {
    server: Child,
    port: u16,
    url: String,
}

impl Redis {
    fn start() -> Self {
        Self::at(
            TcpListener::bind("127.0.0.1:0").map(|free| free.local_addr().unwrap().port()).unwrap(),
        )
    }

    fn at(port: u16) -> Self {
        let arguments = ["--bind", "127.0.0.1", "--port", &port.to_string(), "--save", ""];
        let server = Command::new("redis-server")
            .args(arguments)
            .current_dir(std::env::temp_dir())
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        eventually(|| TcpStream::connect(("127.0.0.1", port)).ok());
        Self { server, port, url: format!("redis://127.0.0.1:{port}") }
    }
}

impl Drop for Redis {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

#[test]
#[ignore = "needs redis-server"]
fn writers_through_two_gateways_lose_no_update() {
    let redis = Redis::start();
    let site = Site::with(&["--redis", &redis.url]);
    let (_second, client) = site.second_gateway(&["--redis", &redis.url]);
    race(&site, &[&site, &client], 32);
}

#[test]
#[ignore = "needs redis-server"]
fn only_the_locks_of_a_named_store_carry_its_name() {
    let redis = Redis::start();
    let pair = Pair::with([""; 3], |serve, site| {
        _ = serve.args(["--upstream", &site.tap.url, "--redis", &redis.url])
    });
    let path = pair.north.well.strip_prefix("/repository/").unwrap();
    for (store, prefix) in [("", ""), ("/stores/north", "stores/north/")] {
        let (arrived, release) = pair.north.tap.hold(Call::writes);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                pair.client
                    .put(
                        &format!("{store}/repository/{path}"),
                        well(&format!("<field>F{prefix}</field>")),
                    )
                    .expect(200)
            });
            arrived.recv().unwrap();
            let key = format!("wellgate:lock:writer:{prefix}{path}");
            let found = Command::new("redis-cli")
                .args(["-u", &redis.url, "EXISTS", &key])
                .output()
                .unwrap()
                .stdout;
            release.send(()).unwrap();
            assert_eq!(found.trim_ascii(), b"1", "{key}");
        });
    }
}

#[test]
#[ignore = "needs redis-server"]
fn the_write_of_a_killed_gateway_lands_under_its_own_lock() {
    let redis = Redis::start();
    let flags = ["--redis", &redis.url, "--lock-lease", "1500ms", "--store-timeout", "8s"];
    let site = Site::with(&flags);
    let (mut doomed, client) = site.second_gateway(&flags);
    let tag = site.get(&site.well).header("etag");
    let (arrived, release) = site.tap.hold(Call::writes);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            client.request("PUT", &site.well).body(well("<field>First</field>")).send().unwrap_err()
        });
        arrived.recv().unwrap();
        doomed.child.kill().unwrap();
        let rival = scope.spawn(|| {
            site.send("PUT", &site.well, &[("if-match", &tag)], well("<field>Second</field>"))
                .status
        });
        // The dead gateway's call reaches the store only when its plain lease would have run out.
        std::thread::sleep(std::time::Duration::from_secs(3));
        release.send(()).unwrap();
        assert_eq!(rival.join().unwrap(), 412);
    });
    assert_eq!(site.object(&site.well).value("field"), Some("First"));
    site.put(&site.well, well("<field>Third</field>")).expect(200);
}

#[test]
#[ignore = "needs redis-server"]
fn a_lease_is_renewed_for_as_long_as_its_write_takes() {
    let redis = Redis::start();
    let flags = ["--redis", &redis.url, "--lock-lease", "2s"];
    let site = Site::with(&flags);
    let (_second, client) = site.second_gateway(&flags);
    let (arrived, release) = site.tap.hold(|_| true);
    std::thread::scope(|scope| {
        let create = scope.spawn(|| site.post(&site.bore, object(simple_kind(), "r", "")).status);
        arrived.recv().unwrap();
        let delete = scope.spawn(|| client.delete(&site.bore).status);
        std::thread::sleep(std::time::Duration::from_secs(4));
        release.send(()).unwrap();
        assert_eq!((create.join().unwrap(), delete.join().unwrap()), (201, 409));
    });
}

#[test]
#[ignore = "needs redis-server"]
fn without_redis_writes_are_refused_and_reads_go_on() {
    let redis = Redis::start();
    let (site, port) = (Site::with(&["--redis", &redis.url]), redis.port);
    let put = || site.put(&site.well, well("<field>F</field>"));

    // Redis forgets a lock while its holder is still reading.
    let (arrived, release) = site.tap.hold(|_| true);
    let redis = std::thread::scope(|scope| {
        let writer = scope.spawn(put);
        arrived.recv().unwrap();
        drop(redis);
        let restarted = Redis::at(port);
        release.send(()).unwrap();
        writer.join().unwrap().problem(503, "lock-unavailable");
        restarted
    });
    drop(redis);
    put().problem(503, "lock-unavailable");
    site.get(&site.well).expect(200);
    assert_eq!(site.get("/readyz").expect(200).json()["redis"], "unavailable");
    assert!(site.tap.writes().is_empty());
    let _redis = Redis::at(port);
    put().expect(200);
    site.delete(&format!("{}?cascade=true", site.well)).expect(200);
}

#[test]
#[ignore = "needs redis-server"]
fn a_digest_that_one_gateway_has_taken_is_refused_by_the_other() {
    let (site, users, redis) = (Site::embedded(400, &[]), Users::new(), Redis::start());
    let [(_a, one), (_b, other)] = [(); 2]
        .map(|()| site.second_gateway(&[&users.flags()[..], &["--redis", &redis.url]].concat()));
    let answer = digest(
        &one.anonymous().get(&site.well),
        "SHA-256",
        ["driller", "pw-driller"],
        &site.well,
        1,
    );
    assert_eq!(
        [other, one].map(|client| client
            .anonymous()
            .send("GET", &site.well, &[("authorization", &answer)], "")
            .status),
        [200, 401]
    );
}

#[test]
#[ignore = "needs redis-server"]
fn tags_are_shared_and_none_is_lost_to_a_race() {
    let redis = Redis::start();
    let site = Site::with(&["--redis", &redis.url]);
    let (_second, other) = site.second_gateway(&["--redis", &redis.url]);
    std::thread::scope(|scope| {
        for (client, n) in [&site.client, &other].repeat(6).into_iter().zip(0..) {
            scope.spawn(move || {
                client
                    .send(
                        "POST",
                        "/-/",
                        &[],
                        format!("Category: t{n}; scheme=\"urn:t#\"; class=mixin"),
                    )
                    .expect(200)
            });
        }
    });
    let (_third, later) = site.second_gateway(&["--redis", &redis.url]);
    assert_eq!(later.get("/-/").body.matches("urn:t#").count(), 12);
    assert!(!site.folder.path().join("wellgate-tags.toml").exists());
}

#[test]
#[ignore = "needs redis-server"]
fn a_download_is_broken_off_when_another_gateway_replaces_its_rows() {
    let redis = Redis::start();
    let site = Site::embedded(10, &["--redis", &redis.url, "--read-ahead", "0"]);
    let (_second, other) = site.second_gateway(&["--redis", &redis.url]);
    let path = site.create(log(&rows(0..30)));
    let (arrived, release) =
        site.tap.hold(|call| call.asks_for_rows() && call.document.contains("</startIndex>"));
    let download = site.request("GET", &path).send().unwrap();
    arrived.recv().unwrap();
    let changed: Vec<String> = rows(0..30).iter().map(|row| format!("{row}1")).collect();
    other.put(&path, log(&changed)).expect(200);
    release.send(()).unwrap();
    assert!(download.bytes().is_err());
    assert_eq!(site.rows(&path), changed);
}

/// Relays to Redis, but hangs up on a client as it passes on a command that holds `text`.
/// Returns its address, and a count of those commands.
fn lose_answers_to(redis: &Redis, text: &'static str) -> (String, Arc<AtomicUsize>) {
    let (listener, port) = (TcpListener::bind("127.0.0.1:0").unwrap(), redis.port);
    let url = format!("redis://{}", listener.local_addr().unwrap());
    let count = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&count);
    let relay = move |mut client: TcpStream| {
        let mut server = TcpStream::connect(("127.0.0.1", port))?;
        let (mut from, mut to) = (server.try_clone()?, client.try_clone()?);
        std::thread::spawn(move || std::io::copy(&mut from, &mut to));
        let mut buffer = [0; 8192];
        while let size @ 1.. = client.read(&mut buffer)? {
            if String::from_utf8_lossy(&buffer[..size]).contains(text) {
                counter.fetch_add(1, SeqCst);
                client.shutdown(Shutdown::Both)?;
            }
            server.write_all(&buffer[..size])?;
        }
        std::io::Result::Ok(())
    };
    std::thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let relay = relay.clone();
            std::thread::spawn(move || relay(client));
        }
    });
    (url, count)
}

#[test]
#[ignore = "needs redis-server"]
fn a_change_of_tags_whose_answer_is_lost_is_not_sent_again() {
    let redis = Redis::start();
    let (url, sent) = lose_answers_to(&redis, "urn:lost#");
    let site = Site::embedded(400, &["--redis", &url]);
    site.send("POST", "/-/", &[], "Category: t; scheme=\"urn:lost#\"; class=mixin").expect(503);
    assert_eq!(sent.load(SeqCst), 1);
    eventually(|| site.get("/-/").body.contains("urn:lost#").then_some(()));
}
