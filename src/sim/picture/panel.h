// What the page's panels share.
#pragma once

#include "sim/picture/chart.h"

namespace fnf::sim::picture {

// A row for each replica, under `headroom` pixels.
class Rows {
 public:
  explicit Rows(const Recording& recording, double headroom = 0);

  [[nodiscard]] Band of(ReplicaId replica) const;
  // With the rows ruled and named.
  [[nodiscard]] Chart chart() const;

 private:
  const Recording& recording_;
  const double headroom_;
  const double pitch_;
};

// Entries of a legend. A `shape` is drawn around the origin.
Markup key(const Markup& shape, const std::string& meaning);
Markup swatch(const std::string& style, const std::string& meaning);

Markup shape(const std::string& style, const std::string& path);
Markup panel(const std::string& heading, const std::string& note, const Markup& legend,
             const Markup& content);

// The style of what a replica did, by whether it is faulty.
std::string side_of(const Recording& recording, ReplicaId replica);
// The legend for that.
Markup sides(const Recording& recording, const std::string& role);

Markup throughput_panel(const Recording& recording);
Markup lanes_panel(const Recording& recording);
Markup epochs_panel(const Recording& recording);
Markup buckets_panel(const Recording& recording);
Markup faults_panel(const Recording& recording);

}  // namespace fnf::sim::picture
