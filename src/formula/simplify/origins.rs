//! Sets of assumptions, stored as a graph of unions so that a union costs one node.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin(u32);

impl Origin {
    /// The empty set.
    pub const NONE: Origin = Origin(0);
}

enum Node {
    Single(usize),
    Union(Origin, Origin),
}

/// `Origin(i)` is `nodes[i - 1]`.
#[derive(Default)]
pub struct Origins {
    nodes: Vec<Node>,
}

impl Origins {
    fn add(&mut self, node: Node) -> Origin {
        self.nodes.push(node);
        Origin(self.nodes.len() as u32)
    }

    pub fn single(&mut self, position: usize) -> Origin {
        self.add(Node::Single(position))
    }

    pub fn union(&mut self, a: Origin, b: Origin) -> Origin {
        if a == b || a.min(b) == Origin::NONE { a.max(b) } else { self.add(Node::Union(a, b)) }
    }

    pub fn members(&self, origins: impl IntoIterator<Item = Origin>) -> Vec<usize> {
        let mut pending: Vec<Origin> = origins.into_iter().collect();
        let (mut seen, mut members) = (vec![false; self.nodes.len() + 1], Vec::new());
        seen[0] = true;
        while let Some(Origin(index)) = pending.pop() {
            if !std::mem::replace(&mut seen[index as usize], true) {
                match self.nodes[index as usize - 1] {
                    Node::Single(position) => members.push(position),
                    Node::Union(a, b) => pending.extend([a, b]),
                }
            }
        }
        members.sort_unstable();
        members
    }
}
