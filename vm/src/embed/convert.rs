//! The Rust types that cross, and the source types that each fits.

use svm_bytecode::{Form, SourceType, SourceTypeId, Storage, Type};

use super::Object;
use super::cursor::Cursor;
use crate::thread::Unwinding;

/// A Rust value that can go to Sather: the arguments of a call, or the results of a host function.
///
/// | Sather | Rust |
/// | --- | --- |
/// | `BOOL`, `INT`, `FLT`, `FLTD` | `bool`, `i32`, `f32`, `f64` |
/// | `INT64`, `EXT_OB` | `i64` |
/// | `CHAR` | `u8`; or `char`, if it is ASCII |
/// | `STR`, `ARRAY{CHAR}` | `String`, `&str`, if it is UTF-8; or bytes, as the next row |
/// | `ARRAY{T}` | `Vec<T>`, `&[T]`, `[T; N]` |
/// | `TUP{A,B}` | `(A, B)` |
/// | Any other type, and also strings and arrays | [`Object`], `&Object` |
/// | A string, an array or an object that may be void | `Option<T>` |
///
/// Strings and arrays are copied, unless they are held as an `Object`. Several arguments or results are a tuple, one
/// is itself, and none is `()`. `out` and `inout` arguments are further results, after the routine's own.
#[expect(private_bounds, reason = "only this crate can implement it")]
pub trait IntoVm: Put + Send {}

impl<T: Put + Send> IntoVm for T {}

/// A Rust value that can come from Sather: the owned types in the table at [`IntoVm`].
///
/// A void string or array arrives as an empty one. A void [`Object`] is an error.
#[expect(private_bounds, reason = "only this crate can implement it")]
pub trait FromVm: Take + Send {}

impl<T: Take + Send> FromVm for T {}

type Types<'a> = &'a [SourceType];
type Outcome<T = ()> = Result<T, Unwinding>;

pub(crate) trait Fit {
    /// For a plain number, the cell that holds it in the same bytes.
    const STORAGE: Option<Storage> = None;

    fn fits(types: Types<'_>, ty: SourceTypeId) -> bool;

    /// Whether it can be all the arguments, or all the results, of a call.
    fn fits_list(types: Types<'_>, list: &[SourceTypeId]) -> bool {
        matches!(*list, [only] if Self::fits(types, only))
    }
}

pub(crate) trait Put: Fit {
    fn put(&self, ty: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome;

    #[inline(always)]
    fn put_list(&self, list: &[SourceTypeId], cursor: &mut Cursor<'_>) -> Outcome {
        self.put(list[0], cursor)
    }
}

pub(crate) trait Take: Fit + Sized {
    fn take(ty: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome<Self>;

    #[inline(always)]
    fn take_list(list: &[SourceTypeId], cursor: &mut Cursor<'_>) -> Outcome<Self> {
        Self::take(list[0], cursor)
    }
}

macro_rules! scalars {
    ($($ty:ty: $form:ident, $storage:expr, $from_cell:expr, $to_cell:expr;)*) => {$(
        impl Fit for $ty {
            const STORAGE: Option<Storage> = $storage;

            fn fits(types: Types<'_>, ty: SourceTypeId) -> bool {
                types[ty.index()].form == Form::$form
            }
        }

        impl Put for $ty {
            #[inline(always)]
            fn put(&self, _: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome {
                cursor.put_bits($to_cell(*self))
            }
        }

        impl Take for $ty {
            #[inline(always)]
            fn take(_: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome<Self> {
                Ok($from_cell(cursor.take_bits()))
            }
        }
    )*};
}

scalars! {
    bool: Bool, None, |cell| cell as u32 != 0, u64::from;
    u8: Char, Some(Storage::U8), |cell| cell as u8, u64::from;
    i32: I32, Some(Storage::Full(Type::I32)), |cell| cell as i32, |value| u64::from(value as u32);
    i64: I64, Some(Storage::Full(Type::I64)), |cell| cell as i64, |value| value as u64;
    f32: F32, Some(Storage::Full(Type::F32)), |cell| f32::from_bits(cell as u32), |value: f32| value.to_bits().into();
    f64: F64, Some(Storage::Full(Type::F64)), f64::from_bits, f64::to_bits;
}

/// Makes each type fit what the one after it does.
macro_rules! fits_as {
    ($([$($generics:tt)*] $ty:ty => $other:ty;)*) => {$(
        impl<$($generics)*> Fit for $ty {
            fn fits(types: Types<'_>, ty: SourceTypeId) -> bool {
                <$other>::fits(types, ty)
            }
        }
    )*};
}

fits_as! {
    [] char => u8;
    [] str => [u8];
    [] String => [u8];
    [T: Fit] Vec<T> => [T];
    [T: Fit, const N: usize] [T; N] => [T];
    [T: Fit + ?Sized] &T => T;
}

impl Put for char {
    fn put(&self, _: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome {
        if !self.is_ascii() {
            return Err(cursor.refuse(format!("{self:?} is not ASCII, and a CHAR is one byte")));
        }
        cursor.put_bits((*self).into())
    }
}

impl Take for char {
    fn take(ty: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome<Self> {
        let byte = u8::take(ty, cursor)?;
        if byte.is_ascii() { Ok(byte.into()) } else { Err(cursor.refuse(format!("the CHAR {byte} is not ASCII"))) }
    }
}

impl<T: Fit> Fit for [T] {
    fn fits(types: Types<'_>, ty: SourceTypeId) -> bool {
        matches!(types[ty.index()].form, Form::Array { element, .. } if T::fits(types, element))
    }
}

macro_rules! sequences {
    ($([$($generics:tt)*] $ty:ty => $element:ty;)*) => {$(
        impl<$($generics)*> Put for $ty {
            fn put(&self, ty: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome {
                cursor.put_array::<$element>(self.as_ref(), ty)
            }
        }
    )*};
}

sequences! {
    [] str => u8;
    [] String => u8;
    [T: Put] [T] => T;
    [T: Put] Vec<T> => T;
    [T: Put, const N: usize] [T; N] => T;
}

impl<T: Take> Take for Vec<T> {
    fn take(ty: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome<Self> {
        cursor.take_array(ty)
    }
}

impl Take for String {
    fn take(ty: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome<Self> {
        String::from_utf8(cursor.take_array(ty)?).map_err(|error| cursor.refuse(format!("the string has {error}")))
    }
}

impl<T: Put + ?Sized> Put for &T {
    #[inline(always)]
    fn put(&self, ty: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome {
        T::put(self, ty, cursor)
    }
}

impl Fit for Object {
    fn fits(types: Types<'_>, ty: SourceTypeId) -> bool {
        matches!(types[ty.index()].form, Form::Array { .. } | Form::Object(_) | Form::Abstract(_) | Form::Any)
    }
}

impl Put for Object {
    #[inline]
    fn put(&self, ty: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome {
        cursor.put_object(Some(self), ty)
    }
}

impl Take for Object {
    fn take(ty: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome<Self> {
        let object = cursor.take_object();
        object.ok_or_else(|| cursor.refuse(format!("the {} is void; take an `Option`", cursor.types[ty.index()].name)))
    }
}

impl<T: Fit> Fit for Option<T> {
    fn fits(types: Types<'_>, ty: SourceTypeId) -> bool {
        Object::fits(types, ty) && T::fits(types, ty)
    }
}

impl<T: Put> Put for Option<T> {
    fn put(&self, ty: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome {
        match self {
            Some(value) => value.put(ty, cursor),
            None => cursor.put_object(None, ty),
        }
    }
}

impl<T: Take> Take for Option<T> {
    fn take(ty: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome<Self> {
        if cursor.skip_void() { Ok(None) } else { T::take(ty, cursor).map(Some) }
    }
}

/// The parts of `ty`, if it is a tuple.
fn parts_of(types: Types<'_>, ty: SourceTypeId) -> Option<&[SourceTypeId]> {
    if let Form::Tuple(parts) = &types[ty.index()].form { Some(parts) } else { None }
}

/// What the `count` items of a Rust tuple stand for: those of `list`, or else the parts of its only one.
#[inline(always)]
fn spread<'a>(types: Types<'a>, list: &'a [SourceTypeId], count: usize) -> Option<&'a [SourceTypeId]> {
    match *list {
        _ if list.len() == count => Some(list),
        [only] => parts_of(types, only).filter(|parts| parts.len() == count),
        _ => None,
    }
}

const FITS: &str = "the types were checked at the lookup";

macro_rules! tuples {
    ($($count:literal ($($item:ident $index:tt)*))*) => {$(
        impl<$($item: Fit),*> Fit for ($($item,)*) {
            fn fits(types: Types<'_>, ty: SourceTypeId) -> bool {
                parts_of(types, ty).is_some_and(|parts| parts.len() == $count && Self::fits_list(types, parts))
            }

            fn fits_list(types: Types<'_>, list: &[SourceTypeId]) -> bool {
                spread(types, list, $count).is_some_and(|_list| true $(&& $item::fits(types, _list[$index]))*)
            }
        }

        impl<$($item: Put),*> Put for ($($item,)*) {
            fn put(&self, ty: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome {
                self.put_list(parts_of(cursor.types, ty).expect(FITS), cursor)
            }

            #[inline(always)]
            fn put_list(&self, list: &[SourceTypeId], cursor: &mut Cursor<'_>) -> Outcome {
                let _list = spread(cursor.types, list, $count).expect(FITS);
                $(self.$index.put(_list[$index], cursor)?;)*
                Ok(())
            }
        }

        impl<$($item: Take),*> Take for ($($item,)*) {
            fn take(ty: SourceTypeId, cursor: &mut Cursor<'_>) -> Outcome<Self> {
                Self::take_list(parts_of(cursor.types, ty).expect(FITS), cursor)
            }

            #[inline(always)]
            fn take_list(list: &[SourceTypeId], cursor: &mut Cursor<'_>) -> Outcome<Self> {
                let _list = spread(cursor.types, list, $count).expect(FITS);
                Ok(($($item::take(_list[$index], cursor)?,)*))
            }
        }
    )*};
}

tuples! {
    0 ()
    1 (A 0)
    2 (A 0 B 1)
    3 (A 0 B 1 C 2)
    4 (A 0 B 1 C 2 D 3)
    5 (A 0 B 1 C 2 D 3 E 4)
    6 (A 0 B 1 C 2 D 3 E 4 F 5)
    7 (A 0 B 1 C 2 D 3 E 4 F 5 G 6)
    8 (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
    9 (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8)
    10 (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9)
    11 (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10)
    12 (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11)
}
