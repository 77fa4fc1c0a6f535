//! Selectors, methods and class sets.
//!
//! A class gets methods only once one of its values is converted to an abstract type, and only for the signatures
//! that are really called. Each new method can reach more code, so this runs to a fixed point with the queue.

use rustc_hash::{FxHashMap, FxHashSet};
use svm_bytecode::limits::MAX_SELECTOR_ARITY;
use svm_bytecode::{ClassId, ClassSet, ClassSetId, Method, SelectorId, Type};

use super::adapters::Adapter;
use super::tables::is_hot;
use super::{ProgramLowering, Task};
use crate::diagnostics::Diagnostic;
use crate::ir::{Selector, push};
use crate::sather::classes::{Category, Closure, MemberId, MemberKind, Signature, TypeId, Universe};
use crate::sather::syntax::Known;
use crate::sather::syntax::tree::{Body, Mode, Routine};

/// A class whose objects an `Any` can refer to, and the type that they have.
type Object = (TypeId, ClassId);

#[derive(Default)]
pub(super) struct Dispatch {
    objects: Vec<Object>,
    admitted: FxHashSet<ClassId>,
    /// For a type: the objects that belong to it, and how many of all objects have been considered.
    extents: FxHashMap<TypeId, (Vec<Object>, usize)>,
    selectors: FxHashMap<MemberId, SelectorId>,
    /// Each abstract signature that is called, and how many objects of its extent have their method.
    promises: Vec<(MemberId, SelectorId, usize)>,
    set_ids: FxHashMap<TypeId, ClassSetId>,
    /// The type that each class set stands for.
    sets: Vec<TypeId>,
    raised: Vec<TypeId>,
}

impl Dispatch {
    pub fn add_object(&mut self, ty: TypeId, class: ClassId) {
        if self.admitted.insert(class) {
            self.objects.push((ty, class));
        }
    }

    pub fn note_raised(&mut self, ty: TypeId) {
        self.raised.push(ty);
    }
}

impl<'a> ProgramLowering<'a, '_> {
    /// Records that values of the concrete class `ty` can be seen through an abstract type.
    pub(super) fn admit(&mut self, ty: TypeId) -> ClassId {
        let class = self.class(ty);
        self.dispatch.add_object(ty, class);
        class
    }

    /// Whether a `from` is, unchanged, a value of its supertype `to`.
    pub(super) fn converts_freely(&mut self, from: TypeId, to: TypeId) -> bool {
        from == to
            || match self.universe.category(from) {
                Category::Immutable | Category::External => false,
                Category::Closure => self.universe.is_abstract(to),
                Category::Abstract | Category::Error => true,
                Category::Reference | Category::Partial => {
                    self.admit(from);
                    true
                }
            }
    }

    /// The selector for a signature of an abstract class, or for the `call` of a closure type.
    pub(super) fn selector(&mut self, id: MemberId) -> SelectorId {
        if let Some(&selector) = self.dispatch.selectors.get(&id) {
            return selector;
        }
        let member = self.universe.member(id);
        let selector = self.add_selector(self.universe.qualified_name(&member), member.signature, member.is_iterator);
        self.dispatch.selectors.insert(id, selector);
        if let MemberKind::Abstract(..) = member.kind {
            self.dispatch.promises.push((id, selector, 0));
        }
        selector
    }

    fn add_selector(&mut self, name: String, source: Signature, is_iterator: bool) -> SelectorId {
        let mut signature = self.signature(source, is_iterator);
        signature.params.insert(0, Type::Any);
        let hot_params = is_iterator.then(|| self.parameter_types(source, is_hot));
        if signature.params.len() + signature.results.len() + hot_params.as_ref().map_or(0, Vec::len)
            >= MAX_SELECTOR_ARITY
        {
            self.universe.report(Diagnostic::general(format!("the arguments of `{name}` are too large to dispatch")));
        }
        SelectorId::new(push(&mut self.tables.program.selectors, Selector { name, signature, hot_params }))
    }

    /// The objects so far that belong to `ty`.
    fn extent(&mut self, ty: TypeId) -> &[Object] {
        let (members, considered) = self.dispatch.extents.entry(ty).or_default();
        let is_abstract = self.universe.is_abstract(ty);
        let belongs = |&&(other, _): &&Object| other == ty || (is_abstract && self.universe.is_subtype(other, ty));
        members.extend(self.dispatch.objects[*considered..].iter().filter(belongs));
        *considered = self.dispatch.objects.len();
        members
    }

    /// Gives every object the methods that it now needs. Tells whether there were any.
    pub(super) fn add_methods(&mut self) -> bool {
        let mut has_added = false;
        for position in 0..self.dispatch.promises.len() {
            let (promise, selector, done) = self.dispatch.promises[position];
            let member = self.universe.member(promise);
            let newcomers = self.extent(member.owner)[done..].to_vec();
            self.dispatch.promises[position].2 += newcomers.len();
            has_added |= !newcomers.is_empty();
            for object in newcomers {
                if let Some(target) = self.universe.implementation(object.0, promise) {
                    self.bodies.reach_through(target, promise);
                    self.add_method(object, selector, member.signature, target);
                }
            }
        }
        has_added
    }

    fn add_method(&mut self, (ty, class): Object, selector: SelectorId, promised: Signature<'a>, target: MemberId) {
        let member = self.universe.member(target);
        let is_boxed = self.universe.category(ty).is_value();
        let has_function = matches!(member.kind, MemberKind::Routine(Routine { body: Body::Statements { .. }, .. }, _));
        let task = if has_function && !is_boxed && self.passes_freely(promised, member.signature) {
            Task::Routine(target)
        } else {
            let held = [Some(ty)].into_iter().chain(promised.parameters.iter().map(|_| None)).collect();
            let outer = Closure { is_iterator: member.is_iterator, signature: promised };
            Task::Adapter(Adapter { class, outer, target, held, is_receiver: !is_boxed })
        };
        self.set_method(class, selector, task);
    }

    pub(super) fn set_method(&mut self, class: ClassId, selector: SelectorId, task: Task<'a>) {
        let routine = self.request(task);
        self.tables.program.classes[class.index()].methods.push(Method { selector, routine });
    }

    /// Whether a call through `promised` needs no conversion to reach a routine with signature `actual`.
    fn passes_freely(&mut self, promised: Signature, actual: Signature) -> bool {
        actual.result.zip(promised.result).is_none_or(|(actual, promised)| self.converts_freely(actual, promised))
            && actual.parameters.iter().zip(promised.parameters).all(|(actual, promised)| match actual.mode {
                Mode::Out => self.converts_freely(actual.ty, promised.ty),
                _ => self.converts_freely(promised.ty, actual.ty),
            })
    }

    /// The set of the classes that belong to `ty`. Its members are known only at the end.
    pub(super) fn class_set(&mut self, ty: TypeId) -> ClassSetId {
        *self.dispatch.set_ids.entry(ty).or_insert_with(|| ClassSetId::new(push(&mut self.dispatch.sets, ty)))
    }

    pub(super) fn fill_class_sets(&mut self) {
        for ty in std::mem::take(&mut self.dispatch.sets) {
            let mut classes: Vec<ClassId> = self.extent(ty).iter().map(|&(_, class)| class).collect();
            classes.sort_unstable();
            self.tables.program.class_sets.push(ClassSet { classes });
        }
    }

    /// Lets the VM print an uncaught exception with its `str`, for the raised classes that `is_wanted` accepts.
    /// Gives false if that meets an error, or would make an initialiser of the program run that otherwise does not.
    pub(super) fn describe_exceptions(&mut self, is_wanted: fn(&Universe, TypeId) -> bool) -> bool {
        let own_initializer_count = self.variables.own_initializer_count;
        let mut raised = std::mem::take(&mut self.dispatch.raised);
        raised.sort_unstable();
        raised.dedup();
        // Passing on an exception in the `else` of a `protect` raises nothing new.
        raised.retain(|&ty| !self.universe.is_builtin(ty, Known::Ob));
        let mut objects: Vec<Object> = raised.into_iter().flat_map(|ty| self.extent(ty).to_vec()).collect();
        objects.sort_unstable();
        objects.dedup();
        for object @ (ty, _) in objects {
            let Some(str) = self.universe.query(ty, Known::Str, Known::StrClass) else { continue };
            if is_wanted(self.universe, ty) {
                let (signature, existing) = (self.universe.member(str).signature, self.tables.program.describe);
                let selector = existing.unwrap_or_else(|| self.add_selector("describe".to_owned(), signature, false));
                self.tables.program.describe = Some(selector);
                self.add_method(object, selector, signature, str);
            }
        }
        self.run() && self.variables.own_initializer_count == own_initializer_count
    }
}
