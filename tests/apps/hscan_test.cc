#include <gtest/gtest.h>

#include <random>
#include <set>

#include "apps/kv.h"
#include "apps/kv/commands.h"
#include "apps/kv/reply.h"
#include "apps/map_state.h"

namespace fnf::kv {
namespace {

struct Hscan : testing::Test {
  struct Page {
    std::string cursor;
    std::vector<std::string> fields;
  };

  std::string run(std::uint32_t version, const std::string& request) {
    return store.execute({request, {}, 4U << 20U, version}, state);
  }

  // At version 1, like a hash that an earlier release stored.
  void put(const std::string& key, const std::string& field, const std::string& value = "v") {
    run(1, make_request(Opcode::hset, {key, field, value}));
  }

  Page scan(const std::string& key, const std::string& cursor, int count) {
    const std::string answer =
        run(2, make_request(Opcode::hscan, {key, cursor, std::to_string(count)}));
    const std::vector<std::string_view> items = reply::items_of(answer);
    const std::vector<std::string_view> pairs = reply::items_of(items.at(1));
    Page page{std::string(reply::data_of(items.at(0)))};
    for (std::size_t at = 0; at < pairs.size(); at += 2)
      page.fields.emplace_back(reply::data_of(pairs[at]));
    return page;
  }

  Store store;
  MapState state;
};

TEST_F(Hscan, IsLikeAnyUnknownOpcodeInVersion1) {
  put("h", "f");
  const auto requests = [](Opcode opcode) {
    const std::string command = make_request(opcode, {"h", "0", "10"});
    const std::string transaction = make_request(Opcode::transaction, {"", command, get("k")});
    return std::vector{command, make_request(Opcode::pipeline, {"0", "999", command, transaction})};
  };
  for (const std::size_t form : {0, 1}) {
    const MapState before = state;
    const std::string answer = run(1, requests(Opcode::hscan)[form]);
    const MapState after = std::exchange(state, before);
    EXPECT_EQ(answer, run(1, requests(Opcode{63})[form]));
    EXPECT_EQ(after.entries, state.entries);
    EXPECT_EQ(after.reads, state.reads);
    EXPECT_NE(answer, run(2, requests(Opcode::hscan)[form]));
  }
  EXPECT_EQ(store.newest_app_version(), 2U);
}

TEST_F(Hscan, ReturnsEveryFieldThatStaysWhileOthersComeAndGo) {
  std::mt19937 random;
  for (const std::size_t prefix_bytes : {0, 40, 2000}) {
    const std::string key = std::to_string(prefix_bytes);
    const auto name = [&](std::size_t number) {
      return std::string(prefix_bytes, 'p') + std::to_string(number);
    };
    std::multiset<std::string> staying;
    for (std::size_t number = 0; number < 600; ++number) {
      put(key, name(number));
      if (number % 2 == 0) staying.insert(name(number));
    }
    std::multiset<std::string> seen;
    Page page{"0"};
    do {
      page = scan(key, page.cursor, 7);
      ASSERT_LE(page.fields.size(), 7U);
      for (const std::string& field : page.fields) {
        if (staying.contains(field)) seen.insert(field);
      }
      for (int change = 0; change < 5; ++change)
        run(2, make_request(Opcode::hdel, {key, name(random() % 300 * 2 + 1)}));
      put(key, name(random() % 300 * 2 + 1));
    } while (page.cursor != "0");
    EXPECT_TRUE(seen == staying) << prefix_bytes;
  }
}

TEST_F(Hscan, ReadsAHashThatIsLargerThanAReply) {
  for (int number = 0; number < 6; ++number)
    put("h", std::to_string(number), std::string(1 << 20, 'x'));
  std::size_t fields = 0;
  Page page{"0"};
  do {
    page = scan("h", page.cursor, 1000);
    fields += page.fields.size();
  } while (page.cursor != "0");
  EXPECT_EQ(fields, 6U);
}

TEST_F(Hscan, BookmarksAreBoundedAndAnUnknownCursorStartsOver) {
  for (int number = 100; number < 300; ++number) {
    put("h", std::to_string(number));
    put("other", std::to_string(number));
  }
  const std::size_t records = state.entries.size();
  const Page first = scan("h", "0", 1);
  for (int again = 0; again < 2; ++again) EXPECT_EQ(scan("h", first.cursor, 1).fields.at(0), "101");
  EXPECT_EQ(scan("other", first.cursor, 1).fields, first.fields);
  EXPECT_EQ(scan("h", "18446744073709551615", 1).fields, first.fields);
  for (int page = 0; page < 17000; ++page) scan("other", "0", 1);
  EXPECT_EQ(state.entries.size(), records + 16384 + 1);
  EXPECT_EQ(scan("h", first.cursor, 1).fields, first.fields);
}

}  // namespace
}  // namespace fnf::kv
