//! What can be asked of a value: its features, and what the language predefines. All are typed like routines.

use super::{FeatureId, Known, TypeId, Universe};
use crate::syntax::tree::FeatureKind;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Operation<'a> {
    /// Runs a routine, or reads a variable.
    Call(&'a str),
    /// Sets an attribute or a shared.
    Assign(&'a str),
    /// A call through a `$OB`: it runs this routine if the object's class has one, and otherwise does nothing.
    CallIfPresent(&'a str),
    New,
    Copy,
    Extend,
    Type,
    /// `asize`, or with a dimension counted from 1, `asize1` and so on.
    Size(Option<usize>),
    /// Reads an element that has this many indices.
    Element(usize),
    /// Sets one.
    SetElement(usize),
    /// Replaces each reference in an object by its image in a deep copy.
    Relink,
}

impl<'a> Operation<'a> {
    /// What `name` asks for.
    pub fn named(name: &'a str) -> Self {
        match name {
            "new" => Self::New,
            "copy" => Self::Copy,
            "extend" => Self::Extend,
            "type" => Self::Type,
            "asize" => Self::Size(None),
            "asize1" => Self::Size(Some(1)),
            "asize2" => Self::Size(Some(2)),
            "asize3" => Self::Size(Some(3)),
            "asize4" => Self::Size(Some(4)),
            "_relink" => Self::Relink,
            _ => Self::Call(name),
        }
    }

    /// What messages and listings call it.
    pub fn title(self) -> String {
        match self {
            Self::Call(name) | Self::CallIfPresent(name) => name.to_owned(),
            Self::Assign(name) => format!("{name} :="),
            Self::New => "new".to_owned(),
            Self::Copy => "copy".to_owned(),
            Self::Extend => "extend".to_owned(),
            Self::Type => "type".to_owned(),
            Self::Size(dimension) => format!("asize{}", dimension.map_or(String::new(), |it| it.to_string())),
            Self::Element(_) => "[]".to_owned(),
            Self::SetElement(_) => "[] :=".to_owned(),
            Self::Relink => "relink".to_owned(),
        }
    }

    pub fn feature_name(self) -> Option<&'a str> {
        if let Self::Call(name) | Self::Assign(name) | Self::CallIfPresent(name) = self { Some(name) } else { None }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Signature {
    pub parameters: Vec<TypeId>,
    pub result: Option<TypeId>,
}

impl<'a> Universe<'a> {
    /// A variable is typed as a routine that gives it.
    pub fn feature_signature(&mut self, id: FeatureId) -> Signature {
        let feature = self.feature(id);
        let parameters = feature.definition.parameters.iter().map(|it| self.resolve(&it.ty, feature.scope)).collect();
        Signature { parameters, result: feature.definition.ty.map(|ty| self.resolve(&ty, feature.scope)) }
    }

    /// The feature of `ty` that `operation` uses, if any.
    pub fn target(&mut self, ty: TypeId, operation: Operation) -> Option<FeatureId> {
        self.find_feature(ty, operation.feature_name()?)
    }

    /// Gives nothing if `ty` has no such operation.
    pub fn signature(&mut self, ty: TypeId, operation: Operation) -> Option<Signature> {
        let (int, array) = (self.known(Known::Int), self.shape(ty).array);
        let giving = |result, indices| Signature { parameters: vec![int; indices], result: Some(result) };
        let indexed = |indices: usize| array.filter(|array| indices == 1 || indices == array.dimensions);
        let has_new = !self.is_c_class(ty) && !self.is_any_object(ty);
        Some(match operation {
            Operation::CallIfPresent(_) | Operation::Relink if self.is_any_object(ty) => Signature::default(),
            Operation::Relink => Signature::default(),
            Operation::CallIfPresent(_) => {
                let id = self.target(ty, operation)?;
                let definition = self.feature(id).definition;
                let is_callable = definition.kind == FeatureKind::Routine && definition.parameters.is_empty();
                (is_callable && !definition.is_private).then(|| self.feature_signature(id))?
            }
            Operation::Call(_) => self.target(ty, operation).map(|id| self.feature_signature(id))?,
            Operation::Assign(_) => {
                let variable = self.target(ty, operation).map(|id| self.feature_signature(id))?;
                Signature { parameters: vec![variable.result?], result: None }
            }
            Operation::New => has_new.then(|| giving(ty, array.map_or(0, |array| array.dimensions)))?,
            Operation::Copy => giving(ty, 0),
            Operation::Extend => giving(ty, array?.dimensions),
            Operation::Type => giving(self.known(Known::ClassType), 0),
            Operation::Size(dimension) => {
                array.filter(|it| dimension <= Some(it.dimensions)).map(|_| giving(int, 0))?
            }
            Operation::Element(indices) => giving(indexed(indices)?.element, indices),
            Operation::SetElement(indices) => {
                Signature { parameters: [vec![int; indices], vec![indexed(indices)?.element]].concat(), result: None }
            }
        })
    }

    /// Whether `operation` on a `ty` looks at the object, and so cannot be applied to the class alone.
    pub fn needs_object(&mut self, ty: TypeId, operation: Operation) -> bool {
        match self.target(ty, operation) {
            Some(id) => self.feature(id).definition.kind == FeatureKind::Attribute,
            None => !matches!(operation, Operation::New | Operation::Type),
        }
    }

    /// Whether the answer depends on which instantiation the object has, where a plain type holds several.
    pub fn depends_on_layout(&mut self, ty: TypeId, operation: Operation) -> bool {
        operation == Operation::Type || self.needs_object(ty, operation)
    }
}
