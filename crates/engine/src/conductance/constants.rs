//! Every constant of the conductance method, with the reason for its value.
//!
//! The first three groups bear on the error, as do `DRIFT` and `GRACE`, and `scripts/calibrate` checks them together. The others
//! trade size against time and against the number of changes.

// ---- The rates, as multiples of ρ ----

/// The full rate. A cut that nothing balances needs about 250 samples at ε = 0.5, while a balanced
/// vertex does with a dozen. At 18, one run in a thousand on bipartite input reached 0.88 ε.
pub(super) const FULL_RATE: f64 = 22.0;

/// The rate for the resistance that two degrees do not explain. After balancing, the variance of a cut is
/// in proportion to that resistance. Many small communities, each loosely tied to a hub, set the value.
pub(super) const BOTTLENECK_RATE: f64 = 10.0;

/// The least rate for the narrow degree of each vertex of a hyperedge. It binds where a vertex leans on a much
/// larger hub. At this rate, a search found no small group whose cut had a standard deviation above 0.3 / √ρ.
pub(super) const NARROW_RATE: f64 = 1.5;

/// Below this ρ the three rates above fade, with this power of ρ. A much lower ρ is chosen by trial on one input,
/// and real inputs have few of the cuts that those rates protect. Half of this ρ leaves 2% of them.
pub(super) const FADE_BELOW: f64 = 10.0;
pub(super) const FADE_POWER: i32 = 6;

/// What is left of the full rate when it has faded. κ can count a hyperedge twice, and this makes up for it.
pub(super) const FADED_FULL_RATE: f64 = 2.0;

// ---- The credit of a wide hyperedge ----

/// A hyperedge whose larger side has more vertices gives each only a part of its weight. A cut pays for
/// it once, however many of its vertices rely on it, so the error grows with this width over the rate.
pub(super) const STEP_WIDTH: f64 = 12.0;

/// A second, tighter cap, for a vertex's *narrow degree*. If hyperedges hold several members of a group, the cut
/// around the group is little heavier than that around one member, and nothing balances it. At 4, groups of ten
/// had errors of 0.6 at ε = 0.5.
pub(super) const NARROW_WIDTH: f64 = 2.0;

/// The same for the weight of a pair. Pairs are sampled at the full rate, which allows more.
pub(super) const PAIR_WIDTH: f64 = 64.0;

// ---- Balancing ----

/// The tolerance is this over the root of ρ, so 6 to 8% at ε = 0.5. That is one standard deviation of a
/// cut at the full rate.
pub(super) const TOLERANCE: f64 = 0.25;

/// A cut can collect the gaps of all vertices of a wide hyperedge, and pays for it once. So where this many
/// narrow degrees are less than a vertex's cut, the tolerance is a share of the geometric mean of the two.
/// It then falls with the width as the standard deviation does.
pub(super) const TOLERATED_NARROW_DEGREES: f64 = 3.0;

/// No tolerance is below this share of a cut, which is four times what rounding can take from it.
pub(super) const LEAST_TOLERANCE: f64 = 0.002;

/// A vertex is mended to this share of its tolerance, so that it takes many updates to leave it again.
pub(super) const MENDED_TO: f64 = 0.25;

/// A sample is not moved by less than this many tolerances, as a share of its weight. Such moves would be most of
/// the changes.
pub(super) const LEAST_MOVE: f64 = 1.2;

/// A sampled weight stays within this factor of its unbiased value.
pub(super) const MOST_REWEIGHTING: f64 = 3.0;

/// A vertex moves its samples no further than a gap of this many standard deviations would. Without this
/// limit, a vertex whose other samples are missing would distort a light cut that is sampled well.
pub(super) const PLAUSIBLE_DEVIATIONS: f64 = 4.0;

/// The most steps of conjugate gradients in a round of raking. Three to six are usual.
pub(super) const RAKING_STEPS: usize = 10;

/// About the share of a gap that raking leaves. It keeps cuts that pull one sample two ways from doing so
/// without bound.
pub(super) const RIDGE: f64 = 0.05;

/// After a round that does not halve the cuts that are off, the least move falls by this many tolerances. If more
/// than one in `CROWD` of the vertices that raking has touched is off, the next round also takes in cuts that
/// are off by this much less of their tolerance.
pub(super) const WIDENING: f64 = 0.25;
pub(super) const CROWD: usize = 32;

/// If such a crowd also has a pin for every so many hyperedges, a round takes in all cuts that have changed. On dota2
/// in batches of 4,096, that takes one round a batch instead of three.
pub(super) const WIDESPREAD: usize = 3;

/// Rounds of raking after which a vertex that is still off gets more samples instead.
pub(super) const RAKING_ROUNDS: usize = 10;

/// The factor by which such a vertex's least cost grows, and the total after which it keeps everything.
pub(super) const BOOST: f64 = 1.5;
pub(super) const MOST_BOOST: f64 = 1e6;

// ---- Slack, so that most updates change no threshold ----

/// A step may fall, and an anchor's degrees may move, by this share before any link hears of it.
pub(super) const DRIFT: f64 = 0.05;

/// The bound on a link's κ may fall this much short of its cost before κ is computed again.
pub(super) const GRACE: f64 = 0.06;

// Each of the next three constants has two values: one for a sparsifier that keeps nearly nothing, and one for a
// sparsifier that keeps nearly all. The first changes little for each update, so it needs little slack, and more would
// show in its size. The second changes much, and slack costs it little size.

/// A cost that has to rise takes this factor more than it needs.
pub(super) const RAISE: [f64; 2] = [1.15, 1.3];

/// An anchor or a cost stays as it is, unless a new one is better by this factor. With 1.4 for all anchors, a window on
/// dota2 is 7% faster, but a graph that grows dense passes 1.5 times the size of a fresh build.
pub(super) const WORTH_CHANGING: [f64; 2] = [1.1, 1.25];

/// Unless some anchor has to change, none does for less than this share of the sparsifier in all. One change is enough to
/// have all hyperedges read again, which took a twentieth of the time on dota2.
pub(super) const WORTH_ANY_CHANGE: f64 = 0.005;

/// With balancing, a refresh lowers no chance unless that drops this share of the sparsifier.
pub(super) const WORTH_DROPPING: [f64; 2] = [0.05, 0.12];

/// It then lowers them over several batches, as far as those make fewer than so many changes for each update...
pub(super) const CHANGES_PER_UPDATE: usize = 2;

/// ...unless that drops this share, so that the sparsifier is about a third larger than it need be.
pub(super) const DROPPED_AT_ONCE: f64 = 0.25;

/// Small batches save up for a larger instalment, so that balancing mends many vertices together. Without that,
/// a skewed window in batches of 100 took about a tenth longer.
pub(super) const MOST_INSTALMENTS: usize = 16;

/// The lower bound of a pair as a share of its weight: after a refresh, and after it has had to fall.
pub(super) const FRESH_PAIR_BOUND: f64 = 0.8;
pub(super) const RELAXED_PAIR_BOUND: f64 = 0.8;

// ---- What is tracked ----

/// A vertex is tracked if its degree is this many times ρ times its lightest weight. Below that, the
/// chance of each of its hyperedges is nearly 1. Its least cost must also leave that weight a chance below 1.
pub(super) const BUSY: f64 = 1.25;

/// On sparse input, no vertex is newly tracked unless this share of so many kept hyperedges could gain. The first
/// pairs are tracked only if the hyperedges that could gain from them are this share of the expected size.
pub(super) const WORTH_TRACKING: f64 = 0.01;
pub(super) const TRACKING_PROBES: usize = 512;

/// The degrees of so many vertices are added up in a table that stays in a core's cache.
pub(super) const FEW_VERTICES: usize = 1 << 15;

/// Far more are weighed in at most so many ranges, each of which takes a pass over the hyperedges.
pub(super) const MOST_RANGES: usize = 8;

/// With at least four times so many hyperedges for each vertex, vertices are ranked by a sample of so many.
pub(super) const RANKING_PROBES: usize = 128;

/// A vertex gets totals for its pairs only if one step out of it is more than this many times the step back...
pub(super) const ONE_WAY_RATIO: f64 = 4.0;

/// ...and the excess is this share of what a pair needs to drop anything. A step holds only those
/// hyperedges of its pair that have no better-ranked head.
pub(super) const ONE_WAY_SHARE: f64 = 0.5;

/// A small one-way part can be most of a sparsifier, and escape all probes. So in judging whether pairs are worth tracking,
/// so many more probes of a typical weight are taken to have the greatest cost, and to gain.
pub(super) const UNSEEN_PROBES: f64 = 2.0;

/// A hyperedge with more pairs for each of its pins has no part in the pair totals, so that time and memory
/// follow the pins. This allows 16 -> 16, and 8 -> any number.
pub(super) const PAIRS_PER_PIN: usize = 8;

// ---- The forest of anchors ----

/// An anchor's own distance from its root counts this much in choosing it. At 1, each vertex of a far
/// community would cross the bottleneck by itself. At 0, paths would grow long.
pub(super) const DISCOUNT: f64 = 0.3;

/// A vertex stands where its rank puts it, unless its degree is off from that by more than this factor.
pub(super) const STANDING_FACTOR: f64 = 1.2;

/// Rounds in which vertices try the anchors of their anchors and neighbours. Each can halve a path.
pub(super) const ANCHOR_ROUNDS: usize = 4;

/// Longer paths to a root are cut, which bounds the work of a rise. A hyperedge across such a cut is kept.
pub(super) const MOST_HOPS: usize = 32;

// ---- The schedule ----

/// A refresh is wanted once the expected size has grown by this share of what it now is.
pub(super) const REFRESH_GROWTH: f64 = 0.2;

/// It is also wanted once a hypergraph that is mostly sampled has grown by this factor. Routes of two steps
/// can grow with the square of that.
pub(super) const DENSER: f64 = 1.125;

/// The most that one update counts toward that growth, however heavy it is.
pub(super) const MOST_GROWTH: f64 = 255.0;

/// The price of a refresh, in updates, is its work, but at most m / `PRICE_DIVISOR` and at least `LEAST_PRICE`.
pub(super) const PRICE_DIVISOR: usize = 8;
pub(super) const LEAST_PRICE: usize = 16;

/// Insertions count as *heavy* if they grow the expected size this many times as fast as ordinary ones.
pub(super) const HEAVY: f64 = 4.0;

/// When a cost has to rise and the hypergraph has shrunk by this share, all costs that are nearly used up rise with
/// it. One pass over the hyperedges then does for all vertices. The first costs rise when about half of `GRACE` has gone,
/// so this must be well below that. At 0.04, emptying a uniform hypergraph in batches of 100 took twice as long.
pub(super) const SHRUNK: f64 = GRACE / 4.0;

/// They take this factor more than they need. While a uniform hypergraph is emptied, that keeps 4% more than costs
/// without slack, and takes a third less time. At 1.15 it keeps 9% more, and is little faster.
pub(super) const RAISE_TOGETHER: f64 = 1.08;

/// That brings in hyperedges early, so it is only for a sparsifier that keeps under one in so many.
pub(super) const RISING_TOGETHER_DIVISOR: usize = 4;

/// Between refreshes, anchors are chosen anew if raised costs would add this share to the sparsifier...
pub(super) const WORTH_ANCHORING: f64 = 0.02;

/// ...and one hyperedge for every so many steps.
pub(super) const STEPS_PER_GROWTH: usize = 1000;

/// Each update since they were last chosen pays for so many of those steps.
pub(super) const STEPS_PER_UPDATE: usize = 256;

/// The refreshes that quiet times can save up for.
pub(super) const BURST: isize = 16;

/// One update pays for a glance at this many slots.
pub(super) const GLANCES: usize = 32;

/// One update pays for reading this many hyperedges in a pass, which is about what indexing it would cost.
pub(super) const READS: usize = 8;

/// A rise by at most this factor is charged to the headrooms of all hyperedges. That needs no look at their pins,
/// and brings few more to be decided again.
pub(super) const MOST_SHARED_RISE: f64 = 2.0;

/// All samples are decided again then, so they must be under one in so many of the hyperedges that are not certain.
pub(super) const SHARED_DIVISOR: usize = 8;

/// A new hyperedge is judged by its coin first, if the least possible threshold is this many times its weight...
pub(super) const LIGHT: f64 = 16.0;

/// ...and the dearest hyperedge costs under so many times the cheapest least cost. The schedule counts each as the
/// dearest, which can only bring a refresh forward...
pub(super) const EVEN: f64 = 8.0;

/// ...and its batch has so many updates.
pub(super) const SIFTED_BATCH: usize = 32;

/// A question about fewer than one vertex in so many goes to their lists, however many hyperedges they have. Most of a
/// hub's may be certain, and in no list.
pub(super) const WIDE_QUESTION: usize = 16;

/// The slots from which a refresh estimates the expected size, the typical weight, and what pairs could gain.
pub(super) const PROBES: usize = 1024;

/// Vertices are ranked anew when this share of the pins is at vertices whose degree is off by more than
/// this factor from the degree that their rank stands for...
pub(super) const MISRANKED_SHARE: f64 = 0.15;
pub(super) const MISRANKED_FACTOR: f64 = 2.0;

/// ...after at least m / `REBUILD_DIVISOR` insertions, or as many deletions...
pub(super) const REBUILD_DIVISOR: usize = 2;

/// ...and in any case after this many updates for each hyperedge, which frees what is no longer of use.
pub(super) const REBUILD_TURNOVER: usize = 8;

/// They are ranked anew at once if that would turn this share of all steps two-way. The bottleneck rate makes each such
/// step cost ten, so the sparsifier is then about a tenth too large. At 0.02, deleting a hub's way out led to 1.7 times
/// the size of a fresh build.
pub(super) const ONE_WAY_STEPS: f64 = 0.01;

/// That share is estimated from so many first ranks. Steps to later ones are too light to carry many routes.
pub(super) const LEADERS: usize = 32;

/// Such a ranking has the highest price of a refresh, and quiet times can save up for so many. A hub that fades needs
/// several, as it falls behind one vertex after the other.
pub(super) const RANKING_BURST: usize = 6;

/// A refresh that keeps this many times what an earlier one did is followed by a rebuild, if the last one was
/// at least m / `DEGRADED_DIVISOR` updates ago.
pub(super) const DEGRADED: f64 = 1.25;
pub(super) const DEGRADED_DIVISOR: usize = 16;
