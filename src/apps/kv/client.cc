// Implements fnf/kv.h.
#include "apps/kv.h"
#include "apps/kv/commands.h"
#include "fnf/kv.h"

namespace fnf::kv {
namespace {

// Returns the store's reply, or throws an Error whose code says whether the request executed.
Reply call_store(fnf::Client& client, std::string request, const CallOptions& options) {
  if (options.receipt) {
    throw Error(Error::Code::invalid_argument,
                "CallOptions::receipt must be false, because kv::Client returns no receipts");
  }
  const Result result = client.call(std::move(request), options);
  if (result.outcome == Outcome::not_executed)
    throw Error(Error::Code::not_executed, "the request did not execute: " + result.error);
  if (result.outcome == Outcome::unknown)
    throw Error(Error::Code::outcome_unknown, "the request may have executed: " + result.error);
  if (!result.ok()) throw Error(Error::Code::request_failed, result.error);
  std::optional<Reply> parsed = parse_reply(result.reply);
  if (!parsed) throw Error("the request executed, but its reply is malformed");
  if (parsed->type == Reply::Type::error) throw Error(Error::Code::request_failed, parsed->data);
  return std::move(*parsed);
}

std::int64_t integer_in(const Reply& answer) {
  if (const std::optional<std::int64_t> number = parse_integer(answer.data)) return *number;
  throw Error("the request executed, but its reply is not an integer");
}

}  // namespace

std::shared_ptr<const Application> application() { return std::make_shared<const Store>(); }

Client::Client(const Cluster& cluster, const ClientOptions& options)
    : client_(cluster, application(), options) {}

void Client::put(std::string_view key, std::string_view value, const CallOptions& options) {
  call_store(client_, kv::set(key, value), options);
}

std::optional<std::string> Client::get(std::string_view key, const CallOptions& options) {
  Reply answer = call_store(client_, kv::get(key), options);
  if (answer.type == Reply::Type::nil) return std::nullopt;
  return std::move(answer.data);
}

bool Client::erase(std::string_view key, const CallOptions& options) {
  return integer_in(call_store(client_, kv::del(key), options)) != 0;
}

std::int64_t Client::increment(std::string_view key, std::int64_t amount,
                               const CallOptions& options) {
  return integer_in(
      call_store(client_, make_request(Opcode::incrby, {key, std::to_string(amount)}), options));
}

}  // namespace fnf::kv
