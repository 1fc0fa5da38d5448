//! One figure of a sweep against another, and the objective against the `let`.

use super::curve::curve;
use super::{label, save, titled};
use crate::layout::significant;
use arbora::Result;
use std::path::Path;

/// Each point has the two figures, the value of the `let` and the objective, as `names` do.
pub fn sweep(path: &Path, names: [&str; 4], mut points: Vec<[f64; 4]>) -> Result<()> {
    let [across, up, swept, objective] = names.map(label);
    points.sort_by(|one, other| one[2].total_cmp(&other[2]));
    let marks = |x: usize, caption: &dyn Fn(f64) -> String| -> Vec<_> {
        let finite = points.iter().filter(|point| point[x].is_finite() && point[x + 1].is_finite());
        finite.map(|point| ((point[x], point[x + 1]), caption(point[2]))).collect()
    };
    save(path, |left, right| {
        let left = titled(left, &format!("{up} against {across}"), &format!("Labels give {swept}"))?;
        curve(&left, [&across, &up], &marks(0, &|value| significant(value, 3)))?;
        let right = titled(right, "The optimum", &format!("For each {swept}"))?;
        curve(&right, [&swept, &objective], &marks(2, &|_| String::new()))
    })
}
