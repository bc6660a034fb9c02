//! An OpenID provider whose keys and tokens a test decides. The interop tests use a real one.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpListener,
    sync::{Arc, Mutex},
};

use jsonwebtoken::{Algorithm, EncodingKey, Header, get_current_timestamp, jwk::Jwk};
use serde_json::{Value, json};

pub struct Key {
    pub id: String,
    private: EncodingKey,
}

pub struct Provider {
    pub url: String,
    pub state: Arc<Mutex<State>>,
}

#[derive(Default)]
pub struct State {
    pub keys: Vec<Jwk>,
    pub is_down: bool,
    /// What its token endpoint gives.
    pub id_token: String,
    /// The path and the body of each request.
    pub requests: Vec<(String, String)>,
}

impl Key {
    pub fn new(id: &str) -> Self {
        Self {
            id: id.to_owned(),
            private: EncodingKey::from_ec_der(
                &rcgen::KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256)
                    .unwrap()
                    .serialize_der(),
            ),
        }
    }

    pub fn public(&self) -> Jwk {
        let mut key = Jwk::from_encoding_key(&self.private, Algorithm::ES256).unwrap();
        key.common.key_id = Some(self.id.clone());
        key
    }

    pub fn sign(&self, claims: &Value) -> String {
        let mut header = Header::new(Algorithm::ES256);
        header.kid = Some(self.id.clone());
        jsonwebtoken::encode(&header, claims, &self.private).unwrap()
    }
}

impl Provider {
    pub fn with(key: &Key) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let provider = Self {
            url: url.clone(),
            state: Arc::new(Mutex::new(State { keys: vec![key.public()], ..State::default() })),
        };
        let state = Arc::clone(&provider.state);
        std::thread::spawn(move || {
            for stream in listener.incoming() {
                let mut stream = BufReader::new(stream.unwrap());
                let head: Vec<String> = (&mut stream)
                    .lines()
                    .map_while(Result::ok)
                    .take_while(|line| !line.is_empty())
                    .collect();
                let length = head
                    .iter()
                    .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
                let mut body = String::new();
                (&mut stream).take(length.unwrap_or(0)).read_to_string(&mut body).unwrap();
                let (path, mut state) = (head[0].split(' ').nth(1).unwrap(), state.lock().unwrap());
                state.requests.push((path.to_owned(), body));
                let answer = match path {
                    _ if state.is_down => continue,
                    "/keys" => {
                        let unknown = json!({ "kty": "of-the-future" });
                        json!({ "keys": Vec::from_iter(state.keys.iter().map(|key| json!(key)).chain([unknown])) })
                    }
                    "/token" => {
                        json!({ "access_token": "opaque", "token_type": "Bearer", "id_token": state.id_token })
                    }
                    _ => {
                        json!({ "issuer": url, "jwks_uri": format!("{url}/keys"), "authorization_endpoint": format!("{url}/ask"), "token_endpoint": format!("{url}/token") })
                    }
                };
                let _ = write!(
                    stream.get_mut(),
                    "HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nConnection: close\r\n\r\n{answer}"
                );
            }
        });
        provider
    }

    /// Valid claims for a writer, with `changes`. A null removes a claim.
    pub fn claims(&self, changes: Value) -> Value {
        let mut claims = json!({ "iss": self.url, "aud": "gate", "sub": "u1", "exp": get_current_timestamp() + 3600, "groups": ["drillers"] });
        let members = claims.as_object_mut().unwrap();
        members.extend(changes.as_object().unwrap().clone());
        members.retain(|_, value| !value.is_null());
        claims
    }

    pub fn flags(&self) -> [&str; 6] {
        ["--oidc-issuer", &self.url, "--oidc-audience", "gate", "--oidc-write", "drillers"]
    }
}
