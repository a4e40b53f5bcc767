#include "apps/apps.h"

#include "apps/kv.h"
#include "apps/noop.h"
#include "fnf/error.h"
#include "fnf/kv.h"

namespace fnf {

std::shared_ptr<const Application> make_application(std::string_view name) {
  if (name == kv::kName) return kv::application();
  if (name == Noop::kName) return std::make_shared<const Noop>();
  throw Error("unknown application \"" + std::string(name) + "\"; this program has kv and noop");
}

std::shared_ptr<const Application> Catalogue::find(std::string_view name) const {
  if (!own) return make_application(name);
  if (name == own->name()) return own;
  throw Error("unknown application \"" + std::string(name) + "\"; this program has " + own->name());
}

}  // namespace fnf
