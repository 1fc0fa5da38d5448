//! Every tuning constant of the methods, with its reason or source.
//!
//! "WB" is Waechter and Biegler (2006), and "NWW" Nocedal, Waechter and Waltz (2009). A value without a source was
//! chosen on the reference suites. Sizes are those of the scaled problem, in which 1 is the natural size.

pub(super) mod resources {
    /// The share of the available memory above which the low-memory mode is chosen: the host needs some too.
    pub const COMFORTABLE: f64 = 0.7;
}

pub(super) mod form {
    /// Between bounds that are closer than this share of their size there is no room for an interior point.
    pub const NO_ROOM: f64 = 1e-13;
    /// Nodes of a class that are looked at where a typical value is enough.
    pub const SAMPLES: usize = 32;
    /// A Hessian counts as semidefinite if this share of its own diagonal makes it definite: the rest is rounding.
    pub const SEMIDEFINITE: f64 = 1e-9;
    /// Keeps an empty column of that Hessian from giving a zero pivot.
    pub const EMPTY_PIVOT: f64 = 1e-30;
    /// Along the rows it does if this shift makes it definite, a hundredth of what counts as a saddle. The rows'
    /// own shift must be smaller still, since it lets a direction leave them.
    pub const FLAT_CURVATURE: f64 = 1e-7;
    pub const HARD_ROW: f64 = 1e-9;
}

pub(super) mod scaling {
    /// Passes of geometric scaling, and again of equilibration. More change little.
    pub const PASSES: usize = 4;
    /// An entry below this share of its line's largest is more likely noise than a sign of the units.
    pub const NOISE: f64 = 1e-6;
    /// A side or a bound that is this many natural sizes away is taken never to bind.
    pub const FAR_SIDE: f64 = 1e4;
    /// The largest exponent of a scale: a product of five stays finite.
    pub const LARGEST_EXPONENT: f64 = 200.0;
    /// A node rescales a floating row only if it is off by more than this factor, which the method does not feel.
    pub const FLOATING_BAND: f64 = 16.0;
    /// In the nonlinear method, the sizes that the largest term of each row and of the objective are brought to,
    /// where the columns are 1. WB's constants suit gradients between 1 and 100 (their 3.8).
    pub const ROW_SIZE: f64 = 10.0;
    pub const OBJECTIVE_SIZE: f64 = 30.0;
    /// A column counts towards the size of a nonlinear objective up to this multiple of its natural size, so that
    /// iterates which run off do not take the scaling with them.
    pub const TRUSTED_GROWTH: f64 = 1e4;
    /// Its own scale follows it after so many iterations, before which it may be on an excursion, and up to the second
    /// multiple, beyond which it has to be seen to diverge.
    pub const SETTLED: u64 = 100;
    pub const FOLLOWED_GROWTH: f64 = 1e12;
    /// Nodes of a class whose nonlinear terms are sized.
    pub const PROBED_NODES: usize = 8;
    /// The sizes are taken again when the objective's or the largest column's has changed by this factor,
    /// and else after so many iterations, since a row's size can change unseen.
    pub const MOVED: f64 = 30.0;
    pub const OLDEST_SIZES: usize = 15;
    /// The problem is scaled again, which empties the filter, when the scale of the objective or of a row is off by
    /// this factor.
    pub const DRIFT: f64 = 300.0;
}

pub(super) mod iterate {
    /// The least distance to a bound and the least multiplier: their product and quotient stay normal numbers.
    pub const TINY: f64 = 1e-100;
    /// A push towards a lone bound, which keeps a column from drifting off (WB, 3.7: kappa_d).
    pub const DAMPING: f64 = 1e-5;
    /// A bound's multiplier stays within this factor of the central path (WB, equation 16: kappa_Sigma).
    pub const CENTRAL_BAND: f64 = 1e10;
    /// Residuals below this share of the largest column or multiplier, times the tolerance, may be rounding.
    pub const NOISE: f64 = 1e-5;
    /// What all floors are multiplied by when the final check refuses a point that seemed optimal.
    pub const DISTRUST: f64 = 0.03;
    /// However large a constant makes the objective, at the default tolerance this share of it is rounding.
    pub const ROUNDED: f64 = 1e-7;
    /// Keeps those floors finite while the iterate diverges.
    pub const LARGEST_SIZE: f64 = 1e30;
    /// Keeps the gap defined where the rows' squared residuals reach zero.
    pub const LEAST_PENALTY: f64 = 1e-30;
}

pub(super) mod weights {
    /// The share of the last stage's barrier that an earlier stage's is brought down to. A smaller one blocks the
    /// early stages' own steps.
    pub const STAGE_SHARE: f64 = 0.1;
    /// A node whose multipliers exceed this multiple of the mean gets a barrier weight in proportion.
    pub const NODE_THRESHOLD: f64 = 3.0;
    /// The same in the nonlinear method, where the few scenarios in a risk row's tail matter sooner.
    pub const NONLINEAR_NODE_THRESHOLD: f64 = 2.0;
    /// A node's weight changes by at most this factor a step, which one step can absorb.
    pub const NODE_CHANGE: f64 = 3.0;
    /// In a class with fewer nodes, what blocked one step says little about the next.
    pub const FEWEST_NODES: usize = 16;
    /// Only so many bounds of a class can stand out. Where more press alike, weights that shift among them do harm.
    pub const OUTSTANDING: usize = 3;
    /// A pressure above this multiple of that on the next bound raises a bound's weight, and one below lowers it.
    pub const TOLERATED: f64 = 1.2;
    /// The limits on the change of a bound's weight in one step: it rises quickly, and fades slowly.
    pub const FADING: f64 = 0.9;
    pub const GROWTH: f64 = 2.0;
    /// The most by which a class's weights exceed 1 on average, which limits their share of the gap.
    pub const MEAN_EXTRA: f64 = 4.0;
    /// A smaller weight is chance, and counts as 1.
    pub const LEAST: f64 = 4.0;
}

pub(super) mod mehrotra {
    /// The second-order term is that of a full step. It is weighed down where the affine step is shorter than
    /// the inverse of this.
    pub const SECOND_ORDER_RAMP: f64 = 10.0;
    /// A step of this length gets no centrality corrector, which costs about a quarter of an iteration.
    pub const LONG_ENOUGH: f64 = 0.8;
    /// Residuals above this multiple of the gap, as after a warm start, catch up only in steps of the second length.
    pub const LAG: f64 = 10.0;
    pub const NEARLY_WHOLE: f64 = 0.98;
    /// More correctors than this gain less than a new factorisation would.
    pub const MOST_CORRECTORS: usize = 6;
    /// A corrector aims at this multiple of the step's length, plus the second (Colombo and Gondzio, 2008).
    pub const AIM_FACTOR: f64 = 1.5;
    pub const AIM_INCREMENT: f64 = 0.3;
    /// Products between these multiples of mu are left alone (Gondzio, 1996: beta_min, beta_max). The band is
    /// narrow, since among many scenarios some product is always at its edge.
    pub const BETA_MIN: f64 = 0.5;
    pub const BETA_MAX: f64 = 5.0;
    /// The shares of a corrector among which the best is taken (Colombo and Gondzio, 2008). The largest wins a tie.
    pub const CORRECTOR_WEIGHTS: [f64; 4] = [1.0, 0.7, 0.45, 0.2];
    /// A corrector that lengthens the product of both lengths by less is the last.
    pub const WORTHWHILE_GAIN: f64 = 1.1;
    /// A step stops short of the boundary by this share of the relative complementarity that it aims at,
    /// within the limits that follow: the bolder the step, the nearer it goes.
    pub const MARGIN: f64 = 0.1;
    pub const LEAST_MARGIN: f64 = 1e-4;
    pub const GREATEST_MARGIN: f64 = 0.05;
}

pub(super) mod refinement {
    /// Refinement that has not converged by then will not.
    pub const MOST_STEPS: usize = 6;
    /// A step of refinement that leaves more than this share of the error is the last.
    pub const STAGNATION: f64 = 0.5;
    /// Rounding is blamed for an error of which it makes up more than this share.
    pub const ROUNDING_SHARE: f64 = 0.3;

    /// A step's error may be the largest of these shares: of its residual, of the progress still to be made, and
    /// of the tolerance.
    pub struct Accuracy {
        pub residual: f64,
        pub progress: f64,
        pub tolerance: f64,
    }

    /// Leaves the residuals free to shrink with the gap.
    pub const CONVEX: Accuracy = Accuracy { residual: 0.05, progress: 1e-3, tolerance: 0.1 };
    /// A line search relies on Newton's equations, so it needs them solved more exactly.
    pub const NONLINEAR: Accuracy = Accuracy { residual: 1e-3, progress: 1e-5, tolerance: 0.02 };
}

pub(super) mod regularisation {
    /// How one method adapts rho and delta.
    pub struct Rules {
        /// Where both start.
        pub first: f64,
        /// The limit on the ratio of the mean multiplier to the mean column, which shifts size from delta to rho.
        pub balance: f64,
        /// How far that ratio may move from where it began.
        pub drift: f64,
        /// A step whose error is this many times what is allowed is computed again, if rounding caused it.
        pub unstable: f64,
        /// They grow up to the first, and shrink while they are above the second.
        pub greatest: f64,
        pub least: f64,
        /// What they are multiplied by where refinement could not remove their effect.
        pub sharp_decrease: f64,
    }

    /// A proximal term is harmless in a convex problem, so it may range widely.
    pub const CONVEX: Rules = Rules {
        first: 1e-10,
        balance: 1e12,
        drift: 1e3,
        unstable: 3.0,
        greatest: 1e-5,
        least: FLOOR,
        sharp_decrease: 0.01,
    };
    /// The inertia has to be right, which takes more regularisation and gentler changes.
    pub const NONLINEAR: Rules = Rules {
        first: 1e-9,
        balance: 1e8,
        drift: f64::INFINITY,
        unstable: 30.0,
        greatest: f64::INFINITY,
        least: 1e-16,
        sharp_decrease: DECREASE,
    };
    /// Their factor after an unstable step, and after one that they distorted.
    pub const INCREASE: f64 = 30.0;
    pub const DECREASE: f64 = 0.1;
    /// Below this they change no digit.
    pub const FLOOR: f64 = 1e-20;
    /// They distort a step if its error before refinement is above this share of what is allowed, and rounding
    /// makes up less than the second share of that.
    pub const DISTORTION: f64 = 0.3;
    pub const MINOR_ROUNDING: f64 = 0.1;
    /// Above this, pivoting is a better cure for rounding than more regularisation.
    pub const PIVOT_ABOVE: f64 = 1e-8;
    /// Keeps the balance defined where the columns or the multipliers are all zero.
    pub const LEAST_MEAN: f64 = 1e-12;
    /// In a quasidefinite matrix a pivot below this share of its regularisation is rounding.
    pub const PIVOT_FLOOR: f64 = 0.1;
    /// A row with this on its diagonal has no effect on the others.
    pub const OMITTED_ROW: f64 = -1e60;
}

/// WB, 3.1: algorithm IC.
pub(super) mod inertia {
    /// Up to this many factor entries pivoting costs too little to do without, though it leaves the lanes idle and
    /// makes a solve several times slower.
    pub const SMALL_FACTOR: f64 = 2e4;
    /// The first, least and greatest shift of the Hessian (delta_w).
    pub const FIRST_SHIFT: f64 = 1e-4;
    pub const LEAST_SHIFT: f64 = 1e-20;
    pub const GREATEST_SHIFT: f64 = 1e20;
    /// The last shift is divided by the first; a failed one grows by the second, or where the last is no guide
    /// by the third (kappa_w).
    pub const DECREASE: f64 = 3.0;
    pub const INCREASE: f64 = 8.0;
    pub const FAST_INCREASE: f64 = 100.0;
    /// The last shift is no guide once it has been exceeded by this factor.
    pub const NO_GUIDE: f64 = 1e5;
    /// A shift that was given and failed grows by at least this factor.
    pub const LEAST_INCREASE: f64 = 4.0;
    /// Dependent rows get this shift times mu to the second power, mu being at least the third (delta_c, kappa_c).
    pub const ROW_SHIFT: f64 = 1e-8;
    pub const ROW_SHIFT_POWER: f64 = 0.25;
    pub const LEAST_MU: f64 = 1e-12;
    /// The share of that shift which a tree's rows always get. Where they leave the bounds no interior, it keeps the
    /// multipliers from growing until rounding hides all else.
    pub const STANDING_SHARE: f64 = 0.1;
    /// After so many singular matrices in a row the rows are presumed dependent, up to the second number.
    pub const PRESUME_DEPENDENT: usize = 3;
    pub const TEST_AGAIN: usize = 12;
    /// A shift that rounding alone may have called for is at most this multiple of the barrier's curvature, or
    /// the second of rho: a larger one would stall the last steps.
    pub const GENTLE_CURVATURE: f64 = 100.0;
    pub const GENTLE_RHO: f64 = 10.0;
    /// On a tree each column is first shifted by a share of its own concavity. The full share makes the Hessian
    /// convex with a margin. It fades from step to step, and is dropped below the least; one that fails grows.
    pub const FULL_SHARE: f64 = 2.0;
    pub const SHARE_FADING: f64 = 0.8;
    pub const LEAST_SHARE: f64 = 0.1;
    pub const SHARE_INCREASE: f64 = 4.0;
    /// A stationary point with less negative curvature than this is no saddle: its multipliers are not that exact.
    pub const NEGLIGIBLE_CURVATURE: f64 = 1e-5;
    /// How often one step may be computed again.
    pub const MOST_REPEATS: usize = 4;
}

pub(super) mod start {
    /// A given start is pushed inside its bounds by this share of their size or distance (WB, 3.6: kappa_1).
    pub const PUSH: f64 = 1e-2;
    /// Lets least squares cope with dependent rows.
    pub const LEAST_SQUARES_DELTA: f64 = 1e-8;
    /// Columns and multipliers are shifted by these multiples of the worst violation and of their mean size
    /// (Mehrotra, 1992, section 7).
    pub const WORST_SHARE: f64 = 1.5;
    pub const MEAN_SHARE: f64 = 0.5;
    /// Nonlinear terms are shifted by at most their columns' natural size: further out they say nothing.
    pub const NONLINEAR_SHIFT: f64 = 1.0;
    /// A model with nonlinear equations first takes at most so many steps, until its linear rows have this residual.
    pub const MOST_LINEAR_STEPS: usize = 10;
    pub const LINEAR_RESIDUAL: f64 = 1e-2;
    /// A smaller shift is no shift, and 1 is taken.
    pub const NEGLIGIBLE_SHIFT: f64 = 1e-12;
    /// The nonlinear method's multipliers are shifted this much further. A risk row bends the Hessian only as much as
    /// its multiplier, and one that starts too small takes many short steps to grow.
    pub const NONLINEAR_DUAL_FACTOR: f64 = 10.0;
    /// The least shift of the multipliers, for an objective that is constant on the rows.
    pub const LEAST_DUAL_SHIFT: f64 = 1e-6;
    /// The least distance from a bound, relative to it, which leaves the distance half of its digits.
    pub const LEAST_DISTANCE: f64 = 1e-8;
    /// A multiplier starts within this factor of the central path.
    pub const CENTRAL_BAND: f64 = 1e3;
    /// At a given start z is 1 (WB, 3.6), but its product at most this: a far bound must not set mu.
    pub const GREATEST_PRODUCT: f64 = 100.0;
    /// Larger least-squares multipliers come from nearly dependent rows, and are dropped (WB, 3.6: lambda_max).
    pub const LARGEST_MULTIPLIER: f64 = 1e3;
}

pub(super) mod warm {
    /// The start's relative gap is what its residuals could do to the objective, within these limits. A change that
    /// they do not show, such as a new cost of a column at zero, still needs room.
    pub const LEAST_GAP: f64 = 1e-4;
    pub const GREATEST_GAP: f64 = 1.0;
    /// While the last optimum's error has grown by less than this factor, the method simply goes on from there.
    pub const UNCHANGED: f64 = 10.0;
    /// A warm start is dropped when it has taken so many iterations more than the last cold one.
    pub const ALLOWANCE: u64 = 10;
}

pub(super) mod convex {
    /// mu falls by at most this factor a step, as the residuals cannot follow it further.
    pub const LEAST_SIGMA: f64 = 1e-6;
    /// A step's errors are taken to grow by this factor an iteration, and go unmeasured for at most so many.
    pub const ERROR_GROWTH: f64 = 20.0;
    pub const MOST_TRUSTED: u32 = 3;
    /// A shorter step is measured all the same: its errors may be what blocks it.
    pub const SHORT_STEP: f64 = 0.05;
    /// Below this gap a QP takes equal primal and dual steps, since unequal ones leave a dual residual.
    pub const EQUAL_STEPS_BELOW: f64 = 0.1;
    /// How often a step is computed: if it is merely inexact, and if it is not finite.
    pub const INEXACT_ATTEMPTS: usize = 3;
    pub const MOST_ATTEMPTS: usize = 7;
    /// From this many factor entries pivoting is so slow that so many more regularised attempts come first.
    pub const LARGE_FACTOR: f64 = 5e5;
    pub const ATTEMPTS_BEFORE_PIVOTING: usize = 2;
    /// Regularisation above this distorts a step more than the rounding that it cures.
    pub const USEFUL_REGULARISATION: f64 = 1e-7;
}

pub(super) mod termination {
    /// A value or a dual that the last step cut by this factor is vanishing (Tapia, 1980). It may be dust if it is
    /// below the second share of the largest, and any other if it is below the third.
    pub const VANISHING: f64 = 1.1;
    pub const SMALL: f64 = 1e-3;
    pub const DUST: f64 = 1e-7;
    /// A certificate is tried without the entries that are below each of these shares of the tolerance.
    pub const NEGLIGIBLE_ENTRIES: [f64; 3] = [1.0, 1e-3, 0.0];
    /// Where the objective nearly cancels, an optimal point's gap is cut further, to this share of what the check
    /// allows: few steps buy the value its own digits.
    pub const POLISHED: f64 = 1e-4;
    /// A gap within this multiple of that aim is left alone.
    pub const NEARLY_POLISHED: f64 = 10.0;
    /// A step that leaves more than this share of the gap has met the limit of rounding.
    pub const POLISHING_GAIN: f64 = 0.5;
}

/// When the convex method is stuck.
pub(super) mod stall {
    /// Progress is a fall below this share of the record, while above the second share of the tolerance.
    pub const PROGRESS: f64 = 0.9;
    pub const WELL_MET: f64 = 0.1;
    /// Iterations without progress after which the model is suspected of having no optimum, and after
    /// which the method gives up.
    pub const PATIENCE: usize = 8;
    pub const GIVE_UP: usize = 31;
    /// A model whose primal residual has been within this multiple of the tolerance is not suspected.
    pub const NEARLY_FEASIBLE: f64 = 10.0;
    /// A residual will not catch up with a gap below this share of it.
    pub const LAG: f64 = 1e-6;
    /// Columns that have grown by this factor may be running off along a ray.
    pub const RUNAWAY: f64 = 1e3;
    /// Columns or multipliers of this size leave the data three digits.
    pub const DIVERGED: f64 = 1e13;
}

/// The search for a feasible point, or a proof that there is none.
pub(super) mod detection {
    /// The penalty parameters that are tried. Soft rows are met only slowly near a feasible point, and nearly
    /// hard ones in a few steps.
    pub const SOFT_ROWS: f64 = 1.0;
    pub const HARD_ROWS: f64 = 1e-12;
    /// Below these shares of the tolerance a point is put to the check, and the search ends whatever that says.
    pub const FEASIBLE: f64 = 0.1;
    pub const EXHAUSTED: f64 = 1e-4;
    /// Below this relative gap the penalty cannot fall to zero, so its multipliers may be a certificate.
    pub const PROOF_GAP: f64 = 0.5;
    /// Below this one nothing more will change.
    pub const CLOSED_GAP: f64 = 1e-22;
}

pub(super) mod nonlinear {
    /// Progress is a fall of the error below this share of its record.
    pub const PROGRESS: f64 = 0.7;
    /// Iterations without progress after which: a point near the tolerance gets stricter pivots; such a point is
    /// the last; the linear rows are suspected of contradicting each other.
    pub const SUSPECT_PIVOTS: usize = 3;
    pub const PATIENCE: usize = 15;
    pub const SUSPECT_ROWS: usize = 50;
    /// Rows are not suspected while their residual has fallen below this share in that time.
    pub const STUCK: f64 = 0.01;
    /// A point is near within this multiple of the tolerance.
    pub const NEAR: f64 = 100.0;
    /// A point is feasible beyond doubt within this share of it.
    pub const FEASIBLE: f64 = 0.01;
    /// A relative change of a function that rounding can explain.
    pub const ROUNDING: f64 = 1e-11;
    /// After more steps in a row that are too small to matter, the method ends.
    pub const MOST_TINY_STEPS: usize = 5;
    /// Each time that the columns have grown by this factor, a ray is sought. That costs some iterations' time.
    pub const RUNS_OFF: f64 = 1e5;
    /// Columns beyond this size, which as a bound would be infinite, diverge.
    pub const DIVERGED: f64 = 1e20;
}

pub(super) mod barrier {
    /// The first mu near a start that the user chose (WB: mu_0).
    pub const FIRST_MU: f64 = 0.1;
    /// An adaptive step must improve on the worst of so many earlier errors, by the factor (NWW, 5: l_max, kappa).
    pub const REFERENCES: usize = 4;
    pub const IMPROVEMENT: f64 = 0.9999;
    /// The monotone mode starts at this share of the mean product (NWW, 5), and at most at the second.
    pub const MONOTONE_SHARE: f64 = 0.8;
    pub const GREATEST_MU: f64 = 1e5;
    /// A barrier problem is solved at an error of this multiple of mu (WB, equation 7: kappa_epsilon).
    pub const SOLVED: f64 = 10.0;
    /// mu then falls by this factor, or to this power (WB, equation 7: kappa_mu, theta_mu).
    pub const LINEAR_DECREASE: f64 = 0.2;
    pub const SUPERLINEAR_DECREASE: f64 = 1.5;
    /// Multipliers above this size scale that error (WB, equation 5: s_max).
    pub const LARGE_MULTIPLIER: f64 = 100.0;
    /// mu may fall this much faster than the residuals. Further ahead it would pin the iterate to bounds that may
    /// be the wrong ones.
    pub const LEAD: f64 = 1e-3;
    /// On a tree the complementarity stays above this share of what the residuals do to the objective, rising by
    /// at most the factor. Below it, steps creep from one node's bound to the next's.
    pub const EFFECT_SHARE: f64 = 0.2;
    pub const GREATEST_RISE: f64 = 30.0;
    /// The least mu leaves the gap this share of the tolerance, and is at most the second share of the
    /// tolerance, so that multipliers vanish where they should.
    pub const FINAL_GAP: f64 = 0.05;
    pub const FINAL_MU: f64 = 0.1;
    /// In the monotone mode a step stops short of the boundary by mu, within these limits (WB, equation 8).
    pub const LEAST_MARGIN: f64 = 1e-10;
    pub const GREATEST_MARGIN: f64 = 0.01;
}

/// WB, 2.3, with their symbols and values.
pub(super) mod filter {
    /// The margins by which theta or phi must fall (equation 18).
    pub const GAMMA_THETA: f64 = 1e-5;
    pub const GAMMA_PHI: f64 = 1e-8;
    /// Armijo's condition (equation 20).
    pub const ETA_PHI: f64 = 1e-8;
    /// The switching condition (equation 19).
    pub const S_THETA: f64 = 1.1;
    pub const S_PHI: f64 = 2.3;
    /// Multiples of the first theta: no point is taken above the one, and below the other phi must fall.
    pub const THETA_MAX: f64 = 1e4;
    pub const THETA_MIN: f64 = 1e-4;
    /// The safety factor on the shortest step (equation 23), and a step that changes no digit.
    pub const GAMMA_ALPHA: f64 = 0.05;
    pub const LEAST_ALPHA: f64 = 1e-18;
    /// The relative rounding allowed for in phi (3.10).
    pub const ROUNDING: f64 = 10.0 * f64::EPSILON;
    /// phi may not rise by this multiple of its size, taken as at least the second, whatever theta gains.
    pub const GREATEST_RISE: f64 = 1e5;
    pub const LEAST_PHI: f64 = 10.0;
}

pub(super) mod search {
    /// Mehrotra's step need not descend, so only so many of its lengths are tried before Newton's.
    pub const MEHROTRA_TRIALS: usize = 2;
    /// Below this gap Mehrotra's step has one length: with curvature, two would spoil the dual residual.
    pub const EQUAL_STEPS_BELOW: f64 = 1e-2;
    /// From a start of natural size, no column moves by more than this multiple of its reach. A longer step comes
    /// from a lack of curvature, and the filter would take it for any small fall of theta.
    pub const LONGEST_STEP: f64 = 10.0;
    /// What a refused length is multiplied by.
    pub const BACKTRACK: f64 = 0.5;
    /// At most so many second-order corrections, while each cuts theta by the factor (WB, 2.4: p_max, kappa_soc).
    pub const MOST_CORRECTIONS: usize = 4;
    pub const CORRECTION_GAIN: f64 = 0.99;
    /// After so many shortened steps in a row, the filter's old entries are suspected of blocking the way (WB, 3.2).
    pub const SHORTENED_STREAK: usize = 5;
    /// A relative step below this, at a primal residual below the second, is taken unjudged (WB, 3.9).
    pub const TINY_STEP: f64 = 1e-14;
    pub const TINY_STEP_RESIDUAL: f64 = 1e-4;
}

/// Leaving a stationary point along a direction of negative curvature.
pub(super) mod saddle {
    /// Steps of inverse iteration, of which each costs a solve, after which the direction is given up.
    pub const MOST_SOLVES: usize = 40;
    /// The largest change of a column, as a share of its reach. It is well clear of the saddle, and still local.
    pub const STEP: f64 = 0.1;
    /// How often that is halved where the model is not defined.
    pub const MOST_HALVINGS: i32 = 10;
    /// The share of its distance to a bound that a column keeps.
    pub const KEPT_DISTANCE: f64 = 0.01;
    /// The complementarity to go on with, over the gain that the curvature promises: more would pull back.
    pub const RECENTRING: f64 = 0.1;
    /// A saddle is left only if it is better than the last by this multiple of the tolerance, which ends a cycle.
    pub const GAIN: f64 = 10.0;
}

pub(super) mod restoration {
    /// The size of the multipliers when restoration begins (WB, 3.3: rho).
    pub const PENALTY: f64 = 1e3;
    /// When they have fallen below this share of it, the penalty parameter is multiplied by the second.
    pub const WEAK_PENALTY: f64 = 1e-2;
    pub const HARDENING: f64 = 0.1;
    /// It may end once theta is down to this share (WB, 3.3: kappa_resto).
    pub const REDUCTION: f64 = 0.9;
    /// A relative dual residual and gap at which the violation is stationary, and the residual at which a stalled
    /// point still counts as that.
    pub const STATIONARY: f64 = 1e-7;
    pub const NEARLY_STATIONARY: f64 = 1e-3;
    /// After more steps in a row without a relative move of the second size, it gives up.
    pub const MOST_STALLS: usize = 8;
    pub const LEAST_MOVE: f64 = 1e-13;
    /// Below this mu changes no digit.
    pub const LEAST_MU: f64 = 1e-20;
    /// The fraction to the boundary, and how often a step is halved.
    pub const TAU: f64 = 0.99;
    pub const MOST_HALVINGS: i32 = 30;
    /// With no filter to guard it, Armijo's condition is this much stricter, which makes it the usual 1e-4.
    pub const STRICTER_ARMIJO: f64 = 1e4;
    /// The factor on the Levenberg-Marquardt damping and its least value: after a whole step, a shortened one,
    /// and none.
    pub const AFTER_WHOLE_STEP: (f64, f64) = (0.2, 1e-12);
    pub const AFTER_SHORT_STEP: (f64, f64) = (4.0, 1e-8);
    pub const AFTER_NO_STEP: (f64, f64) = (100.0, 1e-4);
    /// How often a failed line search at a feasible point gets fresh multipliers.
    pub const MOST_RESETS: usize = 3;
}
