// A set of sensors, with what each lag still lacks and what each sensor is worth.
//
// The pairs at one lag form chains, and a chain of n sensors holds n / 2 disjoint pairs. A site
// joins the chain of a sensors below it to that of b above, so a sensor there is worth one disjoint
// pair exactly when a or b is odd. That keeps all counts exact, at O(sensors) for each change.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <vector>

namespace rmra::placement {

enum Site : std::uint8_t { kForbidden, kFree, kRequired };

struct Limit {
  std::vector<int> lags;
  int most;  // These lags together may have so many pairs, disjoint or not.
};

struct Task {
  std::vector<std::uint8_t> sites, need;
  std::vector<Limit> limits;
  std::vector<int> groups;  // Of each site, or -1 for the walk to choose. None if all fail alone.
  std::vector<int> room;    // For so many chosen members in each group.
};

class Coverage {
 public:
  static constexpr bool kSums = false, kGroups = false;

  // Sites and lags both run from 0 to need.size() - 1. Every lag starts with the same penalty.
  Coverage(const Task& task, int penalty)
      : size_(int(task.need.size())),
        padded_(5 * size_),
        held_(padded_.data() + 2 * size_),
        lags_(size_),
        loss_(size_),
        lacking_(size_ + 1),
        links_(size_) {
    for (int lag = 0; lag < size_; ++lag) {
      lags_[lag] = {-task.need[lag], penalty};
      links_[lag] = {lag, lag, 0};
      if (task.need[lag]) lacking_[lacking_count_++] = lag;
    }
  }
  Coverage(const Coverage&) = delete;

  const std::vector<int>& sensors() const { return sensors_; }
  int count() const { return int(sensors_.size()); }

  // All ones or 0, to mask with. A site may lie outside the line by up to twice its length.
  int held(int site) const { return held_[site]; }
  int has_partner(int site, int lag) const { return held_[site - lag] | held_[site + lag]; }
  static int lag_of(int one, int other) { return std::abs(one - other); }

  int lacking_count() const { return lacking_count_; }
  int lacking(int index) const { return lacking_[index]; }
  int missing_pairs(int lag) const { return std::max(-lags_[lag].slack, 0); }
  int penalty(int lag) const { return lags_[lag].penalty; }

  // The penalties of the lags that would lack one more pair without this sensor.
  int loss(int sensor) const { return loss_[sensor]; }

  // Whether a sensor at this site is worth one disjoint pair at the lag.
  bool serves(int site, int lag) const { return (chain(site, -lag) | chain(site, lag)) & 1; }

  // The penalties of the lacking lags at which this empty site has a partner, and yet serves none.
  int idle_penalties(int site) const {
    int total = 0;
    for (int i = 0; i < lacking_count_; ++i) {
      const int lag = lacking_[i];
      const int meets_pair =
          (held_[site - lag] & held_[site - 2 * lag]) | (held_[site + lag] & held_[site + 2 * lag]);
      if (meets_pair && !serves(site, lag)) total += lags_[lag].penalty;
    }
    return total;
  }

  void add_penalty(int lag, int amount) {
    lags_[lag].penalty += amount;
    if (lags_[lag].slack <= 0) credit(lag, amount);
  }

  // The list of lacking lags is then out of date, until drop_served_lags.
  bool add(int site, int /* group */) {
    const int slot = take_slot();
    const auto [tight, chained] = count_pairs<+1>(site);
    for (int i = 0; i < tight; ++i) credit(tight_[i], -lags_[tight_[i]].penalty);
    for (int i = 0; i < chained; ++i) credit_if_tight(chained_[i], -1);
    for (int i = 0; i < count(); ++i) {
      link(pair_index(slot, slots_[i]), lag_of(site, sensors_[i]), std::min(site, sensors_[i]));
    }
    held_[site] = -1;
    sensors_.push_back(site);
    slots_.push_back(slot);
    for (int i = 0; i < chained; ++i) {
      lags_[chained_[i]].slack += serves(site, chained_[i]);
      credit_if_tight(chained_[i], +1);
    }
    return true;
  }

  // Apart from add, because a whole start then costs one pass over the list and not one each.
  void drop_served_lags() {
    int kept = 0;
    for (int i = 0; i < lacking_count_; ++i) {
      const int lag = lacking_[kept] = lacking_[i];
      kept += lags_[lag].slack < 0;
    }
    lacking_count_ = kept;
  }

  // Removes sensors()[index], whose place the last one takes.
  void remove(int index) {
    const int site = sensors_[index], slot = slots_[index];
    release(index);
    const auto [tight, chained] = count_pairs<-1>(site);
    for (int i = 0; i < chained; ++i) credit_if_tight(chained_[i], -1);
    for (int other : slots_) unlink(pair_index(slot, other));
    held_[site] = 0;
    for (int i = 0; i < tight; ++i) credit(tight_[i], lags_[tight_[i]].penalty);
    for (int i = 0; i < chained; ++i) {
      const int lag = chained_[i];
      if (serves(site, lag) && --lags_[lag].slack == -1) lacking_[lacking_count_++] = lag;
      credit_if_tight(lag, +1);
    }
  }

 protected:
  struct Lag {
    int slack;  // Disjoint pairs beyond those needed. At 0 or less the lag is called tight.
    int penalty;
  };
  // The pairs of each lag are a ring, whose head is links_[lag].
  struct Link {
    int next, previous, lower_site;
  };
  struct Counts {
    int tight, chained;
  };

  int chain(int site, int step) const {
    int length = 0;
    while (held_[site += step]) ++length;
    return length;
  }

  // Counts the pairs that a sensor at `site` makes (+1) or breaks (-1). Chains of up to three are
  // settled here without a branch, since a processor cannot predict them. It lists in tight_ the
  // lags that thereby cease to be tight or become so, and in chained_ those with a longer chain,
  // which it leaves to the caller.
  template <int kSign>
  Counts count_pairs(int site) {
    const int* const held = held_;
    int* const loss = loss_.data();
    Lag* const lags = lags_.data();
    int *tight = tight_.data(), *chained = chained_.data();
    int* lacking = lacking_.data() + lacking_count_;
    int own = 0;
    for (const int other : sensors_) {
      const int step = other - site, lag = std::abs(step);
      const int opposite = held[site - step], beyond = held[other + step];
      // A site midway between two sensors meets their lag twice, and must count it once.
      const int first = ~(opposite & -(step > 0));
      const int is_long =
          (beyond & (opposite | held[other + 2 * step])) | (opposite & held[site - 2 * step]);
      const int is_short = first & ~is_long, counts = is_short & ~beyond;
      const auto [before, penalty] = lags[lag];
      const int without = kSign > 0 ? before : before - 1;
      lags[lag].slack = before + (kSign & counts);
      const int worth = penalty & counts & -(without < 0);
      own += worth;
      // The partner shares the new pair, or else the far end of its old pair is relieved.
      const int relief = penalty & is_short & beyond & -(before <= 0);
      loss[other + (step & beyond)] += kSign * ((worth & ~opposite) - relief);
      *tight = *chained = lag;
      tight += counts & (without == 0);
      chained += first & is_long & 1;
      if (kSign < 0) {
        *lacking = lag;
        lacking += counts & (without == -1);
      }
    }
    loss[site] += kSign * own;
    lacking_count_ = int(lacking - lacking_.data());
    return {int(tight - tight_.data()), int(chained - chained_.data())};
  }

  // Adds to the loss of each sensor without which the lag has one disjoint pair fewer: all those
  // of an even chain, and every second one of an odd chain.
  void credit(int lag, int amount) {
    for (int pair = links_[lag].next; pair != lag; pair = links_[pair].next) {
      const int low = links_[pair].lower_site, high = low + lag;
      const int below = held_[low - lag], above = held_[high + lag];
      loss_[low] += amount & ~(below | above);
      loss_[high] += amount & ~below;
      if (below & above & ~held_[low - 2 * lag]) {  // The second pair of a chain of four or more.
        const int length = 3 + chain(high, lag), odd = length & 1;
        for (int i = odd; i < length; i += 1 + odd) loss_[low + (i - 1) * lag] += amount * (i != 1);
      }
    }
  }

  void credit_if_tight(int lag, int sign) {
    if (lags_[lag].slack <= 0) credit(lag, sign * lags_[lag].penalty);
  }

  // A sensor keeps one slot while it stays, and each two slots own one link, as does each alone.
  int take_slot() {
    if (free_slots_.empty()) {
      links_.resize(links_.size() + count() + 1);
      tight_.resize(count() + 1);
      chained_.resize(count() + 1);
      return count();
    }
    const int slot = free_slots_.back();
    free_slots_.pop_back();
    return slot;
  }

  void release(int index) {
    free_slots_.push_back(slots_[index]);
    sensors_[index] = sensors_.back();
    slots_[index] = slots_.back();
    sensors_.pop_back();
    slots_.pop_back();
  }

  int pair_index(int one, int other) const {
    const unsigned high = std::max(one, other), low = std::min(one, other);
    return size_ + int(high * (high + 1) / 2 + low);
  }

  void link(int pair, int head, int lower_site) {
    const int next = links_[head].next;
    links_[pair] = {next, head, lower_site};
    links_[head].next = links_[next].previous = pair;
  }

  void unlink(int pair) {
    const Link link = links_[pair];
    links_[link.previous].next = link.next;
    links_[link.next].previous = link.previous;
  }

  const int size_;
  std::vector<int> padded_;
  int* const held_;
  std::vector<Lag> lags_;
  std::vector<int> loss_, lacking_;
  int lacking_count_ = 0;
  std::vector<Link> links_;
  std::vector<int> sensors_, slots_, free_slots_, tight_, chained_;
};

}  // namespace rmra::placement
