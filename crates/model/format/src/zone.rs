//! Whether a time in the spelling of XML says where on earth it is.

pub(crate) fn has_zone(time: &str) -> bool {
    time.get(10..).is_some_and(|clock| clock.contains(['Z', '+', '-']))
}
