#include "crypto/key_table.h"

#include <sodium.h>

#include "fnf/error.h"

// In this test vector the secret key is 1, and R is twice the base point plus the point of order 2.
void fnf::require_strict_check(decltype(check_without_table)* check) {
  const Bytes key =
      from_hex("5866666666666666666666666666666666666666666666666666666666666666").value();
  const Bytes signature = from_hex(
                              "245c079551b9a0f1a9aec79baef0c668a9e05d3617a15de23dd6dcf60c329fdd"
                              "a95a2ed9e61ccf2c9a7d133a050d265069524ebfd29ecda8e6395ec1d02c7303")
                              .value();
  if (check(to_array<PublicKey>(key).value(), "", to_array<Signature>(signature).value())) {
    throw Error(
        "this system's libsodium accepts Ed25519 signatures that other replicas refuse; "
        "build fnf with cargo, where CMake finds no blst of the system's");
  }
}

#ifdef FNF_KEY_TABLES

// From cmake/crates/key_table.rs.
extern "C" {
struct RustTable;
bool fnf_key_accepts(const std::uint8_t* key, const std::uint8_t* signature,
                     const std::uint8_t* hash);
RustTable* fnf_base_table_new();
RustTable* fnf_key_table_new(const std::uint8_t* key);
void fnf_table_free(RustTable* table);
bool fnf_key_table_accepts(const RustTable* base, const RustTable* key,
                           const std::uint8_t* signature, const std::uint8_t* hash);
}

namespace fnf {
namespace {

ByteArray<64> challenge(const PublicKey& key, ByteView message, const Signature& signature) {
  crypto_hash_sha512_state state;
  crypto_hash_sha512_init(&state);
  for (const ByteView part : {view(signature).substr(0, 32), view(key), message})
    crypto_hash_sha512_update(&state, unsigned_data(part), part.size());
  ByteArray<64> hash;
  crypto_hash_sha512_final(&state, hash.data());
  return hash;
}

class DalekKeyTable final : public KeyTable {
 public:
  DalekKeyTable(const PublicKey& key, RustTable* table)
      : key_(key), table_(table, fnf_table_free) {}

  bool accepts(ByteView message, const Signature& signature) const override {
    // Never freed: threads may still check signatures while the process exits.
    static const RustTable* const base = fnf_base_table_new();
    return fnf_key_table_accepts(base, table_.get(), signature.data(),
                                 challenge(key_, message, signature).data());
  }

 private:
  PublicKey key_;
  std::unique_ptr<RustTable, void (*)(RustTable*)> table_;
};

}  // namespace

bool check_without_table(const PublicKey& key, ByteView message, const Signature& signature) {
  return fnf_key_accepts(key.data(), signature.data(), challenge(key, message, signature).data());
}

std::shared_ptr<const KeyTable> KeyTable::make(const PublicKey& key) {
  RustTable* const table = fnf_key_table_new(key.data());
  return table != nullptr ? std::make_shared<DalekKeyTable>(key, table) : nullptr;
}

}  // namespace fnf

#else

bool fnf::check_without_table(const PublicKey& key, ByteView message, const Signature& signature) {
  return crypto_sign_ed25519_verify_detached(signature.data(), unsigned_data(message),
                                             message.size(), key.data()) == 0;
}

std::shared_ptr<const fnf::KeyTable> fnf::KeyTable::make(const PublicKey& /*key*/) {
  return nullptr;
}

#endif
