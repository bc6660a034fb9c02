use super::*;

type Rows = Vec<(Option<String>, String)>;

fn split(text: &str) -> Option<Rows> {
    let split = SplitDocument::of(&text.into())?;
    let mut root = wellgate_xml::parse(split.without_rows()).ok()?;
    let lines = split.rows_of(&mut root)?;
    Some(lines.with_blocks().map(|(block, line)| (block.map(str::to_owned), line.into())).collect())
}

fn lines_in(content: &str) -> Option<Vec<String>> {
    let rows = split(&format!("<logs><log>{content}</log></logs>"))?;
    Some(rows.into_iter().map(|(_, line)| line).collect())
}

#[test]
fn rows_are_split_off_whatever_comments_and_escapes_they_hold() {
    let rows = "<!-- <logData> --><name/><logData>\r\n <data>1,å b</data><!-- </data> --><data>\r\n 2,\r\n</data>\
                <data>3,a &amp; b<!--c-->c</data><data><![CDATA[4,</data>]]></data><data></data> </logData>";
    assert_eq!(lines_in(rows).unwrap(), ["1,å b", "2,", "3,a & bc", "4,</data>", ""]);
}

#[test]
fn rows_that_are_not_all_the_objects_own_are_left_to_the_parser() {
    let rows = "<logData><data>1</data></logData>";
    for content in [
        format!("<customData>{rows}</customData>"),
        format!("<name><![CDATA[{rows}]]></name>"),
        format!("{rows}{rows}"),
        format!("{rows}</log><log>"),
        format!("<name>{PLACEHOLDER}</name>{rows}"),
        rows.replace("<logData", "<logData xmlns='urn:vendor'"),
        rows.replace("<data", "<data xmlns='urn:vendor'"),
        rows.replace("</data>", "</data>stray"),
        rows.replace('1', "1<b/>"),
        rows.replace('1', "1\u{1}"),
    ] {
        assert_eq!(lines_in(&content), None, "{content}");
    }
}

#[test]
fn whatever_is_split_off_is_what_the_parser_reads() {
    let document = "<w:wellLog xmlns:w='urn:w'><w:logData><w:data id='a'>1,&lt;</w:data>\r\n<!-- x -->\
                    <w:data id=\"b\">2,<![CDATA[3]]></w:data><w:data> 4,5 </w:data></w:logData></w:wellLog>";
    let pieces = [
        "<", ">", "&", "-", "--", "]]>", "'", " ", "\r", "&#32;", "<!--y-->", "<?p?>", "<e/>", "ø",
    ];
    let (mut rng, mut read) = (fastrand::Rng::with_seed(12), 0);
    for _ in 0..5000 {
        let mut text = document.to_owned();
        for _ in 0..rng.usize(..3) {
            let at = text.floor_char_boundary(rng.usize(..=text.len()));
            let end = text.ceil_char_boundary(at + rng.usize(..2));
            text.replace_range(at..end, if rng.bool() { rng.choice(pieces).unwrap() } else { "" });
        }
        let Some(rows) = split(&text) else { continue };
        let root = wellgate_xml::parse(&text).unwrap_or_else(|error| panic!("{text}: {error}"));
        let parsed = root.child(TABLE).unwrap().elements().map(|row| {
            let block = row.attribute("id").filter(|id| !id.is_empty());
            (block.map(str::to_owned), row.text().trim_ascii().to_owned())
        });
        assert_eq!(rows, parsed.collect::<Rows>(), "{text}");
        read += 1;
    }
    assert!(read > 1500);
}
