#include "fnf/node.h"

#include "cluster/error_code.h"
#include "node/runtime.h"

namespace fnf {

class Node::Impl final : public Runtime {
 public:
  using Runtime::Runtime;
  ~Impl() override { join(); }
};

Node::Node(const Cluster& cluster, std::uint32_t id, std::shared_ptr<const Application> application,
           const NodeOptions& options)
    // Errors in the arguments, files and ports already have a code. The rest come from the data
    // folder, or from a resource that the system refused.
    : impl_(with_code(Error::Code::io, [&] {
        return std::make_unique<Impl>(cluster, ReplicaId{id}, std::move(application), options);
      })) {
  impl_->start();
}

Node::~Node() = default;
void Node::wait() { impl_->wait(); }
void Node::stop() { impl_->stop(); }
ReplicaStatus Node::status() const { return impl_->status(); }

}  // namespace fnf
