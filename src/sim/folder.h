#pragma once

#include "sim/observer.h"
#include "sim/timeline.h"
#include "sim/volatile_store.h"
#include "sim/watched_disk.h"
#include "storage/journal.h"

namespace fnf::sim {

// A simulated replica's data folder, with its journal's disk and its state store. It outlives the
// replica's crashes.
struct Folder {
  Folder(const JournalOwner& chosen_owner, std::uint64_t salt, WatchedDisk::Listener on_durable,
         Action on_snapshot)
      : owner(chosen_owner),
        disk(fuse, salt, std::move(on_durable)),
        store(fuse, std::move(on_snapshot)) {}

  // A full disk is full for the state store too.
  void set_faults(MemoryDisk::Faults faults);
  // Destroys or damages data. Call it only while the replica is down.
  void suffer(Loss loss, Random& random);

  const JournalOwner owner;
  Fuse fuse;
  WatchedDisk disk;
  VolatileStore store;
};

}  // namespace fnf::sim
