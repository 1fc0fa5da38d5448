//! What the analysis finds in a model, before any iteration.

/// The tree as the solver will work on it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inspection {
    /// Each shape at each level where it occurs, from the root down.
    pub shapes: Vec<ShapeSummary>,
    /// Whether the model is known to be convex, so that an optimum is global.
    pub convex: bool,
    /// If it is not, the first term that the rules cannot show to be convex, and where it stands.
    pub nonconvex_term: Option<String>,
    /// Rows to which a descendant adds a term, over all nodes.
    pub linking_rows: u64,
    /// Entries in the factors of all nodes.
    pub factor_entries: f64,
    /// Multiplications in one factorisation.
    pub factor_work: f64,
    /// Bytes that a solve allocates.
    pub memory: f64,
    /// The same in the low-memory mode.
    pub low_memory: f64,
}

/// The nodes of one shape at one level, which share an analysis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShapeSummary {
    /// Their shape.
    pub shape: crate::ShapeId,
    /// Their depth.
    pub level: usize,
    /// How many there are.
    pub nodes: u64,
    /// Ancestors' columns and rows that each one's subtree touches.
    pub border: usize,
    /// Entries in the factor of each.
    pub factor_entries: usize,
    /// The kernel that factors them: `lanes` or `fronts`.
    pub kernel: &'static str,
}
