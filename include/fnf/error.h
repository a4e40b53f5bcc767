#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace fnf {

// The exception that the library throws. The message names the cause (the file, the port, the
// option) and is fit to show to a user. Its wording may change, so programs should test code().
class Error : public std::runtime_error {
 public:
  // A later release may add codes, and may give a more exact code to an error that has `other`.
  enum class Code : std::uint8_t {
    other,
    invalid_argument,  // An argument or an option is wrong, or the call is not allowed here.
    not_found,         // A file does not exist.
    already_exists,    // The call would overwrite a cluster, a key or a replica's data.
    invalid_file,      // A cluster file, a key file or a local.toml has the wrong contents.
    io,                // A file, the data folder or a resource of the system cannot be used.
    network,           // A replica cannot listen on one of its addresses.
    stopped,           // A running replica has stopped by itself.
    // These three come from kv::Client, and correspond to the values of Outcome.
    request_failed,   // The request was refused by the application, and changed nothing.
    not_executed,     // The request did not execute and never will, so it is safe to send again.
    outcome_unknown,  // The request may have executed, or may still execute, at most once.
  };

  // With a message alone, the code is `other`.
  using std::runtime_error::runtime_error;
  Error(Code code, const std::string& message) : std::runtime_error(message), code_(code) {}

  [[nodiscard]] Code code() const noexcept { return code_; }

 private:
  Code code_ = Code::other;
};

}  // namespace fnf
