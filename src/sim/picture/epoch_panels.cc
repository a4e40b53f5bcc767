#include <set>

#include "sim/picture/panel.h"

namespace fnf::sim::picture {
namespace {

constexpr Band kRibbon{14, 8};
constexpr int kShades = 4;  // As many as the style sheet has.

struct Span {
  Epoch epoch{};
  const EpochRecord* record = nullptr;
  Duration end{};
};

std::vector<Span> spans_of(const Recording& recording) {
  // If later epochs were not recorded, the last recorded one did not last to the end of the run.
  const bool full = recording.epochs.size() == Recording::kRecordsMax;
  const Duration end = full ? recording.full_since.value_or(recording.length) : recording.length;
  std::vector<Span> spans;
  for (const auto& [epoch, record] : recording.epochs) {
    if (!spans.empty()) spans.back().end = record.entered;
    spans.push_back({epoch, &record, end});
  }
  return spans;
}

std::string name_of(Epoch epoch) { return "epoch " + std::to_string(raw(epoch)); }

// Draws the strip of epoch numbers. If there are many epochs, only every few get a number, which
// may then use its neighbours' room.
void draw_ribbon(Chart& chart, const std::vector<Span>& spans) {
  const auto stride =
      static_cast<std::size_t>(round_step(std::max(1.0, static_cast<double>(spans.size()) / 25)));
  const auto middle = [&](std::size_t i) { return (spans[i].record->entered + spans[i].end) / 2; };
  chart.label_left(kRibbon.top - 2, "epoch");
  for (std::size_t i = 0; i < spans.size(); ++i) {
    const Span& span = spans[i];
    chart.bar(span.record->entered, span.end, kRibbon, i % 2 == 0 ? "odd" : "even",
              name_of(span.epoch));
    if ((i + 1) % stride != 0) continue;
    // Every other number gets twice the room, so that some are left in a narrow window.
    const std::size_t reach = (i + 1) % (2 * stride) == 0 ? 2 * stride : stride;
    Duration room = spans.back().end;
    if (i >= reach) room = middle(i) - middle(i - reach);
    if (i + reach < spans.size()) room = std::min(room, middle(i + reach) - middle(i));
    // The numbers beside this one may be a digit longer.
    if (reach == stride) room = room * 2 / 3;
    chart.label_between(middle(i) - room / 2, middle(i) + room / 2, kRibbon.top - 8,
                        std::to_string(raw(span.epoch)));
  }
}

Markup cross() { return shape("cross", "M-4 -4L4 4M-4 4L4 -4"); }

// Picks a shade, from 1 up, by the rank of this number of buckets. Ranks share a shade only if
// there are more of them than shades.
int shade_of(std::uint32_t buckets, const std::vector<std::uint32_t>& counts) {
  const auto rank = std::lower_bound(counts.begin(), counts.end(), buckets) - counts.begin();
  return 1 +
         static_cast<int>(rank * kShades / std::max<std::ptrdiff_t>(kShades, std::ssize(counts)));
}

// Returns the distinct numbers of buckets that leaders have had, in ascending order.
std::vector<std::uint32_t> bucket_counts(const Recording& recording) {
  std::set<std::uint32_t> counts;
  for (const auto& [epoch, record] : recording.epochs) {
    for (const Share& share : record.shares) {
      if (share.buckets > 0) counts.insert(share.buckets);
    }
  }
  return {counts.begin(), counts.end()};
}

Markup shades_legend(const std::vector<std::uint32_t>& counts) {
  std::map<int, std::vector<std::uint32_t>> by_shade;
  for (const std::uint32_t count : counts) by_shade[shade_of(count, counts)].push_back(count);
  Markup legend;
  for (const auto& [shade, same] : by_shade) {
    std::string meaning = std::to_string(same.front());
    if (same.size() > 1) meaning += " to " + std::to_string(same.back());
    legend += swatch("shade" + std::to_string(shade),
                     meaning + (same.back() == 1 ? " bucket" : " buckets"));
  }
  return legend;
}

void draw_share(Chart& chart, Band row, const Span& first, const Span& last, Share share,
                const std::vector<std::uint32_t>& counts) {
  if (share.buckets == 0 && !share.benched) return;
  const std::string text = share.benched ? "benched" : std::to_string(share.buckets);
  const std::string style =
      share.benched ? "benched" : "shade" + std::to_string(shade_of(share.buckets, counts));
  std::string tip = name_of(first.epoch);
  if (last.epoch != first.epoch) tip += " to " + name_of(last.epoch);
  chart.bar(first.record->entered, last.end, row, style, tip + ": " + text);
  chart.label_between(first.record->entered, last.end, row.middle(), text, "on-" + style);
}

}  // namespace

Markup epochs_panel(const Recording& recording) {
  const Rows rows(recording, kRibbon.bottom());
  Chart chart = rows.chart();
  const std::vector<Span> spans = spans_of(recording);
  draw_ribbon(chart, spans);
  for (const auto& [epoch, record, end] : spans) {
    const Band row = rows.of(record->primary);
    const Duration left = std::min(end, record->left.value_or(end));
    chart.bar(record->entered, left, row, side_of(recording, record->primary), name_of(epoch));
    chart.bar(left, end, row, "closing", "ending " + name_of(epoch));
  }
  for (const auto& [which, round] : recording.failed_rounds) {
    chart.mark(round.when, rows.of(round.proposer).middle(), cross(),
               "round " + std::to_string(which.second) + " of the change that ends " +
                   name_of(which.first));
  }
  return panel("Epochs and their primaries",
               "Each epoch is in its primary's row, from when a correct replica first entered it.",
               sides(recording, "primary") + swatch("closing", "a correct replica has left it") +
                   key(cross(), "a correct replica gave up on this proposer's round"),
               chart.finish());
}

Markup buckets_panel(const Recording& recording) {
  const Rows rows(recording, kRibbon.bottom());
  Chart chart = rows.chart();
  const std::vector<Span> spans = spans_of(recording);
  const std::vector<std::uint32_t> counts = bucket_counts(recording);
  draw_ribbon(chart, spans);
  for (std::uint32_t id = 0; id < recording.scenario.replicas; ++id) {
    const auto share_in = [id](const Span& span) {
      return span.record->shares.empty() ? Share{} : span.record->shares[id];
    };
    for (auto first = spans.begin(); first != spans.end();) {
      const Share share = share_in(*first);
      const auto next = std::find_if(first, spans.end(),
                                     [&](const Span& span) { return share_in(span) != share; });
      draw_share(chart, rows.of(ReplicaId{id}), *first, *(next - 1), share, counts);
      first = next;
    }
  }
  return panel(
      "Buckets per leader",
      "How many each leader has in each epoch, not which. A row is blank while it has none.",
      shades_legend(counts) + swatch("benched", "benched"), chart.finish());
}

}  // namespace fnf::sim::picture
