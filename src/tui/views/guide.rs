//! How to read each view: what its charts are, and what they look like when all is well and when it is not.

use super::view::View;

/// A heading, and its text.
type Entry = (&'static str, &'static str);

impl View {
    /// The help for this view, for a problem in one dimension or in the plane.
    pub(crate) fn guide(self, is_plane: bool) -> &'static [Entry] {
        match (self, is_plane) {
            (Self::Overview, false) => OVERVIEW,
            (Self::Error, false) => ERROR,
            (Self::Boundary, false) => BOUNDARY,
            (Self::Penalty, false) => PENALTY,
            (Self::Map, false) => MAP,
            (Self::Overview, true) => PLANE_OVERVIEW,
            (Self::Error, true) => PLANE_ERROR,
            (Self::Boundary, true) => PLANE_BOUNDARY,
            (Self::Penalty, true) => PLANE_PENALTY,
            (Self::Map, true) => PLANE_MAP,
            (Self::Derivatives, _) => DERIVATIVES,
            (Self::Analysis, _) => ANALYSIS,
            (Self::Convergence, _) => CONVERGENCE,
        }
    }
}

const OVERVIEW: &[Entry] = &[
    (
        "V",
        "The solution and the obstacle. A dotted upright line is a free boundary, where V leaves the obstacle.",
    ),
    (
        "penalty region",
        "The nodes at which V is held on the obstacle, column for column under the chart of V.",
    ),
    ("error", "Each phase's error over x, on a logarithmic scale, with its largest value on the right."),
    (
        "phases",
        "Each phase's iterations, its value at the first probe and its boundary, with their errors. A wide window adds the jumps that the next phase uses.",
    ),
    (
        "nodes",
        "The nodes beside the boundary: those in the penalty set, those in the fit, and the corrected rows.",
    ),
    ("free boundary", "Where each phase put the boundary: over time, or phase by phase if there is no time."),
    (
        "healthy",
        "Each phase lowers the error, and the peak at the boundary melts into the error further off.",
    ),
    (
        "unhealthy",
        "A later phase lies above an earlier one, or the boundary jumps about. :why names the cause.",
    ),
];

const ERROR: &[Entry] = &[
    ("over x", "The size of each phase's error at the nodes. A notch is only a change of sign."),
    (
        "over time",
        "The error at the first probe, and the boundary's. They swing as the boundary passes each node, so the screen shows their peaks.",
    ),
    ("table", "Each phase's largest error, where it is, and what part it is of the phase before's."),
    (
        "healthy",
        "Phase 1 peaks at the boundary. Each later phase lies lower, until the smooth part of the error is all that is left.",
    ),
    (
        "unhealthy",
        "A part above 1, or a peak that stays at the boundary in phase 4. If all four curves coincide, the grid or the time step sets the error, not the boundary.",
    ),
];

const BOUNDARY: &[Entry] = &[
    (
        "gap",
        "The gap G between V and the obstacle at the nodes, and the polynomial fitted to those marked *. Smooth pasting puts the boundary where its slope is 0.",
    ),
    (
        "jumps",
        "The derivatives of G on the free side of the boundary, which the next phase corrects for. The equation forces G'', and without time all three, so it checks the fit.",
    ),
    (
        "Newton",
        "The iterates that located the boundary. A fit with forced jumps is made anew at each, so the steps shrink by a steady factor.",
    ),
    (
        "nodes",
        "Each node's gap, the polynomial there, and what each jump of the phase before added to its row.",
    ),
    (
        "healthy",
        "The curve is a parabola that touches 0, and the fitted G'' is within a few percent of the forced one.",
    ),
    (
        "unhealthy",
        "The two differ by a tenth or more: the grid is too coarse for the fit, or the data have a kink among its nodes.",
    ),
];

const PENALTY: &[Entry] = &[
    (
        "residual",
        "How far the worst node that changed sides was from complementarity. It shows once the set has moved three times.",
    ),
    (
        "size of the gap",
        "A node in the penalty set lies beyond the obstacle by its contact force over the penalty.",
    ),
    ("iterations", "Those of all four phases in each time step."),
    (
        "table",
        "The nodes that entered and left the set in each iteration. An edge that retreats jumps to the predicted boundary, and the nodes on the way leave by prediction. Phase 4 repeats on its own boundary until that settles. With a term in V, each iteration is a Newton step too.",
    ),
    (
        "healthy",
        "One or two iterations a phase, and held nodes many decades closer to the obstacle than free ones.",
    ),
    (
        "unhealthy",
        "The same nodes enter and leave in turn, or the held nodes are as far off as the error: the penalty is too weak.",
    ),
];

const MAP: &[Entry] = &[
    (
        "the run so far",
        "The penalty set after each time step, or after each iteration if there is no time. # is contact with a lower obstacle, and = with an upper one. What lies outside a moving grid is blank.",
    ),
    (
        "node by node",
        "The same for the latest rows, by node and not by place. In time, o marks a free node that was held in one of the four steps before, so that its BDF4 history has a kink.",
    ),
    ("healthy", "One clean edge for each boundary, with a thin fringe of o."),
    (
        "unhealthy",
        "A wide fringe: the boundary passes several nodes a step, so the step is too long. Specks of contact are ripples from a coarse grid.",
    ),
];

const DERIVATIVES: &[Entry] = &[
    (
        "slope",
        "The slope of V, read from one side of each boundary. Smooth pasting makes it continuous there.",
    ),
    (
        "curvature",
        "The second derivative, which is G'' larger on the free side of a boundary. The title gives the jump from left to right.",
    ),
    (
        "grid spacing",
        "The width of each cell. A triangle marks a break, where the data have a kink or a jump.",
    ),
    ("healthy", "The phases coincide, and the curves are smooth but at boundaries and breaks."),
    ("unhealthy", "Ripples from node to node, which come from strong drift or an unresolved start."),
];

const ANALYSIS: &[Entry] = &[
    (
        "inverse",
        "Three columns, a, b and c, of the inverse of the matrix's free block: how an error in one row beside the boundary spreads.",
    ),
    ("Green's function", "What those columns approximate, where the coefficients are constant."),
    ("truncation error", "By how much the exact solution misses each row, before and after the correction."),
    (
        "healthy",
        "The two charts agree, and the correction takes the rows at the boundary down towards the others.",
    ),
    (
        "unhealthy",
        "Columns that change sign mean strong drift. A corrected row that stays high has poor jumps.",
    ),
];

const CONVERGENCE: &[Entry] = &[
    (
        "charts",
        "Each phase's error against the size of the grid, and against work. The slope is the order. A + is a figure published in the paper.",
    ),
    (
        "table",
        "The error on each grid, the order between grids, and the order fitted to all. Iterations include those of the phases before. m shows the next quantity.",
    ),
    (
        "healthy",
        "The order rises from 2 in phase 1 to about 4 in phase 4. One ratio swings with where the boundary falls in its cell, so trust the fit.",
    ),
    (
        "unhealthy",
        "Phase 4 stays at order 2, or its error stops falling. A * means that rounding has taken over.",
    ),
];

const PLANE_OVERVIEW: &[Entry] = &[
    (
        "V",
        "The solution in shades. # is contact with a lower obstacle and = with an upper one, and each phase draws its free boundary around them.",
    ),
    (
        "error",
        "The size of the last phase's error. Each shade is a tenth of the one above, and the scale is the same for all phases.",
    ),
    ("phases", "Each phase's iterations, largest error, boundary error, and value at the first probe."),
    ("slice", "V along x, through the cursor."),
    (
        "healthy",
        "The error map fades by about a shade with each phase, and loses its ring around the contact.",
    ),
    ("unhealthy", "A dark spot stays, at a corner or a small island of contact. :why names the cause."),
];

const PLANE_ERROR: &[Entry] = &[
    ("map", "The size of the last phase's error, on a scale that is the same for all phases."),
    ("slices", "Each phase's error along x and along y, through the cursor."),
    (
        "healthy",
        "Each phase lies five to twenty times lower than the one before, and phase 4 lower still once it has settled.",
    ),
    (
        "unhealthy",
        "A later phase lies above an earlier one near some part of the boundary. The boundary view shows the fit there.",
    ),
];

const PLANE_BOUNDARY: &[Entry] = &[
    (
        "fit",
        "The nodes of the local fit nearest the cursor, which starts at the probe. Those marked * give it their values and the equation. Those marked +, and held nodes as near, give the equation alone. X is the boundary point that it found.",
    ),
    (
        "jumps",
        "Each phase's point and its jump G'' along the normal, as fitted and as the equation forces it.",
    ),
    (
        "healthy",
        "The fit has its full degree and many nodes marked *, and the two jumps agree within a few percent.",
    ),
    (
        "unhealthy",
        "A lowered degree or no fit at all, where the contact region is thin, has a corner or meets an edge.",
    ),
];

const PLANE_PENALTY: &[Entry] = &[
    ("charts", "The nodes that changed sides in each iteration, and how far the iteration moved V."),
    (
        "table",
        "Each iteration, with the steps of its linear solver. Phase 4 repeats on its own boundary until it settles.",
    ),
    (
        "healthy",
        "Phase 1 takes a few iterations, and each repeat of phase 4 moves V several times less than the one before.",
    ),
    ("unhealthy", "Nodes keep changing sides, or the repeats stop shrinking."),
];

const PLANE_MAP: &[Entry] = &[
    (
        "map",
        "V, the contact region and each phase's boundary, as large as the window allows. Zoom in to tell the phases apart.",
    ),
    ("slices", "V and the obstacles along x and along y, through the cursor."),
    ("healthy", "Smooth boundary curves, which coincide from phase 2 on."),
    ("unhealthy", "A staircase, where fits were skipped and nodes stand for the boundary."),
];
