//! Sockets, and the threads that drive them.

mod connector;
pub(crate) mod tls;
mod wire;

use std::io;

pub use connector::Connector;
use socket2::SockRef;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::TcpStream,
    runtime::Builder,
    task::LocalSet,
};
use tokio_rustls::{client, server};
pub(crate) use wire::{End, Wire};

/// Runs `work` on this thread, driving the sockets that it opens.
pub fn block_on<T>(work: impl Future<Output = T>) -> io::Result<T> {
    let runtime = Builder::new_current_thread().enable_all().build()?;
    let output = LocalSet::new().block_on(&runtime, work);
    // A name look-up that hangs must not hold the thread.
    runtime.shutdown_background();
    Ok(output)
}

/// A TCP connection, with or without TLS.
pub(crate) trait Socket: AsyncRead + AsyncWrite + Send + Unpin {
    fn tcp(&mut self) -> &mut TcpStream;

    /// A second handle on the connection, driven by this thread.
    fn duplicate(&mut self) -> io::Result<TcpStream> {
        TcpStream::from_std(SockRef::from(&*self.tcp()).try_clone()?.into())
    }

    /// Makes this thread drive the connection, in place of the one that accepted it.
    fn adopt(&mut self) -> io::Result<()> {
        *self.tcp() = self.duplicate()?;
        Ok(())
    }
}

impl Socket for TcpStream {
    fn tcp(&mut self) -> &mut TcpStream {
        self
    }
}

impl Socket for server::TlsStream<TcpStream> {
    fn tcp(&mut self) -> &mut TcpStream {
        self.get_mut().0
    }
}

impl Socket for client::TlsStream<TcpStream> {
    fn tcp(&mut self) -> &mut TcpStream {
        self.get_mut().0
    }
}

/// Connects, with every write to be sent at once.
pub(crate) async fn connect(address: &str) -> io::Result<TcpStream> {
    let tcp = TcpStream::connect(address).await?;
    tcp.set_nodelay(true)?;
    Ok(tcp)
}
