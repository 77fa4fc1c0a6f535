//! Expands `sather.grammar` at random.
//!
//! A rule is `name:` and then its choices, each a weight and a text that may go on over further lines. A choice that
//! starts with `?flag` needs that flag. In the text, `<name>` expands a rule, and may end with any of these:
//!
//! | Suffix | Effect on the expansion |
//! | --- | --- |
//! | `*` | It may run several times, which makes its calls cost more |
//! | `+flag`, `-flag` | Sets or clears a flag |
//! | `@kind` | It is the next routine of that kind, whose number is `<own>` |
//!
//! `<kind.callee>` is the number of an earlier routine that is cheap enough to call here, so every program ends soon.
//! `<fresh>` is a new number, and `<last>` repeats the one of the same choice.

use std::collections::HashMap;

use fastrand::Rng;

/// Deeper than this, a rule takes its first choice, which must lead to an end.
const DEEPEST: usize = 11;
const REPEATS: u64 = 7;
/// In expansions that are run.
const COSTLIEST_CALL: u64 = 20_000;

struct Choice {
    weight: u32,
    needs: Option<&'static str>,
    text: String,
}

pub struct Grammar(HashMap<&'static str, Vec<Choice>>);

impl Grammar {
    pub fn new() -> Self {
        let (mut rules, mut name) = (HashMap::<_, Vec<Choice>>::new(), "");
        for line in include_str!("sather.grammar").lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if let Some(more) = line.strip_prefix("    ") {
                rules.get_mut(name).unwrap().last_mut().unwrap().text += &format!("\n{more}");
            } else if let Some(choice) = line.strip_prefix("  ") {
                let (weight, text) = choice.split_once(' ').unwrap();
                let guarded = text.strip_prefix('?').and_then(|text| text.split_once(' '));
                let (needs, text) = guarded.map_or((None, text), |(flag, text)| (Some(flag), text));
                rules.entry(name).or_default().push(Choice {
                    weight: weight.parse().unwrap(),
                    needs,
                    text: text.into(),
                });
            } else {
                name = line.strip_suffix(':').unwrap();
            }
        }
        Self(rules)
    }

    pub fn program(&self, seed: u64) -> String {
        let mut writer =
            Writer { grammar: self, random: Rng::with_seed(seed), costs: HashMap::new(), cost: 0, fresh: 0 };
        writer.rule("program", &Place { depth: 0, runs: 1, own: 0, flags: Vec::new() })
    }
}

/// Where an expansion goes.
#[derive(Clone)]
struct Place<'a> {
    depth: usize,
    runs: u64,
    own: usize,
    flags: Vec<&'a str>,
}

struct Writer<'a> {
    grammar: &'a Grammar,
    random: Rng,
    /// For each kind, the cost of each finished routine.
    costs: HashMap<&'a str, Vec<u64>>,
    /// Of the routine being written.
    cost: u64,
    fresh: usize,
}

impl<'a> Writer<'a> {
    fn rule(&mut self, name: &str, place: &Place<'a>) -> String {
        let choices = self.grammar.0.get(name).unwrap_or_else(|| panic!("the grammar has no rule `{name}`"));
        self.cost += place.runs;
        loop {
            let choice = self.choose(choices, place.depth);
            if choice.needs.is_none_or(|flag| place.flags.contains(&flag))
                && let Some(text) = self.text(&choice.text, place)
            {
                return text;
            }
        }
    }

    fn choose(&mut self, choices: &'a [Choice], depth: usize) -> &'a Choice {
        let is_word = |choice: &Choice| next_hole(&choice.text).is_none() && choice.needs.is_none();
        if depth > DEEPEST && !choices.iter().all(is_word) && self.random.u8(..8) > 0 {
            return &choices[0];
        }
        let mut left = self.random.u32(..choices.iter().map(|choice| choice.weight).sum::<u32>());
        choices.iter().find(|choice| left.checked_sub(choice.weight).map(|rest| left = rest).is_none()).unwrap()
    }

    /// Gives `None` if there is no routine to call.
    fn text(&mut self, mut rest: &'a str, place: &Place<'a>) -> Option<String> {
        let (mut text, mut last) = (String::new(), 0);
        while let Some((before, hole, after)) = next_hole(rest) {
            text += before;
            let filling = match hole {
                "own" => place.own.to_string(),
                "last" => last.to_string(),
                "fresh" => {
                    (self.fresh, last) = (self.fresh + 1, self.fresh);
                    last.to_string()
                }
                _ => match hole.strip_suffix(".callee") {
                    Some(kind) => self.callee(kind, place)?.to_string(),
                    None => self.hole(hole, place),
                },
            };
            let margin = text.rsplit_once('\n').map_or("", |(_, line)| &line[..line.len() - line.trim_start().len()]);
            text += &filling.replace('\n', &format!("\n{margin}"));
            rest = after;
        }
        Some(text + rest)
    }

    fn hole(&mut self, hole: &'a str, place: &Place<'a>) -> String {
        let mut place = Place { depth: place.depth + 1, ..place.clone() };
        if let Some((name, kind)) = hole.split_once('@') {
            (place.own, self.cost) = (self.costs.entry(kind).or_default().len(), 0);
            let routine = self.rule(name, &Place { depth: 3, ..place });
            self.costs.entry(kind).or_default().push(self.cost);
            return routine;
        }
        let mut name = hole;
        // Rules have hyphens too, so take off suffixes until a rule is left.
        while !self.grammar.0.contains_key(name) {
            let at = name.rfind(['*', '+', '-']).unwrap_or_else(|| panic!("the grammar has no rule for `{hole}`"));
            match name[at..].split_at(1) {
                ("*", _) => place.runs *= REPEATS,
                ("+", flag) => place.flags.push(flag),
                (_, flag) => place.flags.retain(|it| *it != flag),
            }
            name = &name[..at];
        }
        self.rule(name, &place)
    }

    fn callee(&mut self, kind: &str, place: &Place<'a>) -> Option<usize> {
        let costs = self.costs.get(kind)?.iter().map(|cost| cost * place.runs).enumerate();
        let (number, cost) =
            self.random.choice(costs.filter(|&(_, cost)| cost <= COSTLIEST_CALL).collect::<Vec<_>>())?;
        self.cost += cost;
        Some(number)
    }
}

/// The text before the first hole, its contents, and the text after it. Sather's own `<` has no small letter after it.
fn next_hole(text: &str) -> Option<(&str, &str, &str)> {
    let is_hole = |&at: &usize| text[at + 1..].starts_with(|next: char| next.is_ascii_lowercase());
    let start = text.match_indices('<').map(|(at, _)| at).find(is_hole)?;
    let (hole, after) = text[start + 1..].split_once('>')?;
    Some((&text[..start], hole, after))
}
