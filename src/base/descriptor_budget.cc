#include "base/descriptor_budget.h"

#include <sys/resource.h>

#include <algorithm>
#include <filesystem>
#include <mutex>
#include <string>

#include "fnf/error.h"

namespace fnf {
namespace {

constexpr std::size_t kCallersMin = 16;
constexpr std::size_t kMarginMax = 512;

// The descriptors that all the budgets of the process have reserved.
struct DescriptorLedger {
  std::mutex mutex;
  std::size_t servers = 0;
  std::size_t for_own_work = 0;
  std::size_t open_before = 0;  // The descriptors that were open when the first server started.

  [[nodiscard]] std::size_t for_callers_of_each(std::size_t limit) const {
    const std::size_t taken = open_before + for_own_work + std::min(limit / 8, kMarginMax);
    return (limit - std::min(limit, taken)) / servers;
  }
};

DescriptorLedger& descriptor_ledger() {
  static DescriptorLedger ledger;
  return ledger;
}

// Returns 0 if /proc is not mounted. The margin must then cover the open descriptors.
std::size_t count_open_descriptors() {
  std::size_t count = 0;
  std::error_code error;
  for (std::filesystem::directory_iterator entry("/proc/self/fd", error), end; entry != end;
       entry.increment(error)) {
    ++count;
  }
  return count;
}

}  // namespace

std::size_t descriptor_limit() {
  rlimit limit{.rlim_cur = RLIM_INFINITY};
  ::getrlimit(RLIMIT_NOFILE, &limit);
  return static_cast<std::size_t>(limit.rlim_cur);
}

std::size_t state_files_max() { return std::clamp<std::size_t>(descriptor_limit() / 16, 32, 256); }

DescriptorBudget::DescriptorBudget(std::string_view server, std::size_t for_own_work)
    : for_own_work_(for_own_work) {
  DescriptorLedger& ledger = descriptor_ledger();
  const std::lock_guard lock(ledger.mutex);
  if (ledger.servers++ == 0) ledger.open_before = count_open_descriptors();
  ledger.for_own_work += for_own_work;
  const std::size_t limit = descriptor_limit();
  std::size_t needed = limit;
  while (ledger.for_callers_of_each(needed) < kCallersMin) ++needed;
  if (needed == limit) return;
  --ledger.servers;
  ledger.for_own_work -= for_own_work;
  throw Error("the limit on open files is " + std::to_string(limit) + ", and " +
              std::string(server) + " needs at least " + std::to_string(needed) +
              " file descriptors: raise it with `ulimit -n`, or with systemd's LimitNOFILE");
}

DescriptorBudget::~DescriptorBudget() {
  DescriptorLedger& ledger = descriptor_ledger();
  const std::lock_guard lock(ledger.mutex);
  --ledger.servers;
  ledger.for_own_work -= for_own_work_;
}

std::size_t DescriptorBudget::for_callers() const {
  DescriptorLedger& ledger = descriptor_ledger();
  const std::lock_guard lock(ledger.mutex);
  return ledger.for_callers_of_each(descriptor_limit());
}

std::size_t DescriptorShare::limit(std::size_t most) const {
  if (budget == nullptr) return most;
  const std::size_t allowed = std::min(budget->for_callers(), 8 * most) * eighths / 8 + extra;
  return std::min(most, std::max<std::size_t>(allowed, 1));
}

std::string descriptor_note(std::size_t limit, std::size_t most) {
  if (limit >= most) return {};
  return "; the limit of " + std::to_string(descriptor_limit()) +
         " open files (ulimit -n) leaves file descriptors for only " + std::to_string(limit);
}

}  // namespace fnf
