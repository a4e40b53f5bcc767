#include "apps/kv.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "apps/kv/commands.h"
#include "apps/kv/watches.h"
#include "apps/map_state.h"

namespace fnf::kv {
namespace {

using namespace std::string_literals;
using Type = Reply::Type;

Reply value(std::string data) { return {Type::value, std::move(data)}; }
Reply integer(std::string data) { return {Type::integer, std::move(data)}; }

struct Kv : testing::Test {
  Reply run(const std::string& request) {
    return parse_reply(store.execute({request, {}}, state)).value();
  }

  Reply run(Opcode opcode, std::initializer_list<std::string_view> arguments) {
    const Reply all =
        run(make_request(Opcode::pipeline, {"0", "1", make_request(opcode, arguments)}));
    return parse_reply(first_item(all.data)).value();
  }

  // What a transaction needs to depend on the key.
  std::string watch(std::string_view key) {
    std::string watched;
    append_item(watched, key);
    append_item(watched, first_item(run(Opcode::watch, {key}).data).substr(1));
    return watched;
  }
  bool holds(const std::string& watched) {
    return run(Opcode::transaction, {watched}).type == Type::array;
  }

  Store store;
  MapState state;
};

TEST_F(Kv, SetsGetsAndDeletes) {
  EXPECT_EQ(run(get("k")).type, Type::nil);
  EXPECT_EQ(run(set("k", "one")), (Reply{Type::status, "OK"}));
  run(set("k", "two"));
  EXPECT_EQ(run(get("k")), value("two"));
  EXPECT_EQ(run(del("k")), integer("1"));
  EXPECT_EQ(run(del("k")), integer("0"));
  EXPECT_TRUE(state.entries.empty());
}

TEST_F(Kv, KeepsKeysAndValuesOfAnySize) {
  for (const std::size_t size : {0, 1, 127, 128, 2047, 2048, 16383, 16384, 1 << 21}) {
    const std::string key(size, '\0');
    const std::string data(size, '\xff');
    run(set(key, data));
    EXPECT_TRUE(run(get(key)) == value(data)) << size;
  }
}

TEST_F(Kv, SetReadsOnlyTheHeader) {
  run(set("k", "v"));
  EXPECT_EQ(state.reads, 1);
}

TEST_F(Kv, KeepsItsFormats) {
  EXPECT_EQ(set("a", "bc"), "\1\1a\2bc");
  EXPECT_EQ(get(""), "\2\0"s);
  EXPECT_EQ(del("a"), "\3\1a");
  EXPECT_EQ(incr(std::string(128, 'a')).substr(0, 4), "\4\200\1a");
  EXPECT_EQ(store.execute({set("a", "bc"), {}}, state), "+OK");
  EXPECT_EQ(state.entries.at("d\0k\xe4\x0c\x29\x2c"s + "a"), "sbc");
}

TEST_F(Kv, IncrementsAcrossTheWholeRange) {
  EXPECT_EQ(run(incr("n")), integer("1"));
  EXPECT_EQ(run(get("n")), value("1"));
  for (const auto& [before, after] : {std::pair{"-1", "0"},
                                      {"-9223372036854775808", "-9223372036854775807"},
                                      {"9223372036854775806", "9223372036854775807"}}) {
    run(set("n", before));
    EXPECT_EQ(run(incr("n")), integer(after));
  }
  EXPECT_EQ(run(incr("n")), (Reply{Type::error, "ERR increment or decrement would overflow"}));
  EXPECT_EQ(run(get("n")), value("9223372036854775807"));
}

TEST_F(Kv, IncrementsOnlyWhatRedisTakesForAnInteger) {
  for (const std::string& text :
       {""s, "-"s, "+1"s, "01"s, "-0"s, " 1"s, "1 "s, "1\0"s, "1.0"s, "9223372036854775808"s}) {
    run(set("n", text));
    EXPECT_EQ(run(incr("n")), (Reply{Type::error, "ERR value is not an integer or out of range"}));
    EXPECT_EQ(run(get("n")), value(text));
  }
}

TEST_F(Kv, RefusesRequestsThatAreCutShortOrRunOn) {
  for (const std::string& request : {set("key", "value"), get("key"), del("key"), incr("key")}) {
    for (std::size_t size = 0; size < request.size(); ++size) {
      EXPECT_EQ(run(request.substr(0, size)).type, Type::error);
    }
    EXPECT_EQ(run(request + '\1').type, Type::error);
    EXPECT_EQ(run(request + '\0').type, Type::error);
  }
  EXPECT_EQ(run("\2" + std::string(20, '\xff')).type, Type::error);
  EXPECT_EQ(run(make_request(Opcode::mset, {"a", "1", "b", "2"})).type, Type::error);
  EXPECT_EQ(run("\77\1k").type, Type::error);
  EXPECT_TRUE(state.entries.empty());
}

TEST_F(Kv, RoutesAndAnswersAnyBytes) {
  EXPECT_TRUE(store.partition(""));
  EXPECT_TRUE(rc::check([&](const std::string& rest) {
    const std::string request = static_cast<char>(*rc::gen::inRange(0, 67)) + rest;
    RC_ASSERT(store.partition(request).has_value());
    RC_ASSERT(parse_reply(store.execute({request, {}}, state)).has_value());
  }));
}

TEST_F(Kv, PartitionsByKeyOrHashTag) {
  for (const auto& [key, expected] : {std::pair{"plain", "plain"},
                                      {"", ""},
                                      {"{user}.name", "user"},
                                      {"foo{}{bar}", "foo{}{bar}"},
                                      {"foo{{bar}}zap", "{bar"},
                                      {"foo{bar}{zap}", "bar"},
                                      {"}a{b", "}a{b"}}) {
    for (const std::string& request : {set(key, "{v}"), get(key), del(key), incr(key)}) {
      EXPECT_EQ(store.partition(request).value().key, expected);
    }
  }
}

TEST_F(Kv, AWatchNoticesEveryWriteAndNothingElse) {
  run(set("k", "v"));
  const std::string before = watch("k");
  run(get("k"));
  run(Opcode::setnx, {"k", "w"});
  watch("k");
  EXPECT_TRUE(holds(before));
  run(set("k", "v"));
  watch("k");
  EXPECT_FALSE(holds(before));

  const std::string absent = watch("new");
  run(set("new", "v"));
  run(del("new"));
  EXPECT_FALSE(holds(absent));

  const std::string flushed = watch("k");
  const std::string spared = watch("new");
  run(Opcode::flushdb, {});
  EXPECT_FALSE(holds(flushed));
  EXPECT_TRUE(holds(watch("k")));
  EXPECT_FALSE(holds(flushed));
  EXPECT_TRUE(holds(spared));
}

TEST_F(Kv, AbandonedWatchesTakeBoundedRoom) {
  const std::string first = watch("first");
  for (std::uint64_t key = 0; key < watches::kLifetime + 100; ++key) watch(std::to_string(key));
  EXPECT_EQ(state.entries.size(), 2 * watches::kLifetime + 1);
  EXPECT_FALSE(holds(first));
}

TEST_F(Kv, LargeDeletionsShowAtOnceAndAreErasedByLaterWrites) {
  for (int at = 0; at < 10000; ++at) {
    run(Opcode::hset, {"hash", std::to_string(at), "v"});
    run(set(std::to_string(at), "v"));
  }
  run(del("hash"));
  EXPECT_EQ(run(Opcode::hset, {"hash", "9999", "v"}), integer("1"));
  run(Opcode::flushdb, {});
  EXPECT_EQ(run(Opcode::dbsize, {}), integer("0"));
  EXPECT_GT(state.entries.size(), 5000U);
  for (int count = 0; count < 2000; ++count) run(set("k", "v"));
  EXPECT_EQ(state.entries.size(), 2U);
  EXPECT_EQ(state.open_ended_scans, 0);
}

TEST_F(Kv, ReplacingALargeHashAgainAndAgainTakesBoundedRoom) {
  std::string fill = make_request(Opcode::hset, {"h"});
  for (int at = 0; at < 2 * 10000; ++at) append_item(fill, std::to_string(at));
  for (int round = 0; round < 4; ++round) run(Opcode::transaction, {"", del("h"), fill});
  EXPECT_EQ(state.entries.size(), 10002U);
}

TEST_F(Kv, ASmallTransactionCannotDoUnboundedWork) {
  run(set("k", std::string(1 << 20, 'x')));
  for (const std::string& command :
       {make_request(Opcode::append, {"k", "y"}), make_request(Opcode::strlen, {"k"})}) {
    std::string transaction = make_request(Opcode::transaction, {""});
    for (int count = 0; count < 300; ++count) append_item(transaction, command);
    EXPECT_THROW(run(make_request(Opcode::pipeline, {"0", "1", transaction})), std::length_error);
  }
}

TEST(KvReply, OfNoKnownTypeIsRefused) {
  EXPECT_FALSE(parse_reply(""));
  EXPECT_FALSE(parse_reply("?1"));
}

TEST_F(Kv, DeclaresAsReadOnlyTheRequestsThatStoreNothing) {
  const auto pipeline = [](std::initializer_list<std::string_view> commands) {
    std::string request = make_request(Opcode::pipeline, {"0", "1000"});
    for (const std::string_view command : commands) append_item(request, command);
    return request;
  };
  const std::string count = make_request(Opcode::dbsize, {});
  EXPECT_TRUE(store.is_read_only(get("k")));
  EXPECT_TRUE(store.is_read_only(pipeline({get("k"), count})));
  for (const std::string& request :
       {set("k", "v"), ""s, "\xff"s, pipeline({}), pipeline({get("k"), del("k")}), pipeline({""}),
        pipeline({get("k")}) + "\x09", make_request(Opcode::watch, {"k"}),
        make_request(Opcode::getdel, {"k"}), make_request(Opcode::hscan, {"k", "0", "1"})}) {
    EXPECT_FALSE(store.is_read_only(request)) << request;
  }
}

}  // namespace
}  // namespace fnf::kv
