//! TLS: ordinary certificates towards clients and databases, pinned ones between Shamir servers.
//!
//! Each party is known by the exact certificates in the others' configs. There is no authority,
//! since whoever held its key could pose as a party and collect shares.

use std::{path::Path, sync::Arc};

use rustls::{
    CertificateError, ClientConfig, ConfigBuilder, DEFAULT_VERSIONS, DigitallySignedStruct,
    DistinguishedName, RootCertStore, ServerConfig, SignatureScheme, SupportedProtocolVersion,
    WantsVerifier,
    client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
    crypto::{self, CryptoProvider, WebPkiSupportedAlgorithms},
    pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime, pem::PemObject},
    server::danger::{ClientCertVerified, ClientCertVerifier},
    sign::{CertifiedKey, SingleCertAndKey},
    version::TLS13,
};
use tokio_rustls::{TlsAcceptor, TlsConnector};

use crate::{
    config::Tls,
    error::{Error, read, unfit},
};

type Certificates = Vec<CertificateDer<'static>>;
type Versions<'a> = &'a [&'static SupportedProtocolVersion];

const SUITES: &str = "ring has cipher suites for every version";

#[allow(deprecated, reason = "ring has no post-quantum key exchange, which the docs say")]
fn provider() -> Arc<CryptoProvider> {
    use crypto::ring::kx_group::{SECP256R1, SECP384R1, X25519};
    // The default order begins with P-384, which costs more than a whole spectral comparison.
    let kx_groups = vec![X25519, SECP256R1, SECP384R1];
    Arc::new(CryptoProvider { kx_groups, ..crypto::ring::default_provider() })
}

fn client(versions: Versions) -> ConfigBuilder<ClientConfig, WantsVerifier> {
    ClientConfig::builder_with_provider(provider()).with_protocol_versions(versions).expect(SUITES)
}

fn server(versions: Versions) -> ConfigBuilder<ServerConfig, WantsVerifier> {
    ServerConfig::builder_with_provider(provider()).with_protocol_versions(versions).expect(SUITES)
}

fn certificates(path: &Path) -> Result<Certificates, Error> {
    let found: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(&read(path)?).collect();
    let found = found.ok().filter(|found| !found.is_empty());
    found.ok_or_else(|| Error::file(path, "expected one or more certificates in PEM"))
}

fn private_key(path: &Path) -> Result<PrivateKeyDer<'static>, Error> {
    PrivateKeyDer::from_pem_slice(&read(path)?)
        .map_err(|_| Error::file(path, "expected a private key in PEM, with no passphrase"))
}

/// A client's settings, trusting the authorities in `ca` or else the system's.
pub fn trusting(ca: Option<&Path>) -> Result<ClientConfig, Error> {
    ca.map_or_else(|| Ok(trusting_system()), |path| certificates(path).map(with_roots))
}

/// A client's settings, trusting the system's authorities.
pub fn trusting_system() -> ClientConfig {
    with_roots(rustls_native_certs::load_native_certs().certs)
}

fn with_roots(authorities: Certificates) -> ClientConfig {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(authorities);
    client(DEFAULT_VERSIONS).with_root_certificates(roots).with_no_client_auth()
}

/// The server's side of TLS with clients.
pub fn acceptor(tls: &Tls) -> Result<TlsAcceptor, Error> {
    let settings = server(DEFAULT_VERSIONS)
        .with_no_client_auth()
        .with_single_cert(certificates(&tls.certificate)?, private_key(&tls.key)?);
    let unfit = |error| format!("this is not the key of {}: {error}", tls.certificate.display());
    Ok(Arc::new(settings.map_err(|error| Error::file(&tls.key, unfit(error)))?).into())
}

/// One party's mutual TLS with all the others.
pub struct LinkTls {
    /// Accepts any party. [`LinkTls::identifies`] then tells which it is.
    pub acceptor: TlsAcceptor,
    /// For each party, a connector that accepts it alone.
    pub connectors: Vec<TlsConnector>,
    known: Vec<Certificates>,
}

impl LinkTls {
    /// `files` holds each party's certificates, and `key` belongs to one of `party`'s.
    pub fn new(party: usize, key: &Path, files: &[&Path]) -> Result<LinkTls, Error> {
        let known = files.iter().map(|file| certificates(file)).collect::<Result<Vec<_>, _>>()?;
        let all = known.concat();
        if (0..all.len()).any(|index| all[..index].contains(&all[index])) {
            return unfit("a link certificate is listed twice; give each party its own");
        }
        let (secret, provider) = (private_key(key)?, provider());
        let ours = known[party].iter().find_map(|certificate| {
            CertifiedKey::from_der(vec![certificate.clone()], secret.clone_key(), &provider).ok()
        });
        let unfit =
            || Error::file(key, format!("this is not the key of {}", files[party].display()));
        let ours = Arc::new(SingleCertAndKey::from(ours.ok_or_else(unfit)?));

        let algorithms = provider.signature_verification_algorithms;
        let pin = |certificates| Arc::new(Pinned { certificates, algorithms });
        let mut accepting =
            server(&[&TLS13]).with_client_cert_verifier(pin(all)).with_cert_resolver(ours.clone());
        accepting.send_tls13_tickets = 0;
        let connector = |theirs: &Certificates| {
            let settings = client(&[&TLS13])
                .dangerous()
                .with_custom_certificate_verifier(pin(theirs.clone()))
                .with_client_cert_resolver(ours.clone());
            TlsConnector::from(Arc::new(settings))
        };
        let connectors = known.iter().map(connector).collect();
        Ok(LinkTls { acceptor: Arc::new(accepting).into(), connectors, known })
    }

    /// The party that showed the certificate `chain`.
    pub fn identifies(&self, chain: Option<&[CertificateDer<'static>]>) -> Option<usize> {
        let shown = chain?.first()?;
        self.known.iter().position(|certificates| certificates.contains(shown))
    }
}

/// Accepts whoever proves to hold the key of one of these very certificates.
#[derive(Debug)]
struct Pinned {
    certificates: Certificates,
    algorithms: WebPkiSupportedAlgorithms,
}

impl Pinned {
    fn check(&self, shown: &CertificateDer) -> Result<(), rustls::Error> {
        match self.certificates.iter().any(|known| known == shown) {
            true => Ok(()),
            false => Err(CertificateError::UnknownIssuer.into()),
        }
    }
}

/// The methods that rustls's two kinds of verifier have in common.
macro_rules! check_signatures {
    () => {
        fn verify_tls12_signature(
            &self,
            _: &[u8],
            _: &CertificateDer,
            _: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, rustls::Error> {
            Err(rustls::Error::General("links use TLS 1.3".into()))
        }

        fn verify_tls13_signature(
            &self,
            message: &[u8],
            certificate: &CertificateDer,
            signature: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, rustls::Error> {
            crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
        }

        fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
            self.algorithms.supported_schemes()
        }
    };
}

impl ServerCertVerifier for Pinned {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer,
        _: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        self.check(shown).map(|()| ServerCertVerified::assertion())
    }

    check_signatures!();
}

impl ClientCertVerifier for Pinned {
    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &[]
    }

    fn verify_client_cert(
        &self,
        shown: &CertificateDer,
        _: &[CertificateDer],
        _: UnixTime,
    ) -> Result<ClientCertVerified, rustls::Error> {
        self.check(shown).map(|()| ClientCertVerified::assertion())
    }

    check_signatures!();
}
