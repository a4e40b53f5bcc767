// Identifiers that never convert into each other.
#pragma once

#include <compare>
#include <concepts>
#include <cstdint>
#include <type_traits>

namespace fnf {

enum class ReplicaId : std::uint32_t {};  // From 0.
enum class BucketId : std::uint32_t {};   // From 0.
enum class Epoch : std::uint64_t {};      // From 1.
enum class SlotIndex : std::uint64_t {};  // From 1 in each lane; 0 is "before the first".
enum class RecordId : std::uint64_t {};   // A journal record. From 1; 0 is "none".

constexpr Epoch kFirstEpoch{1};

template <class Id>
requires std::is_enum_v<Id>
constexpr std::underlying_type_t<Id> raw(Id id) {
  return static_cast<std::underlying_type_t<Id>>(id);
}

template <class Id>
concept Counting =
    std::same_as<Id, Epoch> || std::same_as<Id, SlotIndex> || std::same_as<Id, RecordId>;

template <Counting Id>
constexpr Id operator+(Id id, std::uint64_t steps) {
  return Id{raw(id) + steps};
}

template <Counting Id>
constexpr Id& operator++(Id& id) {
  return id = id + 1;
}

// One position in one leader's lane.
struct Slot {
  Epoch epoch{};
  ReplicaId leader{};
  SlotIndex index{};

  auto operator<=>(const Slot&) const = default;
};

}  // namespace fnf
