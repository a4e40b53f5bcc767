// The subcommands with which several operators set up and maintain one cluster.
#pragma once

#include "cli/commands.h"

namespace fnf::cli {

struct KeygenCommand {
  std::string file;
};
int run(const KeygenCommand& command);

struct SeatFlags {
  std::string folder;
  std::uint32_t id = 0;
};

struct IdentityCommand {
  SeatFlags seat;
  std::string host;
  std::uint16_t base_port = 7400;
};
int run(const IdentityCommand& command);

struct PlanCommand {
  launch::ClusterWishes cluster;
  std::string plan;
  std::vector<std::string> identities;
  std::vector<std::string> clients;
};
int run(const PlanCommand& command);

struct DealCommand {
  SeatFlags seat;
  std::string plan;
};
int run(const DealCommand& command);

struct FinishCommand {
  SeatFlags seat;
  std::string plan;
  std::vector<std::string> dealings;
  Catalogue catalogue;
};
int run(const FinishCommand& command);

struct FingerprintCommand {
  std::string cluster_file;
};
int run(const FingerprintCommand& command);

struct ListKeysCommand {
  std::string folder;
};
int run(const ListKeysCommand& command);

struct ProposeKeysCommand {
  std::string folder;
  std::string file;
  std::vector<std::string> added;
  std::vector<std::string> revoked;
};
int run(const ProposeKeysCommand& command);

struct SignKeysCommand {
  SeatFlags seat;
  std::string file;
  std::vector<std::string> added;
  std::vector<std::string> revoked;
};
int run(const SignKeysCommand& command);

struct SubmitKeysCommand {
  std::string folder;
  std::string file;
  double timeout_seconds = 60;
};
int run(const SubmitKeysCommand& command);

}  // namespace fnf::cli
