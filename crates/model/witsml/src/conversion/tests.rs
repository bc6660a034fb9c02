use super::*;

fn object(schema: &'static Schema, kind: &str, content: &str) -> Object {
    let element = wellgate_xml::parse(&format!("<{kind} uid='x'>{content}</{kind}>")).unwrap();
    Object::from_client(schema.kind(kind).unwrap(), element).unwrap()
}

fn old(kind: &str, content: &str) -> Object {
    object(Schema::v1311(), kind, content)
}

fn new(kind: &str, content: &str) -> Object {
    object(Schema::v1411(), kind, content)
}

fn up(object: Object, zone: Option<&str>) -> Result<Conversion, Error> {
    let zone = zone.map(|zone| TimeZone::posix(zone).unwrap());
    Conversion::of(object, Schema::v1411(), zone.as_ref())
}

fn down(object: Object) -> Result<Object, Error> {
    Conversion::of(object, Schema::v1311(), None)?.into_whole()
}

fn refusal(object: Object) -> String {
    down(object).unwrap_err().to_string()
}

fn curve(mnemonic: &str, more: &str) -> String {
    format!(
        "<logCurveInfo uid='{mnemonic}'><mnemonic>{mnemonic}</mnemonic><unit>m</unit>{more}<typeLogData>double</typeLogData></logCurveInfo>"
    )
}

fn numbered(mnemonic: &str, column: usize) -> String {
    curve(mnemonic, &format!("<columnIndex>{column}</columnIndex>"))
}

fn table(mnemonics: &str, units: &str, rows: &[&str]) -> String {
    let rows: String = rows.iter().map(|row| format!("<data>{row}</data>")).collect();
    format!(
        "<logData><mnemonicList>{mnemonics}</mnemonicList><unitList>{units}</unitList>{rows}</logData>"
    )
}

const OSLO: Option<&str> = Some("CET-1CEST,M3.5.0,M10.5.0/3");

#[test]
fn renamed_items_and_a_vendors_go_there_and_back() {
    let kept = "<v:a xmlns:v='urn:v'>1</v:a><customData><b xmlns='urn:w'>2</b></customData>";
    let before =
        old("wellbore", &format!("<name>B</name><mdCurrent uom='m'>1.50</mdCurrent>{kept}"));
    let after = up(before.clone(), None).unwrap().into_whole().unwrap();
    assert_eq!(after, new("wellbore", &format!("<name>B</name><md uom='m'>1.50</md>{kept}")));
    assert_eq!(down(after).unwrap(), before);
}

#[test]
fn what_the_other_version_cannot_hold_is_named() {
    let tool =
        "<trajectoryStation uid='s'><typeSurveyTool>wireline</typeSurveyTool></trajectoryStation>";
    for (object, words) in [
        (
            new("wellbore", "<mdBit uom='m'>1</mdBit><isActive>true</isActive>"),
            "1.3.1.1 cannot hold mdBit",
        ),
        (new("message", "<param uid='p'>1</param>"), "param/@uid"),
        (
            new("bhaRun", "<drillingParams uid='a'/><drillingParams uid='b'/>"),
            "drillingParams (there may be only one)",
        ),
        (
            new("well", "<waterDepth uom='km'>1</waterDepth>"),
            "waterDepth (\"km\" is none of m, ft, ftUS)",
        ),
        (new("trajectory", tool), "trajectoryStation/typeSurveyTool"),
        (
            new("formationMarker", &format!("<nameFormation>{}</nameFormation>", "x".repeat(33))),
            "more than 32",
        ),
        (new("wellbore", "<mdCurrent uom='m'>1</mdCurrent>"), "mdCurrent"),
        (new("attachment", ""), "1.3.1.1 has no attachment"),
    ] {
        let message = refusal(object);
        assert!(message.contains(words) && !message.contains("isActive"), "{message}");
    }
}

#[test]
fn a_zone_is_supplied_and_noted_but_never_invented() {
    let well = |time: &str| old("well", &format!("<dTimSpud>{time}</dTimSpud>"));
    let Conversion { object, notes } = up(well("2024-07-01T12:00:00.50"), OSLO).unwrap();
    assert_eq!(
        object,
        new("well", "<timeZone>+01:00</timeZone><dTimSpud>2024-07-01T12:00:00.50+02:00</dTimSpud>")
    );
    assert_eq!(Vec::from_iter(notes.supplied()), ["dTimSpud", "timeZone"]);
    for (time, zone, words) in [
        ("2024-07-01T12:00:00", None, "dTimSpud has the time"),
        ("2024-07-01T12:00:00Z", None, "has no timeZone"),
        ("2024-10-27T02:30:00", OSLO, "clocks change"),
    ] {
        assert!(up(well(time), zone).unwrap_err().to_string().contains(words), "{time}");
    }
    assert_eq!(
        up(old("well", "<name>A</name>"), None).unwrap().object,
        new("well", "<name>A</name>")
    );
}

#[test]
fn a_part_that_lacks_what_is_now_required_is_completed_or_left_out() {
    let parameters = "<parameter uid='a'><mdTop uom='m'>5</mdTop></parameter><parameter uid='b'><text>x</text></parameter>";
    let Conversion { object, notes } = up(old("mudLog", parameters), None).unwrap();
    assert_eq!(
        object,
        new(
            "mudLog",
            "<parameter uid='a'><mdTop uom='m'>5</mdTop><mdBottom uom='m'>5</mdBottom></parameter>"
        )
    );
    assert_eq!(notes.losses().unwrap(), "parameter (it has no mdTop)");
    assert_eq!(Vec::from_iter(notes.supplied()), ["parameter/mdBottom"]);
}

#[test]
fn the_index_comes_first_with_its_cells() {
    let curves = [numbered("B", 3), numbered("MD", 2), numbered("A", 1)].concat();
    let rows = "<logData><data>1.0,10,2.0</data><data>3.0,11</data></logData>";
    let log = old("log", &format!("<indexCurve columnIndex='2'>MD</indexCurve>{curves}{rows}"));
    let curves = ["MD", "A", "B"].map(|name| curve(name, "")).concat();
    let rows = table("MD,A,B", "m,m,m", &["10,1.0,2.0", "11,3.0,"]);
    assert_eq!(
        up(log, None).unwrap().object,
        new("log", &format!("<indexCurve>MD</indexCurve>{curves}{rows}"))
    );
}

#[test]
fn an_implied_index_gets_a_column() {
    let range = "<startIndex uom='m'>5</startIndex><stepIncrement uom='m'>0.5</stepIncrement>";
    let rows = "<logData><data>1</data><data>2</data></logData>";
    let log = old(
        "log",
        &format!("{range}<indexCurve columnIndex='0'>MD</indexCurve>{}{rows}", numbered("A", 1)),
    );
    let (curves, rows) =
        (curve("MD", "") + &curve("A", ""), table("MD,A", "m,m", &["5,1", "5.5,2"]));
    assert_eq!(
        up(log, None).unwrap().object,
        new("log", &format!("{range}<indexCurve>MD</indexCurve>{curves}{rows}"))
    );
}

#[test]
fn columns_follow_the_list_and_not_the_header() {
    let header = format!(
        "<indexCurve>MD</indexCurve>{}",
        ["A", "B", "MD"].map(|name| curve(name, "")).concat()
    );
    let tables = table("md, B", "m,m", &["1|x,y"]) + &table("md, B", "m,m", &["2|"]);
    let log = new("log", &format!("<dataDelimiter>|</dataDelimiter>{header}{tables}"));
    let curves = [numbered("A", 3), numbered("B", 2), numbered("MD", 1)].concat();
    let rows = "<logData><data>1,\"x,y\",</data><data>2,,</data></logData>";
    assert_eq!(
        down(log).unwrap(),
        old("log", &format!("<indexCurve columnIndex='1'>MD</indexCurve>{curves}{rows}"))
    );

    for (tables, words) in [
        (table("MD,A", "m,ft", &["1,2"]), "\"ft\" by the unitList"),
        (table("MD,C", "m,m", &["1,2"]), "\"C\", which no logCurveInfo"),
        (table("MD,A,A", "m,m,m", &["1,2,3"]), "\"A\", which no logCurveInfo"),
        (table("MD,A", "m,m", &["1,2,3"]), "3 cells for 2"),
        (table("MD,A", "m", &["1,2"]), "1 entries for 2"),
        (table("", "", &["1,2,3"]), "no mnemonicList"),
        (table("MD,A", "m,m", &["1,2"]) + &table("MD,B", "m,m", &["1,2"]), "the same mnemonicList"),
    ] {
        let message = refusal(new("log", &format!("{header}{tables}")));
        assert!(message.contains(words), "{message}");
    }
}

/// The tables may only differ in ways that the conversion knows how to bridge.
#[test]
fn whatever_a_version_requires_the_other_has() {
    fn check(from: &Shape, to: &Shape) {
        for new in &to.children {
            match from.child(new.name) {
                Some(old) => {
                    assert_eq!(old.children.is_empty(), new.children.is_empty(), "{}", new.name);
                    check(old, new);
                }
                None => assert!(
                    !new.required
                        || ["columnIndex", "mnemonicList", "unitList"].contains(&new.name),
                    "{}",
                    new.name
                ),
            }
        }
    }
    let common: Vec<_> = Schema::v1311()
        .kinds()
        .filter_map(|old| Some((old, Schema::v1411().kind(old.name())?)))
        .collect();
    assert_eq!(common.len(), 19);
    for (old, new) in common {
        check(old.shape(), new.shape());
        check(new.shape(), old.shape());
    }
}
