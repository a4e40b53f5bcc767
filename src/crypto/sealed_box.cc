#include "crypto/sealed_box.h"

#include "crypto/polynomial.h"
#include "crypto/sodium_start.h"

namespace fnf {

static_assert(kSealBytes == crypto_box_SEALBYTES);

Secret make_box_secret() { return curve::random_seed(); }

BoxKey box_key_of(const Secret& box_secret) {
  start_sodium();
  FNF_INVARIANT(box_secret.view().size() == crypto_box_SECRETKEYBYTES);
  BoxKey key;
  crypto_scalarmult_base(key.data(), unsigned_data(box_secret.view()));
  return key;
}

bool is_valid_box_key(const BoxKey& key) {
  start_sodium();
  BoxKey prime;  // 2^255 - 19, little-endian as keys are.
  prime.fill(0xff);
  prime.front() = 0xed;
  prime.back() = 0x7f;
  // X25519 fails on a point of small order, whatever the scalar.
  const BoxKey scalar{};
  BoxKey product;
  return sodium_compare(key.data(), prime.data(), key.size()) < 0 &&
         crypto_scalarmult(product.data(), scalar.data(), key.data()) == 0;
}

std::optional<Bytes> seal(const Secret& contents, const BoxKey& to) {
  start_sodium();
  const ByteView plain = contents.view();
  Bytes sealed(plain.size() + kSealBytes, '\0');
  auto* const out = reinterpret_cast<unsigned char*>(sealed.data());
  if (crypto_box_seal(out, unsigned_data(plain), plain.size(), to.data()) != 0) return std::nullopt;
  return sealed;
}

std::optional<Secret> unseal(ByteView sealed, const Secret& box_secret) {
  if (sealed.size() <= kSealBytes) return std::nullopt;
  const BoxKey own = box_key_of(box_secret);
  Bytes plain(sealed.size() - kSealBytes, '\0');
  std::optional<Secret> contents;
  if (crypto_box_seal_open(reinterpret_cast<unsigned char*>(plain.data()), unsigned_data(sealed),
                           sealed.size(), own.data(), unsigned_data(box_secret.view())) == 0)
    contents = Secret(plain);
  wipe(plain);
  return contents;
}

}  // namespace fnf
