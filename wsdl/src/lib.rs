//! The WSDL and schemas in this folder, as the gateway serves them.

/// The name of the WS-Transfer door's WSDL.
pub const TRANSFER: &str = "transfer.wsdl";

/// The name of the STORE interface's WSDL.
pub const STORE: &str = "store.wsdl";

/// The address that the files give, which is the gateway's by default.
const DEFAULT_BASE_URL: &str = "http://127.0.0.1:8080";

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../", $name)))),*] };
}

const FILES: &[(&str, &str)] = files![
    "addressing.xsd",
    "addressing-2004.xsd",
    "fragment.xsd",
    "resource.xsd",
    "store.wsdl",
    "transfer.wsdl",
    "transfer.xsd",
    "transfer-2004.xsd",
    "transfer-2011.wsdl",
    "transfer-2011.xsd"
];

/// The file called `name`, with its endpoints and imports at `base_url`. `resource` is a path to
/// add to each endpoint, such as `/well/W-1`, or empty.
pub fn document(name: &str, base_url: &str, resource: &str) -> Option<String> {
    let (_, text) = FILES.iter().find(|(file, _)| *file == name)?;
    let [base, resource] = [base_url, resource].map(|part| {
        let mut escaped = String::new();
        wellgate_xml::escape_text(&part.replace('"', "%22"), &mut escaped);
        escaped
    });
    let text = text.replace("schemaLocation=\"", &format!("schemaLocation=\"{base}/wsdl/"));
    let lines =
        text.lines().map(|line| match line.split_once(&format!("location=\"{DEFAULT_BASE_URL}")) {
            Some((start, rest)) => format!(
                "{start}location=\"{base}{}\n",
                rest.replacen('"', &format!("{resource}\""), 1)
            ),
            None => format!("{line}\n"),
        });
    Some(lines.collect())
}
