//! Types as messages and class names show them.

use lasso::Rodeo;

use super::{Basic, Members, Shape, TypeId, Types};

impl Types {
    /// Notes what a definition calls `ty`. A record or a union keeps its first name.
    pub fn give_name(&mut self, ty: TypeId, name: String) {
        if matches!(self.shape(ty), Shape::Record(_) | Shape::Union(_)) {
            self.names.entry(ty).or_insert(name);
        }
    }

    /// The type as a message shows it: a record or a union by its name if it has one, and only a few levels deep.
    pub fn describe(&self, ty: TypeId, names: &Rodeo) -> String {
        self.names.get(&ty).cloned().unwrap_or_else(|| self.spell_out(ty, names))
    }

    /// The same, but with the structure of `ty` itself shown.
    pub fn spell_out(&self, ty: TypeId, names: &Rodeo) -> String {
        const LONGEST: usize = 160;
        let mut text = String::new();
        self.spell(ty, names, &mut text, LONGEST);
        text
    }

    fn spell(&self, ty: TypeId, names: &Rodeo, text: &mut String, longest: usize) {
        let labelled = |members: &Members| members.iter().map(|&(name, ty)| (Some(name), ty)).collect();
        let (word, parts): (_, Vec<_>) = match self.shape(ty) {
            Shape::Basic(Basic::Double) => return text.push_str("double_real"),
            Shape::Basic(basic) => return text.push_str(&format!("{basic:?}").to_ascii_lowercase()),
            Shape::Array(element) => ("array[", vec![(None, *element)]),
            Shape::Stream(element) => ("stream[", vec![(None, *element)]),
            Shape::Record(fields) => ("record[", labelled(fields)),
            Shape::Union(tags) => ("union[", labelled(tags)),
        };
        text.push_str(word);
        for (position, (label, part)) in parts.into_iter().enumerate() {
            text.push_str(if position > 0 { "; " } else { "" });
            if text.len() > longest {
                text.push_str("...");
                break;
            }
            text.extend(label.map(|label| format!("{}: ", names.resolve(&label))));
            match self.names.get(&part) {
                Some(name) => text.push_str(name),
                None => self.spell(part, names, text, longest),
            }
        }
        text.push(']');
    }
}
