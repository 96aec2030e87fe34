//! Precedences besides the slopes.

use orebound_closure::{Arcs, GraphError, Node, Precedence};

/// What components require of the order of work. Blocks keep their numbers, and *milestones* follow them: nodes that
/// yield nothing, and stand for an event such as the end of a front.
#[derive(Debug, Clone, Default)]
pub(crate) struct AddedArcs {
    milestones: usize,
    /// Each node with one that it requires.
    arcs: Vec<(Node, Node)>,
    /// The arcs of the slopes that those do not imply, if a component has worked that out. They pass by any air.
    needed_slopes: Option<Vec<(Node, Node)>>,
}

impl AddedArcs {
    /// Adds `count` milestones to a mine of this many `blocks`, and returns the first.
    pub fn add_milestones(&mut self, blocks: usize, count: usize) -> Node {
        self.milestones += count;
        (blocks + self.milestones - count) as Node
    }

    /// Keeps `node` from any period before that of `required`.
    pub fn require(&mut self, node: Node, required: Node) {
        self.arcs.push((node, required));
    }

    /// Says that the added arcs imply all of the slopes but for those that are `needed`, which keeps the graph small.
    pub fn imply_slopes_but(&mut self, needed: Vec<(Node, Node)>) {
        self.needed_slopes = Some(needed);
    }

    /// Whether the slopes are all that there is.
    pub fn is_empty(&self) -> bool {
        self.arcs.is_empty() && self.milestones == 0 && self.needed_slopes.is_none()
    }

    /// These arcs together with the `slopes` of a mine of this many `blocks`.
    pub fn with_slopes(&self, slopes: &Precedence, blocks: usize) -> Result<Precedence, GraphError> {
        let mut lists: Vec<Vec<Node>> = vec![Vec::new(); blocks + self.milestones];
        for &(node, required) in self.arcs.iter().chain(self.needed_slopes.iter().flatten()) {
            lists[node as usize].push(required);
        }
        if self.needed_slopes.is_none() {
            // Air goes behind the milestones.
            let renamed = |node: Node| if (node as usize) < blocks { node } else { node + self.milestones as Node };
            lists.resize(slopes.nodes() + self.milestones, Vec::new());
            for node in 0..slopes.nodes() as Node {
                slopes.predecessors().for_each(node, |required| lists[renamed(node) as usize].push(renamed(required)));
            }
        }
        Precedence::from_lists(lists)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lists(graph: &Precedence) -> Vec<Vec<Node>> {
        let list = |node: Node| {
            let mut list = Vec::new();
            graph.predecessors().for_each(node, |required| list.push(required));
            list.sort_unstable();
            list
        };
        (0..graph.nodes() as Node).map(list).collect()
    }

    #[test]
    fn arcs_join_the_slopes_and_each_other() {
        // Block 1 lies under air, node 3, which lies under block 0.
        let slopes = Precedence::from_lists([vec![], vec![3], vec![], vec![0]]).unwrap();
        let mut added = AddedArcs::default();
        let start = added.add_milestones(3, 1);
        added.require(2, start);
        assert_eq!(lists(&added.with_slopes(&slopes, 3).unwrap()), [vec![], vec![4], vec![3], vec![], vec![0]]);

        let front = added.add_milestones(3, 1);
        added.require(front, 0);
        added.require(1, front);
        added.imply_slopes_but(Vec::new());
        assert_eq!(lists(&added.with_slopes(&slopes, 3).unwrap()), [vec![], vec![4], vec![3], vec![], vec![0]]);
    }
}
