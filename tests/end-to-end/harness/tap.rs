use std::{
    collections::HashMap,
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{
        Arc, Mutex,
        mpsc::{Receiver, Sender, channel},
    },
    time::Duration,
};

use wellgate_soap::{Envelope, RpcMessage};
use wellgate_witsml::{Function, MESSAGE_NAMESPACE};

/// One HTTP request that reached the tap.
#[derive(Debug, Clone)]
pub struct Call {
    pub function: Option<Function>,
    pub kind: String,
    pub document: String,
    pub options: String,
    pub headers: HashMap<String, String>,
    pub body: String,
}

pub enum Meddle {
    Pass,
    /// Passes the call on with another document.
    Rewrite(String),
    /// Passes the call on, and changes the body of the reply.
    EditReply(Box<dyn FnOnce(String) -> String>),
    /// Passes the call on after a wait.
    Delay(Duration),
    /// Passes the call on when told to.
    Hold(Receiver<()>),
    /// Answers with this status at once, as a proxy that gives up, and passes the call on when told to.
    Late(u16, Receiver<()>),
    /// Passes the call on with another document, and answers with this body and HTTP 500.
    RewriteAndAnswer(String, String),
    DropBefore,
    /// The call is carried out, but its reply is lost.
    DropAfter,
    /// Answers with a result code and a message.
    Result(i32, &'static str),
    Http(u16, &'static str, String),
}

type Rule = Box<dyn FnMut(&Call) -> Meddle + Send>;

/// A server on loopback that records each call, and passes it to the store unless told otherwise.
#[derive(Clone)]
pub struct Tap {
    pub url: String,
    calls: Arc<Mutex<Vec<Call>>>,
    rule: Arc<Mutex<Rule>>,
}

impl Call {
    pub fn is(&self, function: Function) -> bool {
        self.function == Some(function)
    }

    pub fn writes(&self) -> bool {
        self.function.is_some_and(Function::writes)
    }

    pub fn asks_for_rows(&self) -> bool {
        self.is(Function::GetFromStore)
            && (self.document.contains("<logData")
                || (self.kind == "log" && self.options.contains("all")))
    }

    fn with_document(&self, document: String) -> String {
        let function = self.function.unwrap();
        let call = RpcMessage::new(MESSAGE_NAMESPACE, &function.operation())
            .string("WMLtypeIn", &self.kind);
        let call = call
            .string(function.document_part(), document)
            .string("OptionsIn", &self.options)
            .string("CapabilitiesIn", "");
        call.into_envelope().into_element().to_string()
    }
}

impl Tap {
    pub fn start(store: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/store", listener.local_addr().unwrap());
        let tap = Self {
            url,
            calls: Arc::default(),
            rule: Arc::new(Mutex::new(Box::new(|_| Meddle::Pass))),
        };
        let (serving, store, http) = (tap.clone(), store.to_owned(), super::Client::new("").http);
        std::thread::spawn(move || {
            for stream in listener.incoming() {
                let (tap, store, http) = (serving.clone(), store.clone(), http.clone());
                std::thread::spawn(move || tap.serve(stream.unwrap(), &store, &http));
            }
        });
        tap
    }

    pub fn meddle(&self, rule: impl FnMut(&Call) -> Meddle + Send + 'static) {
        *self.rule.lock().unwrap() = Box::new(rule);
    }

    /// Holds up the first call that `wanted` accepts. Waits for it by the receiver; lets it go by
    /// the sender, or loses it by dropping that.
    pub fn hold(&self, wanted: fn(&Call) -> bool) -> (Receiver<()>, Sender<()>) {
        let ((tell, arrived), (release, released)) = (channel(), channel());
        let mut released = Some(released);
        self.meddle(move |call| match released.take_if(|_| wanted(call)) {
            Some(released) if tell.send(()).is_ok() => Meddle::Hold(released),
            _ => Meddle::Pass,
        });
        (arrived, release)
    }

    /// The calls since the last look.
    pub fn take(&self) -> Vec<Call> {
        std::mem::take(&mut self.calls.lock().unwrap())
    }

    /// The writes since the last look.
    pub fn writes(&self) -> Vec<Call> {
        self.take().into_iter().filter(Call::writes).collect()
    }

    fn serve(
        &self,
        mut stream: TcpStream,
        store: &str,
        http: &reqwest::blocking::Client,
    ) -> Option<()> {
        let call = read_call(&stream)?;
        self.calls.lock().unwrap().push(call.clone());
        let forward = |body: String| {
            let passed = call.headers.iter().filter(|(name, _)| {
                ["authorization", "content-type", "soapaction", "user-agent"]
                    .contains(&name.as_str())
            });
            let response = passed
                .fold(http.post(store), |request, (name, value)| request.header(name, value))
                .body(body)
                .send()
                .ok()?;
            let content_type = response.headers()["content-type"].to_str().unwrap().to_owned();
            Some((response.status().as_u16(), content_type, response.bytes().ok()?.to_vec()))
        };
        let meddle = self.rule.lock().unwrap()(&call);
        let (status, content_type, body) = match meddle {
            Meddle::Pass => forward(call.body.clone())?,
            Meddle::Rewrite(document) => forward(call.with_document(document))?,
            Meddle::EditReply(edit) => {
                let (status, content_type, body) = forward(call.body.clone())?;
                (status, content_type, edit(String::from_utf8(body).unwrap()).into_bytes())
            }
            Meddle::Delay(wait) => {
                std::thread::sleep(wait);
                forward(call.body.clone())?
            }
            Meddle::Hold(release) => {
                release.recv().ok()?;
                forward(call.body.clone())?
            }
            Meddle::Late(status, release) => {
                write!(stream, "HTTP/1.0 {status} X\r\nContent-Length: 0\r\n\r\n").ok()?;
                drop(stream);
                release.recv().ok()?;
                return forward(call.body.clone()).map(drop);
            }
            Meddle::RewriteAndAnswer(document, body) => {
                forward(call.with_document(document))?;
                (500, "text/xml".to_owned(), body.into_bytes())
            }
            Meddle::DropBefore => return None,
            Meddle::DropAfter => return forward(call.body.clone()).map(drop),
            Meddle::Result(code, message) => {
                let reply = RpcMessage::new(MESSAGE_NAMESPACE, "Response")
                    .short("Result", code)
                    .string("SuppMsgOut", message);
                (
                    200,
                    "text/xml".to_owned(),
                    reply.into_envelope().into_element().to_string().into_bytes(),
                )
            }
            Meddle::Http(status, content_type, body) => {
                (status, content_type.to_owned(), body.into_bytes())
            }
        };
        // As the oldest stacks answer: HTTP/1.0, with no length.
        let location = if status == 307 {
            format!("Location: {}/elsewhere\r\n", self.url)
        } else {
            String::new()
        };
        write!(stream, "HTTP/1.0 {status} X\r\n{location}Content-Type: {content_type}\r\n\r\n")
            .ok()?;
        stream.write_all(&body).ok()
    }
}

fn read_call(stream: &TcpStream) -> Option<Call> {
    let mut reader = BufReader::new(stream);
    let lines =
        reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).skip(1);
    let headers: HashMap<String, String> = lines
        .filter_map(|line| {
            line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.into()))
        })
        .collect();
    let mut body = String::new();
    reader.take(headers.get("content-length")?.parse().ok()?).read_to_string(&mut body).ok()?;
    let message = RpcMessage::read(Envelope::read(wellgate_xml::parse(&body).ok()?).ok()?.body);
    let part = |name: &str| message.as_ref().map_or("", |message| message.part(name)).to_owned();
    let function = message.as_ref().and_then(|message| Function::named(message.operation()));
    Some(Call {
        function,
        kind: part("WMLtypeIn"),
        document: part("XMLin") + &part("QueryIn"),
        options: part("OptionsIn"),
        headers,
        body,
    })
}
