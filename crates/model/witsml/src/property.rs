//! The single values of an object, each with a flat name: `country`, `commonData.comments`,
//! `waterDepth` and `waterDepth.uom`. Whatever recurs has no such name.

use wellgate_xml::Element;

use crate::{
    AttributeShape, Content, Error, Kind, Object, Shape,
    dialect::COLUMN_NUMBER,
    diff::same_value,
    error::{excerpt, refuse},
    is_maintained,
};

/// One single value of a type.
#[derive(Debug, Clone)]
pub struct Property {
    name: String,
    /// From the object down to what holds the element.
    holders: Vec<&'static Shape>,
    shape: &'static Shape,
    attribute: Option<&'static AttributeShape>,
}

impl Kind {
    /// Its properties, in schema order.
    pub fn properties(self) -> Vec<Property> {
        fn collect(holders: &[&'static Shape], prefix: &str, all: &mut Vec<Property>) {
            let children = holders.last().into_iter().flat_map(|holder| &holder.children);
            for shape in children.filter(|child| !child.recurring && child.content != Content::Any)
            {
                let name = format!("{prefix}{}", shape.name);
                if shape.content == Content::Elements {
                    collect(&[holders, &[shape]].concat(), &format!("{name}."), all);
                    continue;
                }
                for attribute in [None].into_iter().chain(shape.attributes.iter().map(Some)) {
                    let name = attribute.map_or(name.clone(), |a| format!("{name}.{}", a.name));
                    all.push(Property { name, holders: holders.to_vec(), shape, attribute });
                }
            }
        }
        let mut all = Vec::new();
        collect(&[self.shape()], "", &mut all);
        all
    }

    /// The property called `name`.
    pub fn property(self, name: &str) -> Result<Property, Error> {
        let all = self.properties();
        let Some(found) = all.iter().find(|property| property.name == name) else {
            let known: Vec<&str> =
                all.iter().filter(|p| !p.is_attribute()).map(Property::name).collect();
            refuse!(
                "a {self} has no simple property {}; it has {}",
                excerpt(name),
                known.join(", ")
            );
        };
        Ok(found.clone())
    }
}

impl Property {
    /// Its flat name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The type of its value.
    pub fn content(&self) -> Content {
        self.attribute.map_or(self.shape.content, |attribute| attribute.content)
    }

    /// The shape of the element that it is, or is an attribute of.
    pub fn shape(&self) -> &'static Shape {
        self.shape
    }

    /// The child of the object that it lies in.
    pub fn root(&self) -> &'static str {
        self.holders.get(1).unwrap_or(&self.shape).name
    }

    /// Whether it is an attribute of another property, such as a unit.
    pub fn is_attribute(&self) -> bool {
        self.attribute.is_some()
    }

    /// Whether the schema demands it of every object.
    pub fn is_required(&self) -> bool {
        self.shape.required
            && self.holders.iter().skip(1).all(|holder| holder.required)
            && self.attribute.is_none_or(|attribute| attribute.required)
    }

    /// Whether the store decides its value.
    pub fn is_maintained(&self) -> bool {
        self.holders.last().is_some_and(|holder| is_maintained(holder.name, self.shape.name))
            || self.attribute.is_some_and(|attribute| attribute.name == COLUMN_NUMBER)
    }

    /// The element that it is, or is an attribute of.
    pub fn element<'a>(&self, object: &'a Element) -> Option<&'a Element> {
        let mut steps = self.holders.iter().skip(1).chain([&self.shape]);
        steps.try_fold(object, |element, step| element.child(step.name))
    }

    /// Its value in an object.
    pub fn get<'a>(&self, object: &'a Element) -> Option<&'a str> {
        let element = self.element(object)?;
        let value = self.attribute.map_or(Some(element.text()), |a| element.attribute(a.name));
        value.filter(|value| !value.trim_ascii().is_empty())
    }

    /// Whether its value is `wanted` as a store would see it: text in any letter case, numbers as
    /// numbers and times as instants.
    pub fn matches(&self, object: &Element, wanted: &str) -> bool {
        let (value, wanted) = (self.get(object).unwrap_or_default().trim(), wanted.trim());
        value.to_lowercase() == wanted.to_lowercase() || same_value(value, wanted, self.content())
    }

    fn set(&self, element: &mut Element, depth: usize, value: Option<&str>) {
        let Some(holder) = self.holders.get(depth) else {
            return match (self.attribute, value) {
                (Some(attribute), value) => {
                    element.set_attribute(attribute.name, value.unwrap_or_default())
                }
                (None, Some(value)) => element.set_text(value),
                (None, None) => *element = Element::named(element.name.clone()),
            };
        };
        let name = self.holders.get(depth + 1).unwrap_or(&self.shape).name;
        let mut child = element.take(name).pop().unwrap_or_else(|| element.new_child(name));
        self.set(&mut child, depth + 1, value);
        let is_gone = child.nodes.is_empty() && child.attributes.iter().all(|a| a.value.is_empty());
        holder.put(element, name, (!is_gone).then_some(child));
    }
}

impl Object {
    /// Refuses a change that leaves a measure with only one of its value and its unit. What was
    /// stored like that `before` is not the change's fault.
    pub fn require_whole_measures(&self, before: Option<&Self>) -> Result<(), Error> {
        fn broken(element: &Element, shape: &Shape) -> usize {
            let is_measure = shape.attributes.iter().any(|a| a.name == "uom" && a.required);
            let inside = element
                .elements()
                .filter_map(|child| Some(broken(child, shape.of(element, child)?)));
            usize::from(
                is_measure
                    && element.has_text() == element.attribute("uom").is_none_or(str::is_empty),
            ) + inside.sum::<usize>()
        }
        let count = |object: &Self| broken(&object.element, object.kind.shape());
        if count(self) > before.map_or(0, count) {
            refuse!("a measure would be left with only one of its value and its unit, uom");
        }
        Ok(())
    }

    /// Sets properties, and removes those whose value is empty. A value without its unit is refused,
    /// and so is a unit without its value.
    pub fn set_properties(&mut self, values: &[(Property, String)]) -> Result<(), Error> {
        let before = self.clone();
        let (attributes, elements): (Vec<_>, Vec<_>) =
            values.iter().partition(|(p, _)| p.is_attribute());
        for (property, value) in attributes.into_iter().chain(elements) {
            if !property.is_maintained() {
                property.set(
                    &mut self.element,
                    0,
                    Some(value.as_str()).filter(|v| !v.trim_ascii().is_empty()),
                );
            } else if !property.matches(&self.element, value) {
                refuse!("the store maintains {}, so it cannot be set", property.name);
            }
        }
        let is_bare = |(property, _): &&(Property, String)| {
            property.element(&self.element).is_some_and(|element| !element.has_text())
        };
        if let Some((property, _)) = values.iter().find(is_bare) {
            refuse!("{} cannot be set while {} has no value", property.name, property.shape.name);
        }
        self.require_whole_measures(Some(&before))?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::document::object;

    fn after(xml: &str, values: &[(&str, &str)]) -> Result<String, String> {
        let mut well = object(xml);
        let values: Vec<_> = values
            .iter()
            .map(|(name, value)| (well.kind.property(name).unwrap(), value.to_string()))
            .collect();
        well.set_properties(&values).map_err(|error| error.to_string())?;
        Ok(well
            .element
            .elements()
            .map(ToString::to_string)
            .collect::<String>()
            .replace(" xmlns=\"http://www.witsml.org/schemas/131\"", ""))
    }

    #[test]
    fn values_take_their_place_in_the_order_and_leave_no_empty_holder() {
        let well =
            "<well><country>N</country><commonData><comments>c</comments></commonData></well>";
        assert_eq!(
            after(well, &[("commonData.comments", ""), ("name", "A")]).unwrap(),
            "<name>A</name><country>N</country>"
        );
    }

    #[test]
    fn a_measure_keeps_its_unit_and_never_lacks_one() {
        let well = "<well><waterDepth uom='m'>1</waterDepth></well>";
        assert_eq!(
            after(well, &[("waterDepth", "2.50")]).unwrap(),
            r#"<waterDepth uom="m">2.50</waterDepth>"#
        );
        assert_eq!(after(well, &[("waterDepth", ""), ("waterDepth.uom", "m")]).unwrap(), "");
        assert!(after(well, &[("groundElevation", "2")]).unwrap_err().contains("unit"));
        assert!(after(well, &[("groundElevation.uom", "m")]).unwrap_err().contains("no value"));
        assert!(
            after(well, &[("commonData.dTimCreation", "2020")]).unwrap_err().contains("maintains")
        );
    }
}
