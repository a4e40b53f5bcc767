#include "crypto/key_table.h"

#include <sodium.h>

#ifdef FNF_KEY_TABLES

// From cmake/crates/key_table.rs.
extern "C" {
struct RustTable;
RustTable* fnf_base_table_new();
RustTable* fnf_key_table_new(const std::uint8_t* key);
void fnf_table_free(RustTable* table);
bool fnf_key_table_accepts(const RustTable* base, const RustTable* key,
                           const std::uint8_t* signature, const std::uint8_t* hash);
}

namespace fnf {
namespace {

class DalekKeyTable final : public KeyTable {
 public:
  DalekKeyTable(const PublicKey& key, RustTable* table)
      : key_(key), table_(table, fnf_table_free) {}

  bool accepts(ByteView message, const Signature& signature) const override {
    // Never freed: threads may still check signatures while the process exits.
    static const RustTable* const base = fnf_base_table_new();
    crypto_hash_sha512_state state;
    crypto_hash_sha512_init(&state);
    for (const ByteView part : {view(signature).substr(0, 32), view(key_), message})
      crypto_hash_sha512_update(&state, unsigned_data(part), part.size());
    ByteArray<crypto_hash_sha512_BYTES> hash;
    crypto_hash_sha512_final(&state, hash.data());
    return fnf_key_table_accepts(base, table_.get(), signature.data(), hash.data());
  }

 private:
  PublicKey key_;
  std::unique_ptr<RustTable, void (*)(RustTable*)> table_;
};

}  // namespace

std::shared_ptr<const KeyTable> KeyTable::make(const PublicKey& key) {
  RustTable* const table = fnf_key_table_new(key.data());
  return table != nullptr ? std::make_shared<DalekKeyTable>(key, table) : nullptr;
}

}  // namespace fnf

#else

std::shared_ptr<const fnf::KeyTable> fnf::KeyTable::make(const PublicKey& /*key*/) {
  return nullptr;
}

#endif
