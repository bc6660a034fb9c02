/// What a table is sent for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Curves that it lacks are null.
    Append,
    /// It needs every curve, since the values of one that it lacked would be lost.
    Replace,
}
