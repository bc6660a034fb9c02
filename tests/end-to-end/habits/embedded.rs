//! Calls to the embedded store, which keeps the headers.

use std::{cell::RefCell, collections::HashMap};

use wellgate_soap::{Envelope, RpcMessage};
use wellgate_witsml::{Function, MESSAGE_NAMESPACE};
use wellgate_xml::Element;

use super::Refusal;
use crate::harness::Client;

pub struct Embedded {
    url: String,
    http: reqwest::blocking::Client,
    /// The replies since the last write, by their query. Every page of a read needs the same one.
    replies: RefCell<HashMap<String, Vec<Element>>>,
}

pub fn read_message(text: &str) -> Option<RpcMessage> {
    RpcMessage::read(Envelope::read(wellgate_xml::parse(text).ok()?).ok()?.body)
}

/// The plural root that holds objects of this one's type.
pub fn root_for(object: &Element) -> Element {
    object.new_child(&format!("{}s", object.local())).with_attribute("version", "1.3.1.1")
}

/// The object's uids and nothing else.
pub fn bare(object: &Element) -> Element {
    let mut bare = object.shell();
    bare.attributes.retain(|attribute| attribute.name.local().starts_with("uid"));
    bare
}

impl Embedded {
    pub fn at(url: &str) -> Self {
        Self { url: url.to_owned(), http: Client::new("").http, replies: RefCell::default() }
    }

    /// Passes an envelope on as it is.
    pub fn relay(&self, envelope: String) -> (u16, String) {
        let request = self.http.post(&self.url).header("content-type", "text/xml; charset=utf-8");
        let response = request.body(envelope).send().unwrap();
        (response.status().as_u16(), response.text().unwrap())
    }

    fn call(&self, function: Function, object: &Element, options: &str) -> Result<String, Refusal> {
        let call = RpcMessage::new(MESSAGE_NAMESPACE, &function.operation())
            .string("WMLtypeIn", object.local())
            .string(
                function.document_part(),
                root_for(object).with_child(object.clone()).to_string(),
            )
            .string("OptionsIn", options)
            .string("CapabilitiesIn", "");
        let reply = read_message(&self.relay(call.into_envelope().into_element().to_string()).1);
        let reply = reply.unwrap();
        match reply.return_value().parse().unwrap() {
            code @ ..0 => Err(Refusal::Code(code, reply.into_part("SuppMsgOut"))),
            _ => Ok(reply.into_part("XMLout")),
        }
    }

    pub fn get(&self, template: &Element, options: &str) -> Result<Vec<Element>, Refusal> {
        let query = format!("{options} {template}");
        if let Some(found) = self.replies.borrow().get(&query) {
            return Ok(found.clone());
        }
        let document = self.call(Function::GetFromStore, template, options)?;
        let found: Vec<Element> = wellgate_xml::parse(&document).unwrap().into_elements().collect();
        self.replies.borrow_mut().insert(query, found.clone());
        Ok(found)
    }

    pub fn header(&self, object: &Element) -> Result<Element, Refusal> {
        Ok(self.get(&bare(object), "returnElements=all")?.remove(0))
    }

    pub fn write(&self, function: Function, object: &Element) -> Result<(), Refusal> {
        self.replies.borrow_mut().clear();
        self.call(function, object, "").map(drop)
    }

    /// Makes a change that no update can make, or takes one back.
    pub fn overwrite(&self, header: &Element) -> Result<(), Refusal> {
        self.write(Function::DeleteFromStore, &bare(header))?;
        self.write(Function::AddToStore, header)
    }
}
