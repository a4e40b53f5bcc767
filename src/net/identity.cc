#include "net/identity.h"

#include "net/tls_context.h"

namespace fnf::net {

Identity::Identity(const SigningKey& key) : context_(std::make_shared<const TlsContext>(key)) {}

}  // namespace fnf::net
