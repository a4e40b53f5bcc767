// The identifiers of the protocol. Each has its own type, so that the compiler rejects a mix-up.
#pragma once

#include <compare>
#include <concepts>
#include <cstdint>
#include <type_traits>

namespace fnf {

// Replicas are numbered from 0.
enum class ReplicaId : std::uint32_t {};
// Requests are divided into buckets, numbered from 0. In each epoch a bucket belongs to one leader.
enum class BucketId : std::uint32_t {};
// An epoch is like a view in PBFT, but it has several leaders. Epochs are numbered from 1.
enum class Epoch : std::uint64_t {};
// A position in a lane, which is one leader's log in one epoch. Slots are numbered from 1, and 0
// means "before the first".
enum class SlotIndex : std::uint64_t {};
// Journal records are numbered from 1, and 0 means "none".
enum class RecordId : std::uint64_t {};

constexpr Epoch kFirstEpoch{1};

template <class Id>
requires std::is_enum_v<Id>
constexpr std::underlying_type_t<Id> raw(Id id) {
  return static_cast<std::underlying_type_t<Id>>(id);
}

// The identifiers that form a sequence, and can therefore be incremented.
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

// One position in one leader's lane. Replicas agree on one batch for each slot, as they do for a
// sequence number in PBFT.
struct Slot {
  Epoch epoch{};
  ReplicaId leader{};
  SlotIndex index{};

  auto operator<=>(const Slot&) const = default;
};

}  // namespace fnf
