//! The solver against brute force and petgraph's maximum flow.

use std::sync::atomic::{AtomicUsize, Ordering};

use orebound_closure::{Arcs, GraphError, Node, PeriodSolver, Precedence, Ranges, enclose, max_closure};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

fn random_lists(random: &mut Random, nodes: usize) -> Vec<Vec<Node>> {
    let mut names: Vec<Node> = (0..nodes as Node).collect();
    names.shuffle(random);
    let mut lists = vec![Vec::new(); nodes];
    for i in 1..nodes {
        let count = random.random_range(0..4);
        lists[names[i] as usize] = (0..count).map(|_| names[random.random_range(i.saturating_sub(20)..i)]).collect();
    }
    lists
}

fn weight_of(nodes: &[Node], weights: &[f64]) -> f64 {
    nodes.iter().map(|&node| weights[node as usize]).sum()
}

fn is_closed(nodes: &[Node], lists: &[Vec<Node>]) -> bool {
    nodes.iter().all(|&node| lists[node as usize].iter().all(|required| nodes.contains(required)))
}

#[test]
fn finds_the_smallest_best_closure_of_brute_force() {
    let mut random = Random::seed_from_u64(1);
    for _ in 0..1500 {
        let nodes = random.random_range(1..10);
        let lists = random_lists(&mut random, nodes);
        let weights: Vec<f64> = (0..nodes).map(|_| f64::from(random.random_range(-3..4))).collect();
        let best = (0..1_u32 << nodes)
            .map(|mask| (0..nodes as Node).filter(|node| mask >> node & 1 == 1).collect::<Vec<_>>())
            .filter(|set| is_closed(set, &lists))
            .max_by_key(|set| (weight_of(set, &weights) as i64, -(set.len() as i64)));
        assert_eq!(Some(max_closure(&Precedence::from_lists(&lists).unwrap(), &weights)), best);
    }
}

#[test]
fn weighs_the_gains_less_the_maximum_flow() {
    let mut random = Random::seed_from_u64(2);
    for _ in 0..150 {
        let nodes = random.random_range(20..300);
        let lists = random_lists(&mut random, nodes);
        let weights: Vec<f64> = (0..nodes).map(|_| f64::from(random.random_range(-100..90))).collect();
        let mut network = petgraph::Graph::<(), u64>::new();
        let ids: Vec<_> = (0..nodes + 2).map(|_| network.add_node(())).collect();
        let (source, sink) = (ids[nodes], ids[nodes + 1]);
        for (node, &weight) in weights.iter().enumerate() {
            let (from, to) = if weight > 0.0 { (source, ids[node]) } else { (ids[node], sink) };
            network.add_edge(from, to, weight.abs() as u64);
            for &required in &lists[node] {
                network.add_edge(ids[node], ids[required as usize], 1 << 40);
            }
        }
        let flow = petgraph::algo::ford_fulkerson(&network, source, sink).0 as f64;
        let closure = max_closure(&Precedence::from_lists(&lists).unwrap(), &weights);
        assert!(is_closed(&closure, &lists));
        assert_eq!(weight_of(&closure, &weights), weights.iter().map(|w| w.max(0.0)).sum::<f64>() - flow);
    }
}

#[test]
fn periods_match_one_closure_of_the_time_expanded_graph() {
    let mut random = Random::seed_from_u64(3);
    for case in 0..600 {
        let (nodes, periods) = (random.random_range(1..40), random.random_range(1..7_usize));
        let lists = random_lists(&mut random, nodes);
        let graph = Precedence::from_lists(&lists).unwrap();
        // Later solves start from the flows of the earlier ones.
        let mut solver = PeriodSolver::default();
        for case in 3 * case..3 * case + 3 {
            let spread = if case % 2 == 0 { 2 } else { 50 };
            let gains: Vec<Vec<i64>> =
                (0..nodes).map(|_| (0..=periods).map(|_| random.random_range(-spread..=spread)).collect()).collect();
            let discounts: Vec<f64> = (0..=periods)
                .map(|_| [1.0, 0.9, 0.5, 0.99][case / 6 % 4_usize])
                .zip(0..)
                .map(|(d, t)| f64::powi(d, t))
                .collect();
            let mut ranges = Ranges::free(nodes, periods as u16);
            for &v in graph.order().iter().filter(|_| case % 3 == 0) {
                let (mut first, mut last) = (random.random_range(0..2), random.random_range(1..=periods as u16));
                graph.predecessors().for_each(v, |u| {
                    (first, last) = (first.max(ranges.first[u as usize]), last.max(ranges.last[u as usize]));
                });
                (ranges.first[v as usize], ranges.last[v as usize]) = (first, last);
            }

            let (mut expanded, mut weights) = (Vec::new(), Vec::new());
            for (v, t) in (0..nodes).flat_map(|v| (0..periods).map(move |t| (v, t))) {
                let mut required: Vec<Node> = lists[v].iter().map(|&u| (u as usize * periods + t) as Node).collect();
                required.extend((t + 1 < periods).then_some((v * periods + t + 1) as Node));
                expanded.push(required);
                let force = i64::from(t as u16 >= ranges.last[v]) - i64::from((t as u16) < ranges.first[v]);
                weights.push((gains[v][t] - gains[v][t + 1] + force * 1_000_000) as f64);
            }
            let mut expected = vec![periods; nodes];
            for node in max_closure(&Precedence::from_lists(&expanded).unwrap(), &weights) {
                expected[node as usize / periods] -= 1;
            }

            // A guess may be anything, even outside the ranges.
            let mut guess = Ranges::free(nodes, periods as u16);
            for &v in graph.order() {
                let mut first = random.random_range(0..=periods as u16) * u16::from(random.random_bool(0.3));
                let mut last = (first + random.random_range(0..2)).min(periods as u16);
                graph.predecessors().for_each(v, |u| {
                    (first, last) = (first.max(guess.first[u as usize]), last.max(guess.last[u as usize]));
                });
                (guess.first[v as usize], guess.last[v as usize]) = (first, last);
            }
            let guess = random.random_bool(0.7).then_some(&guess);
            let gain = |v: Node, t: u16| gains[v as usize][t as usize];
            let found = solver.solve(&graph, ranges.clone(), guess, gain, &discounts, &|| false).unwrap();
            for v in 0..nodes {
                assert!((ranges.first[v]..=ranges.last[v]).contains(&found[v]));
                assert!(lists[v].iter().all(|&u| found[u as usize] <= found[v]));
            }
            assert!(found.iter().map(|&t| usize::from(t)).eq(expected.iter().copied()), "case {case}");
            let total = |period: &dyn Fn(usize) -> usize| (0..nodes).map(|v| gains[v][period(v)]).sum::<i64>();
            assert_eq!(total(&|v| found[v] as usize), total(&|v| expected[v]));
        }
    }
}

#[test]
fn a_chain_of_100_000_nodes_needs_no_stack() {
    const NODES: Node = 100_000;
    let downward = Precedence::from_lists((0..NODES).map(|v| Vec::from_iter(v.checked_sub(1)))).unwrap();
    let upward = Precedence::from_lists((1..=NODES).map(|v| Vec::from_iter((v < NODES).then_some(v)))).unwrap();
    for (graph, deepest) in [(downward, NODES as usize - 1), (upward, 0)] {
        let mut weights = vec![-1.0; NODES as usize];
        weights[deepest] = f64::from(NODES);
        assert_eq!(max_closure(&graph, &weights).len(), NODES as usize);
        weights[deepest] = f64::from(NODES - 1);
        assert_eq!(max_closure(&graph, &weights), []);
    }
}

#[test]
fn awkward_weights_are_not_lost() {
    let graph = Precedence::from_lists([vec![], vec![0], vec![], vec![2], vec![]]).unwrap();
    assert_eq!(max_closure(&graph, &[-0.1, 0.2, -0.2, 0.1, -0.0]), [0, 1]);
    assert_eq!(max_closure(&graph, &[-0.1, 0.2, -0.2, 0.1, 1e18]), [0, 1, 4]);
    assert_eq!(max_closure(&graph, &[-0.1, 0.11, -2e18, 1e18, -0.01]), [0, 1]);
    assert_eq!(max_closure(&graph, &[-1e-300, 2e-300, f64::NEG_INFINITY, 1e-300, f64::NAN]), [0, 1]);
    assert_eq!(max_closure(&graph, &[-1e308, 1.5e308, -1.5e308, 1e308, 1e308]), [0, 1, 4]);
    assert_eq!(max_closure(&graph, &[-1.0; 5]), []);
    assert_eq!(max_closure(&Precedence::from_lists([[]]).unwrap(), &[0.1]), [0]);
}

#[test]
fn an_enclosure_bounds_every_closure() {
    let graph = Precedence::from_lists([vec![], vec![0], vec![]]).unwrap();
    let enclosure = enclose(&graph, &[0, 1, 2], &[-0.1, 0.3, -5.0], &|| false).unwrap();
    assert_eq!(enclosure.nodes, [0, 1]);
    assert!((0.3 - 0.1..0.2 + 1e-12).contains(&enclosure.bound));
    assert!(enclose(&graph, &[0, 1, 2], &[-0.1, 0.3, -5.0], &|| true).is_err());
}

#[test]
fn a_cycle_is_named_without_the_nodes_that_hang_from_it() {
    let mut random = Random::seed_from_u64(4);
    for _ in 0..300 {
        let mut lists = random_lists(&mut random, 30);
        let ring: Vec<usize> = (0..random.random_range(1..5)).map(|_| random.random_range(0..30)).collect();
        (0..ring.len()).for_each(|i| lists[ring[i]].push(ring[(i + 1) % ring.len()] as Node));
        let Err(GraphError::Cycle(cycle)) = Precedence::from_lists(&lists) else { panic!("no cycle in {lists:?}") };
        assert!((0..cycle.len()).all(|i| lists[cycle[i] as usize].contains(&cycle[(i + 1) % cycle.len()])));
    }
    let unknown = Precedence::from_lists([[3]]).unwrap_err();
    assert_eq!(unknown, GraphError::UnknownNode { node: 0, predecessor: 3 });
}

#[test]
fn a_long_chain_of_losses_over_gains_takes_few_steps() {
    const NODES: Node = 100_000;
    let chain = Precedence::from_lists((0..NODES).map(|v| Vec::from_iter(v.checked_sub(1)))).unwrap();
    let weights: Vec<f64> = (0..NODES).map(|v| if v < NODES / 2 { -3.0 } else { 3.5 }).collect();
    // The solver asks whether to stop at its first step, and then every few thousand.
    let looks = AtomicUsize::new(0);
    let found = enclose(&chain, chain.order(), &weights, &|| looks.fetch_add(1, Ordering::Relaxed) > 2).unwrap();
    assert_eq!(found.nodes.len(), NODES as usize);
}
