#include "net/fault.h"

namespace fnf::net {

std::string_view name(Fault fault) {
  switch (fault) {
    case Fault::handshake_failed:
      return "handshake_failed";
    case Fault::handshake_timeout:
      return "handshake_timeout";
    case Fault::unknown_key:
      return "unknown_key";
    case Fault::wrong_key:
      return "wrong_key";
    case Fault::greeting_refused:
      return "greeting_refused";
    case Fault::corrupt_stream:
      return "corrupt_stream";
    case Fault::oversized_frame:
      return "oversized_frame";
    case Fault::too_many_handshakes:
      return "too_many_handshakes";
    case Fault::too_many_connections:
      return "too_many_connections";
    case Fault::over_key_limit:
      return "over_key_limit";
    case Fault::send_overflow:
      return "send_overflow";
    case Fault::accept_failed:
      return "accept_failed";
  }
  return "unknown";
}

}  // namespace fnf::net
