//! The wrapper on the wire, and what tests may ask of it.

use std::{
    collections::HashMap,
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex},
};

use wellgate_soap::{Code, Fault, RpcMessage, Version};
use wellgate_witsml::{Function, MESSAGE_NAMESPACE};
use wellgate_xml::Element;

use super::{
    Habit, Habits, Refusal, Stored,
    embedded::{Embedded, read_message},
    nodes::nodes_in,
    stored::identity,
};

const NAMESPACE: &str = "http://www.witsml.org/schemas/131";

/// A SOAP store on loopback, in front of an embedded store that nothing else writes to.
pub struct Wrapper {
    pub url: String,
    store: Arc<Mutex<Store>>,
}

pub(super) struct Store {
    pub habits: Habits,
    pub embedded: Embedded,
    pub objects: HashMap<String, Stored>,
    /// Whether rows were read that were out of order, or had a depth that was printed short.
    pub misled: bool,
    calls: Vec<String>,
}

impl Wrapper {
    pub fn start(embedded_url: &str, habits: Habits) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/store", listener.local_addr().unwrap());
        let store = Arc::new(Mutex::new(Store {
            habits,
            embedded: Embedded::at(embedded_url),
            objects: HashMap::new(),
            misled: false,
            calls: Vec::new(),
        }));
        let serving = Arc::downgrade(&store);
        // One call at a time, so that each is a transaction.
        std::thread::spawn(move || {
            for stream in listener.incoming() {
                let Some(store) = serving.upgrade() else { return };
                serve(stream.unwrap(), &store);
            }
        });
        Self { url, store }
    }

    /// Takes on other habits. What is stored stays.
    pub fn switch(&self, habits: Habits) {
        self.store.lock().unwrap().habits = habits;
    }

    /// What is really stored at a gateway's path, past all habits.
    pub fn stored(&self, path: &str) -> Option<Stored> {
        self.store.lock().unwrap().objects.get(&identity(&object_at(path))).cloned()
    }

    /// Adds the object at a gateway's path, past all habits: its rows keep their order, spelling
    /// and twins. Like the documents of the harness, it needs no namespace or uids.
    pub fn load(&self, path: &str, document: &str) {
        let root = wellgate_xml::parse(&format!("<root xmlns='{NAMESPACE}'>{document}</root>"));
        let content = root.unwrap().into_elements().next().unwrap().into_elements();
        let mut store = self.store.lock().unwrap();
        // Without this habit, a cell with a comma could not be loaded.
        let splitting = store.habits.only(|habit| habit == Habit::QuotedText);
        let habits = std::mem::replace(&mut store.habits, splitting);
        store.add(object_at(path).with_children(content)).unwrap();
        store.habits = habits;
    }

    /// One line for each call on an object since the last look.
    pub fn take_calls(&self) -> Vec<String> {
        std::mem::take(&mut self.store.lock().unwrap().calls)
    }

    /// Whether, since the last look, `RowsAsStored` or `FewerDecimals` bit on an object that was read.
    pub fn take_misled(&self) -> bool {
        std::mem::take(&mut self.store.lock().unwrap().misled)
    }
}

/// An element with the type and the uids that a path gives.
fn object_at(path: &str) -> Element {
    let segments: Vec<&str> = path.trim_start_matches("/repository/").split('/').collect();
    let (own, parents) = segments.as_chunks::<2>().0.split_last().unwrap();
    let mut object = Element::new(NAMESPACE, own[0]).with_attribute("uid", own[1]);
    for (name, [_, uid]) in ["uidWell", "uidWellbore", "uidTrajectory"].into_iter().zip(parents) {
        object.set_attribute(name, *uid);
    }
    object
}

fn serve(mut stream: TcpStream, store: &Mutex<Store>) -> Option<()> {
    let mut reader = BufReader::new(&stream);
    let head = reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let head: Vec<String> = head.map(|line| line.to_lowercase()).collect();
    let length = head.iter().find_map(|line| line.strip_prefix("content-length: "))?;
    let mut envelope = String::new();
    reader.take(length.parse().ok()?).read_to_string(&mut envelope).ok()?;
    let (status, body) = store.lock().unwrap().answer(envelope);
    let head = format!("HTTP/1.0 {status} X\r\nContent-Type: text/xml; charset=utf-8\r\n\r\n");
    stream.write_all((head + &body).as_bytes()).ok()
}

impl Store {
    fn answer(&mut self, envelope: String) -> (u16, String) {
        let Some((function, call, object)) = call_on_object(&envelope) else {
            return self.embedded.relay(envelope);
        };
        let asked = format!("{} {}{}", function.name(), object.local(), outline(&object));
        let outcome = match function {
            Function::GetFromStore => self.get(&object, call.part("OptionsIn")),
            Function::AddToStore => self.add(object).map(|()| (1, None)),
            Function::UpdateInStore => self.update(object).map(|()| (1, None)),
            _ => self.delete(&object, call.part("QueryIn")).map(|()| (1, None)),
        };
        let (code, document, message) = match outcome {
            Ok((code, document)) => (code, document, String::new()),
            Err(Refusal::Code(code, message)) => (code, None, message),
            Err(Refusal::Fault(reason)) => {
                self.calls.push(format!("{asked} -> fault"));
                let fault = Fault::new(Code::Receiver, reason).into_envelope(Version::Soap11);
                return (500, fault.into_element().to_string());
            }
        };
        let found = document.as_ref().map(|root| match root.elements().next() {
            Some(object) => outline(object),
            None => " no object".to_owned(),
        });
        self.calls.push(format!("{asked} -> {code}{} {message}", found.unwrap_or_default()));
        let mut reply =
            RpcMessage::new(MESSAGE_NAMESPACE, &format!("{}Response", function.operation()))
                .short("Result", code);
        if let Some(document) = document {
            reply = reply.string("XMLout", document.to_string());
        }
        (200, reply.string("SuppMsgOut", message).into_envelope().into_element().to_string())
    }
}

/// `None` for the calls that no habit touches, and for those that the embedded store will refuse.
fn call_on_object(envelope: &str) -> Option<(Function, RpcMessage, Element)> {
    let call = read_message(envelope)?;
    let function =
        Function::named(call.operation()).filter(|f| Function::ON_OBJECTS.contains(f))?;
    let root = wellgate_xml::parse(call.part(function.document_part())).ok()?;
    let object = root.child(call.part("WMLtypeIn"))?.clone();
    Some((function, call, object))
}

/// The ranges, curves, rows and nodes of a template or a document, in a few words.
fn outline(object: &Element) -> String {
    let mut words = String::new();
    for child in object.elements() {
        let (name, uid) = (child.local(), child.attribute("uid").unwrap_or_default());
        let is_range = ["start", "end", "mdM", "dataRow"].iter().any(|end| name.starts_with(end));
        if is_range && child.has_text() {
            words += &format!(" {name}={}{}", child.text(), child.attribute("uom").unwrap_or(""));
        } else if name == "blockInfo" {
            words += &format!(" block {uid}({} )", outline(child));
        } else if let Some(column) = child.value("mnemonic").or(child.value("curveId")) {
            words += &format!(" {column}");
            if !["", column].contains(&uid) {
                words += &format!("#{uid}");
            }
        } else if name == "logCurveInfo" && !uid.is_empty() {
            words += &format!(" #{uid}");
        } else if name == "customData" && child.elements().next().is_some() {
            words += " customData";
        }
    }
    let rows = object.children("logData").flat_map(Element::elements).map(Element::text);
    let nodes = nodes_in(object).map(|node| node.attribute("uid").unwrap_or_default());
    let items: Vec<&str> = rows.chain(nodes).collect();
    match items.as_slice() {
        [] => words,
        [""] | ["", ""] => words + " [any]",
        [only] => format!("{words} [{only}]"),
        [first, .., last] => format!("{words} [{}: {first} … {last}]", items.len()),
    }
}
