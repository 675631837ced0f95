//! Limits that keep the time, memory and stack spent on a stranger's text bounded.
//!
//! docs/language.md lists them; change both together.

pub const MAX_TEXT_BYTES: usize = 4_000_000;
/// Characters in a name or a title.
pub const MAX_NAME_LENGTH: usize = 100;
/// Brackets, signs, exponents and blocks inside one another. Only these cause recursion.
pub const MAX_NESTING: usize = 200;
/// Formulas inside one another at the point where one more function or abbreviation is written out.
pub const MAX_EXPANSION_DEPTH: usize = 100;
/// Indices of one entry, and loop counters running at once.
pub const MAX_INDICES: usize = 16;
/// Distinct variables, constants and operations.
pub const MAX_NODES: usize = 1_000_000;
/// Entries of all `var`, `param` and `let` names together.
pub const MAX_ENTRIES: usize = 500_000;
/// Terms, operations and loop rounds that the compiler visits.
pub const MAX_WORK: usize = 10_000_000;
/// Names that prove to be vectors in a text without `var`. Each costs one more pass.
pub const MAX_INFERRED_VECTORS: usize = 20;
/// Constraints and bounds, times variables, for which a start is looked for.
pub const MAX_START_ENTRIES: usize = 2_000_000;
pub const MAX_CHARTS: usize = 20;
/// Numbers in all charts together.
pub const MAX_PLOTTED: usize = 100_000;
