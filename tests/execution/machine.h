#pragma once

#include <gmock/gmock.h>

#include "execution/executor.h"
#include "fnf/error.h"
#include "protocol/schedule/schedule.h"
#include "support/batches.h"

namespace fnf {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

constexpr BucketId kOne{1};
constexpr BucketId kTwo{2};

// A store in memory that counts what is read from it, and can be made to fail.
class WatchedStore final : public StateStore {
 public:
  bool failing = false;
  mutable std::size_t bytes_read = 0;

  [[nodiscard]] std::optional<Bytes> get(ByteView key) const override {
    fail_if_told();
    std::optional<Bytes> value = real_->get(key);
    if (value) bytes_read += value->size();
    return value;
  }

  void scan(ByteView first, ByteView end, const ScanVisitor& visit) const override {
    fail_if_told();
    real_->scan(first, end, visit);
  }

  void apply(std::span<const StateChange> changes) override {
    fail_if_told();
    real_->apply(changes);
  }

  [[nodiscard]] std::unique_ptr<StateSnapshot> snapshot() const override {
    return real_->snapshot();
  }
  void make_durable() override { real_->make_durable(); }
  [[nodiscard]] std::unique_ptr<StateReplacement> begin_replacement() override {
    return real_->begin_replacement();
  }

 private:
  void fail_if_told() const {
    if (failing) throw Error("the disk is gone");
  }

  std::unique_ptr<StateStore> real_ = make_memory_store();
};

// One replica's execution. Results read "NUMBER=REPLY", "NUMBER failed: CAUSE" or "NUMBER
// withdrawn", with "held back" after a run that says so.
class Machine {
 public:
  explicit Machine(Settings settings = {}, Versions first_versions = {})
      : members(test_members(std::move(settings), 4, first_versions)) {}

  const Membership members;
  TestApplication application;
  WatchedStore store;
  Executor executor{members, application, store};

  std::vector<std::string> run(const Draft& draft, Epoch epoch = kFirstEpoch) {
    return run_batch({draft}, epoch);
  }

  std::vector<std::string> run_batch(const std::vector<Draft>& drafts, Epoch epoch = kFirstEpoch) {
    std::vector<SharedBytes> bundles;
    bundles.reserve(drafts.size());
    for (const Draft& draft : drafts) bundles.push_back(sign(members, draft));
    const ReplicaId leader = first_configuration(members).owner(drafts.at(0).bucket);
    executor.execute(make_batch(members, {epoch, leader, ++lanes_[leader]}, bundles));
    return results();
  }

  std::vector<std::string> results() {
    std::vector<std::string> lines;
    for (const auto& [recipient, runs] : executor.take_replies()) {
      for (const fnf::Run& run : runs) describe(run, lines);
    }
    return lines;
  }

  std::map<Bytes, Bytes> contents() {
    executor.flush();
    std::map<Bytes, Bytes> all;
    store.scan({}, {},
               [&](ByteView key, ByteView value) { return all.emplace(key, value).second; });
    return all;
  }

 private:
  static void describe(const fnf::Run& run, std::vector<std::string>& lines) {
    constexpr std::array kKinds{"=", " failed: ", " withdrawn"};
    ByteReader reader(run.results);
    const ResultsHead head = read_results_head(reader);
    for (std::uint32_t i = 0; i < head.count; ++i) {
      const auto [kind, reply] = next_result(reader);
      lines.push_back(std::to_string(run.first + i) + kKinds.at(raw(kind)) + Bytes(reply));
    }
    EXPECT_TRUE(reader.finished());
    if (head.held_back) lines.emplace_back("held back");
  }

  std::map<ReplicaId, SlotIndex> lanes_;
};

}  // namespace fnf
