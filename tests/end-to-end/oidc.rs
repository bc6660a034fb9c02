//! Sign-in by OpenID Connect.

mod browser;
mod provider;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use jsonwebtoken::{EncodingKey, Header, get_current_timestamp};
use serde_json::json;
use wellgate_witsml::Function;

use self::provider::{Key, Provider};
use crate::{
    commands::refusal,
    embedded_store::store_call,
    harness::{Client, Process, Site, documents::*, eventually, soap::Soap},
    live::Follower,
    sign_in::Users,
    stores::Pair,
};

/// A gateway that takes the tokens of a provider with one key.
struct Company {
    site: Site,
    key: Key,
    provider: Provider,
    gateway: Process,
    client: Client,
}

impl Company {
    fn with(flags: &[&str]) -> Self {
        let (site, key) = (Site::embedded(400, &[]), Key::new("first"));
        let provider = Provider::with(&key);
        let (gateway, client) = site.second_gateway(&[&provider.flags(), flags].concat());
        Self { site, key, provider, gateway, client: client.anonymous() }
    }

    fn token(&self, changes: serde_json::Value) -> String {
        self.key.sign(&self.provider.claims(changes))
    }
}

#[test]
fn every_door_takes_a_token_which_reaches_no_store_and_no_log() {
    let users = Users::new();
    let company = Company::with(&[&users.flags()[2..], &["--log", "debug"]].concat());
    let token = company.token(json!({ "preferred_username": "driller" }));
    let (Company { site, client, gateway, .. }, bearer) =
        (&company, company.client.with_token(&token));
    for (client, status) in [(client, 401), (&bearer, 200)] {
        for path in ["/repository/well", "/web3s", "/-/", "/view", "/stores"] {
            client.get(path).expect(status);
        }
        Soap::new(client).call("Get", &site.well, "").answer.expect(status);
        for path in ["/witsml/store", "/witsml/1411"] {
            client.post(path, store_call(Function::GetVersion, "well", "")).expect(status);
        }
    }
    assert_eq!(
        client.get("/repository").headers.get_all("www-authenticate").iter().collect::<Vec<_>>(),
        [r#"Bearer realm="Wellgate""#]
    );
    client.signed_in("driller", "pw-driller").get("/repository").problem(401, "not-signed-in");
    bearer.put(&site.well, well("<field>F</field>")).expect(200);

    let (calls, signature) = (site.tap.take(), token.rsplit('.').next().unwrap());
    assert!(
        calls
            .iter()
            .all(|call| call.headers["authorization"] == "Basic Z2F0ZXdheTpzdG9yZS1zZWNyZXQ="
                && !format!("{call:?}").contains(signature))
    );
    assert!(gateway.log().contains(r#"user="oidc:driller""#) && !gateway.log().contains(signature));
}

#[test]
fn a_token_with_any_fault_is_refused_for_it() {
    let company = Company::with(&[]);
    let (now, claims) = (get_current_timestamp(), company.provider.claims(json!({})));
    let public = serde_json::to_vec(&company.key.public()).unwrap();
    let unsigned = [json!({ "alg": "none" }), claims.clone()]
        .map(|part| BASE64_URL_SAFE_NO_PAD.encode(part.to_string()))
        .join(".")
        + ".";
    for (token, fault) in [
        (company.token(json!({ "exp": now - 1 })), "has expired"),
        (company.token(json!({ "exp": null })), "no usable exp"),
        (company.token(json!({ "nbf": now + 3000 })), "not valid yet"),
        (company.token(json!({ "iss": "https://other.example" })), "another issuer"),
        (company.token(json!({ "aud": ["other"] })), "another audience"),
        (company.token(json!({ "aud": null })), "no usable aud"),
        (Key::new("first").sign(&claims), "not signed by any key"),
        (
            jsonwebtoken::encode(
                &Header::default(),
                &claims,
                &EncodingKey::from_secret(&public).unwrap(),
            )
            .unwrap(),
            "private key",
        ),
        (unsigned, "not a signed JWT"),
        ("opaque".to_owned(), "not a signed JWT"),
    ] {
        let answer = company.client.with_token(&token).get("/repository");
        assert!(answer.header("www-authenticate").contains("invalid_token"));
        let problem = answer.problem(401, "not-signed-in");
        assert!(problem["detail"].as_str().unwrap().contains(fault), "{fault}: {problem}");
    }
    company
        .client
        .with_token(&company.token(json!({ "groups": ["cooks"] })))
        .get("/repository")
        .problem(403, "forbidden");
    assert!(company.site.tap.take().is_empty());
    company
        .client
        .with_token(&company.token(json!({ "aud": ["other", "gate"] })))
        .get("/repository")
        .expect(200);
}

#[test]
fn keys_are_kept_through_an_outage_and_follow_a_rotation() {
    let company = Company::with(&[]);
    let (state, next) = (|| company.provider.state.lock().unwrap(), Key::new("second"));
    let status = |key: &Key| {
        company
            .client
            .with_token(&key.sign(&company.provider.claims(json!({}))))
            .get("/repository")
            .status
    };
    state().is_down = true;
    assert_eq!(status(&company.key), 503);
    state().is_down = false;
    eventually(|| (status(&company.key) == 200).then_some(()));

    state().is_down = true;
    state().requests.clear();
    assert_eq!([status(&company.key), status(&company.key)], [200; 2]);
    assert!(state().requests.is_empty());
    assert_eq!([status(&next), status(&company.key)], [401, 200]);

    state().keys = vec![next.public()];
    state().is_down = false;
    eventually(|| (status(&next) == 200).then_some(()));
    assert_eq!(status(&company.key), 401);
}

#[test]
fn each_role_gives_its_own_rights_and_no_more() {
    let (key, tables) = (
        Key::new("k"),
        "[oidc-access.north-readers]\naccess = 'read'\nstores = ['north']\n[oidc-access.owners]\naccess = 'write'\nwells = ['own']",
    );
    let provider = Provider::with(&key);
    let pair = Pair::with(["oidc-claim = 'realm_access.roles'", "", tables], |serve, _| {
        _ = serve.args(provider.flags())
    });
    for (roles, statuses) in [
        (json!("north-readers"), [200, 403, 403, 403]),
        (json!(["owners"]), [403, 403, 403, 201]),
        (json!(["north-readers", "owners"]), [200, 403, 403, 200]),
        (json!(["drillers"]), [200, 200, 200, 200]),
        (json!([]), [403; 4]),
    ] {
        let client = pair
            .client
            .with_token(&key.sign(&provider.claims(json!({ "realm_access": { "roles": roles } }))));
        let [north, south] = [("north", &pair.north), ("south", &pair.south)]
            .map(|(name, site)| format!("/stores/{name}{}", site.well));
        let answers = [
            client.get(&north),
            client.get(&south),
            client.put(&north, well("")),
            client.put("/stores/north/repository/well/own", well("")),
        ];
        assert_eq!(answers.map(|answer| answer.status), statuses, "{roles}");
    }
}

#[test]
fn local_users_exist_beside_tokens_and_share_no_rights_with_a_namesake() {
    let users = Users::new();
    let company = Company::with(&[&users.flags()[..], &["--oidc-read", "guests"]].concat());
    let (client, path) = (&company.client, &company.site.well);
    client.signed_in("driller", "pw-driller").put(path, well("")).expect(200);
    let namesake =
        client.with_token(&company.token(json!({ "sub": "driller", "groups": "guests" })));
    assert_eq!([namesake.get(path).status, namesake.put(path, well("")).status], [200, 403]);
    assert!(
        client
            .get("/sign-in")
            .expect(401)
            .headers
            .get_all("www-authenticate")
            .iter()
            .any(|way| way.as_bytes().starts_with(b"Basic"))
    );
    client.signed_in("driller", "no").get("/sign-in").expect(401);
    assert!(
        client
            .signed_in("driller", "pw-driller")
            .get("/sign-in")
            .expect(200)
            .body
            .contains("<h1>Wells")
    );
}

#[test]
fn a_stream_ends_when_its_token_does() {
    let company = Company::with(&[]);
    let url = format!("{}/data", company.site.create(log(&rows(0..2))));
    // On a busy machine, a short token may be over before the stream has begun.
    let mut follower = (2..)
        .step_by(4)
        .find_map(|life| {
            let client = company
                .client
                .with_token(&company.token(json!({ "exp": get_current_timestamp() + life })));
            Follower::unless_refused(&client, &url, "")
        })
        .unwrap();
    let (name, problem) = std::iter::from_fn(|| follower.event()).last().unwrap();
    assert_eq!((name.as_str(), &problem["detail"]), ("problem", &json!("The token has expired.")));
}

#[test]
fn settings_that_would_leave_the_gateway_open_or_unsafe_are_refused() {
    for (flags, words) in [
        (&["--oidc-issuer", "http://127.0.0.1:1"][..], "--oidc-audience"),
        (&["--oidc-write", "drillers"], "--oidc-issuer"),
        (
            &["--oidc-issuer", "http://provider.example", "--oidc-audience", "a"],
            "not an https:// address",
        ),
    ] {
        assert!(
            refusal(&[&["serve", "--upstream", "http://127.0.0.1:1/"], flags].concat())
                .contains(words)
        );
    }
}
