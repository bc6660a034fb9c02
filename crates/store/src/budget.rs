/// How many more rows or nodes a reply may hold.
pub(crate) struct Budget {
    pub(crate) left: usize,
    /// Whether any were left out for lack of room.
    pub(crate) exceeded: bool,
}
