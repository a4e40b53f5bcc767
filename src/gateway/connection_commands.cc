// The Redis commands that concern only their own connection, such as PING, AUTH and CLIENT.

#include <algorithm>
#include <array>

#include "apps/kv/reply.h"
#include "base/bytes.h"
#include "crypto/hash.h"
#include "gateway/command_table.h"

namespace fnf::gateway {
namespace {

namespace reply = kv::reply;
using kv::Items;
using reply::Refusal;

constexpr std::size_t kNameBytesMax = 1024;

std::string run_ping(Profile& /*profile*/, Items arguments) {
  if (arguments.size() > 1) throw Refusal(reply::wrong_arity("ping"));
  return arguments.empty() ? reply::make(reply::Type::status, "PONG") : reply::value(arguments[0]);
}

std::string run_echo(Profile& /*profile*/, Items arguments) { return reply::value(arguments[0]); }

std::string run_select(Profile& /*profile*/, Items arguments) {
  if (reply::require_integer(arguments[0]) != 0) throw Refusal("ERR DB index is out of range");
  return reply::ok();
}

// This compares digests, so that the time it takes reveals nothing about the password.
void authenticate(Profile& profile, std::string_view user, std::string_view password) {
  const std::optional<std::string>& wanted = profile.site.password;
  if (user != "default" || (wanted && sha256(*wanted) != sha256(password)))
    throw Refusal("WRONGPASS invalid username-password pair or user is disabled.");
  profile.authenticated = true;
}

std::string run_auth(Profile& profile, Items arguments) {
  if (arguments.size() > 2) throw Refusal(reply::kSyntaxError);
  if (arguments.size() == 1 && !profile.site.password) {
    throw Refusal(
        "ERR AUTH <password> called without any password configured for the default user. Are you "
        "sure your configuration is correct?");
  }
  authenticate(profile, arguments.size() == 2 ? arguments[0] : "default", arguments.back());
  return reply::ok();
}

std::string checked_name(std::string_view name) {
  if (name.size() > kNameBytesMax)
    throw Refusal("ERR Client names may have " + std::to_string(kNameBytesMax) + " bytes.");
  if (std::ranges::any_of(name, [](char letter) { return letter < '!' || letter > '~'; }))
    throw Refusal("ERR Client names cannot contain spaces, newlines or special characters.");
  return std::string(name);
}

Dialect parse_dialect(std::string_view text) {
  const std::int64_t version =
      reply::require_integer(text, "ERR Protocol version is not an integer or out of range");
  if (version != 2 && version != 3) throw Refusal("NOPROTO unsupported protocol version");
  return static_cast<Dialect>(version);
}

std::string run_hello(Profile& profile, Items arguments) {
  const Dialect dialect = arguments.empty() ? profile.dialect : parse_dialect(arguments[0]);
  std::string name = profile.name;
  for (std::size_t at = 1; at < arguments.size();) {
    if (kv::is_word(arguments[at], "auth") && at + 2 < arguments.size()) {
      authenticate(profile, arguments[at + 1], arguments[at + 2]);
      at += 3;
    } else if (kv::is_word(arguments[at], "setname") && at + 1 < arguments.size()) {
      name = checked_name(arguments[at + 1]);
      at += 2;
    } else {
      throw Refusal("ERR Syntax error in HELLO option '" + printable(arguments[at]) + "'");
    }
  }
  if (!profile.authenticated)
    throw Refusal("NOAUTH HELLO needs its AUTH option, or an AUTH command before it");
  profile.name = name;
  profile.dialect = dialect;
  using reply::value;
  return reply::list(reply::Type::map,
                     {value("server"), value("redis"), value("version"), value(kRedisVersion),
                      value("proto"), reply::integer(static_cast<int>(dialect)), value("id"),
                      reply::integer(profile.id), value("mode"), value("standalone"), value("role"),
                      value("master"), value("modules"), reply::make(reply::Type::array)});
}

std::string run_id(Profile& profile, Items /*arguments*/) { return reply::integer(profile.id); }

std::string run_getname(Profile& profile, Items /*arguments*/) {
  return profile.name.empty() ? reply::nil() : reply::value(profile.name);
}

std::string run_setname(Profile& profile, Items arguments) {
  profile.name = checked_name(arguments[1]);
  return reply::ok();
}

std::string run_setinfo(Profile& profile, Items arguments) {
  const bool name = kv::is_word(arguments[1], "lib-name");
  if (!name && !kv::is_word(arguments[1], "lib-ver"))
    throw Refusal("ERR Unrecognized option '" + printable(arguments[1]) + "'");
  (name ? profile.library_name : profile.library_version) = checked_name(arguments[2]);
  return reply::ok();
}

// Clients expect every field that Redis reports. The fields for Redis's buffers, and for features
// that the gateway lacks, have fixed values.
std::string run_client_info(Profile& profile, Items /*arguments*/) {
  using std::to_string;
  const Origin& origin = profile.origin;
  const auto age =
      std::chrono::floor<std::chrono::seconds>(std::chrono::steady_clock::now() - origin.connected);
  return reply::make(
      reply::Type::text,
      "id=" + to_string(profile.id) + " addr=" + origin.address + " laddr=" + origin.local_address +
          " fd=" + to_string(origin.descriptor) + " name=" + profile.name +
          " age=" + to_string(age.count()) +
          " idle=0 flags=N db=0 sub=0 psub=0 ssub=0 multi=-1 qbuf=0 qbuf-free=0 argv-mem=0"
          " multi-mem=0 rbs=0 rbp=0 obl=0 oll=0 omem=0 tot-mem=0 events=r cmd=client|info"
          " user=default redir=-1 resp=" +
          to_string(static_cast<int>(profile.dialect)) + " lib-name=" + profile.library_name +
          " lib-ver=" + profile.library_version + "\n");
}

constexpr auto kConnectionCommands = std::to_array<LocalCommand>({
    {{"ping", -1, "Checks the connection to the gateway"}, run_ping},
    {{"echo", 2, "Repeats its argument"}, run_echo},
    {{"select", 2, "Picks database 0, the only one"}, run_select},
    {{"auth", -2, "Gives the password"}, run_auth},
    {{"hello", -1, "Picks RESP2 or RESP3"}, run_hello},
    {{"quit", -1, "Closes the connection"}},
    {{"client", -2, "Concerns this connection"}},
    {{"client|id", 2, "Gives its number"}, run_id},
    {{"client|getname", 2, "Gives its name"}, run_getname},
    {{"client|setname", 3, "Names it"}, run_setname},
    {{"client|setinfo", 4, "Names the client's library"}, run_setinfo},
    {{"client|info", 2, "Describes it"}, run_client_info},
    {{"multi", 1, "Begins a transaction"}},
    {{"exec", 1, "Runs the transaction"}},
    {{"discard", 1, "Drops the transaction"}},
    {{"unwatch", 1, "Forgets the watched keys"}},
});

}  // namespace

std::span<const LocalCommand> connection_commands() { return kConnectionCommands; }

}  // namespace fnf::gateway
