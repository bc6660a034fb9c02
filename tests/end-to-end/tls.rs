//! TLS towards clients and towards the store. tests/interop has the stores that only OpenSSL can play.

use reqwest::Version;

use crate::{
    commands::refusal,
    harness::{Client, Process, command, eventually},
};

/// A private authority, and a certificate for 127.0.0.1 that it has signed.
struct Pki {
    _folder: tempfile::TempDir,
    authority: String,
    certificate: String,
    key: String,
}

impl Pki {
    fn new() -> Self {
        let mut root = rcgen::CertificateParams::default();
        root.is_ca = rcgen::IsCa::Ca(rcgen::BasicConstraints::Unconstrained);
        root.distinguished_name.push(rcgen::DnType::CommonName, uuid::Uuid::new_v4().to_string());
        let root =
            rcgen::CertifiedIssuer::self_signed(root, rcgen::KeyPair::generate().unwrap()).unwrap();
        let key = rcgen::KeyPair::generate().unwrap();
        let leaf = rcgen::CertificateParams::new(["127.0.0.1".to_owned()])
            .unwrap()
            .signed_by(&key, &root)
            .unwrap();
        let folder = tempfile::tempdir().unwrap();
        let save = |name: &str, pem: String| {
            std::fs::write(folder.path().join(name), pem).unwrap();
            folder.path().join(name).to_str().unwrap().to_owned()
        };
        Self {
            authority: save("ca.pem", root.pem()),
            certificate: save("cert.pem", leaf.pem()),
            key: save("key.pem", key.serialize_pem()),
            _folder: folder,
        }
    }

    fn serve(&self, command: &str) -> Process {
        Process::start(&[command, "--tls-cert", &self.certificate, "--tls-key", &self.key])
    }
}

#[test]
fn the_gateway_serves_http_1_and_2_over_tls() {
    let pki = Pki::new();
    let demo = pki.serve("demo");
    let authority =
        reqwest::Certificate::from_pem(&std::fs::read(&pki.authority).unwrap()).unwrap();
    let builder =
        || reqwest::blocking::Client::builder().no_proxy().tls_certs_only([authority.clone()]);
    for (builder, version) in
        [(builder(), Version::HTTP_2), (builder().http1_only(), Version::HTTP_11)]
    {
        let client = Client { http: builder.build().unwrap(), ..Client::new(&demo.url) };
        assert_eq!(client.request("GET", "/healthz").send().unwrap().version(), version);
        assert_eq!(
            client.get("/repository/well").links("instance")[0],
            format!("{}/repository/well/A-1", demo.url)
        );
        assert!(client.rows("/repository/well/A-1/wellbore/main/log/lwd").len() > 10_000);
    }
    assert!(
        Client::new(&demo.url.replace("https", "http")).request("GET", "/healthz").send().is_err()
    );
    eventually(|| demo.log().contains("should use https://").then_some(()));
    assert!(
        refusal(&["demo", "--tls-cert", &pki.certificate, "--tls-key", &Pki::new().key])
            .contains("is not the key of")
    );
}

#[test]
fn a_failed_handshake_with_the_store_is_explained() {
    let (pki, other) = (Pki::new(), Pki::new());
    let (store, plain) = (pki.serve("store"), Process::start(&["store"]));
    let get = |upstream: &str, authority: &str| {
        let gateway = Process::start(&["serve", "--upstream", upstream, "--store-ca", authority]);
        Client::new(&gateway.url).get("/repository")
    };
    get(&store.url, &pki.authority).expect(200);
    for (upstream, authority, words) in [
        (store.url.clone(), &other.authority, "--store-ca"),
        (store.url.replace("127.0.0.1", "localhost"), &pki.authority, "for another name"),
        (plain.url.replace("http", "https"), &pki.authority, "does not speak TLS"),
    ] {
        let problem = get(&upstream, authority).problem(502, "store-unavailable");
        assert!(problem["detail"].as_str().unwrap().contains(words), "{problem}");
    }
    let check = command(&["check", "--upstream", &store.url, "--store-ca", &other.authority])
        .output()
        .unwrap();
    assert!(
        !check.status.success() && String::from_utf8(check.stdout).unwrap().contains("FAILED TLS")
    );
}

#[test]
fn the_store_is_reached_through_a_proxy() {
    let site = crate::harness::Site::embedded(400, &[]);
    // The tap takes the proxy's part, and nothing listens at the address that it is asked for.
    let proxy = site.tap.url.replace("://", "://user:secret@");
    let gateway = Process::start(&[
        "serve",
        "--upstream",
        "http://127.0.0.1:1/store",
        "--store-proxy",
        &proxy,
    ]);
    Client::new(&gateway.url).get(&site.well).expect(200);
    assert_eq!(site.tap.take()[0].headers["proxy-authorization"], "Basic dXNlcjpzZWNyZXQ=");
}
