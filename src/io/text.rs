//! Turns a file, however it was saved, into bytes or text. Every reader starts here.

use crate::{Error, ErrorKind, Result, memory};
use flate2::bufread::MultiGzDecoder;
use std::io::Read;
use std::path::Path;

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
pub(super) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

/// Beyond this size a packed file may grow only by `LARGEST_EXPANSION`. Model files shrink 5 to 50 times.
const ALWAYS_UNPACKED: usize = 256 << 20;
pub(super) const LARGEST_EXPANSION: usize = 200;

/// Containers that people mistake for gzip or text, by their first bytes.
const OTHER_CONTAINERS: [(&[u8], &str); 5] = [
    (ZIP_MAGIC, "a zip archive or a spreadsheet"),
    (b"\xd0\xcf\x11\xe0", "an .xls workbook, or one with a password"),
    (b"BZh91AY&SY", "compressed with bzip2"),
    (b"\xfd7zXZ\0", "compressed with xz"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
];

/// Invisible in an editor, they would silently become part of a name.
const STRAY_LETTERS: [(char, &str); 2] = [
    ('\0', "a zero byte: this is not a text file in UTF-8, UTF-16 or Latin-1"),
    ('\u{1b}', "a terminal escape code, such as a colour; remove it"),
];

/// The contents of a file, unpacked if it is in gzip format, whatever its name.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let name = path.display();
    let file = std::fs::File::open(path).map_err(|cause| Error::io(&name, &cause))?;
    let size = file.metadata().map_or(0, |data| data.len() as usize);
    let bytes = read_all(file, size, path, |cause| Error::io(&name, &cause))?;
    if !bytes.starts_with(&GZIP_MAGIC) {
        return Ok(bytes);
    }
    let unpacker = Unpacker { decoder: MultiGzDecoder::new(&bytes[..]), packed: bytes.len(), unpacked: 0 };
    read_all(unpacker, 0, path, |cause| match cause.kind() {
        std::io::ErrorKind::FileTooLarge => Error::in_file(&name, cause),
        _ => Error::in_file(&name, format_args!("the gzip data is damaged or cut short ({cause})")),
    })
}

/// The most bytes that so many packed ones may become.
pub(super) fn most_unpacked(packed: usize) -> usize {
    ALWAYS_UNPACKED.max(packed.saturating_mul(LARGEST_EXPANSION))
}

/// Stops a gzip bomb as soon as it shows.
struct Unpacker<'a> {
    decoder: MultiGzDecoder<&'a [u8]>,
    packed: usize,
    unpacked: usize,
}

impl Read for Unpacker<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let consumed = self.packed - self.decoder.get_ref().len();
        if self.unpacked > most_unpacked(consumed) {
            let cause = format!(
                "it unpacks to over {LARGEST_EXPANSION} times its size; if that is meant, unpack it first"
            );
            return Err(std::io::Error::new(std::io::ErrorKind::FileTooLarge, cause));
        }
        self.decoder.read(buffer).inspect(|count| self.unpacked += count)
    }
}

/// The contents of a file as text whose lines end in `\n`.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    decode(read_bytes(path)?, path)
}

/// Decodes UTF-8, UTF-16 or Latin-1, drops a byte-order mark and makes every line end `\n`.
pub(crate) fn decode(bytes: Vec<u8>, path: &Path) -> Result<String> {
    let name = path.display();
    if let Some((_, what)) = OTHER_CONTAINERS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Error::in_file(name, format_args!("it is {what}; give it as plain text or gzip")));
    }
    let room_to_convert =
        |bytes: &[u8]| memory::ensure(3.0 * bytes.len() as f64, format_args!("{name}: the text"));
    let mut text = if let Some(unit) = utf16_order(&bytes) {
        room_to_convert(&bytes)?;
        let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
        let text = char::decode_utf16(units).collect::<std::result::Result<String, _>>().ok();
        (text.filter(|_| bytes.len().is_multiple_of(2))).ok_or_else(|| {
            Error::in_file(&name, "its UTF-16 text is damaged or cut short; save it as UTF-8")
        })?
    } else {
        match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) => {
                room_to_convert(error.as_bytes())?;
                decode_mixed(error.as_bytes())
            }
        }
    };
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    let text = unify_line_ends(text);
    let stray = |&(letter, cause)| Some((text.find::<char>(letter)?, cause));
    match STRAY_LETTERS.iter().find_map(stray) {
        None => Ok(text),
        Some((place, cause)) => Err(Error::at(name, text[..place].matches('\n').count() + 1, cause)),
    }
}

/// Reads to the end, asking for memory before each growth.
fn read_all(
    mut source: impl Read,
    expected: usize,
    path: &Path,
    failed: impl Fn(std::io::Error) -> Error,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut step = expected.saturating_add(1).max(1 << 16);
    loop {
        memory::ensure(step as f64, format_args!("{}: the file", path.display()))?;
        let no_room =
            |_| Error::new(ErrorKind::Memory, format!("{}: it does not fit in memory", path.display()));
        bytes.try_reserve_exact(step).map_err(no_room)?;
        if source.by_ref().take(step as u64).read_to_end(&mut bytes).map_err(&failed)? < step {
            break;
        }
        step = bytes.len();
    }
    bytes.shrink_to_fit();
    Ok(bytes)
}

/// How to read a pair of bytes, if a byte-order mark or the zeros beside ASCII letters show UTF-16.
fn utf16_order(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

/// Keeps what is valid UTF-8, and reads other bytes as Windows-1252, the superset of Latin-1.
fn decode_mixed(bytes: &[u8]) -> String {
    const FROM_128: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    let from_128: Vec<char> = FROM_128.chars().collect();
    let letter = |&byte: &u8| from_128.get(usize::from(byte & 127)).copied().unwrap_or(byte.into());
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(letter));
    }
    text
}

fn unify_line_ends(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    let mut bytes = text.into_bytes();
    let mut after_return = false;
    bytes.retain_mut(|byte| {
        let keep = !(after_return && *byte == b'\n');
        after_return = *byte == b'\r';
        if after_return {
            *byte = b'\n';
        }
        keep
    });
    String::from_utf8(bytes).expect("only ASCII bytes were changed")
}
