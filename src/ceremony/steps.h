// The steps of the key ceremony, in which operators create a cluster without any of them learning
// another's secrets. Each operator publishes an identity, then a dealing for the common plan, and
// finally combines all the dealings. A step that cannot be done throws Error and writes nothing,
// and no step overwrites a file.
#pragma once

#include "ceremony/dealing.h"

namespace fnf::ceremony {

// One operator's place in the ceremony: its working folder and its replica's id.
struct Seat {
  std::filesystem::path folder;  // This becomes the cluster folder.
  ReplicaId id{};

  // The paths of the public files that this operator sends to the others.
  [[nodiscard]] std::filesystem::path identity_path() const;
  [[nodiscard]] std::filesystem::path dealing_path() const;
};

// Generates the replica's keys and writes its identity. The replica will be reached at `first` and
// the next two ports.
void make_identity(const Seat& seat, const Address& first);
// Writes this operator's dealing for `plan`.
void deal(const Seat& seat, const Plan& plan);
// Checks all the dealings, and writes the cluster file, the replica's secret share and its first
// journal. The cluster starts at `app_version`, which the fingerprint covers.
Outcome finish(const Seat& seat, const Plan& plan, std::span<const Paper> dealings,
               std::uint32_t app_version = 1);

// Writes a new public file.
void publish(const std::filesystem::path& path, const std::string& text);

}  // namespace fnf::ceremony
