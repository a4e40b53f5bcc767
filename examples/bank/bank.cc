#include "bank.h"

#include <algorithm>
#include <charconv>
#include <stdexcept>
#include <vector>

namespace {

constexpr std::string_view kBalances = "balance/";
constexpr std::string_view kAfterBalances = "balance0";  // 0 follows / in ASCII.
constexpr std::string_view kOwners = "owner/";
constexpr std::string_view kIssued = "issued";

// Throwing undoes whatever the request has written.
void require(bool condition, const std::string& otherwise) {
  if (!condition) throw std::runtime_error(otherwise);
}

std::vector<std::string> split(std::string_view text) {
  std::vector<std::string> words;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find(' '), text.size());
    if (end > 0) words.emplace_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return words;
}

std::uint64_t to_amount(std::string_view text) {
  std::uint64_t amount = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, amount);
  require(error == std::errc() && stop == end, "an amount is a whole number below 2^64");
  return amount;
}

std::string key(std::string_view kind, const std::string& name) { return std::string(kind) + name; }

std::uint64_t balance(fnf::State& state, const std::string& name) {
  const std::optional<std::string> stored = state.get(key(kBalances, name));
  if (!stored) throw std::runtime_error("there is no account " + name);
  return to_amount(*stored);
}

void set_balance(fnf::State& state, const std::string& name, std::uint64_t amount) {
  state.put(key(kBalances, name), std::to_string(amount));
}

void open(fnf::State& state, std::string_view client, const std::string& name,
          std::uint64_t amount) {
  require(!state.get(key(kOwners, name)), "there is already an account " + name);
  const std::uint64_t issued = Bank::issued(state);
  // No balance can overflow if their sum cannot.
  require(amount <= UINT64_MAX - issued, "the bank cannot hold that much");
  state.put(kIssued, std::to_string(issued + amount));
  state.put(key(kOwners, name), client);
  set_balance(state, name, amount);
}

void transfer(fnf::State& state, std::string_view client, const std::string& from,
              const std::string& to, std::uint64_t amount) {
  const std::uint64_t held = balance(state, from);
  require(state.get(key(kOwners, from)) == client, from + " belongs to another client");
  require(amount <= held, from + " has only " + std::to_string(held));
  set_balance(state, from, held - amount);
  set_balance(state, to, balance(state, to) + amount);
}

void close(fnf::State& state, std::string_view client, const std::string& name,
           const std::string& to) {
  require(name != to, "an account cannot be closed into itself");
  transfer(state, client, name, to, balance(state, name));
  state.erase(key(kBalances, name));
  state.erase(key(kOwners, name));
}

}  // namespace

std::uint64_t Bank::issued(fnf::State& state) {
  return to_amount(state.get(kIssued).value_or("0"));
}

std::uint64_t Bank::total(fnf::State& state) {
  std::uint64_t sum = 0;
  state.scan(kBalances, kAfterBalances, [&](std::string_view /*name*/, std::string_view amount) {
    sum += to_amount(amount);
    return true;
  });
  return sum;
}

std::string Bank::execute(const fnf::Request& request, fnf::State& state) const {
  const std::vector<std::string> words = split(request.data);
  const auto is = [&](std::string_view verb, std::size_t operands) {
    return words.size() == 1 + operands && words[0] == verb;
  };
  if (is("balance", 1)) return std::to_string(balance(state, words[1]));
  if (is("total", 0)) return std::to_string(total(state));
  if (is("open", 2)) {
    open(state, request.client, words[1], to_amount(words[2]));
  } else if (is("transfer", 3)) {
    transfer(state, request.client, words[1], words[2], to_amount(words[3]));
  } else if (request.app_version >= 2 && is("close", 2)) {
    close(state, request.client, words[1], words[2]);
  } else {
    // Replicas compare errors too, so version 1 keeps its own text.
    const std::string added = request.app_version >= 2 ? "close NAME TO, " : "";
    throw std::runtime_error("say: open NAME AMOUNT, transfer FROM TO AMOUNT, " + added +
                             "balance NAME, or total");
  }
  return "ok";
}
