#include "cluster/data_location.h"

#include "cluster/files.h"
#include "cluster/folder.h"
#include "fnf/error.h"

namespace fnf {
namespace {

namespace fs = std::filesystem;

// The start of the file data-location. The data folder's path follows, up to the last line end. A
// relative path starts from the replica's folder.
constexpr std::string_view kLocationHead = "fnf data-location 1\n";

fs::path location_file(const fs::path& home) { return home / "data-location"; }

std::optional<fs::path> last_data_folder(const fs::path& home) {
  const fs::path file = location_file(home);
  if (!name_is_taken(file)) return std::nullopt;
  const std::string text = read_text_file(file, 64 * kKiB);
  if (!text.starts_with(kLocationHead) || !text.ends_with('\n'))
    throw Error(file.string() + " is damaged, or of a newer format. Check data_folder, and then " +
                "remove this file");
  return home / text.substr(kLocationHead.size(), text.size() - kLocationHead.size() - 1);
}

void require_no_data_in(const fs::path& other, const fs::path& chosen) {
  std::error_code ignored;
  if (!holds_anything(other) || fs::equivalent(other, chosen, ignored)) return;
  const std::string setting = "data_folder is " + chosen.string();
  if (holds_anything(chosen)) {
    throw Error(setting + ", but " + other.string() +
                " holds data too. Check data_folder in local.toml: it must name the folder that "
                "this replica used last. If it does, move the other folder away");
  }
  throw Error(setting + ", which " + (name_is_taken(chosen) ? "is empty" : "does not exist") +
              ", but this replica's data is in " + other.string() +
              ". Correct data_folder in local.toml or, if it is right, move the data there");
}

}  // namespace

bool holds_anything(const fs::path& folder) {
  std::error_code error;
  for (fs::directory_iterator next(folder, error), end; !error && next != end;
       next.increment(error)) {
    if (next->path().filename() != "lost+found") return true;
  }
  return false;
}

void require_single_journal(const Cluster& cluster, ReplicaId id, const LocalSettings& local) {
  if (local.home.empty()) return;
  const fs::path ceremony_key = ceremony_key_path(cluster.folder(), id);
  if (name_is_taken(ceremony_key))
    throw Error(ceremony_key.string() +
                " is left over from the ceremony: delete it, and every copy");
  if (const auto last = last_data_folder(local.home)) require_no_data_in(*last, local.data_folder);
  require_no_data_in(data_folder(cluster, id), local.data_folder);
}

void note_data_folder(const Cluster& cluster, ReplicaId id, const LocalSettings& local) {
  if (local.home.empty()) return;
  if (last_data_folder(local.home).value_or(data_folder(cluster, id)) == local.data_folder) return;
  replace_file(location_file(local.home),
               std::string(kLocationHead) + local.data_folder_setting.string() + "\n");
}

bool is_unstarted(const ClusterDescription& cluster, const fs::path& folder) try {
  bool has_data = false;
  for (std::uint32_t id = 0; id < cluster.size(); ++id) {
    const fs::path data = read_local_settings(cluster, folder, ReplicaId{id}).data_folder;
    // A replica writes these when it first starts.
    if (name_is_taken(data / "settings") || name_is_taken(data / "state")) return false;
    has_data = has_data || holds_anything(data);
  }
  return has_data;
} catch (const Error&) {
  return false;  // A replica's faulty local.toml is for that replica to report.
}

}  // namespace fnf
