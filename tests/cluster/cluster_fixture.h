#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

#include "base/bytes.h"
#include "crypto/secret.h"
#include "fnf/cluster.h"
#include "fnf/error.h"

namespace fnf {

template <class Action>
std::string error_from(const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

inline std::string contents_of(const std::filesystem::path& path) {
  std::ostringstream contents;
  contents << std::ifstream(path, std::ios::binary).rdbuf();
  return contents.str();
}

inline void overwrite(const std::filesystem::path& path, ByteView contents) {
  std::ofstream(path, std::ios::binary) << contents;
}

// An empty scratch folder, and in it the name for a cluster.
class ClusterFixture : public testing::Test {
 protected:
  ClusterFixture() { std::filesystem::create_directory(scratch); }
  ~ClusterFixture() override { std::filesystem::remove_all(scratch); }

  const std::filesystem::path scratch =
      std::filesystem::temp_directory_path() / ("fnf-cluster-test-" + to_hex(random_bytes(8)));
  const std::filesystem::path folder = scratch / "cluster";
};

}  // namespace fnf
