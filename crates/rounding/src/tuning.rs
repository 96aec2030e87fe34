//! The numbers that steer the search.

use rand::Rng;
use serde::Deserialize;

/// The generator behind every random choice.
pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A range from which each attempt draws a setting. That costs a constant factor, and spares tuning to each mine.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
pub struct Span(pub f64, pub f64);

impl Span {
    /// Draws so that each factor of two is as likely as any other.
    pub(crate) fn by_ratio(self, random: &mut Random) -> f64 {
        self.0 * (self.1 / self.0).powf(random.random::<f64>())
    }

    pub(crate) fn evenly(self, random: &mut Random) -> f64 {
        random.random_range(self.0..self.1)
    }
}

/// The constants of the search. None of them can make a schedule infeasible or a bound wrong.
///
/// Effort is in [ticks](crate::Ticks).
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tuning {
    // The default effort
    /// Blocks. Up to this size the effort grows with the square of the pit, and past it only slowly, for the gap of a
    /// larger mine depends less on single blocks.
    pub knee_blocks: f64,
    /// Ticks, for a pit of that size: about half a minute on two cores.
    pub knee_effort: f64,
    /// The power of the size by which the effort grows past the knee.
    pub growth: f64,
    /// Ticks. The least for any mine that is not minute, as a short search misses easy gains.
    pub small_effort: f64,
    /// Ticks. The least for a tiny mine, where only many fresh starts find the best. A wide gap gets twice this.
    pub lumpy_effort: f64,
    /// Blocks. Below this the least efforts fall with the cube of the size, as there are few schedules to try.
    pub minute_blocks: f64,
    /// A factor on the effort if the first rounding breaks a limit, for then the relaxation is a poor guide.
    pub broken_factor: f64,
    /// Blocks. In a smaller mine single blocks decide.
    pub tiny_blocks: usize,
    /// A share of the bound. From this gap on, a mine of any size is treated as lumpy.
    pub wide_gap: f64,

    // The course of a search
    /// Attempts that run side by side. Without a deadline this is fixed, so that threads do not change the result.
    pub batch: usize,
    /// Batches that even the smallest problem gets.
    pub least_batches: usize,
    /// Batches between tries at refilling an idle period, each of which costs a rounding of the whole mine.
    pub refill_every: usize,
    /// The share of the effort after which small losses are pursued too. Sooner, a change to an early pit would undo
    /// the gains.
    pub tidying_from: f64,
    /// The share of the effort or time that returns to the best start, because short starts leave their plans rough.
    pub last_share: f64,
    /// Batches before a start may count as stalled. A tiny mine gains in rare steps, and gets twice as many.
    pub least_climb: usize,
    /// A start has stalled if its latter half gained less than this share of the gap.
    pub stall_share: f64,
    /// The same once a time limit has outlasted the default effort, when another start is worth more than small gains.
    pub spare_stall_share: f64,
    /// A start is also dropped if it would need this many more halves to catch up with the best.
    pub catch_up: f64,

    // The tree
    /// Whether a run branches at all.
    pub branches: bool,
    /// The share of the effort that goes to the tree while both it and the search are closing the gap.
    pub tree_share: f64,
    /// The least share of either, however little it has gained of late.
    pub least_share: f64,
    /// How much more a gain in the schedule counts than one in the bound, for only the first is money.
    pub schedule_weight: f64,
    /// The share of the default effort that the search has first, so that the tree has a schedule to prune by.
    pub opening_share: f64,
    /// A share of the bound. Under this gap the tree gets the least share, unless a narrower gap was asked for.
    pub narrow_gap: f64,
    /// A share of the bound. While the gap is wider, the default effort is stretched.
    pub stubborn_gap: f64,
    /// The factor by which it is stretched at most.
    pub most_stretch: f64,
    /// Blocks. A larger pit has nodes too slow for that to pay.
    pub stretched_blocks: usize,
    /// Blocks. A mine of up to this size is worth solving exactly.
    pub exact_blocks: usize,
    /// Ticks. The most that this may take: several seconds.
    pub exact_effort: f64,
    /// A factor on that while the gap is not narrow, for a tiny mine's best schedule may be one of few.
    pub exact_stretch: f64,
    /// Leaves that are split side by side. Without a deadline this is fixed, so that threads do not change the result.
    pub leaves: usize,
    /// The share of the open gap to which a node is solved. Its bound is too high by at most that.
    pub node_precision: f64,
    /// A factor on the score of a branch for each later period, as early pits decide most.
    pub lateness: f64,
    /// The most branches on the way down to a leaf that the search starts from.
    pub plunge: usize,
    /// The share of the default effort after which the search starts from another leaf, whether or not it has stalled.
    pub plunge_every: f64,
    /// With piles, each start is relaxed again within bands of these widths around its walls, in nodes along a chain. That moves
    /// all fronts together with the reclaiming, which single blocks cannot. A width of 0 is skipped.
    pub bands: [u32; 3],
    /// The share of the tree's effort that goes to dives for whole leaves in a tiny mine. While any mine has no schedule,
    /// they get all but this share.
    pub diving_share: f64,
    /// Whether blocks are kept from periods for which their cones are too large.
    pub early_start: bool,
    /// Whether it also tests each period alone, on the blocks that cannot come sooner. That pays where cones are chains.
    /// A certificate of format 1 cannot state such fixings.
    pub tests_single_periods: bool,

    // Large mines
    /// Blocks in the model. From this size on, an exact relaxation takes much of a run, and so a rough one may do.
    pub rough_from_blocks: usize,
    /// About how many cubes a large pit is joined into. Fewer are too rough a guide, and more too slow to search.
    pub cubes: f64,
    /// A share of the bound. Cubes are used if the first rounding leaves a wider gap, for then the shapes are wrong.
    pub cubes_from_gap: f64,
    /// The most of a time limit that goes to them.
    pub cubes_share: f64,

    // Where attempts go
    /// Blocks in the widest window, unless two boundaries have more. Wider ones cool too slowly.
    pub window_blocks: usize,
    /// How far an attempt usually looks past the relaxation's blocks, as a share of their number.
    pub usual_reach: f64,
    /// The share of all losses from which an empty period is worth a visit: the mine should last longer.
    pub alive_share: f64,
    /// The share of all losses that each boundary is credited with, so that none is left out for good.
    pub least_weight: f64,
    /// A factor on the root of a loss while tidying, which keeps the weights at about the size of the losses.
    pub tidying_weight: f64,
    /// A result within this share of its window's weight of the plan to beat is worth dividing among destinations.
    pub near_share: f64,
    /// Whether blocks are divided among destinations exactly, where the problem allows it.
    pub divides: bool,

    // Moves of whole cones
    /// Blocks. A larger pit has too many cones to keep, and to put in order.
    pub cone_blocks: usize,
    /// The share of a pit's blocks that may be ore. With more, single blocks lead from one shape to the next.
    pub most_ore: f64,

    // Fresh cuts
    /// Whether boundaries are ever cut afresh.
    pub recuts: bool,
    /// The chance of a fresh cut for a cool attempt. Heat melts a cut, so hotter ones get less.
    pub recut_chance: f64,
    /// Dives for a window. More find a better pit, at a cost in proportion.
    pub dives: Span,
    /// What dives charge for a row that only whole blocks run into, as a share of its highest price so far.
    pub wariness: Span,
    /// What annealing is taken to lose in making up for a cut that misses its room, as a share of the miss.
    pub mending: f64,
    /// Random cones of which a dive forces the largest that fits, as large ones settle a shell in few steps.
    pub cone_draws: usize,

    // The heat of annealing, in what a typical move gains or loses
    /// Whether annealing accepts losses. Without, it is plain descent.
    pub heats: bool,
    /// The highest first temperature, before it is divided by a power of the window's blocks: a large window cannot be
    /// melted and cooled again in time.
    pub hottest: f64,
    /// That power.
    pub hottest_power: f64,
    /// A factor for windows with the first period. All later ones settle around it, so it is worth melting thoroughly.
    pub first_pit_heat: f64,
    /// The highest first temperature over the lowest. No one temperature suits all mines, or all periods of one.
    pub heat_range: f64,
    /// The lowest first temperature, below which little moves.
    pub least_heat: f64,
    /// From this first temperature on, more heat neither lengthens an attempt nor makes a cut rarer.
    pub strong_heat: f64,
    /// The last temperature before the final descent.
    pub cold: Span,
    /// From this first temperature on the last one rises with it, so that hot attempts cool no faster.
    pub cold_follows_from: f64,

    // The length of annealing
    /// A factor on the moves, so that quick and slow attempts both come up.
    pub length: Span,
    /// Moves for each block: the window's blocks plus the first figure, up to the second.
    pub sweeps: Span,
    /// Only the blocks on a window's surface can move. They are taken to be this many times the root of all.
    pub surface: f64,
    /// Moves added to every attempt, so that each stage has some.
    pub least_moves: u64,
    /// Ticks after which attempts lengthen, since slower cooling finds more.
    pub patience_effort: f64,
    /// The power of the effort spent by which they do.
    pub patience_power: f64,
    /// The largest factor by which they do, so that a batch stays short next to a run.
    pub most_patience: f64,

    // How rows harden
    /// The charge for being one block off an elastic row, in typical moves.
    pub stiffness: Span,
    /// The share of a run for which rows are elastic.
    pub elastic: Span,
    /// What a block too many costs once rows are hard, in the worth of a typical block.
    pub wall: Span,
    /// Blocks. Over a window's own, the chance that rows harden while it is still hot, which suits limits that hold few
    /// blocks.
    pub firm_blocks: f64,
    /// The most that this chance can be.
    pub firm_chance: f64,
    /// The elastic share of such a firm run.
    pub firm_elastic: Span,
    /// The share of its rest over which rows harden.
    pub firm_hardening: Span,
    /// A factor on the wall of a firm run in a tiny mine, where one rich block outweighs a low wall.
    pub tiny_wall: f64,
    /// The wall when rows start to harden, in typical moves: low enough not to freeze the schedule.
    pub first_wall: f64,
    /// The wall in the final descent, in the worth of a typical block, which outweighs nearly any.
    pub last_wall: f64,
    /// From 0 to 1, how hard a row gets if dividing blocks will settle it afterwards.
    pub flexible_hardness: f64,
    /// The share of moves that are swaps while rows are elastic.
    pub elastic_swaps: f64,
    /// The same once they harden, when few single moves fit.
    pub hard_swaps: f64,
    /// The share of the way that an elastic row's price follows its total in each sweep.
    pub price_rate: f64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl Tuning {
    /// The same with this `share` of the default effort.
    #[must_use]
    pub fn scaled(self, share: f64) -> Self {
        Self {
            knee_effort: share * self.knee_effort,
            small_effort: share * self.small_effort,
            lumpy_effort: share * self.lumpy_effort,
            exact_effort: share * self.exact_effort,
            ..self
        }
    }

    /// The same for a run that is to prove a gap. Its tree grows deep, and once the early pits are whole the later ones hold
    /// the bound up. Many rough nodes also do more there than few exact ones.
    #[must_use]
    pub fn for_proofs(self) -> Self {
        Self { lateness: self.lateness.max(0.8), node_precision: 0.08, tree_share: self.tree_share.max(0.7), ..self }
    }

    /// For a mine in phases. Its fronts form chains, so that single blocks gain little and nearly all of the gap is the
    /// relaxation's, in late periods as in early ones.
    pub const FOR_PHASES: Self = Self {
        tree_share: 0.9,
        least_share: 0.06,
        schedule_weight: 0.5,
        opening_share: 0.02,
        lateness: 0.8,
        plunge: 40,
        plunge_every: 0.1,
        bands: [48, 16, 6],
        tests_single_periods: true,
        stretched_blocks: 400_000,
        knee_effort: 2.6e9,
        growth: 0.5,
        most_stretch: 5.0,
        stubborn_gap: 3e-3,
        ..Self::DEFAULT
    };

    /// What every other run of the library and the command uses.
    pub const DEFAULT: Self = Self {
        knee_blocks: 8e3,
        bands: [0; 3],
        knee_effort: 4.32e9,
        growth: 0.1,
        small_effort: 4.8e8,
        lumpy_effort: 1.6e9,
        minute_blocks: 150.0,
        broken_factor: 3.0,
        tiny_blocks: 500,
        wide_gap: 0.02,

        batch: 6,
        least_batches: 6,
        refill_every: 16,
        tidying_from: 0.75,
        last_share: 0.2,
        least_climb: 8,
        stall_share: 0.003,
        spare_stall_share: 0.02,
        catch_up: 3.0,

        branches: true,
        tree_share: 0.5,
        least_share: 0.15,
        schedule_weight: 4.0,
        opening_share: 0.06,
        narrow_gap: 1e-3,
        stubborn_gap: 4e-3,
        most_stretch: 3.0,
        stretched_blocks: 80_000,
        exact_blocks: 48,
        exact_effort: 2e9,
        exact_stretch: 6.0,
        leaves: 2,
        node_precision: 0.03,
        lateness: 0.5,
        plunge: 20,
        plunge_every: f64::INFINITY,
        diving_share: 0.15,
        early_start: true,
        tests_single_periods: false,

        rough_from_blocks: 4_000_000,
        cubes: 6e3,
        cubes_from_gap: 0.01,
        cubes_share: 0.5,

        window_blocks: 12_000,
        usual_reach: 0.02,
        alive_share: 0.01,
        least_weight: 0.002,
        tidying_weight: 0.125,
        near_share: 0.3,
        divides: true,

        cone_blocks: 5000,
        most_ore: 0.3,

        recuts: true,
        recut_chance: 0.4,
        dives: Span(1.0, 8.0),
        wariness: Span(0.05, 0.5),
        mending: 0.03,
        cone_draws: 6,

        heats: true,
        hottest: 5000.0,
        hottest_power: 0.8,
        first_pit_heat: 2.0,
        heat_range: 100.0,
        least_heat: 0.2,
        strong_heat: 4.0,
        cold: Span(0.01, 0.1),
        cold_follows_from: 5.0,

        length: Span(0.4, 2.5),
        sweeps: Span(30.0, 300.0),
        surface: 50.0,
        least_moves: 1000,
        patience_effort: 3.2e9,
        patience_power: 0.4,
        most_patience: 10.0,

        stiffness: Span(0.02, 1.0),
        elastic: Span(0.2, 0.8),
        wall: Span(0.1, 3.0),
        firm_blocks: 100.0,
        firm_chance: 0.6,
        firm_elastic: Span(0.0, 0.3),
        firm_hardening: Span(0.1, 0.5),
        tiny_wall: 8.0,
        first_wall: 0.03,
        last_wall: 3.0,
        flexible_hardness: 0.4,
        elastic_swaps: 0.1,
        hard_swaps: 0.5,
        price_rate: 0.05,
    };
}
