#pragma once

#include <cstdint>

#include "fnf/application.h"

namespace fnf::kv {

// The first byte of each stored key.
enum class Space : char {
  data = 'd',
  garbage = 'g',
  header = 'm',
  ticket = 't',
  watch = 'w',
};

// The counters of one database, in a record that every request reads.
struct Header {
  std::uint64_t generation = 0;  // FLUSHDB begins a new generation.
  std::uint64_t hashes = 0;      // How many hashes this generation has.
  std::uint64_t hashes_made = 0;
  std::uint64_t watches = 0;
  std::uint64_t tickets = 0;
  std::uint64_t garbage_begin = 0;
  std::uint64_t garbage_end = 0;

  bool operator==(const Header&) const = default;
};

// One request's access to the state. A few bytes of commands can copy a large value many times
// over, so this throws once the request has done too much.
class Records {
 public:
  explicit Records(State& state);

  Header header;
  // Ends the request.
  void save_header();

  std::optional<std::string> get(std::string_view key);
  void put(std::string_view key, std::string_view value);
  void erase(std::string_view key);
  // Erases every key that begins with `prefix`, in one write.
  void erase_prefix(std::string_view prefix);
  // Visits the keys from `first` on that begin with `prefix`. The visitor sees them without it.
  void scan(std::string_view prefix, std::string_view first, const State::Visitor& visit);

  [[nodiscard]] std::size_t writes() const { return writes_; }
  // Whether the request has done so much work that a pipeline should stop, and let other requests
  // run.
  [[nodiscard]] bool tired() const;
  // Turns off the limits for the rest of the request.
  void lift_limits() { limited_ = false; }

 private:
  void check_limits() const;

  State& state_;
  Header stored_header_;
  bool limited_ = true;
  std::size_t writes_ = 0;
  std::size_t read_bytes_ = 0;
  std::size_t written_bytes_ = 0;
};

std::string make_key(Space space, std::string_view rest = {});
std::string make_key(Space space, std::uint64_t number);

}  // namespace fnf::kv
