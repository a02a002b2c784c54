//! Lets `jsonwebtoken` use `ring`, which TLS needs anyway, in place of a second library.

use jsonwebtoken::{
    Algorithm,
    crypto::{CryptoProvider, JwtSigner, JwtVerifier, KeyUtils},
};
use ring::{
    hmac,
    rand::SystemRandom,
    signature::{self as schemes, EcdsaKeyPair, UnparsedPublicKey, VerificationAlgorithm},
};
use signature::{Error, Signer, Verifier};

static PROVIDER: CryptoProvider = CryptoProvider {
    signer_factory: |algorithm, key| Ok(Box::new(Key(*algorithm, key.as_bytes().into()))),
    verifier_factory: |algorithm, key| {
        Ok(Box::new(Key(*algorithm, key.try_get_as_bytes()?.into())))
    },
    key_utils: KeyUtils::new_unimplemented(),
};

pub fn install() {
    // This fails only if there is a provider already.
    let _ = PROVIDER.install_default();
}

struct Key(Algorithm, Vec<u8>);

impl Key {
    fn hmac(&self) -> hmac::Key {
        hmac::Key::new(hmac::HMAC_SHA256, &self.1)
    }
}

impl Signer<Vec<u8>> for Key {
    fn try_sign(&self, message: &[u8]) -> Result<Vec<u8>, Error> {
        let (scheme, random) = (&schemes::ECDSA_P256_SHA256_FIXED_SIGNING, SystemRandom::new());
        let signature = match self.0 {
            Algorithm::HS256 => return Ok(hmac::sign(&self.hmac(), message).as_ref().into()),
            Algorithm::ES256 => EcdsaKeyPair::from_pkcs8(scheme, &self.1, &random)
                .ok()
                .and_then(|key| key.sign(&random, message).ok()),
            _ => None,
        };
        signature.map(|signature| signature.as_ref().into()).ok_or_else(Error::new)
    }
}

impl Verifier<Vec<u8>> for Key {
    fn verify(&self, message: &[u8], signature: &Vec<u8>) -> Result<(), Error> {
        let public = |scheme: &'static dyn VerificationAlgorithm| {
            UnparsedPublicKey::new(scheme, &self.1).verify(message, signature)
        };
        let verified = match self.0 {
            Algorithm::HS256 => hmac::verify(&self.hmac(), message, signature),
            Algorithm::ES256 => public(&schemes::ECDSA_P256_SHA256_FIXED),
            Algorithm::EdDSA => public(&schemes::ED25519),
            Algorithm::RS256 => public(&schemes::RSA_PKCS1_2048_8192_SHA256),
            _ => return Err(Error::new()),
        };
        verified.map_err(|_| Error::new())
    }
}

impl JwtSigner for Key {
    fn algorithm(&self) -> Algorithm {
        self.0
    }
}

impl JwtVerifier for Key {
    fn algorithm(&self) -> Algorithm {
        self.0
    }
}
