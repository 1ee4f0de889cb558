//! Strongly connected components, by Tarjan's algorithm (1972) with its stack on the heap.

const UNSEEN: usize = 0;
const DONE: usize = usize::MAX;

/// The components of the graph with these successor lists. Each comes after all that it leads to.
pub(crate) fn components(successors: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let mut found = Vec::new();
    // The lowest height on `open` that a node is known to reach.
    let mut low = vec![UNSEEN; successors.len()];
    let mut open = Vec::new();
    let mut path = Vec::new();
    for root in 0..successors.len() {
        let mut entering = Some(root).filter(|&root| low[root] == UNSEEN);
        loop {
            if let Some(node) = entering.take() {
                open.push(node as u32);
                low[node] = open.len();
                path.push((node, open.len(), successors[node].iter()));
            }
            let Some((node, height, rest)) = path.last_mut() else { break };
            let (node, height) = (*node, *height);
            match rest.next().map(|&next| next as usize) {
                Some(next) if low[next] == UNSEEN => entering = Some(next),
                Some(next) => low[node] = low[node].min(low[next]),
                None => {
                    path.pop();
                    if low[node] == height {
                        let members = open.split_off(height - 1);
                        members.iter().for_each(|&member| low[member as usize] = DONE);
                        found.push(members);
                    } else if let Some(&(parent, ..)) = path.last() {
                        low[parent] = low[parent].min(low[node]);
                    }
                }
            }
        }
    }
    found
}
