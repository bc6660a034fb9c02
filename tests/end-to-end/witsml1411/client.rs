//! Calls of the STORE interface, to the site's wellbore.

use wellgate_soap::{Envelope, RpcMessage};
use wellgate_witsml::{Function, MESSAGE_NAMESPACE};
use wellgate_xml::Element;

use crate::harness::{Answer, Client, Site};

pub const NAMES: &str =
    "<nameWell>Test</nameWell><nameWellbore>Test</nameWellbore><name>Test</name>";

pub struct Store<'a> {
    pub client: &'a Client,
    pub well: &'a str,
}

#[derive(Debug)]
pub struct Reply {
    pub code: i32,
    pub document: String,
    pub message: String,
}

impl<'a> Store<'a> {
    pub fn of(site: &'a Site) -> Self {
        Self { client: &site.client, well: &site.uid }
    }

    pub fn post(&self, function: Function, parts: &[(&str, &str)]) -> Answer {
        let call = RpcMessage::new(MESSAGE_NAMESPACE, &function.operation());
        let call = parts.iter().fold(call, |call, (name, value)| call.string(name, *value));
        self.client.post("/witsml/1411", call.into_envelope().into_element().to_document())
    }

    pub fn message(&self, function: Function, parts: &[(&str, &str)]) -> RpcMessage {
        RpcMessage::read(Envelope::read(self.post(function, parts).expect(200).xml()).unwrap().body)
            .unwrap()
    }

    pub fn raw(&self, function: Function, kind: &str, document: &str, options: &str) -> Reply {
        let reply = self.message(
            function,
            &[("WMLtypeIn", kind), (function.document_part(), document), ("OptionsIn", options)],
        );
        let [document, message] = ["XMLout", "SuppMsgOut"].map(|part| reply.part(part).to_owned());
        Reply { code: reply.return_value().parse().unwrap(), document, message }
    }

    /// An object of the site with this uid and content. The site's well has the uid `.`.
    pub fn object(&self, kind: &str, uid: &str, content: &str) -> String {
        let uids = match kind {
            "well" => format!("uid='{}'", if uid == "." { self.well } else { uid }),
            "wellbore" => format!("uidWell='{}' uid='{uid}'", self.well),
            _ => format!("uidWell='{}' uidWellbore='b' uid='{uid}'", self.well),
        };
        format!("<{kind} {uids}>{content}</{kind}>")
    }

    pub fn call(
        &self,
        function: Function,
        kind: &str,
        uid: &str,
        content: &str,
        options: &str,
    ) -> Reply {
        self.raw(function, kind, &plural(kind, &self.object(kind, uid, content)), options)
    }

    pub fn get(&self, kind: &str, uid: &str, content: &str, options: &str) -> Reply {
        self.call(Function::GetFromStore, kind, uid, content, options)
    }

    pub fn add(&self, kind: &str, uid: &str, content: &str) -> Reply {
        self.call(Function::AddToStore, kind, uid, content, "")
    }

    pub fn update(&self, kind: &str, uid: &str, content: &str) -> Reply {
        self.call(Function::UpdateInStore, kind, uid, content, "")
    }

    pub fn delete(&self, kind: &str, uid: &str, content: &str) -> Reply {
        self.call(Function::DeleteFromStore, kind, uid, content, "")
    }

    /// The mnemonicList and the rows that a query of the log `L` gives.
    pub fn table(&self, content: &str, options: &str) -> Vec<String> {
        self.get("log", "L", content, options).expect(1).table()
    }

    pub fn all_rows(&self) -> Vec<String> {
        self.table("", "returnElements=data-only")
    }
}

impl Reply {
    #[track_caller]
    pub fn expect(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}", self.message);
        self
    }

    pub fn objects(&self) -> Vec<Element> {
        wellgate_xml::parse(&self.document).unwrap().into_elements().collect()
    }

    #[track_caller]
    pub fn only(&self) -> Element {
        let [object] = self.objects().try_into().unwrap();
        object
    }

    pub fn table(&self) -> Vec<String> {
        let log = self.only();
        let items =
            log.child("logData").unwrap().elements().filter(|item| item.local() != "unitList");
        items.map(|item| item.text().to_owned()).collect()
    }
}

pub fn plural(kind: &str, objects: &str) -> String {
    format!(
        "<{kind}s xmlns='http://www.witsml.org/schemas/1series' version='1.4.1.1'>{objects}</{kind}s>"
    )
}

pub fn curve(name: &str) -> String {
    format!(
        "<logCurveInfo uid='{name}'><mnemonic>{name}</mnemonic><unit>m</unit><typeLogData>double</typeLogData></logCurveInfo>"
    )
}

/// The header of a log with the curves MD, GR and ROP.
pub fn header() -> String {
    let curves = ["MD", "GR", "ROP"].map(curve).concat();
    format!("{NAMES}<indexType>measured depth</indexType><indexCurve>MD</indexCurve>{curves}")
}

pub fn table(mnemonics: &str, rows: &[impl AsRef<str>]) -> String {
    let units = vec!["m"; mnemonics.split(',').count()].join(",");
    let rows: String = rows.iter().map(|row| format!("<data>{}</data>", row.as_ref())).collect();
    format!(
        "<logData><mnemonicList>{mnemonics}</mnemonicList><unitList>{units}</unitList>{rows}</logData>"
    )
}

pub fn range(start: impl std::fmt::Display, end: impl std::fmt::Display) -> String {
    format!("<startIndex uom='m'>{start}</startIndex><endIndex uom='m'>{end}</endIndex>")
}

pub fn names(object: &Element) -> Vec<&str> {
    object.elements().map(Element::local).collect()
}
