// Coverage where sensors fail in groups, or where a pair gives its sum in place of its lag.
//
// A lag is at level 0 with no pair, at 1 while some group touches all its pairs, and else at 2.
// Only the two groups of any one pair can touch them all, so a short walk along its pairs tells.
#pragma once

#include <climits>

#include "coverage.hpp"

namespace rmra::placement {

template <bool kOfSums>
class GroupCoverage : public Coverage {
 public:
  static constexpr bool kSums = kOfSums, kGroups = true;

  GroupCoverage(const Task& task, int penalty)
      : Coverage(task, penalty),
        task_(task),
        group_(size_),
        pairs_(size_),
        room_(task.room),
        cuts_(size_) {
    for (int site = 0; site < size_; ++site) {
      group_[site] = site < int(task.groups.size()) ? task.groups[site] : site;
    }
  }

  static int lag_of(int one, int other) { return kSums ? one + other : std::abs(one - other); }
  int group(int sensor) const { return group_[sensor]; }
  bool serves(int site, int lag) const { return !is_idle(cuts_[lag], site, lag); }

  int has_partner(int site, int lag) const {
    return kSums ? held_[lag - site] | -(2 * site == lag) : Coverage::has_partner(site, lag);
  }

  // As in Coverage. A sensor that may join any group is rated in its best, even if that is full.
  int idle_penalties(int site) {
    const int total = find_clashes(site);
    return total + (is_free(site) ? clashes_[best_group(false)] : 0);
  }

  void add_penalty(int lag, int amount) {
    lags_[lag].penalty += amount;
    credit(lag, amount);
  }

  // Into `group` if that has room, or else into the best that has. False if all are full.
  bool add(int site, int group) {
    if (is_free(site)) {
      if (unsigned(group) >= room_.size() || !room_[group]) {
        find_clashes(site);
        if ((group = best_group(true)) < 0) return false;
      }
      --room_[group_[site] = group];
    }
    slots_.push_back(take_slot());
    sensors_.push_back(site);
    change(site, [&] {
      held_[site] = -1;
      for (int i = 0; i < count() - !kSums; ++i) {
        const int lag = lag_of(site, sensors_[i]);
        link(pair_index(slots_.back(), slots_[i]), lag, std::min(site, sensors_[i]));
        ++pairs_[lag];
      }
    });
    return true;
  }

  void remove(int index) {
    const int site = sensors_[index];
    if (is_free(site)) ++room_[group_[site]];
    change(site, [&] {
      held_[site] = 0;
      for (int i = 0; i < count(); ++i) {
        if (!kSums && i == index) continue;
        unlink(pair_index(slots_[index], slots_[i]));
        --pairs_[lag_of(site, sensors_[i])];
      }
    });
    release(index);
  }

  // Moves the sensor to a better group, or to `forced` if that is one. Of a full group, the member
  // that minds least takes its place.
  void regroup(int sensor, int forced = -1) {
    if (!is_free(sensor)) return;
    find_clashes(sensor);
    const int from = group_[sensor], to = forced < 0 ? best_group(false) : forced;
    int gain = forced < 0 ? clashes_[from] - clashes_[to] : INT_MAX, partner = -1;
    if (gain == 0 || to == from) return;
    for (const int other : sensors_) {
      if (room_[to] || group_[other] != to || !is_free(other)) continue;
      find_clashes(other);
      if (clashes_[from] - clashes_[to] < gain)
        gain = clashes_[from] - clashes_[to], partner = other;
    }
    if (partner < 0 && !room_[to]) return;
    rewire(sensor, to);
    if (partner >= 0) rewire(partner, from);
  }

 private:
  static constexpr int kNone = -1, kAny = -2;

  // The groups that touch all of some pairs. Of no pair at all, any group does.
  struct Cut {
    int one = kAny, other = kAny;

    int level() const { return one == kAny ? 0 : 1 + (one == kNone && other == kNone); }
    Cut with_pair(int a, int b) const {
      if (one == kAny) return {a, a == b ? kNone : b};
      return {one == a || one == b ? one : kNone, other == a || other == b ? other : kNone};
    }
  };

  bool is_free(int site) const { return !room_.empty() && task_.groups[site] < 0; }
  static int upper_site(int low, int lag) { return kSums ? lag - low : lag + low; }

  Cut cut_without(int lag, int sensor) const {
    Cut cut;
    for (int pair = links_[lag].next; pair != lag && cut.level() < 2; pair = links_[pair].next) {
      const int low = links_[pair].lower_site, high = upper_site(low, lag);
      if (low != sensor && high != sensor) cut = cut.with_pair(group_[low], group_[high]);
    }
    return cut;
  }

  // Whether a group of the cut also touches the pairs of this site, whichever group that joins.
  bool is_idle(Cut cut, int site, int lag) const {
    if (cut.level() != 1) return false;
    const int own = is_free(site) ? kNone : group_[site];
    for (const int other : {kSums ? lag - site : site - lag, upper_site(site, lag)}) {
      if (other == site || held_[other])
        cut = cut.with_pair(own, other == site ? own : group_[other]);
    }
    return cut.level() == 1;
  }

  // The penalties of the lags at which this site's pairs are of no use in any group. Those at which
  // they are of none in one particular group go to clashes_.
  int find_clashes(int site) {
    clashes_.assign(room_.size(), 0);
    int total = 0;
    for (const int lag : lags_of(site)) {
      const Cut cut = held_[site] ? cut_without(lag, site) : cuts_[lag];
      if (task_.need[lag] < 2 || cut.level() != 1) continue;
      if (is_idle(cut, site, lag)) {
        total += penalty(lag);
        continue;
      }
      for (const unsigned group : {cut.one, cut.other}) {
        if (group < clashes_.size()) clashes_[group] += penalty(lag);
      }
    }
    return total;
  }

  int best_group(bool needs_room) const {
    int best = -1;
    for (int group = 0; group < int(room_.size()); ++group) {
      if ((room_[group] || !needs_room) && (best < 0 || clashes_[group] < clashes_[best]))
        best = group;
    }
    return best;
  }

  // Adds to the loss of each sensor that holds the lag at its level. Once the first few pairs
  // reach level 2, no later sensor does.
  void credit(int lag, int amount) {
    const int need = task_.need[lag], level = std::min(cuts_[lag].level(), need);
    const bool is_simple = task_.groups.empty();  // No two pairs of a sum then share a group.
    if (is_simple && pairs_[lag] > need) return;
    Cut seen;
    for (int pair = links_[lag].next; pair != lag && seen.level() < 2; pair = links_[pair].next) {
      const int low = links_[pair].lower_site, high = upper_site(low, lag);
      const auto drop = [&](int sensor) {
        return is_simple ? 1 : std::max(level - cut_without(lag, sensor).level(), 0);
      };
      loss_[low] += amount * drop(low);
      // No sensor counts twice: as its own partner, or in the middle of a chain.
      if (kSums ? low != high : !held_[high + lag]) loss_[high] += amount * drop(high);
      seen = seen.with_pair(group_[low], group_[high]);
    }
  }

  void rewire(int sensor, int group) {
    ++room_[group_[sensor]];
    --room_[group];
    change(sensor, [&] { group_[sensor] = group; });
  }

  // Those of its pairs with the sensors, each once. The list holds until the next call.
  const std::vector<int>& lags_of(int site) {
    own_lags_.clear();
    for (const int other : sensors_) {
      const bool is_repeat = !kSums && other >= site && (other == site || held_[2 * site - other]);
      if (!is_repeat) own_lags_.push_back(lag_of(site, other));
    }
    return own_lags_;
  }

  // Does something to the sensor at `site`, and brings each of its lags up to date.
  template <class Action>
  void change(int site, Action action) {
    for (const int lag : lags_of(site)) credit(lag, -penalty(lag));
    action();
    for (const int lag : own_lags_) {
      const bool was_served = lags_[lag].slack >= 0;
      cuts_[lag] = cut_without(lag, -1);
      lags_[lag].slack = cuts_[lag].level() - task_.need[lag];
      if (was_served && lags_[lag].slack < 0) lacking_[lacking_count_++] = lag;
      credit(lag, penalty(lag));
    }
    drop_served_lags();
  }

  const Task& task_;
  std::vector<int> group_, pairs_, room_, clashes_, own_lags_;
  std::vector<Cut> cuts_;
};

}  // namespace rmra::placement
