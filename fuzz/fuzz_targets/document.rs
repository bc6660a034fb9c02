//! WITSML documents with their rows. An object that is written and read again must not differ.

#![no_main]

use wellgate_witsml::{Diff, Layout, Object, Schema, realtime_rows, supply_uids};
use wellgate_xml::{Element, parse};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(root) = parse(text) else { return };
    for mut object in Object::from_document(Schema::v1311(), root).unwrap_or_default() {
        supply_uids(&mut object, None);
        let written = parse(&object.clone().into_document().to_string());
        if let Ok(written) = written {
            let again = Object::only_one_in(Schema::v1311(), written).unwrap();
            assert!(Diff::between(&object, &again).unwrap().is_empty());
        }

        let element = &object.element;
        let blocks = element.children("blockInfo").map(|block| Layout::of_block(element, block));
        for layout in blocks.chain([Layout::of_log(element)]).flatten() {
            let lines = element.children("logData").flat_map(Element::elements).map(Element::text);
            let map = layout.map_to(&layout.narrowed(|curve| curve.unit.is_some()));
            for row in layout.checked_rows(lines.enumerate()).unwrap_or_default() {
                assert!(layout.same_values(&row, &row));
                let _ = (
                    layout.index_text(&row),
                    layout.axis().distance(row.key, layout.axis().advance(row.key, 1.0)),
                );
                map.apply(row).unwrap();
            }
            element
                .children("customData")
                .for_each(|realtime| drop(realtime_rows(realtime, &layout)));
        }
    }
});
