// Every flag of every subcommand. CLI11 is slow to compile, so only this file includes it.
#include "cli/flags.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <charconv>
#include <functional>
#include <sstream>

#include "cli/commands.h"
#include "cli/key_flags.h"
#include "cli/kv_operands.h"
#include "cli/operator_commands.h"
#include "cli/text.h"
#include "cluster/text.h"

namespace fnf::cli {
namespace {

constexpr double kSecondsMin = 0.001;
constexpr double kSecondsMax = 10'000'000;

// Every numeric flag needs this. By itself CLI11 reads 010 as octal and 0x10 as hex, and its Range
// lets NaN through.
CLI::Validator between(double min, double max) {
  const auto check = [min, max](std::string& text) -> std::string {
    std::string_view digits = trim(text);
    if (digits.starts_with('+')) digits.remove_prefix(1);
    while (digits.size() > 1 && digits[0] == '0' && digits[1] >= '0' && digits[1] <= '9')
      digits.remove_prefix(1);
    double number = 0;
    const char* end = digits.data() + digits.size();
    const auto [stop, error] = std::from_chars(digits.data(), end, number);
    if (error == std::errc() && stop == end && number >= min && number <= max) {
      text = std::string(digits);
      return {};
    }
    return "must be a number from " + decimal(min) + " to " + decimal(max) + " in decimal, not " +
           printable(text);
  };
  return {check, ""};
}

template <class Value>
CLI::Option* add_number(CLI::App& app, const std::string& name, const std::string& placeholder,
                        Value& value, const CLI::Validator& range, const std::string& about) {
  return app.add_option(name, value, about)->type_name(placeholder)->transform(range);
}

template <class Value>
void add_operand(CLI::App& app, const std::string& name, Value& value, const std::string& about) {
  app.add_option(name, value, about)->required()->type_name("");
}

void add_folder(CLI::App& app, std::string& folder) {
  add_operand(app, "DIR", folder, "The cluster's folder");
}

void add_id(CLI::App& app, std::uint32_t& id) {
  add_number(app, "--id", "I", id, between(0, 1e9), "Which replica, from 0")->required();
}

void add_json(CLI::App& app, bool& json) { app.add_flag("--json", json, "Print one JSON object"); }

void add_timeout(CLI::App& app, double& seconds) {
  add_number(app, "--timeout", "SECONDS", seconds, between(kSecondsMin, kSecondsMax),
             "How long to keep trying a request (default " + decimal(seconds) + ")");
}

// The flags that shape a cluster, wherever it is to run.
void add_cluster_flags(CLI::App& app, launch::ClusterWishes& cluster) {
  add_number(app, "--replicas", "N", cluster.replicas, between(0, 1e9),
             "How many replicas (default 4)");
  if (!cluster.catalogue.own)
    app.add_option("--app", cluster.app, "The application (default kv)")->type_name("kv|noop");
  const std::string orders =
      cluster.prefers_total_order
          ? "One order for each bucket, or for all (the default)"
          : "One order for each bucket (the default, if possible), or for all";
  app.add_option("--order", cluster.order, orders)->type_name("partitioned|total");
  app.add_option("--preset", cluster.preset, "Start from the settings of the FnF-BFT paper")
      ->type_name("paper");
  app.add_option("--set", cluster.settings, "Any setting of the cluster file; may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
}

void add_base_port(CLI::App& app, launch::ClusterWishes& cluster) {
  add_number(app, "--base-port", "P", cluster.base_port, between(1, 65535),
             "Use ports P to P+3N-1 (default 7400)");
}

void declare(CLI::App& app, InitCommand& command) {
  app.description("Create a cluster's file, keys and replica folders");
  add_folder(app, command.folder);
  add_cluster_flags(app, command.cluster);
  add_base_port(app, command.cluster);
}

void declare(CLI::App& app, NodeCommand& command) {
  app.description("Run one replica in the foreground");
  add_folder(app, command.folder);
  add_id(app, command.id);
}

void add_gateway_flags(CLI::App& app, GatewayFlags& flags) {
  app.add_option("--listen", flags.listen, "Where Redis clients connect (default localhost:6379)")
      ->type_name("HOST:PORT");
  app.add_option("--password-file", flags.password_file, "Their password; or set FNF_PASSWORD")
      ->type_name("FILE");
  add_timeout(app, flags.timeout_seconds);
}

void declare(CLI::App& app, GatewayCommand& command) {
  app.description("Serve a kv cluster to Redis clients");
  add_folder(app, command.folder);
  add_gateway_flags(app, command.gateway);
  app.footer("Any address but loopback needs a password.");
}

void declare(CLI::App& app, DevCommand& command) {
  app.description("Create a cluster if needed, and run all its replicas until Ctrl-C");
  app.add_option("DIR", command.folder, "The cluster's folder")->type_name("");
  add_cluster_flags(app, command.cluster);
  add_base_port(app, command.cluster);
  if (!command.cluster.catalogue.own) add_gateway_flags(app, command.gateway);
  app.footer("Without DIR the cluster is in ./fnf-dev, and is first made on free ports.");
}

void add_request_flags(CLI::App& app, RequestFlags& flags, const std::string& about_stdin) {
  add_timeout(app, flags.timeout_seconds);
  app.add_flag("--stdin", flags.from_stdin, about_stdin);
  app.add_option("--receipt", flags.receipt, "Save a proof that the request was committed")
      ->type_name("FILE");
}

void declare(CLI::App& app, CallCommand& command) {
  app.description("Send one request, and print its reply");
  add_folder(app, command.folder);
  app.add_option("REQUEST", command.request, "Its bytes")->type_name("");
  add_request_flags(app, command.flags, "Take the request from standard input");
  app.footer(
      "Exit status: 0 done, 2 error, 3 the request did not execute, 4 the request may have\n"
      "executed, 5 it was committed but there is no receipt.");
}

void declare(CLI::App& app, VerifyCommand& command) {
  app.description("Check a receipt, offline, and print what it proves");
  add_operand(app, "CLUSTER_FILE", command.cluster_file, "The cluster.toml");
  add_operand(app, "RECEIPT", command.receipt, "The receipt's file");
  add_json(app, command.json);
  app.footer("Exit status: 0 valid, 1 not valid, 2 error.");
}

void declare(CLI::App& app, KvCommand& command) {
  app.description("Read or write one key");
  add_request_flags(app, command.flags, "Take the value to set from standard input");
  app.footer(
      "Operands:\n"
      "  DIR set KEY VALUE           Prints OK\n"
      "  DIR set KEY --stdin         The same, for a value of any bytes\n"
      "  DIR get KEY                 Prints the value\n"
      "  DIR del KEY                 Prints 1 if the key existed, or else 0\n"
      "  DIR incr KEY                Adds 1, and prints the sum\n"
      "After --, even the options above are taken as operands.\n\n"
      "Exit status: 0 done, 1 no such key, 2 error, 3 the request did not execute,\n"
      "4 the request may have executed, 5 it was committed but there is no receipt.");
}

void declare(CLI::App& app, StatusCommand& command) {
  app.description("Show each replica's status, and the reason if the cluster cannot progress");
  app.add_flag("--watch", command.watch, "Show it again each second, until Ctrl-C");
  add_folder(app, command.folder);
  add_json(app, command.json);
}

void declare(CLI::App& app, BenchCommand& command) {
  app.description("Measure a running cluster's throughput and latency");
  load::Options& load = command.load;
  add_folder(app, command.folder);
  add_number(app, "--seconds", "S", load.seconds, between(kSecondsMin, kSecondsMax),
             "How long to send (default 10)");
  add_number(app, "--payload", "BYTES", load.payload_bytes, between(0, 1e12),
             "Size of a request or kv value (default 128)");
  add_number(app, "--outstanding", "N", load.outstanding, between(1, 1e7),
             "Requests in flight (default up to 32768)");
  add_number(app, "--clients", "N", load.clients, between(1, 1024),
             "Separate clients that share them (default 1)");
  add_number(app, "--warm-up", "S", load.warm_up_seconds, between(0, 1e6),
             "Send for this long before measuring");
  add_number(app, "--rate", "PER_SECOND", load.rate, between(0.001, 1e9),
             "Send at this rate; latency counts from when each was due");
  add_number(app, "--keys", "N", load.keys, between(1, 1e12),
             "kv: write keys bench:0 to bench:N-1 (default 100000)");
  add_timeout(app, command.timeout_seconds);
  add_json(app, command.json);
  app.footer("A run that finishes exits 0, and reports its failed requests as errors.");
}

void add_sweep_flags(CLI::App& app, SimCommand& command) {
  CLI::Option* sweep = add_number(app, "--sweep", "COUNT", command.sweep_seeds, between(1, 1e12),
                                  "Run this many short seeds");
  for (const char* drawn : {"--replicas", "--order", "--preset", "--set", "--faults", "--link",
                            "--latency", "--payload", "--roaming", "--seconds"}) {
    sweep->excludes(drawn);
  }
  add_number(app, "--jobs", "J", command.jobs, between(1, 1024), "Seeds to run at once (default 1)")
      ->needs(sweep);
}

void declare(CLI::App& app, SimCommand& command) {
  app.description("Run a cluster in virtual time, and check that it is safe and live");
  app.add_option("--seed", command.seed, "Decides the whole run; a sweep's first (default 1)")
      ->type_name("S")
      ->transform(between(0, 1e19));
  add_cluster_flags(app, command.cluster);
  app.remove_option(app.get_option("--app"));  // The checkers need the simulator's own application.
  app.get_option("--preset")
      ->description("Start from the paper's settings, or from those of fnf init")
      ->type_name("paper|shipped");
  app.add_option("--adversary", command.adversary, "How faulty replicas behave (default none)")
      ->type_name("NAME");
  app.add_flag("--faults", command.faults, "Inject crashes, partitions and disk faults");
  add_number(app, "--link", "MBIT_PER_SECOND", command.link_megabits, between(1, 1e6),
             "Each replica's bandwidth (default 1000)");
  add_number(app, "--latency", "MS", command.latency_ms, between(0, 1000),
             "One-way delay of every link (default 0.2)");
  add_number(app, "--seconds", "S", command.seconds, between(0.001, 1e5),
             "Virtual time to measure (default: g epochs)");
  add_number(app, "--payload", "BYTES", command.payload, between(1, 1U << 20U),
             "Size of a request (default 64)");
  app.add_flag("--roaming", command.roaming, "Closed-loop users pick any bucket for each request");
  add_sweep_flags(app, command);
  app.add_flag("--real-crypto", command.real_crypto, "Use BLS and Ed25519, and not their models");
  app.add_flag("--trace", command.trace, "Print every event, message and fault of one run");
  app.add_option("--report", command.report, "Draw one run as a self-contained HTML page")
      ->type_name("FILE");
  add_json(app, command.json);
  app.footer(
      "One run saturates the cluster and measures it. Without a preset it starts from batches of\n"
      "one request and short timeouts; --trace shows the settings. In a sweep each seed picks its\n"
      "own cluster, load and faults, and with --adversary all its adversary.\n\n"
      "Adversaries: none, silent, hang, equivocate, twins, censor, slow, spam, starve,\n"
      "bad-shares, bad-primary, bad-sync, bad-client, limp, churn, scatter, private-commit,\n"
      "stuff-score, heavy-signatures, heavy-parse, heavy-reads, mixed.\n\n"
      "Exit status: 0 no violation, 1 a violation, 2 error.");
}

void add_keys(CLI::App& app, const std::string& name, std::vector<std::string>& keys,
              const std::string& about) {
  app.add_option(name, keys, about + "; may be repeated")
      ->type_name("KEY")
      ->allow_extra_args(false);
}

void add_seat(CLI::App& app, SeatFlags& seat) {
  add_folder(app, seat.folder);
  add_id(app, seat.id);
}

void declare(CLI::App& app, KeygenCommand& command) {
  app.description("Make a client's key if the file has none, and print its public part");
  add_operand(app, "FILE", command.file, "Clients look for client.key in the cluster's folder");
}

void declare(CLI::App& app, IdentityCommand& command) {
  app.description("1. Each operator makes its keys, and a public identity");
  add_seat(app, command.seat);
  app.add_option("--host", command.host, "The name or address by which others reach it")
      ->required()
      ->type_name("HOST");
  add_number(app, "--base-port", "P", command.base_port, between(1, 65533),
             "Use ports P to P+2 (default 7400)");
}

void declare(CLI::App& app, PlanCommand& command) {
  app.description("2. Anyone joins the identities and the settings into a plan");
  add_operand(app, "PLAN", command.plan, "The file to write");
  add_operand(app, "IDENTITY", command.identities, "Every operator's");
  add_keys(app, "--client", command.clients, "A client's public key");
  add_cluster_flags(app, command.cluster);
  app.remove_option(app.get_option("--replicas"));
}

void declare(CLI::App& app, DealCommand& command) {
  app.description("3. Each operator makes a public dealing");
  add_seat(app, command.seat);
  add_operand(app, "PLAN", command.plan, "The plan");
}

void declare(CLI::App& app, FinishCommand& command) {
  app.description("4. Each operator checks all dealings, and gets the cluster file");
  add_seat(app, command.seat);
  add_operand(app, "PLAN", command.plan, "The plan");
  add_operand(app, "DEALING", command.dealings, "Every operator's");
}

void declare(CLI::App& app, FingerprintCommand& command) {
  app.description("Print a cluster file's fingerprint");
  add_operand(app, "CLUSTER_FILE", command.cluster_file, "The cluster.toml");
}

void declare(CLI::App& app, ListKeysCommand& command) {
  app.description("Print the keys that are authorized now");
  add_folder(app, command.folder);
}

void declare(CLI::App& app, ProposeKeysCommand& command) {
  app.description("1. Anyone writes the next change");
  add_folder(app, command.folder);
  add_operand(app, "CHANGE", command.file, "The file to write");
  add_keys(app, "--add", command.added, "A public key to authorize");
  add_keys(app, "--revoke", command.revoked, "A public key to refuse");
}

void declare(CLI::App& app, SignKeysCommand& command) {
  app.description("2. f+1 operators add their signatures to it, in turn");
  add_seat(app, command.seat);
  add_operand(app, "CHANGE", command.file, "Its file");
  add_keys(app, "--add", command.added, "A public key that you agree to authorize");
  add_keys(app, "--revoke", command.revoked, "A public key that you agree to refuse");
  app.footer("It signs only the next change, and only if that is exactly what you name.");
}

void declare(CLI::App& app, SubmitKeysCommand& command) {
  app.description("3. Anyone submits it to the replicas, and waits until it takes effect");
  add_folder(app, command.folder);
  add_operand(app, "CHANGE", command.file, "Its file");
  add_timeout(app, command.timeout_seconds);
}

using Action = std::function<int()>;

// Sets `chosen` if the command line names this subcommand.
template <class Command>
void add_subcommand(CLI::App& app, const std::string& name, Command initial, Action& chosen) {
  const auto command = std::make_shared<Command>(std::move(initial));
  CLI::App& subcommand = *app.add_subcommand(name);
  declare(subcommand, *command);
  subcommand.callback([command, &chosen] { chosen = [command] { return run(*command); }; });
}

void add_operator_commands(CLI::App& app, const Catalogue& catalogue, Action& chosen) {
  CLI::App& ceremony = *app.add_subcommand("ceremony", "Set up a cluster that has several owners");
  ceremony.require_subcommand(1);
  add_subcommand(ceremony, "identity", IdentityCommand{}, chosen);
  add_subcommand(ceremony, "plan", PlanCommand{{.catalogue = catalogue}}, chosen);
  add_subcommand(ceremony, "deal", DealCommand{}, chosen);
  add_subcommand(ceremony, "finish", FinishCommand{.catalogue = catalogue}, chosen);
  add_subcommand(ceremony, "fingerprint", FingerprintCommand{}, chosen);
  add_subcommand(app, "keygen", KeygenCommand{}, chosen);
  CLI::App& clients = *app.add_subcommand("clients", "List, add and revoke clients' keys");
  clients.require_subcommand(1);
  add_subcommand(clients, "list", ListKeysCommand{}, chosen);
  add_subcommand(clients, "propose", ProposeKeysCommand{}, chosen);
  add_subcommand(clients, "sign", SignKeysCommand{}, chosen);
  add_subcommand(clients, "submit", SubmitKeysCommand{}, chosen);
}

}  // namespace

int dispatch(const std::string& program, std::vector<std::string> arguments,
             const Catalogue& catalogue) {
  refuse_pasted_secret(arguments);
  const bool built_in = !catalogue.own;
  CLI::App app(built_in ? "Byzantine fault-tolerant replication in which every replica leads"
                        : "A service that fnf replicates",
               built_in ? "fnf" : catalogue.own->name());
  app.set_version_flag("--version", "fnf " FNF_VERSION);
  app.require_subcommand(0, 1);
  Action chosen = [&app] {
    std::cerr << app.help();
    return kExitFailure;
  };
  add_subcommand(app, "init", InitCommand{program, {}, {.catalogue = catalogue}}, chosen);
  add_subcommand(app, "node", NodeCommand{.catalogue = catalogue}, chosen);
  add_subcommand(app, "dev",
                 DevCommand{program, {}, {.catalogue = catalogue, .prefers_total_order = true}},
                 chosen);
  add_subcommand(app, "status", StatusCommand{}, chosen);
  add_subcommand(app, "verify", VerifyCommand{}, chosen);
  add_operator_commands(app, catalogue, chosen);
  if (built_in) {
    add_subcommand(app, "gateway", GatewayCommand{}, chosen);
    add_subcommand(app, "kv", KvCommand{take_kv_operands(arguments)}, chosen);
    add_subcommand(app, "bench", BenchCommand{}, chosen);
    add_subcommand(app, "sim", SimCommand{}, chosen);
  } else {
    add_subcommand(app, "call", CallCommand{catalogue}, chosen);
  }
  try {
    std::reverse(arguments.begin(), arguments.end());  // CLI11 expects them in reverse order.
    app.parse(arguments);
  } catch (const CLI::ParseError& error) {
    std::ostringstream complaint;
    const int status = app.exit(error, std::cout, complaint);
    std::cerr << hide_keys(complaint.str());
    return status == 0 ? kExitOk : kExitFailure;
  }
  return chosen();
}

}  // namespace fnf::cli
