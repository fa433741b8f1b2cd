// SPDX-License-Identifier: MPL-2.0

//! A web server for one file, on the loopback address.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

use retromedia_fixtures::Case;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Offers {
    Ranges,
    OnlyTheLength,
    /// It seems seekable, but ignores a range, as Python's own server does.
    NoWordOnRanges,
    NoLength,
}

struct Served {
    bytes: Vec<u8>,
    offers: Offers,
    /// No byte from here on is sent.
    limit: AtomicUsize,
    has_stopped: AtomicBool,
}

/// Stops when it is dropped.
pub struct Server {
    pub uri: String,
    address: std::net::SocketAddr,
    served: Arc<Served>,
}

impl Server {
    pub fn new(case: &Case, offers: Offers) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let served =
            Arc::new(Served { bytes: case.bytes.clone(), offers, limit: usize::MAX.into(), has_stopped: false.into() });
        let shared = served.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().take_while(|_| !shared.has_stopped.load(Relaxed)) {
                let served = shared.clone();
                // A client hangs up whenever it seeks.
                std::thread::spawn(move || _ = served.answer(client.unwrap()));
            }
        });
        Self { uri: format!("http://{address}/{}", case.name), address, served }
    }

    /// Stands for a slow line, without any timing.
    pub fn send_only_up_to(&self, offset: usize) {
        self.served.limit.store(offset, Relaxed);
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.served.has_stopped.store(true, Relaxed);
        // Wakes the listener.
        let _ = TcpStream::connect(self.address);
    }
}

impl Served {
    fn answer(&self, mut client: TcpStream) -> io::Result<()> {
        let mut range = None;
        for line in BufReader::new(&client).lines() {
            let line = line?.to_lowercase();
            if line.is_empty() {
                break;
            }
            if let Some(value) = line.strip_prefix("range: bytes=")
                && self.offers == Offers::Ranges
            {
                range = value.split('-').next().and_then(|start| start.parse::<usize>().ok());
            }
        }

        let (size, start) = (self.bytes.len(), range.unwrap_or(0).min(self.bytes.len()));
        let head = match (self.offers, range) {
            (Offers::NoLength, _) => "200 OK".into(),
            (Offers::OnlyTheLength, _) => format!("200 OK\r\nAccept-Ranges: none\r\nContent-Length: {size}"),
            (Offers::NoWordOnRanges, _) => format!("200 OK\r\nContent-Length: {size}"),
            (Offers::Ranges, None) => format!("200 OK\r\nAccept-Ranges: bytes\r\nContent-Length: {size}"),
            (Offers::Ranges, Some(_)) if start == size => "416 Range Not Satisfiable\r\nContent-Length: 0".into(),
            (Offers::Ranges, Some(_)) => format!(
                "206 Partial Content\r\nContent-Range: bytes {start}-{}/{size}\r\nContent-Length: {}",
                size - 1,
                size - start
            ),
        };
        client.write_all(format!("HTTP/1.1 {head}\r\nConnection: close\r\n\r\n").as_bytes())?;

        let mut sent = start;
        while sent < size && !self.has_stopped.load(Relaxed) {
            let end = self.limit.load(Relaxed).clamp(sent, size);
            client.write_all(&self.bytes[sent..end])?;
            sent = end;
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(())
    }
}
