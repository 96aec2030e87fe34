//! Each direction, on each storage, against petgraph's maximum flow.

use petgraph::visit::EdgeRef;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::network::Direction;
use crate::{Arcs, ClosureSolver, Lattice, Node, Offset, PeriodSolver, Precedence, Ranges};

const DIRECTIONS: [Option<Direction>; 3] = [Some(Direction::Forward), Some(Direction::Backward), None];

fn lists_of(graph: &Precedence) -> Vec<Vec<Node>> {
    let list = |node: Node| {
        let mut list = Vec::new();
        graph.predecessors().for_each(node, |required| list.push(required));
        list
    };
    (0..graph.nodes() as Node).map(list).collect()
}

/// The smallest best closure: what the source still reaches under a maximum flow.
fn by_maximum_flow(lists: &[Vec<Node>], weights: &[i64]) -> Vec<Node> {
    let mut network = petgraph::Graph::<(), u64>::new();
    let ids: Vec<_> = (0..lists.len() + 2).map(|_| network.add_node(())).collect();
    let (source, sink) = (ids[lists.len()], ids[lists.len() + 1]);
    for (node, &weight) in weights.iter().enumerate() {
        let (from, to) = if weight > 0 { (source, ids[node]) } else { (ids[node], sink) };
        network.add_edge(from, to, weight.unsigned_abs());
        for &required in &lists[node] {
            network.add_edge(ids[node], ids[required as usize], 1 << 40);
        }
    }
    let flows = petgraph::algo::ford_fulkerson(&network, source, sink).1;
    let mut residual = network.map(|_, ()| (), |_, _| ());
    residual.clear_edges();
    for edge in network.edge_references() {
        if flows[edge.id().index()] < *edge.weight() {
            residual.add_edge(edge.source(), edge.target(), ());
        }
        if flows[edge.id().index()] > 0 {
            residual.add_edge(edge.target(), edge.source(), ());
        }
    }
    let mut walk = petgraph::visit::Dfs::new(&residual, source);
    while walk.next(&residual).is_some() {}
    (0..lists.len()).filter(|&node| walk.discovered.contains(node)).map(|node| node as Node).collect()
}

/// A small lattice with gaps, which may be air, and up to three zones.
fn random_lattice(random: &mut Random) -> Precedence {
    let size = [random.random_range(2..24), random.random_range(1..4), random.random_range(2..6)];
    let all = (0..size[0] * size[1] * size[2]).map(|at| [at % size[0], at / size[0] % size[1], at / size[0] / size[1]]);
    let cells: Vec<[u32; 3]> = all.filter(|&cell| cell == [0; 3] || random.random_bool(0.8)).collect();
    // Some rows of a pattern are wider than one compare.
    let reach = if random.random_bool(0.2) { 12 } else { 2 };
    let mut patterns: Vec<Vec<Offset>> = vec![Vec::new(); random.random_range(1..4)];
    for pattern in &mut patterns {
        for _ in 0..random.random_range(1..8) {
            pattern.push([random.random_range(-reach..=reach), random.random_range(-1..=1), random.random_range(1..3)]);
        }
    }
    let zoned = if patterns.len() > 1 { cells.len() } else { 0 };
    let zones: Vec<u8> = (0..zoned).map(|_| random.random_range(0..patterns.len() as u8)).collect();
    let lattice = Lattice { cells: &cells, patterns: &patterns, zones: &zones, through_gaps: random.random() };
    Precedence::from_lattice(lattice).unwrap()
}

/// Solves a sequence of weights in every way, each time from the flows of the time before.
fn assert_all_agree(lattice: &Precedence, sequence: &[Vec<i64>]) {
    let lists = lists_of(lattice);
    let expected: Vec<Vec<Node>> = sequence.iter().map(|weights| by_maximum_flow(&lists, weights)).collect();
    let nodes = Vec::from_iter(0..lists.len() as Node);
    for graph in [lattice, &Precedence::from_lists(&lists).unwrap()] {
        // The turns let each direction start from the forest of each other.
        for (first, turn) in (0..3).flat_map(|first| (0..3).map(move |turn| (first, turn))) {
            let mut solver = ClosureSolver::new(graph);
            for (step, (weights, expected)) in sequence.iter().zip(&expected).enumerate() {
                solver.direction = DIRECTIONS[(first + turn * step) % 3];
                let found = solver.part(graph, &nodes, |node| weights[node as usize], &|| false).unwrap();
                assert_eq!(&found.taken, expected, "{:?}, step {step}", solver.direction);
            }
        }
    }
}

#[test]
fn every_direction_and_storage_finds_the_smallest_best_closure() {
    let mut random = Random::seed_from_u64(25);
    for case in 0..200 {
        let lattice = random_lattice(&mut random);
        // Weights from so few values tie all the time.
        let spread = if case % 2 == 0 { 1 } else { 60 };
        let mut weights = || (0..lattice.nodes()).map(|_| random.random_range(-spread..=spread)).collect();
        let sequence = [weights(), weights(), weights()];
        assert_all_agree(&lattice, &sequence);
    }
}

#[test]
fn labels_may_pass_what_a_byte_holds() {
    // Each gain at the bottom of a long ribbon just pays for the loss above it. One more, at an end, must pass them all.
    const LENGTH: u32 = 1500;
    let cells: Vec<[u32; 3]> = (0..2).flat_map(|z| (0..LENGTH).map(move |x| [x, 0, z])).collect();
    let patterns = [vec![[-1, 0, 1], [0, 0, 1], [1, 0, 1]]];
    let lattice =
        Precedence::from_lattice(Lattice { cells: &cells, patterns: &patterns, zones: &[], through_gaps: false });
    let ribbon = |surplus: i64, shortfall: i64| {
        let mut weights: Vec<i64> = cells.iter().map(|cell| if cell[2] == 0 { 10 } else { -10 }).collect();
        weights[0] += surplus;
        weights[2 * LENGTH as usize - 1] -= shortfall;
        weights
    };
    let (lattice, sequence) = (lattice.unwrap(), [ribbon(3, 2), ribbon(2, 3), ribbon(3, 3)]);
    assert_all_agree(&lattice, &sequence);

    let solver = ClosureSolver::new(&lattice);
    solver.part(&lattice, lattice.order(), |node| sequence[0][node as usize], &|| false).unwrap();
    let labels = solver.workspaces.with(|workspace| workspace.labels_used());
    assert!(labels > usize::from(u8::MAX), "only {labels} labels");
}

#[test]
fn periods_are_the_same_in_every_direction_and_storage() {
    const PERIODS: usize = 4;
    let mut random = Random::seed_from_u64(26);
    for case in 0..60 {
        let lattice = random_lattice(&mut random);
        let (lists, nodes) = (lists_of(&lattice), lattice.nodes());
        let spread = if case % 2 == 0 { 1 } else { 60 };
        let gains: Vec<i64> = (0..nodes * (PERIODS + 1)).map(|_| random.random_range(-spread..=spread)).collect();
        let gain = |node: Node, period: u16| gains[node as usize * (PERIODS + 1) + usize::from(period)];

        let (mut expanded, mut weights) = (Vec::new(), Vec::new());
        for (node, t) in (0..nodes).flat_map(|node| (0..PERIODS).map(move |t| (node, t))) {
            let later = (t + 1 < PERIODS).then_some(node * PERIODS + t + 1);
            let above = lists[node].iter().map(|&required| required as usize * PERIODS + t);
            expanded.push(above.chain(later).map(|pair| pair as Node).collect());
            weights.push(gain(node as Node, t as u16) - gain(node as Node, t as u16 + 1));
        }
        let mut expected = vec![PERIODS as u16; nodes];
        for pair in by_maximum_flow(&expanded, &weights) {
            expected[pair as usize / PERIODS] -= 1;
        }

        let exact = Ranges { first: expected.clone(), last: expected.clone() };
        let free = Ranges::free(nodes, PERIODS as u16);
        let window = Ranges {
            first: expected.iter().map(|period| period.saturating_sub(1)).collect(),
            last: expected.iter().map(|period| (period + 1).min(PERIODS as u16)).collect(),
        };
        for graph in [&lattice, &Precedence::from_lists(&lists).unwrap()] {
            for direction in DIRECTIONS {
                let mut solver = PeriodSolver::default();
                solver.layers.direction = direction;
                for (ranges, guess) in [(&free, None), (&free, Some(&exact)), (&window, Some(&exact))] {
                    let found = solver.solve(graph, ranges.clone(), guess, gain, &[1.0, 0.9, 0.8, 0.7, 0.0], &|| false);
                    assert_eq!(found.unwrap(), expected, "case {case}, {direction:?}");
                }
            }
        }
    }
}

#[test]
fn cells_stand_in_for_lists_only_if_they_give_exactly_their_arcs() {
    let cells: Vec<[u32; 3]> = (0..60).map(|at| [at % 5 + 7, at / 5 % 4, at / 20 + 100]).collect();
    let patterns = [vec![[-1, 0, 1], [0, 0, 1], [1, 0, 1], [0, 1, 2]]];
    let lattice = Lattice { cells: &cells, patterns: &patterns, zones: &[], through_gaps: false };
    let lists = lists_of(&Precedence::from_lattice(lattice).unwrap());
    let fits = |lists: &[Vec<Node>], cells: &[[u32; 3]]| {
        Precedence::from_lists(lists).unwrap().placed_in(cells).is_on_lattice()
    };
    assert!(fits(&lists, &cells));
    assert!(fits(&lists, &Vec::from_iter(cells.iter().map(|&[x, y, z]| [x, y, 200 - z]))));
    assert!(!fits(&lists, &cells[1..]));

    let edited = |edit: fn(&mut Vec<Node>)| {
        let mut lists = lists.clone();
        edit(&mut lists[6]);
        lists
    };
    assert!(fits(&edited(|list| list.push(list[0])), &cells));
    assert!(!fits(&edited(|list| list.truncate(3)), &cells));
    assert!(!fits(&edited(|list| list.push(59)), &cells));
    // A repeated arc must not make up for a missing one.
    assert!(!fits(&edited(|list| list[1] = list[0]), &cells));
    let mut swapped = cells.clone();
    swapped.swap(6, 13);
    assert!(!fits(&lists, &swapped));
}
