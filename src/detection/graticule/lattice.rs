//! Which crossings to trust, judging by their neighbours.

const DIRECTIONS: [[isize; 2]; 4] = [[1, 0], [-1, 0], [0, 1], [0, -1]];

pub(super) struct Lattice {
    /// Row by row, how many of each crossing's two lines are drawn. None where it has no place.
    pub drawn: Vec<Option<usize>>,
    /// Whether both its lines have ink right at it.
    pub is_touched: Vec<bool>,
    pub columns: usize,
}

impl Lattice {
    /// Both lines must be drawn, or one in the midst of such crossings, where lettering or a town
    /// hides the other. At the edge of the graticule the lines must reach the crossing, or it may lie
    /// just inside an inset or a legend.
    pub fn trusted(&self) -> Vec<usize> {
        let is_firm = self.firm();
        let is_hidden = |i: usize| self.drawn[i] > Some(0) && self.is_enclosed(i, &is_firm);
        (0..self.drawn.len())
            .filter(|&i| is_firm[i] && self.is_touched[i] || is_hidden(i))
            .collect()
    }

    fn neighbour(&self, index: usize, [dx, dy]: [isize; 2], steps: isize) -> Option<usize> {
        let x = (index % self.columns).checked_add_signed(dx * steps)?;
        let other = (index / self.columns).checked_add_signed(dy * steps)? * self.columns + x;
        (x < self.columns && other < self.drawn.len()).then_some(other)
    }

    /// Whether each has both lines, and is joined to the body of the graticule. The rules of a table
    /// in the legend are not.
    fn firm(&self) -> Vec<bool> {
        let mut is_left: Vec<_> = self.drawn.iter().map(|&drawn| drawn == Some(2)).collect();
        let mut groups = Vec::new();
        for start in 0..is_left.len() {
            let mut group = Vec::from_iter(std::mem::take(&mut is_left[start]).then_some(start));
            let mut next = 0;
            while let Some(&index) = group.get(next) {
                let others = DIRECTIONS.into_iter().filter_map(|way| self.neighbour(index, way, 1));
                group.extend(others.filter(|&other| std::mem::take(&mut is_left[other])));
                next += 1;
            }
            groups.push(group);
        }
        let largest = groups.iter().map(Vec::len).max().unwrap_or(0);
        let mut is_firm = vec![false; self.drawn.len()];
        let large = groups.into_iter().filter(|group| 10 * group.len() >= largest);
        large.flatten().for_each(|index| is_firm[index] = true);
        is_firm
    }

    /// Whether most crossings round it are firm, or it has firm ones every way but off the sheet.
    fn is_enclosed(&self, index: usize, is_firm: &[bool]) -> bool {
        let placed = |way| self.neighbour(index, way, 1).filter(|&i| self.drawn[i].is_some());
        let round = [0, 1, 2, 3, 5, 6, 7, 8].map(|i| placed([i % 3 - 1, i / 3 - 1]));
        let firm = round.iter().flatten().filter(|&&other| is_firm[other]).count();
        let is_met =
            |way| (1..=3).filter_map(|n| self.neighbour(index, way, n)).any(|i| is_firm[i]);
        let mut open = DIRECTIONS.into_iter().filter(|&way| !is_met(way));
        // Beyond the last firm ones, only the model would say that the graticule goes on.
        let is_between = DIRECTIONS.chunks(2).any(|ways| ways.iter().all(|&way| is_met(way)));
        (is_between && firm >= 3 && 4 * firm >= 3 * round.iter().flatten().count())
            || (open.next().and_then(placed).is_none() && open.next().is_none())
    }
}
