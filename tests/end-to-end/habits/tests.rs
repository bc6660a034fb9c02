//! The habits do what they say. These tests call the wrapper themselves, past the gateway.

use wellgate_soap::RpcMessage;
use wellgate_witsml::{Function, MESSAGE_NAMESPACE};
use wellgate_xml::Element;

use super::{
    Habit::{self, *},
    Habits, Stored,
    embedded::{Embedded, read_message},
    spelling,
};
use crate::harness::{
    Site,
    documents::{self, curves, data},
};

/// One object in a store with habits.
struct Trial {
    site: Site,
    kind: &'static str,
}

struct Reply {
    /// The result code, or 500 for a fault.
    code: i32,
    object: Option<Element>,
}

impl Trial {
    fn of(kind: &'static str, habits: &[Habit], document: &str) -> Self {
        let trial = Self { site: Site::with_habits(habits, &[]), kind };
        trial.site.wrapper().load(&trial.path(), document);
        trial
    }

    /// A log with the columns `MD`, `GR` and `ROP`.
    fn log(habits: &[Habit], rows: &[impl AsRef<str>]) -> Self {
        Self::of("log", habits, &documents::log(rows))
    }

    fn path(&self) -> String {
        format!("{}/{}/x", self.site.bore, self.kind)
    }

    fn switch(&self, habits: &[Habit]) -> &Self {
        self.site.wrapper().switch(Habits::of(habits));
        self
    }

    fn stored(&self) -> Stored {
        self.site.wrapper().stored(&self.path()).unwrap()
    }

    fn call(&self, function: Function, content: &str, options: &str) -> Reply {
        let (kind, well) = (self.kind, &self.site.uid);
        let document = format!(
            "<{kind}s xmlns='http://www.witsml.org/schemas/131' version='1.3.1.1'>\
             <{kind} uidWell='{well}' uidWellbore='b' uid='x'>{content}</{kind}></{kind}s>"
        );
        let call = RpcMessage::new(MESSAGE_NAMESPACE, &function.operation())
            .string("WMLtypeIn", kind)
            .string(function.document_part(), document)
            .string("OptionsIn", options);
        let envelope = call.into_envelope().into_element().to_string();
        let (status, body) = Embedded::at(&self.site.wrapper().url).relay(envelope);
        let reply = read_message(&body).unwrap();
        let root = wellgate_xml::parse(reply.part("XMLout")).ok();
        Reply {
            code: reply.return_value().parse().unwrap_or(status.into()),
            object: root.and_then(|root| root.into_elements().next()),
        }
    }

    fn get(&self, content: &str) -> Reply {
        self.call(Function::GetFromStore, content, "returnElements=all")
    }

    fn header(&self, content: &str) -> Element {
        self.call(Function::GetFromStore, content, "").object.unwrap()
    }

    fn update(&self, content: &str) -> i32 {
        self.call(Function::UpdateInStore, content, "").code
    }

    fn send_rows(&self, range: &str, rows: &[&str]) -> i32 {
        let columns = curves(&["MD", "GR", "ROP"]);
        self.update(&format!("{range}{columns}<logData>{}</logData>", data(rows)))
    }

    fn delete(&self, content: &str) -> i32 {
        self.call(Function::DeleteFromStore, content, "").code
    }
}

impl Reply {
    fn rows(&self) -> Vec<&str> {
        let tables = self.object.iter().flat_map(|object| object.children("logData"));
        tables.flat_map(Element::elements).map(Element::text).collect()
    }
}

fn from(depth: &str) -> String {
    format!("<startIndex uom='m'>{depth}</startIndex>")
}

fn curve(mnemonic: &str) -> String {
    format!("<logCurveInfo><mnemonic>{mnemonic}</mnemonic></logCurveInfo>")
}

#[test]
fn a_chunked_read_looks_only_so_far() {
    let late = |n| format!("{n},1,{}", if n < 30 { "" } else { "2" });
    let trial = Trial::log(&[ChunkedReads], &(0..40).map(late).collect::<Vec<_>>());
    assert_eq!(trial.get("").rows().len(), 12);
    assert_eq!(trial.get(&curve("ROP")).rows(), [""; 0]);
    assert_eq!(trial.get(&(from("0") + &curve("ROP"))).rows().len(), 10);
    assert_eq!(trial.get(&(from("0") + &curve("MD") + &curve("ROP"))).rows(), [""; 0]);
}

#[test]
fn a_read_from_the_end_of_a_full_chunk_gets_no_further() {
    let trial = Trial::log(&[ChunkedReads], &documents::rows(0..40));
    assert_eq!(trial.get(&from("5.5")).rows(), ["5.50,11.50,11"]);
    assert_eq!(trial.get(&from("5.6")).rows().len(), 12);
}

#[test]
fn long_replies_and_writes_are_cut_or_refused() {
    let trial = Trial::log(&[], &documents::rows(0..40));
    let outcomes = [
        (CutSilently, 1, 10),
        (CutWithResult2, 2, 10),
        (RefusedAsTooLarge, -205, 0),
        (OutOfMemory, 500, 0),
        (SpanLimit, 1, 21),
        (NoDocument, 1, 0),
    ];
    for (habit, code, count) in outcomes {
        let reply = trial.switch(&[habit]).get("");
        assert_eq!((reply.code, reply.rows().len()), (code, count), "{habit:?}");
    }
    assert_eq!(trial.switch(&[OutOfMemory]).get("<dataRowCount>10</dataRowCount>").code, 1);
    assert_eq!(trial.switch(&[WriteCap]).send_rows("", &["50,1,1"; 11]), -205);
    assert!(trial.switch(&[EmptyRangeDropsLog]).get(&from("99")).object.is_none());
    assert_eq!(trial.switch(&[EmptyRangeDropsLog, NoMatchIsError]).get(&from("99")).code, -204);
}

#[test]
fn a_reply_hides_and_rearranges_what_is_stored() {
    let rows = ["3.125,3,", "1,1,", "2,,", "4,-999.25,"];
    let trial = Trial::log(&[], &rows);
    assert_eq!(trial.stored().lines(), ["1,1,", "2,,", "3.125,3,", "4,-999.25,"]);
    assert_eq!(trial.get("").rows(), ["1,1,", "3.125,3,", "4,-999.25,"]);
    assert_eq!(trial.get(&curve("MD")).rows().len(), 4);
    assert!(trial.switch(&[NoIndexOnlyRows]).get(&curve("MD")).rows().is_empty());
    assert_eq!(
        trial.switch(&[NullRowsDropped, IndexColumnLast, EmptyCurveLeftOut]).get("").rows(),
        ["1,1", "3,3.125"]
    );
    assert!(!trial.site.wrapper().take_misled());
    trial.switch(&[RowsAsStored, FewerDecimals, NullRowsDropped]);
    assert_eq!(trial.get("").rows(), ["3.12,3,", "1,1,"]);
    assert!(trial.site.wrapper().take_misled());
}

#[test]
fn a_header_misleads() {
    let log = documents::log(&documents::rows(0..21)).replace("<unit>m", "<unit>ft");
    let trial = Trial::of("log", &[], &log);
    let extent = |habits: &[Habit]| {
        let header = trial.switch(habits).header("<dataRowCount/><endIndex/>");
        let end = header
            .child("endIndex")
            .map(|e| format!("{} {}", e.text(), e.attribute("uom").unwrap()));
        format!("{} rows to {}", header.value("dataRowCount").unwrap(), end.unwrap_or_default())
    };
    assert_eq!(extent(&[]), "21 rows to 10.00 ft");
    assert_eq!(extent(&[CountWithoutRange]), "21 rows to ");
    assert_eq!(extent(&[HeaderOverstates]), "24 rows to 35 ft");
    assert_eq!(extent(&[HeaderEndLags]), "21 rows to 8.50 ft");
    assert_eq!(extent(&[RangeInMetres]), "21 rows to 3.048 m");
    assert_eq!(trial.get(&from("3")).rows().len(), 1);

    let greatest = |habits: &[Habit]| {
        let asked = "<logCurveInfo><mnemonic/><maxIndex/></logCurveInfo>";
        let header = trial.switch(habits).header(asked);
        header.child("logCurveInfo").unwrap().value("maxIndex").map(str::to_owned)
    };
    assert_eq!((greatest(&[]), greatest(&[CurveRanges])), (None, Some("10.00".to_owned())));
}

#[test]
fn cells_are_respelled() {
    let all = [FifteenDigits, RoundedTimes, LocalZone, EmptyNan, QuotedText, BadQuoteDropped];
    let kept = |line| spelling::cells(&Habits::of(&all), line).map(|cells| cells.join("|"));
    assert_eq!(kept("1000.9143999999999,1.50,2.5e3,007,NaN").unwrap(), "1000.9144|1.5|2500|007|");
    assert_eq!(
        kept("2024-05-01T10:00:00.123456789,2024-05-01T10:00:00Z").unwrap(),
        "2024-05-01T10:00:00.1234568-05:00|2024-05-01T10:00:00.0000000+00:00"
    );
    assert_eq!(kept(r#""sand, grey","shale",12" bit"#).unwrap(), r#""sand, grey"|shale|12" bit"#);
    assert_eq!(kept(r#"1,"open,1"#), None);
}

#[test]
fn rows_are_merged_in_the_stores_own_way() {
    let stored_after = |habits: &[Habit], range: &str, rows: &[&str]| {
        let trial = Trial::log(habits, &["1,1,1", "2,2,2", "3,3,3"]);
        assert_eq!(trial.send_rows(range, rows), 1);
        trial.stored().lines().join(" ")
    };
    let (range, rows) = (from("1"), ["1,7,", "3,8,"]);
    assert_eq!(stored_after(&[], &range, &rows), "1,7, 3,8,");
    assert_eq!(stored_after(&[PerCurveClearing], &range, &rows), "1,7,1 2,-999.25,2 3,8,3");
    let emptying = [PerCurveClearing, NullRowsDropped];
    assert_eq!(stored_after(&emptying, "", &["1,7,7", "3,8,8"]), "1,7,7 3,8,8");
    assert_eq!(stored_after(&[], "", &["3,9,"]), "1,1,1 2,2,2 3,9,3");
    assert_eq!(stored_after(&[TwinRows], "", &["3,9,"]), "1,1,1 2,2,2 3,3,3 3,9,");
    let appended = ["4.01,4,", "4.02,5,", "6,6,"];
    assert!(stored_after(&[AppendedRowDropped], "", &appended).ends_with("3 4.01,4, 6,6,"));
    assert!(stored_after(&[RowsRoundedIntoOne], "", &appended).ends_with("3 4.0,5, 6.0,6,"));
}

#[test]
fn curves_go_by_uid() {
    let trial = Trial::log(&[CurvesByUid, CurveDeleteByUid], &["1,2,3"]);
    let columns = || trial.stored().series()[0].columns.join(" ");
    assert_eq!(
        trial.update("<logCurveInfo uid='GR'><mnemonic>ROP</mnemonic></logCurveInfo>"),
        -203
    );
    assert_eq!(trial.update("<logCurveInfo uid='GR'><mnemonic>RT</mnemonic></logCurveInfo>"), 1);
    assert_eq!((columns(), trial.stored().lines()), ("MD RT ROP".into(), vec!["1,,3".into()]));
    trial.delete(&curve("ROP"));
    assert_eq!((columns(), trial.stored().lines()), ("MD RT ROP".into(), vec!["1,,".into()]));
    trial.delete("<logCurveInfo uid='ROP'/>");
    assert_eq!(columns(), "MD RT");
}

#[test]
fn a_header_is_updated_in_the_stores_own_way() {
    let habits =
        [CustomDataMerged, FixedDirection, OwnObjectGrowing, EmptyElementIgnored, CoarseChangeDate];
    let trial = Trial::log(&habits, &["1,1,1"]);
    trial.update("<customData><a>Ann</a><a>Bo</a></customData>");
    trial.update("<customData><a>Ann</a><a>Bo</a><a>Cy</a></customData>");
    trial.update("<direction>decreasing</direction><nullValue/><customData/>");
    let before = trial.stored();
    trial.send_rows(&from("2"), &["2,2,2"]);
    let after = trial.stored();
    let names = after.header.child("customData").unwrap().elements().map(Element::text);
    assert_eq!(names.collect::<Vec<_>>(), ["Cy", "Bo"]);
    assert_eq!(
        ["direction", "nullValue", "objectGrowing"].map(|name| after.header.value(name)),
        [None, Some("-999.25"), Some("true")]
    );
    assert_eq!(before.changed, after.changed);
}

#[test]
fn a_partial_delete_takes_the_whole_object() {
    let survives = |habits: &[Habit], template: &str| {
        let trial = Trial::of("trajectory", habits, &documents::trajectory(0..3));
        assert_eq!(trial.delete(template), 1);
        trial.site.wrapper().stored(&trial.path()).map(|stored| stored.nodes.len())
    };
    let both = [SelfClosingDelete, DeleteTakesWholeObject];
    assert_eq!(survives(&both, "<trajectoryStation uid='s1'></trajectoryStation>"), Some(2));
    assert_eq!(survives(&both, "<trajectoryStation uid='s1'/>"), None);
    assert_eq!(survives(&both, "<serviceCompany></serviceCompany>"), None);
    assert_eq!(survives(&[], "<serviceCompany/>"), Some(3));
}

#[test]
fn nodes_go_by_bare_number_and_by_uid_in_any_case() {
    let stations = [700, 2000, 500].map(documents::station).concat().replace("m'>2000", "ft'>2000");
    let trial = Trial::of("trajectory", &[], &documents::object("trajectory", "x", &stations));
    let uids =
        |template| documents::uids(&trial.get(template).object.unwrap(), "trajectoryStation");
    assert_eq!(uids("<mdMx uom='m'>800</mdMx>"), ["s500", "s2000", "s700"]);
    trial.switch(&[NodesAsStored, NodeUidsIgnoreCase]);
    assert_eq!(uids("<mdMx uom='m'>800</mdMx>"), ["s700", "s500"]);
    let shouted = documents::station(500).replace("s500", "S500");
    trial.update(&shouted);
    assert_eq!(trial.stored().nodes.len(), 3);
    trial.switch(&[]).update(&shouted);
    assert_eq!(trial.stored().nodes.len(), 4);
}

#[test]
fn the_gateway_of_a_site_reads_through_the_habits() {
    let rows = documents::rows(0..40);
    let trial = Trial::log(&[CutSilently, IndexColumnLast], &rows);
    assert_eq!(trial.site.rows(&trial.path()), rows);
    assert!(trial.site.tap.take().len() > 4);
}
