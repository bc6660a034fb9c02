use std::{io::Write, net::TcpStream};

use reqwest::{
    blocking::{Body, RequestBuilder},
    header::HeaderMap,
};
use wellgate_xml::Element;

#[derive(Clone)]
pub struct Client {
    pub base: String,
    pub http: reqwest::blocking::Client,
    pub credentials: Option<(String, String)>,
    pub token: Option<String>,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

impl Client {
    pub fn new(base: &str) -> Self {
        let http = reqwest::blocking::Client::builder()
            .no_proxy()
            .tls_certs_only([])
            .timeout(super::PATIENCE);
        let given = std::env::var("WELLGATE_TEST_CREDENTIALS").ok();
        let credentials = given
            .as_deref()
            .and_then(|given| given.split_once(':'))
            .map(|(user, password)| (user.into(), password.into()));
        Self { base: base.to_owned(), http: http.build().unwrap(), credentials, token: None }
    }

    pub fn signed_in(&self, user: &str, password: &str) -> Self {
        Self { credentials: Some((user.into(), password.into())), ..self.clone() }
    }

    pub fn with_token(&self, token: &str) -> Self {
        Self { token: Some(token.to_owned()), ..self.anonymous() }
    }

    pub fn anonymous(&self) -> Self {
        Self { credentials: None, ..self.clone() }
    }

    /// A connection on which `text` has been sent, for what an HTTP client would not do.
    pub fn raw(&self, text: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.base.split_once("://").unwrap().1).unwrap();
        stream.set_read_timeout(Some(super::PATIENCE)).unwrap();
        stream.write_all(text.as_bytes()).unwrap();
        stream
    }

    /// A request for a path, or for a link that the gateway gave.
    pub fn request(&self, method: &str, path: &str) -> RequestBuilder {
        let url =
            if path.starts_with("http") { path.to_owned() } else { format!("{}{path}", self.base) };
        let request = self.http.request(method.parse().unwrap(), url);
        match (&self.credentials, &self.token) {
            (Some((user, password)), _) => request.basic_auth(user, Some(password)),
            (None, Some(token)) => request.bearer_auth(token),
            (None, None) => request,
        }
    }

    pub fn send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: impl Into<Body>,
    ) -> Answer {
        let request = headers.iter().fold(self.request(method, path), |request, (name, value)| {
            request.header(*name, *value)
        });
        let response = request.body(body).send().unwrap();
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let answer = Answer {
            status,
            headers,
            body: String::from_utf8(response.bytes().unwrap().to_vec()).unwrap(),
        };
        answer.check_invariants(method);
        answer
    }

    pub fn get(&self, path: &str) -> Answer {
        self.send("GET", path, &[], "")
    }

    pub fn put(&self, path: &str, body: impl Into<Body>) -> Answer {
        self.send("PUT", path, &[("content-type", "application/witsml+xml")], body)
    }

    pub fn post(&self, path: &str, body: impl Into<Body>) -> Answer {
        self.send("POST", path, &[("content-type", "application/xml")], body)
    }

    /// A request with a JSON body, whose answer is JSON too.
    pub fn send_json(&self, method: &str, path: &str, body: &str) -> Answer {
        self.send(method, path, &[("content-type", "application/json")], body.to_owned())
    }

    /// A multipart form. A part whose name ends in `@` is a file.
    pub fn upload(&self, method: &str, path: &str, parts: &[(&str, &str)]) -> Answer {
        let part = |(name, content): &(&str, &str)| {
            let name = name
                .strip_suffix('@')
                .map_or(format!("\"{name}\""), |name| format!("\"{name}\"; filename=\"f\""));
            format!("--fence\r\nContent-Disposition: form-data; name={name}\r\n\r\n{content}\r\n")
        };
        let body = parts.iter().map(part).collect::<String>() + "--fence--\r\n";
        self.send(method, path, &[("content-type", "multipart/form-data; boundary=fence")], body)
    }

    pub fn delete(&self, path: &str) -> Answer {
        self.send("DELETE", path, &[], "")
    }

    /// The object at a path.
    #[track_caller]
    pub fn object(&self, path: &str) -> Element {
        self.get(path).expect(200).object()
    }

    /// The rows of the log at a path.
    #[track_caller]
    pub fn rows(&self, path: &str) -> Vec<String> {
        let log = self.object(path);
        log.children("logData")
            .flat_map(|table| table.children("data"))
            .map(|row| row.text().to_owned())
            .collect()
    }
}

impl Answer {
    /// What must be true of every response.
    fn check_invariants(&self, method: &str) {
        let id = self.header("x-request-id");
        assert!(self.header("cache-control").contains("private"));
        if self.headers.get("content-type").is_some_and(|value| value == "application/problem+json")
            && method != "HEAD"
        {
            let problem = self.json();
            assert_eq!(
                (problem["requestId"].as_str(), problem["status"].as_u64()),
                (Some(id.as_str()), Some(self.status.into()))
            );
        }
    }

    #[track_caller]
    pub fn expect(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.body.chars().take(2000).collect::<String>());
        self
    }

    /// The problem details, which must have this status and code.
    #[track_caller]
    pub fn problem(self, status: u16, code: &str) -> serde_json::Value {
        let problem = self.expect(status).json();
        assert_eq!(problem["code"], code, "{problem:#}");
        problem
    }

    #[track_caller]
    pub fn header(&self, name: &str) -> String {
        self.headers
            .get(name)
            .unwrap_or_else(|| panic!("no {name} in {:?}", self.headers))
            .to_str()
            .unwrap()
            .to_owned()
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.body).unwrap()
    }

    pub fn xml(&self) -> Element {
        super::reader::parse_twice(&self.body)
    }

    pub fn object(&self) -> Element {
        self.xml().into_elements().next().unwrap()
    }

    /// The addresses of a collection's links of one kind.
    pub fn links(&self, relation: &str) -> Vec<String> {
        let collection = self.xml();
        let links = collection.children("object").flat_map(|object| object.children("link"));
        links
            .filter(|link| link.attribute("rel") == Some(relation))
            .map(|link| link.attribute("href").unwrap().to_owned())
            .collect()
    }
}
