// Each subcommand is a struct of its arguments, and a run() that returns the exit status or throws.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "launch/cluster_wishes.h"
#include "load/load.h"

namespace fnf::cli {

constexpr int kExitOk = 0;
constexpr int kExitMissingKey = 1;
constexpr int kExitViolation = 1;
constexpr int kExitInvalidReceipt = 1;
constexpr int kExitFailure = 2;
constexpr int kExitNotExecuted = 3;
constexpr int kExitOutcomeUnknown = 4;
constexpr int kExitNoReceipt = 5;

inline std::chrono::milliseconds to_milliseconds(double seconds) {
  return std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
}

struct InitCommand {
  std::string program;  // The name it was invoked by, for advice that can be pasted.
  std::string folder;
  launch::ClusterWishes cluster;
};
int run(const InitCommand& command);

struct NodeCommand {
  std::string folder;
  std::uint32_t id = 0;
  Catalogue catalogue;
};
int run(const NodeCommand& command);

struct GatewayFlags {
  std::optional<std::string> listen;
  std::optional<std::string> password_file;
  double timeout_seconds = 60;
};

struct GatewayCommand {
  std::string folder;
  GatewayFlags gateway;
};
int run(const GatewayCommand& command);

struct DevCommand {
  std::string program;
  std::optional<std::string> folder;
  launch::ClusterWishes cluster;
  GatewayFlags gateway;
};
int run(const DevCommand& command);

struct RequestFlags {
  bool from_stdin = false;
  double timeout_seconds = 10;
  std::optional<std::string> receipt;
};

struct KvCommand {
  std::vector<std::string> operands;  // The folder, the operation, and the operation's arguments.
  RequestFlags flags;
};
int run(const KvCommand& command);

struct CallCommand {
  Catalogue catalogue;
  std::string folder;
  std::optional<std::string> request;
  RequestFlags flags;
};
int run(const CallCommand& command);

struct VerifyCommand {
  std::string cluster_file;
  std::string receipt;
  bool json = false;
};
int run(const VerifyCommand& command);

struct StatusCommand {
  std::string folder;
  bool json = false;
  bool watch = false;
};
int run(const StatusCommand& command);

struct BenchCommand {
  std::string folder;
  load::Options load;
  double timeout_seconds = 10;
  bool json = false;
};
int run(const BenchCommand& command);

struct SimCommand {
  std::uint64_t seed = 1;
  launch::ClusterWishes cluster;
  std::string adversary = "none";
  bool faults = false;
  std::uint64_t link_megabits = 1000;
  std::uint32_t payload = 64;
  bool roaming = false;
  std::optional<double> latency_ms;
  std::optional<double> seconds;
  std::uint64_t sweep_seeds = 0;  // 0 asks for one saturating run instead.
  std::uint32_t jobs = 1;
  bool real_crypto = false;
  bool trace = false;
  std::optional<std::string> report;
  bool json = false;
};
int run(const SimCommand& command);

}  // namespace fnf::cli
