//! The merge of section 8.3 of the specification, with the deletes of section 8.4.

use std::collections::{HashMap, HashSet};

use super::{FullName, Item};

impl Item {
    /// Merges `source` into this element. Deletes come first; an element with an empty ID is added.
    pub(crate) fn merge(&mut self, source: Self) {
        let deletes: HashSet<FullName> = source.deletes.into_iter().collect();
        self.children.retain(|child| !deletes.contains(&child.name));
        // The specification's table comes to this: the source's string, or its lack of one, wins.
        self.text = source.text;
        if !self.text.is_empty() {
            self.children.clear();
        }
        let places: HashMap<FullName, usize> =
            self.children.iter().map(|child| child.name.clone()).zip(0..).collect();
        for child in source.children {
            match places.get(&child.name).and_then(|place| self.children.get_mut(*place)) {
                Some(twin) => twin.merge(child),
                None => self.children.push(child),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `name`, `name(id)` or `"string"`, one to a line and indented by depth, as in the specification.
    fn infoset(text: &str) -> Item {
        fn add(item: &mut Item, depth: usize, line: &str) {
            match (depth, line.strip_prefix('"')) {
                (0, Some(text)) => item.text = text.trim_end_matches('"').to_owned(),
                (0, None) => {
                    let (name, id) = line
                        .trim_end_matches(')')
                        .split_once('(')
                        .map_or((line, None), |(name, id)| (name, Some(id.to_owned())));
                    item.children.push(Item::new(FullName { name: name.to_owned(), id }));
                }
                _ => add(item.children.last_mut().unwrap(), depth - 1, line),
            }
        }
        let mut top = Item::default();
        text.lines().for_each(|line| {
            add(&mut top, line.len() - line.trim_start().len(), line.trim_start())
        });
        top.children.remove(0)
    }

    fn sorted(mut item: Item) -> Item {
        item.children = item.children.into_iter().map(sorted).collect();
        item.children.sort_by_key(|child| child.name.to_string());
        Item { held_elements: false, ..item }
    }

    /// The source travels as XML, as it would in a request.
    #[track_caller]
    fn check(source: &str, destination: &str, outcome: &str) {
        let mut merged = infoset(destination);
        merged
            .merge(Item::parse(&wellgate_xml::parse(&infoset(source).to_xml()).unwrap()).unwrap());
        assert_eq!(sorted(merged), sorted(infoset(outcome)));
    }

    #[test]
    fn examples_14_to_16_copy_what_is_missing_with_its_ids() {
        let (root, new) = (
            "org.example.whatever(234)\n",
            " com.randomthirdparty.yo(efghi)\n  org.example.avalue\n  com.randomthirdparty.somethingElse\n   \"YO!!\"\n",
        );
        let old = " com.randomthirdparty.nobodyhome\n";
        check(&[root, new].concat(), &[root, old].concat(), &[root, new, old].concat());
    }

    #[test]
    fn examples_17_to_19_keep_elements_and_replace_strings() {
        check(
            "com.example.a\n com.example.b\n com.example.f(1)\n  com.example.g\n com.example.h(1)\n  \"Ork\"",
            "com.example.a\n com.example.b\n  com.randomthirdparty.morestuff(3h23rfh23)\n com.example.f(1)\n  \"Eep\"\n com.example.h(1)\n  \"Op\"",
            "com.example.a\n com.example.b\n  com.randomthirdparty.morestuff(3h23rfh23)\n com.example.f(1)\n  com.example.g\n com.example.h(1)\n  \"Ork\"",
        );
    }

    #[test]
    fn every_cell_of_the_table() {
        let (empty, old_child, old_string) = ("x.a", "x.a\n x.old", "x.a\n \"old\"");
        let (child, string) = ("x.a\n x.new", "x.a\n \"new\"");
        for (source, outcomes) in [
            (empty, [empty, old_child, empty]),
            (child, [child, "x.a\n x.old\n x.new", child]),
            (string, [string; 3]),
        ] {
            [empty, old_child, old_string]
                .into_iter()
                .zip(outcomes)
                .for_each(|(destination, outcome)| check(source, destination, outcome));
        }
    }
}
