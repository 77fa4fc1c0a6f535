//! The encodings of numbers, strings and lists.

/// What is wrong with the bytes just read.
pub(crate) type Malformed = &'static str;

/// A value with an encoding.
pub(crate) trait Wire: Sized {
    /// Appends the encoding, which is at least one byte long.
    fn encode(&self, output: &mut Vec<u8>);

    /// Takes one value from the front of `input`.
    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed>;
}

/// A cursor in untrusted bytes.
pub(crate) struct Input<'a> {
    rest: &'a [u8],
    offset: usize,
}

impl<'a> Input<'a> {
    /// A cursor at the start of `bytes`, which lie at `offset` in their file.
    pub fn new(bytes: &'a [u8], offset: usize) -> Self {
        Self { rest: bytes, offset }
    }

    /// The position of the next byte in the file.
    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn get<T: Wire>(&mut self) -> Result<T, Malformed> {
        T::decode(self)
    }

    pub fn byte(&mut self) -> Result<u8, Malformed> {
        Ok(self.take(1)?[0])
    }

    /// A length, and that many bytes.
    pub fn bytes(&mut self) -> Result<&'a [u8], Malformed> {
        let length = self.count()?;
        self.take(length)
    }

    /// A count, and that many items.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T, Malformed>) -> Result<Vec<T>, Malformed> {
        // An item in memory may be a hundred times its shortest encoding, so a long list grows as its items arrive.
        const MOST_RESERVED: usize = 4096;
        let count = self.count()?;
        let mut items = Vec::with_capacity(count.min(MOST_RESERVED));
        for _ in 0..count {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A set of flags, of which only those in `known` may be set.
    pub fn flags(&mut self, known: u32) -> Result<u32, Malformed> {
        let flags: u32 = self.get()?;
        if flags & !known == 0 { Ok(flags) } else { Err("a reserved flag is set; a newer svm may know it") }
    }

    /// A number of items that could fit in the bytes that remain.
    fn count(&mut self) -> Result<usize, Malformed> {
        let count = usize::try_from(self.get::<u64>()?).ok();
        count.filter(|&count| count <= self.rest.len()).ok_or("a length is greater than the bytes that remain")
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8], Malformed> {
        let taken = self.rest.split_off(..length).ok_or("the data ends too soon")?;
        self.offset += length;
        Ok(taken)
    }
}

pub(crate) const OUT_OF_RANGE: Malformed = "a number is out of range";

pub(crate) fn encode_count(count: usize, output: &mut Vec<u8>) {
    (count as u64).encode(output);
}

pub(crate) fn encode_bytes(bytes: &[u8], output: &mut Vec<u8>) {
    encode_count(bytes.len(), output);
    output.extend_from_slice(bytes);
}

fn encode_list<T: Wire>(items: &[T], output: &mut Vec<u8>) {
    encode_count(items.len(), output);
    items.iter().for_each(|item| item.encode(output));
}

/// Unsigned LEB128, in its shortest form.
impl Wire for u64 {
    fn encode(&self, output: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            output.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        output.push(rest as u8);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = input.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            match byte {
                0 if shift > 0 => return Err("a number is not in its shortest form"),
                2.. if shift == 63 => break,
                ..0x80 => return Ok(value),
                _ => {}
            }
        }
        Err(OUT_OF_RANGE)
    }
}

/// Zigzag: 0, -1, 1, -2 and so on are written as 0, 1, 2, 3.
impl Wire for i64 {
    fn encode(&self, output: &mut Vec<u8>) {
        (((self << 1) ^ (self >> 63)) as u64).encode(output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        let zigzag: u64 = input.get()?;
        Ok((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }
}

macro_rules! narrow_integers {
    ($($narrow:ty as $wide:ty),*) => {$(
        impl Wire for $narrow {
            fn encode(&self, output: &mut Vec<u8>) {
                <$wide>::from(*self).encode(output);
            }

            fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
                input.get::<$wide>()?.try_into().map_err(|_| OUT_OF_RANGE)
            }
        }
    )*};
}

narrow_integers!(u16 as u64, u32 as u64, i16 as i64, i32 as i64);

impl Wire for Vec<u8> {
    fn encode(&self, output: &mut Vec<u8>) {
        encode_bytes(self, output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        input.bytes().map(<[u8]>::to_vec)
    }
}

impl Wire for String {
    fn encode(&self, output: &mut Vec<u8>) {
        encode_bytes(self.as_bytes(), output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        String::from_utf8(input.get()?).map_err(|_| "a name is not UTF-8")
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn encode(&self, output: &mut Vec<u8>) {
        encode_list(self, output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        input.list(T::decode)
    }
}

impl<T: Wire> Wire for Box<[T]> {
    fn encode(&self, output: &mut Vec<u8>) {
        encode_list(self, output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        input.list(T::decode).map(Vec::into_boxed_slice)
    }
}

/// As a list of at most one item.
impl<T: Wire> Wire for Option<T> {
    fn encode(&self, output: &mut Vec<u8>) {
        encode_list(self.as_slice(), output);
    }

    fn decode(input: &mut Input<'_>) -> Result<Self, Malformed> {
        match input.byte()? {
            0 => Ok(None),
            1 => input.get().map(Some),
            _ => Err(OUT_OF_RANGE),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode<T: Wire>(bytes: &[u8]) -> Result<T, Malformed> {
        Input::new(bytes, 0).get()
    }

    #[test]
    fn numbers_have_the_documented_encodings() {
        assert_eq!(decode(&[0xe5, 0x8e, 0x26]), Ok(624_485_u64));
        assert_eq!(decode(&[0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x01]), Ok(u64::MAX));
        assert_eq!([0, 1, 2, 3].map(|byte| decode(&[byte])), [Ok(0_i64), Ok(-1), Ok(1), Ok(-2)]);
    }

    #[test]
    fn padded_and_oversized_numbers_are_refused() {
        assert!(decode::<u64>(&[0x81, 0x00]).is_err());
        assert_eq!(decode::<u64>(&[0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x02]), Err(OUT_OF_RANGE));
        assert_eq!(decode::<u64>(&[0x80; 20]), Err(OUT_OF_RANGE));
        assert_eq!(decode::<u16>(&[0x80, 0x80, 0x04]), Err(OUT_OF_RANGE));
    }

    #[test]
    fn a_length_cannot_exceed_the_input() {
        let claim = [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x01, 0, 0];
        assert_eq!(decode::<Vec<String>>(&claim), Err("a length is greater than the bytes that remain"));
    }
}
