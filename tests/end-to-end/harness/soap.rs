//! WS-Transfer requests, written by hand as a client would.

use wellgate_xml::Element;

use super::{Answer, Client};

pub const SOAP11: &str = "http://schemas.xmlsoap.org/soap/envelope/";
pub const SOAP12: &str = "http://www.w3.org/2003/05/soap-envelope";
pub const WSA: &str = "http://www.w3.org/2005/08/addressing";
pub const WSA04: &str = "http://schemas.xmlsoap.org/ws/2004/08/addressing";
pub const WST04: &str = "http://schemas.xmlsoap.org/ws/2004/09/transfer";
pub const WST09: &str = "http://www.w3.org/2009/02/ws-tra";
pub const WST11: &str = "http://www.w3.org/2011/03/ws-tra";
pub const WSF: &str = "http://www.w3.org/2011/03/ws-fra";
pub const LEVEL_1: &str = "http://www.w3.org/2009/02/ws-tra/Dialect/XPath-Level-1";

/// A client of one version of each specification. Its prefixes are `s`, `a`, `t`, `f`, `r`, `m` and `w`.
#[derive(Clone, Copy)]
pub struct Soap<'a> {
    pub client: &'a Client,
    pub soap: &'a str,
    pub wsa: &'a str,
    pub wst: &'a str,
}

pub struct Message {
    pub answer: Answer,
    pub envelope: Element,
}

impl<'a> Soap<'a> {
    pub fn new(client: &'a Client) -> Self {
        Self { client, soap: SOAP12, wsa: WSA, wst: WST09 }
    }

    /// Posts an envelope with exactly these headers to the transfer address for a WIXP path.
    pub fn raw(&self, path: &str, http: &[(&str, &str)], headers: &str, body: &str) -> Answer {
        let Self { soap, wsa, wst, .. } = self;
        let witsml = super::known::store_schema().namespace();
        let envelope = format!(
            "<s:Envelope xmlns:s='{soap}' xmlns:a='{wsa}' xmlns:t='{wst}' xmlns:f='{WSF}' xmlns:r='urn:wellgate:resource' \
             xmlns:m='http://schemas.dmtf.org/wbem/wsman/1/wsman.xsd' xmlns:w='{witsml}'>\
             <s:Header>{headers}</s:Header><s:Body>{body}</s:Body></s:Envelope>"
        );
        let content_type = [(
            "content-type",
            if self.soap == SOAP11 { "text/xml" } else { "application/soap+xml" },
        )];
        self.client.send(
            "POST",
            &path.replacen("/repository", "/transfer", 1),
            &[&content_type, http].concat(),
            envelope,
        )
    }

    /// The three headers that every request has.
    pub fn addressing(&self, verb: &str, to: &str) -> String {
        format!(
            "<a:Action s:mustUnderstand='1'>{}/{verb}</a:Action><a:MessageID>urn:test:1</a:MessageID><a:To>{to}</a:To>",
            self.wst
        )
    }

    pub fn send(&self, verb: &str, path: &str, headers: &str, body: &str) -> Message {
        let to = path.replacen("/repository", "/transfer", 1);
        let to = if to.starts_with("http") { to } else { format!("{}{to}", self.client.base) };
        Message::of(self.raw(path, &[], &(self.addressing(verb, &to) + headers), body))
    }

    /// An operation on a whole resource.
    pub fn call(&self, verb: &str, path: &str, content: &str) -> Message {
        let body = match self.wst {
            WST04 => content.to_owned(),
            WST11 if !content.is_empty() => {
                format!("<t:{verb}><t:Representation>{content}</t:Representation></t:{verb}>")
            }
            _ => format!("<t:{verb}>{content}</t:{verb}>"),
        };
        self.send(verb, path, "", &body)
    }

    /// An operation in XPath Level 1.
    pub fn fragment(&self, verb: &str, path: &str, expression: &str, value: &str) -> Message {
        let mut content = format!("<t:Expression>{expression}</t:Expression>");
        if matches!(verb, "Put" | "Create") {
            content = format!("<t:Fragment>{content}<t:Value>{value}</t:Value></t:Fragment>");
        }
        self.send(verb, path, "", &format!("<t:{verb} Dialect='{LEVEL_1}'>{content}</t:{verb}>"))
    }
}

impl Message {
    pub fn of(answer: Answer) -> Self {
        Self { envelope: answer.xml(), answer }
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        Self { answer: self.answer.expect(200), envelope: self.envelope }
    }

    /// The first element of this local name, at any depth.
    pub fn find(&self, local: &str) -> Option<&Element> {
        fn below<'a>(element: &'a Element, local: &str) -> Option<&'a Element> {
            element.elements().find_map(|child| {
                if child.local() == local { Some(child) } else { below(child, local) }
            })
        }
        below(&self.envelope, local)
    }

    #[track_caller]
    pub fn text(&self, local: &str) -> &str {
        self.find(local).unwrap_or_else(|| panic!("no {local} in {}", self.answer.body)).text()
    }

    /// A fault's codes, joined by slashes. The prefix of each must be declared.
    pub fn codes(&self) -> String {
        let mut values: Vec<&Element> = self.find("faultcode").into_iter().collect();
        values.extend(
            std::iter::successors(self.find("Code"), |code| code.child("Subcode"))
                .map(|code| code.child("Value").unwrap()),
        );
        let local = |value: &&Element| {
            let (prefix, local) = value.text().split_once(':').unwrap();
            assert!(value.resolve_prefix(prefix).is_some(), "{prefix} is not declared");
            local.to_owned()
        };
        values.iter().map(local).collect::<Vec<_>>().join("/")
    }

    #[track_caller]
    pub fn fault(self, status: u16, codes: &str) -> Self {
        assert_eq!(
            (self.answer.status, self.codes().as_str()),
            (status, codes),
            "{}",
            self.answer.body
        );
        self
    }
}
