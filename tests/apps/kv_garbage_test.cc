#include <gtest/gtest.h>

#include "apps/kv.h"
#include "apps/kv/commands.h"
#include "apps/map_state.h"

namespace fnf::kv {
namespace {

struct KvGarbage : testing::Test {
  std::string run(Opcode opcode, std::initializer_list<std::string_view> arguments) {
    const std::string request =
        make_request(Opcode::pipeline, {"0", "1", make_request(opcode, arguments)});
    const std::string replies = store.execute({.data = request, .app_version = version}, state);
    return std::string(first_item(std::string_view(replies).substr(1)));
  }

  void fill_hash(std::string_view key, int fields, std::size_t value_bytes = 1) {
    for (int at = 0; at < fields; ++at)
      run(Opcode::hset, {key, std::to_string(at), std::string(value_bytes, 'v')});
  }

  std::uint32_t version = 2;
  Store store;
  MapState state;
};

TEST_F(KvGarbage, AHashOfAnySizeLeavesNothing) {
  fill_hash("kept", 2);
  const std::size_t before = state.entries.size();
  for (const auto& [fields, value_bytes] : {std::pair{3, 1}, {10000, 1}, {40, 1 << 20}}) {
    fill_hash("hash", fields, value_bytes);
    EXPECT_EQ(run(Opcode::del, {"hash"}), ":1");
    EXPECT_EQ(state.entries.size(), before) << fields;
  }
  fill_hash("hash", 10000);
  run(Opcode::set, {"hash", "a string"});
  EXPECT_EQ(state.entries.size(), before + 1);
  EXPECT_EQ(run(Opcode::hget, {"kept", "1"}), "$v");
}

TEST_F(KvGarbage, FlushdbLeavesOnlyTheHeader) {
  for (int at = 0; at < 10000; ++at) run(Opcode::set, {std::to_string(at), "v"});
  run(Opcode::flushdb, {});
  EXPECT_EQ(state.entries.size(), 1U);
}

TEST_F(KvGarbage, WhatVersion1LeftGoesWithTheNextRequest) {
  version = 1;
  fill_hash("hash", 10000);
  run(Opcode::del, {"hash"});
  run(Opcode::get, {"any"});
  // As in release 1: it erased 4,096 fields, and 8 for each of its two writes.
  EXPECT_EQ(state.entries.size(), 10000U - 4096 - 16 + 2);
  version = 2;
  run(Opcode::get, {"any"});
  EXPECT_EQ(state.entries.size(), 1U);
}

}  // namespace
}  // namespace fnf::kv
