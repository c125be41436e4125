//! From the bytes of a file to UTF-8 with Unix line ends, as a stream.

use crate::xml;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{self, BufRead, BufReader, Cursor, Read};

/// How much of a file is looked at to tell what it is.
const HEAD_BYTES: usize = 64 * 1024;

const SAVE_AS_CSV: &str = "this is a file of an office program: save each sheet as CSV";

type Bytes = Box<dyn Read + Send>;

/// A stream whose beginning can be looked at.
pub struct Stream {
    pub head: Vec<u8>,
    rest: Bytes,
}

impl Stream {
    fn new(reader: impl Read + Send + 'static) -> io::Result<Self> {
        let mut rest = Box::new(reader);
        let mut head = Vec::new();
        rest.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head)?;
        if head.len() < HEAD_BYTES {
            // A terminal would wait for a second end of input.
            return Ok(Self { head, rest: Box::new(io::empty()) });
        }
        Ok(Self { head, rest })
    }

    pub fn at_most(self, limit: u64) -> io::Result<Self> {
        Self::new(AtMost { limit, rest: self.into_reader().take(limit.saturating_add(1)) })
    }

    pub fn into_reader(self) -> BufReader<Bytes> {
        BufReader::with_capacity(HEAD_BYTES, Box::new(Cursor::new(self.head).chain(self.rest)))
    }
}

pub fn decode(reader: impl Read + Send + 'static) -> io::Result<Stream> {
    // Twice, because a browser may compress a download that was compressed already.
    let stream = decompress(decompress(Stream::new(reader)?)?)?;
    refuse_binary(&stream.head)?;
    unix_line_ends(to_utf8(stream)?)
}

fn decompress(stream: Stream) -> io::Result<Stream> {
    match stream.head.as_slice() {
        [0x1f, 0x8b, ..] => Stream::new(Unpacked(
            "gzip",
            flate2::bufread::MultiGzDecoder::new(stream.into_reader()),
        )),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Stream::new(Unpacked(
            "bzip2",
            bzip2::bufread::MultiBzDecoder::new(stream.into_reader()),
        )),
        // The second form is the skippable frame with which pzstd begins.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Stream::new(Unpacked("zstd", zstd::Decoder::with_buffer(stream.into_reader())?))
        }
        _ => Ok(stream),
    }
}

/// A decompressor whose errors name the compression.
struct Unpacked<R>(&'static str, R);

impl<R: Read> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.read(buffer).map_err(|error| {
            io::Error::other(format!("the {} data is damaged or cut short ({error})", self.0))
        })
    }
}

struct AtMost<R> {
    limit: u64,
    rest: io::Take<R>,
}

impl<R: Read> Read for AtMost<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.rest.read(buffer)?;
        if self.rest.limit() == 0 {
            return Err(io::Error::other(format!(
                "decompressed, it is over the limit of {} bytes",
                self.limit
            )));
        }
        Ok(length)
    }
}

fn refuse_binary(head: &[u8]) -> io::Result<()> {
    let problem = match head {
        [b'P', b'K', 3, 4, ..] if is_workbook(head) => SAVE_AS_CSV,
        [0xd0, 0xcf, 0x11, 0xe0, ..] => SAVE_AS_CSV,
        [b'P', b'K', 3, 4, ..] => "this is a zip archive: unpack it, and give the folder",
        [b'7', b'z', 0xbc, 0xaf, ..] => "this is a 7z archive: unpack it, and give the folder",
        _ if head.get(257..262) == Some(b"ustar") && head[..257].contains(&0) => {
            "this is a tar archive: unpack it, and give the folder"
        }
        [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            "this is xz data: pipe it through `xz -dc`, and give `-` as the file"
        }
        [b'$', b'H', b'D', b'T', ..] => "this is HDT: convert it with `hdt2rdf`",
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "this is UTF-32: save it as UTF-8",
        _ => return Ok(()),
    };
    Err(io::Error::other(problem))
}

fn is_workbook(zip: &[u8]) -> bool {
    ["xl/workbook", "xl/worksheets", "opendocument.spreadsheet"]
        .iter()
        .any(|part| memchr::memmem::find(zip, part.as_bytes()).is_some())
}

fn to_utf8(mut stream: Stream) -> io::Result<Stream> {
    let (encoding, mark) = match (Encoding::for_bom(&stream.head), stream.head.as_slice()) {
        (Some(marked), _) => marked,
        // Every syntax here begins in ASCII, so the zeros give UTF-16 away.
        (None, [1..=127, 0, ..]) => (UTF_16LE, 0),
        (None, [0, 1..=127, ..]) => (UTF_16BE, 0),
        (None, head) => (xml::declared_encoding(head)?.unwrap_or(UTF_8), 0),
    };
    stream.head.drain(..mark);
    if encoding == UTF_8 {
        return Ok(stream);
    }
    let mut decoder = DecodeReaderBytesBuilder::new();
    Stream::new(decoder.encoding(Some(encoding)).build(stream.into_reader()))
}

/// Converts a file whose first line ends in CRLF or CR, so that its multi-line strings are the
/// same on every system. In any other file a CR is content.
fn unix_line_ends(stream: Stream) -> io::Result<Stream> {
    match memchr::memchr2(b'\r', b'\n', &stream.head) {
        Some(end) if stream.head[end] == b'\r' => Stream::new(UnixLineEnds(stream.into_reader())),
        _ => Ok(stream),
    }
}

struct UnixLineEnds<R>(R);

impl<R: BufRead> Read for UnixLineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        if self.0.fill_buf()?.starts_with(b"\r") {
            self.0.consume(1);
            if !self.0.fill_buf()?.starts_with(b"\n") {
                buffer[0] = b'\n';
                return Ok(1);
            }
        }
        let available = self.0.fill_buf()?;
        let length = memchr::memchr(b'\r', available).unwrap_or(available.len()).min(buffer.len());
        self.0.read(&mut buffer[..length])
    }
}
