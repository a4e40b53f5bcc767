#include <unistd.h>

#include "apps/apps.h"
#include "fnf/client.h"
#include "fnf/node.h"
#include "process/harness/harness.h"

namespace fnf::test {
namespace {

// Closes the standard streams of this process, and puts them back at the end.
class ClosedStreams {
 public:
  ClosedStreams() {
    for (int stream = 0; stream < 3; ++stream) saved_.emplace_back(dup(stream));
    for (int stream = 0; stream < 3; ++stream) close(stream);
  }
  ~ClosedStreams() {
    for (int stream = 0; stream < 3; ++stream) dup2(saved_[stream].get(), stream);
  }
  ClosedStreams(const ClosedStreams&) = delete;
  ClosedStreams& operator=(const ClosedStreams&) = delete;

 private:
  std::vector<net::Descriptor> saved_;
};

// What the descriptors 0, 1 and 2 are while an object lives that was made without them.
template <class Object, class... Parts>
std::vector<std::string> streams_beside(const Parts&... parts) {
  const ClosedStreams closed;
  const Object object(parts...);
  std::vector<std::string> targets;
  for (const char* link : {"/proc/self/fd/0", "/proc/self/fd/1", "/proc/self/fd/2"}) {
    std::error_code ignored;
    targets.push_back(std::filesystem::read_symlink(link, ignored));
  }
  return targets;
}

using Embedding = Harness;

TEST_F(Embedding, NoFileOrSocketTakesTheNumberOfAClosedStream) {
  init();
  const auto application = make_application("kv");
  EXPECT_THAT(streams_beside<Node>(cluster(), 0U, application), testing::Each("/dev/null"));
  EXPECT_THAT(streams_beside<Client>(cluster(), application), testing::Each("/dev/null"));
}

TEST_F(Embedding, AReplicaOutlivesAChangeOfDirectory) {
  init();
  start({1, 2});
  const std::filesystem::path before = std::filesystem::current_path();
  std::filesystem::current_path(folder());
  const Node node(Cluster::open(kDir), 0, make_application("kv"));
  std::filesystem::current_path(before);
  EXPECT_THAT(kv({"incr", "n"}), Prints("1\n"));
}

}  // namespace
}  // namespace fnf::test
