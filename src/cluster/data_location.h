// Keeps a replica from having two data folders. If it went back to a folder that it had left, it
// would not know of the votes that it had cast in between. These checks rely on the replica's own
// folder, `replica-ID/`, and do nothing for a replica that has none.
#pragma once

#include "cluster/local_settings.h"

namespace fnf {

// Whether `folder` exists and has any entry other than lost+found.
bool holds_anything(const std::filesystem::path& folder);

// Throws Error if the replica has data outside its data_folder. It also refuses a leftover ceremony
// key, which could be used to make a second journal in which the replica has never voted.
void require_single_journal(const Cluster& cluster, ReplicaId id, const LocalSettings& local);

// Notes, in the replica's own folder, where its data is. If data_folder is later mistyped,
// require_single_journal() then finds the data. Throws Error.
void note_data_folder(const Cluster& cluster, ReplicaId id, const LocalSettings& local);

// Whether `folder` shows that the cluster is new: it has data folders, and no replica has ever been
// started on any of them. This is false for a client's folder, which has no data folders.
bool is_unstarted(const ClusterDescription& cluster, const std::filesystem::path& folder);

}  // namespace fnf
