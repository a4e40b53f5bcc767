// The panels of the page, and the drawing helpers that they share.
#pragma once

#include "sim/picture/chart.h"

namespace fnf::sim::picture {

// Lays out one row for each replica, below `headroom` pixels of free space.
class Rows {
 public:
  explicit Rows(const Recording& recording, double headroom = 0);

  [[nodiscard]] Band of(ReplicaId replica) const;
  // Returns a chart that has the rows' lines and labels.
  [[nodiscard]] Chart chart() const;

 private:
  const Recording& recording_;
  const double headroom_;
  const double pitch_;
};

// These make the entries of a legend. A `shape` is drawn around the origin.
Markup key(const Markup& shape, const std::string& meaning);
Markup swatch(const std::string& style, const std::string& meaning);

Markup shape(const std::string& style, const std::string& path);
Markup panel(const std::string& heading, const std::string& note, const Markup& legend,
             const Markup& content);

// Returns the style for a replica's marks: "faulty" or "correct".
std::string side_of(const Recording& recording, ReplicaId replica);
// Returns the legend for those two styles.
Markup sides(const Recording& recording, const std::string& role);

Markup throughput_panel(const Recording& recording);
Markup lanes_panel(const Recording& recording);
Markup epochs_panel(const Recording& recording);
Markup buckets_panel(const Recording& recording);
Markup faults_panel(const Recording& recording);

}  // namespace fnf::sim::picture
