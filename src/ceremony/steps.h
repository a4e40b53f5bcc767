// What one operator does in its own folder. Each step throws Error, having written nothing, if it
// cannot be done, and none overwrites a file.
#pragma once

#include "ceremony/dealing.h"

namespace fnf::ceremony {

struct Seat {
  std::filesystem::path folder;  // It becomes the cluster's.
  ReplicaId id{};

  // Where the public files go.
  [[nodiscard]] std::filesystem::path identity_path() const;
  [[nodiscard]] std::filesystem::path dealing_path() const;
};

// The replica is to be reached at `first` and the two ports after it.
void make_identity(const Seat& seat, const Address& first);
void deal(const Seat& seat, const Plan& plan);
// The cluster begins with `app_version`, which the fingerprint covers.
Outcome finish(const Seat& seat, const Plan& plan, std::span<const Paper> dealings,
               std::uint32_t app_version = 1);

// A new public file.
void publish(const std::filesystem::path& path, const std::string& text);

}  // namespace fnf::ceremony
