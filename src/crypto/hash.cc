#include "crypto/hash.h"

// OpenSSL 3.0's EVP interface allocates for every digest, even in a reused context. The older
// functions run the same assembly on a context that lives on the stack.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>

namespace fnf {

Digest sha256(std::initializer_list<ByteView> parts) {
  SHA256_CTX context;
  SHA256_Init(&context);
  for (const ByteView part : parts) SHA256_Update(&context, part.data(), part.size());
  Digest digest;
  SHA256_Final(digest.data(), &context);
  return digest;
}

}  // namespace fnf
