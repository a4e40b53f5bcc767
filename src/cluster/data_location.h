// Keeps a replica from having two data folders. If it went back to one that it had left, it would
// not know of the votes that it cast in between.
#pragma once

#include "cluster/local_settings.h"

namespace fnf {

// Throws Error if the replica has data elsewhere than in its data_folder, or something else that
// could later pass for a journal in which it has never voted.
void require_single_journal(const Cluster& cluster, ReplicaId id, const LocalSettings& local);

// Notes, in the replica's own folder, where its data is. If data_folder is later mistyped,
// require_single_journal() then finds the data. Throws Error.
void note_data_folder(const Cluster& cluster, ReplicaId id, const LocalSettings& local);

// Whether `folder` shows that the cluster is new: it has data folders, and no replica has ever been
// started on any of them. A client's folder has none, and so shows nothing.
bool is_unstarted(const ClusterDescription& cluster, const std::filesystem::path& folder);

}  // namespace fnf
