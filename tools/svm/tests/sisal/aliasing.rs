//! Seeded programs that pass rows between matrices and update them, against a model that always copies.

use std::fmt::Write;

use fastrand::Rng;

use crate::run;

const DECLARATIONS: &str = "
    define main
    type Row = array[integer]; type Grid = array[Row]; type Slot = union[vacant; held : Grid]
    function put(g : Grid; i, j, x : integer returns Grid) g[i, j: x] end function
    function row(g : Grid; i : integer returns Row) g[i] end function
    function copies(r : Row returns Grid) for i in 1, 3 returns array of r end for end function
    function put_within(s : Slot; i, j, x : integer returns Grid)
      tagcase g := s tag held: g[i: g[i][j: x]] otherwise: error[Grid] end tagcase
    end function
";

type Row = Vec<usize>;

/// What a definition does. Those up to `SameRow` give a row, and the others a grid.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Form {
    Select,
    SetInRow,
    Append,
    SetLast,
    JoinRows,
    SameRow,
    SetInGrid,
    StoreRow,
    CopyRow,
    AppendInGrid,
    Repeat,
    JoinGrids,
    SetColumn,
}

/// The capitals stand for rows, grids, subscripts and a new element.
const FORMS: [(Form, &str); 16] = [
    (Form::Select, "G[I]"),
    (Form::Select, "row(G, I)"),
    (Form::SetInRow, "R[I: X]"),
    (Form::Append, "array_addh(R, X)"),
    (Form::SetLast, "array_addh(array_remh(R), X)"),
    (Form::JoinRows, "array_adjust(R, 1, 3) || S"),
    (Form::SameRow, "if one = 1 then R else S end if"),
    (Form::SetInGrid, "G[I, J: X]"),
    (Form::SetInGrid, "put(G, I, J, X)"),
    (Form::SetInGrid, "put_within(union slot[held: G], I, J, X)"),
    (Form::StoreRow, "G[I: R]"),
    (Form::CopyRow, "G[I: H[J]]"),
    (Form::AppendInGrid, "G[I: array_addh(G[I], X)]"),
    (Form::Repeat, "copies(R)"),
    (Form::JoinGrids, "array_adjust(G, 1, 3) || H"),
    (
        Form::SetColumn,
        "for initial k := 0; m := G while k < 3 repeat k := old k + 1; m := old m[k, J: R[1] + X]
         returns value of m end for",
    ),
];

/// One `let`, and the values of its names: `r0`, `r1` and so on for rows, and `g0` and so on for grids.
/// Subscripts stay from 1 to 3, which every array has.
struct Block {
    random: Rng,
    text: String,
    rows: Vec<Row>,
    grids: Vec<Vec<Row>>,
}

impl Block {
    fn new(seed: u64) -> Self {
        let text =
            "let r0 := array[1: 1, 2, 3]; g0 := for i in 1, 3 cross j in 1, 3 returns array of i end for; ".into();
        let grids = vec![(1..=3).map(|i| vec![i; 3]).collect()];
        Self { random: Rng::with_seed(seed), text, rows: vec![vec![1, 2, 3]], grids }
    }

    /// One of `count` names. Recent ones are likelier, so that many uses are the last.
    fn pick(&mut self, count: usize) -> usize {
        self.random.usize(..count).max(self.random.usize(..count))
    }

    fn define_one(&mut self, x: usize) {
        let ([r, s], [g, h]) =
            ([self.rows.len(); 2].map(|n| self.pick(n)), [self.grids.len(); 2].map(|n| self.pick(n)));
        let [i, j] = [(); 2].map(|()| self.random.usize(1..=3));
        let (mut row, mut grid) = (self.rows[r].clone(), self.grids[g].clone());
        // `one` is 1, but the compiler cannot tell, and so cannot tell which subscripts are equal.
        let at = if self.random.bool() { format!("one * {i}") } else { i.to_string() };
        let (form, text) = self.random.choice(FORMS).unwrap();
        match form {
            Form::Select => row = grid[i - 1].clone(),
            Form::SetInRow => row[i - 1] = x,
            Form::Append => row.push(x),
            Form::SetLast => *row.last_mut().unwrap() = x,
            Form::JoinRows => row = [&row[..3], &self.rows[s]].concat(),
            Form::SameRow => {}
            Form::SetInGrid => grid[i - 1][j - 1] = x,
            Form::StoreRow => grid[i - 1] = row.clone(),
            Form::CopyRow => grid[i - 1] = self.grids[h][j - 1].clone(),
            Form::AppendInGrid => grid[i - 1].push(x),
            Form::Repeat => grid = vec![row.clone(); 3],
            Form::JoinGrids => grid = [&grid[..3], &self.grids[h]].concat(),
            Form::SetColumn => grid[..3].iter_mut().for_each(|it| it[j - 1] = row[0] + x),
        }
        let holes = [("R", format!("r{r}")), ("S", format!("r{s}")), ("G", format!("g{g}")), ("H", format!("g{h}"))];
        let holes = holes.into_iter().chain([("I", at), ("J", j.to_string()), ("X", x.to_string())]);
        let expression = holes.fold(text.to_owned(), |text, (hole, filling)| text.replace(hole, &filling));
        let is_row = form <= Form::SameRow;
        let name = if is_row { format!("r{}", self.rows.len()) } else { format!("g{}", self.grids.len()) };
        write!(self.text, "{name} := {expression}; ").unwrap();
        if is_row { self.rows.push(row) } else { self.grids.push(grid) }
    }

    /// The whole expression, which makes one grid of a few of the names, and that grid in FIBRE.
    fn finish(mut self) -> (String, String) {
        let (r, g, last) = (self.pick(self.rows.len()), self.pick(self.grids.len()), self.grids.len() - 1);
        let fibre = |items: Vec<String>| format!("[ 1,{}: {} ]", items.len(), items.join(" "));
        let rows = [&self.rows[r]].into_iter().chain(&self.grids[g]).chain(&self.grids[last]);
        let expected = fibre(rows.map(|row| fibre(row.iter().map(usize::to_string).collect())).collect());
        (format!("{} in array[1: r{r}] || g{g} || g{last} end let", self.text), expected)
    }
}

#[test]
fn an_update_never_shows_through_another_name() {
    let generate = |seed| {
        let mut block = Block::new(seed);
        (1..=12).for_each(|step| block.define_one(100 * step));
        block.finish()
    };
    let blocks: Vec<(String, String)> = (0..200).map(generate).collect();
    let mut program = DECLARATIONS.to_owned();
    for (number, (block, _)) in blocks.iter().enumerate() {
        writeln!(program, "function f{number}(one : integer returns Grid) {block} end function").unwrap();
    }
    let calls: Vec<String> = (0..blocks.len()).map(|number| format!("f{number}(one)")).collect();
    let results = vec!["Grid"; blocks.len()].join(", ");
    write!(program, "function main(one : integer returns {results}) {} end function", calls.join(", ")).unwrap();

    let output = run(&program, "1", "-O0 --tier interp").succeeds();
    assert_eq!(output.lines().count(), blocks.len());
    output.lines().zip(&blocks).for_each(|(line, (block, expected))| assert_eq!(line, expected, "{block}"));
}
