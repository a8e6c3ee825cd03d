// The placement search: a local search for few sensors that give every lag its disjoint pairs.
//
// A step swaps one sensor for another. Each lag has a penalty, which grows while the lag lacks a
// pair, so the walk is pushed out of any arrangement that it cannot complete. It knows only tables
// of sites and lags, and uses only whole numbers, so a seed gives one result on every machine.
#pragma once

#include <atomic>
#include <map>

#include "groups.hpp"

namespace rmra::placement {

constexpr int kMaxSites = 1 << 18;
constexpr int kMaxSensors = 2500;  // Their pairs take 12 bytes each.
// These two keep a rank, which holds a cost and an age, within 64 bits.
constexpr int kMaxLimits = 4096;
constexpr std::int64_t kMaxWork = 100'000'000'000;

struct Plan {
  int most;           // Arrays of more sensors are of no interest.
  int enough;         // An array of so few ends the walk.
  std::int64_t work;  // Counted from the sizes of the loops, in units of about a nanosecond.
  std::uint64_t seed;
};

using Wiring = std::map<int, int>;  // The group of each sensor, where the walk chooses them.

struct Outcome {
  std::vector<int> best;     // The smallest valid array, or none.
  std::vector<int> nearest;  // Of the arrays smaller than that, the one with the fewest faults.
  int faults = INT_MAX;      // Its missing pairs, and its pairs beyond a limit.
  Wiring best_wiring, nearest_wiring;
  std::int64_t steps = 0, work = 0;
};

struct Stop {
  std::atomic<bool> requested{false};
};

template <class Cover>  // Coverage, or a GroupCoverage.
class Walk {
 public:
  Walk(const Task& task, const Plan& plan)
      : task_(task),
        plan_(plan),
        size_(int(task.sites.size())),
        coverage_(task, kBasePenalty),
        padded_(3 * size_),
        open_(padded_.data() + size_),
        changed_at_(size_),
        random_(plan.seed) {
    for (int site = 0; site < size_; ++site) open_[site] = task.sites[site] != kForbidden;
    for (const Limit& limit : task.limits) caps_.push_back({limit.lags, -limit.most, kBasePenalty});
  }

  Outcome run(const std::vector<int>& start, const Wiring& wiring, const Stop& stop) {
    const auto group = [&](int site) { return wiring.count(site) ? wiring.at(site) : -1; };
    for (int site = 0; site < size_; ++site) {
      if (task_.sites[site] == kRequired) add(site, group(site));
    }
    for (int site : start) {
      if (open_[site]) add(site, group(site));
    }
    coverage_.drop_served_lags();
    outcome_.work += 16 * size_;
    target_ = plan_.most;
    while (coverage_.lacking_count() && coverage_.count() < target_ && !stop.requested) {
      if (add_for(longest_lacking())) continue;
      if (is_wired_) break;  // Another wiring may yet serve the lag.
      return outcome_;
    }
    if constexpr (Cover::kGroups) {  // Mend the wiring first, or swaps would spoil a good start.
      for (int i = 0; is_wired_ && coverage_.lacking_count() && i < 2 * coverage_.count(); ++i) {
        coverage_.regroup(coverage_.sensors()[i % coverage_.count()]);
        outcome_.work += 50 * coverage_.count();
      }
    }
    while (take_stock() && outcome_.work < plan_.work && !stop.requested && step()) {
    }
    return outcome_;
  }

 private:
  // The search is not sensitive to these: a factor of three in either of the first two is lost
  // in the noise.
  static constexpr int kBasePenalty = 50;
  static constexpr int kDecaySteps = 500;  // So often, penalties fall back towards the base
  static constexpr int kDecayShare = 4;    // by one part in so many.
  static constexpr int kCapRise = 4;       // In a step, for a broken limit. A lacking lag gains 1.
  static constexpr int kGrowthOdds = 16;
  static constexpr int kShakeOdds = 64;  // Of a blind exchange, which frees a wiring that is stuck.

  // A limit as it stands. It may be broken on the way, at a penalty that grows like a lag's.
  struct Cap {
    std::vector<int> lags;
    int excess, penalty;
  };

  // Keeps the array if it is the best so far. False once there is no need to go on.
  bool take_stock() {
    if (coverage_.count() > target_) return true;
    int faults = 0;
    for (int i = 0; i < coverage_.lacking_count(); ++i) {
      faults += coverage_.missing_pairs(coverage_.lacking(i));
    }
    for (const Cap& cap : caps_) faults += std::max(cap.excess, 0);
    if (faults == 0) {
      keep(outcome_.best, outcome_.best_wiring);
      outcome_.nearest.clear();
      outcome_.faults = INT_MAX;
      target_ = coverage_.count() - 1;
      return coverage_.count() > plan_.enough;
    }
    if (faults <= outcome_.faults) {
      keep(outcome_.nearest, outcome_.nearest_wiring);
      outcome_.faults = faults;
    }
    return true;
  }

  void keep(std::vector<int>& array, Wiring& wiring) const {
    array = coverage_.sensors();
    if constexpr (Cover::kGroups) {
      if (!is_wired_) return;
      wiring.clear();
      for (const int sensor : array) wiring[sensor] = coverage_.group(sensor);
    }
  }

  // Swaps one sensor, or comes one nearer to target_. False if no sensor can move.
  bool step() {
    ++outcome_.steps;
    outcome_.work += 100 + 8 * coverage_.count() * caps_.size();
    const bool is_over = coverage_.count() > target_;
    const bool is_full = coverage_.count() >= target_;
    if (!is_full && !coverage_.lacking_count() && draw(kGrowthOdds) == 0) {
      // Only a limit is broken, and to keep it may take more sensors than the lags alone do.
      if (const int site = draw(size_); open_[site]) add(site);
    } else if ((is_full || !coverage_.lacking_count()) && !remove_cheapest()) {
      if (!is_wired_ || is_over) return false;
    }
    if (is_over) return true;
    if (coverage_.lacking_count() && coverage_.count() < target_) add_for(drawn_lag());
    if constexpr (Cover::kGroups) {
      if (is_wired_ && coverage_.count()) {  // The second move: for the newest sensor, and for any.
        coverage_.regroup(coverage_.sensors().back());
        const int forced = draw(kShakeOdds) == 0 ? draw(int(task_.room.size())) : -1;
        coverage_.regroup(coverage_.sensors()[draw(coverage_.count())], forced);
      }
    }
    raise_penalties();
    if (outcome_.steps % kDecaySteps == 0) decay_penalties();
    return true;
  }

  // Not a required sensor, nor the one just added if there is another. The oldest breaks a tie.
  bool remove_cheapest() {
    const std::vector<int>& sensors = coverage_.sensors();
    std::int64_t least = INT64_MAX;
    int chosen = -1;
    for (int i = 0; i < coverage_.count(); ++i) {
      const int site = sensors[i];
      std::int64_t cost = coverage_.loss(site) - cap_cost<-1>(site);
      cost += just_changed(site) ? kTabu : 0;
      cost = task_.sites[site] == kRequired ? INT64_MAX : cost * kAges + changed_at_[site];
      chosen = cost < least ? i : chosen;
      least = std::min(least, cost);
    }
    if (chosen < 0) return false;
    const int site = sensors[chosen];
    coverage_.remove(chosen);
    note_change(site, -1);
    return true;
  }

  int drawn_lag() { return coverage_.lacking(draw(coverage_.lacking_count())); }

  // The list is in ascending order until a sensor is first removed.
  int longest_lacking() const { return coverage_.lacking(coverage_.lacking_count() - 1); }

  // Adds the sensor that gains most, of those that serve the lag. False if there is none.
  bool add_for(int lag) {
    list_partners(lag);
    rank_candidates();
    int site = best_candidate(lag);
    if (site < 0) site = half_pair(lag);
    if (site < 0) return false;
    add(site);
    coverage_.drop_served_lags();
    return true;
  }

  static int partner(int site, int lag) { return Cover::kSums ? lag - site : site + lag; }

  // The open sites that make the lag with a sensor, or as a sum with themselves.
  void list_partners(int lag) {
    candidates_.resize(2 * coverage_.count() + 1 + kBlock);
    ranks_.resize(candidates_.size());
    int found = 0;
    for (const int sensor : coverage_.sensors()) {
      for (const int site : {Cover::kSums ? -1 : sensor - lag, partner(sensor, lag)}) {
        candidates_[found] = site;
        found += open_[site];
      }
    }
    if (Cover::kSums && lag % 2 == 0 && open_[lag / 2]) candidates_[found++] = lag / 2;
    std::fill_n(&candidates_[found], kBlock, 0);
    candidate_count_ = found;
  }

  // Ranks each candidate by the penalties of the lacking lags at which it has a partner. That
  // ignores chains and limits, so it needs no branch, and can only overrate a site.
  void rank_candidates() {
    const int lacking = coverage_.lacking_count();
    outcome_.work += candidate_count_ * std::min(lacking, 3 * coverage_.count());
    if (lacking > 3 * coverage_.count()) {  // Only while an array is first built.
      for (int i = 0; i < candidate_count_; ++i) {
        const int site = candidates_[i];
        int total = 0;
        for (const int sensor : coverage_.sensors()) {
          const int lag = Cover::lag_of(site, sensor);
          const int counts =
              Cover::kSums ? -1 : ~(coverage_.held(2 * site - sensor) & -(sensor > site));
          total += coverage_.penalty(lag) & counts & -(coverage_.missing_pairs(lag) > 0);
        }
        ranks_[i] = rank(site, total);
      }
      return;
    }
    for (int first = 0; first < candidate_count_; first += kBlock) {
      int totals[kBlock] = {};
      for (int i = 0; i < lacking; ++i) {
        const int lag = coverage_.lacking(i), penalty = coverage_.penalty(lag);
        for (int j = 0; j < kBlock; ++j) {
          totals[j] += penalty & coverage_.has_partner(candidates_[first + j], lag);
        }
      }
      for (int j = 0; j < kBlock; ++j) ranks_[first + j] = rank(candidates_[first + j], totals[j]);
    }
  }

  // Corrects the ranks from the top down, until no uncorrected one can beat the best.
  int best_candidate(int lag) {
    std::int64_t best = INT64_MIN;
    int chosen = -1;
    for (;;) {
      std::int64_t top = best;
      int index = -1;
      for (int i = 0; i < candidate_count_; ++i) {
        index = ranks_[i] > top ? i : index;
        top = std::max(top, ranks_[i]);
      }
      if (index < 0) return chosen;
      const int site = candidates_[index];
      outcome_.work += 2 * (candidate_count_ + coverage_.lacking_count());
      if (coverage_.serves(site, lag)) {
        const std::int64_t exact =
            top - (coverage_.idle_penalties(site) + cap_cost<+1>(site)) * kAges;
        if (exact == top) return site;
        if (exact > best) best = exact, chosen = site;
      }
      ranks_[index] = INT64_MIN;
    }
  }

  // Higher is better: by gain, then by how long the site was left alone. The site that was just
  // emptied comes last, or the step would undo itself.
  std::int64_t rank(int site, std::int64_t gain) const {
    return (gain - (just_changed(site) ? kTabu : 0)) * kAges - changed_at_[site];
  }

  // Where no one sensor can serve the lag: an open site that has an allowed partner, or -1.
  int half_pair(int lag) {
    int chosen = -1, seen = 0;
    for (int site = 0; site <= partner(site, lag) && partner(site, lag) < size_; ++site) {
      if (task_.sites[site] == kForbidden || task_.sites[partner(site, lag)] == kForbidden)
        continue;
      for (const int end : {site, partner(site, lag)}) {
        if (open_[end] && draw(++seen) == 0) chosen = end;
      }
    }
    outcome_.work += size_;
    return chosen;
  }

  void add(int site, int group = -1) {
    if (coverage_.add(site, group)) note_change(site, +1);
  }

  void note_change(int site, int sign) {
    open_[site] = sign < 0;
    changed_at_[site] = outcome_.steps;
    for (Cap& cap : caps_) cap.excess += sign * partners(site, cap);
    outcome_.work += pair_work_ * coverage_.count();
  }

  bool just_changed(int site) const { return changed_at_[site] + 1 >= outcome_.steps; }

  int partners(int site, const Cap& cap) const {
    int count = 0;
    for (const int lag : cap.lags) count -= coverage_.held(site - lag) + coverage_.held(site + lag);
    return count;
  }

  // The penalties of the pairs beyond a limit that a sensor here would make (+1) or end (-1).
  template <int kSign>
  int cap_cost(int site) const {
    int total = 0;
    for (const Cap& cap : caps_) {
      const int after = cap.excess + kSign * partners(site, cap);
      total += cap.penalty * std::abs(std::max(after, 0) - std::max(cap.excess, 0));
    }
    return total;
  }

  void raise_penalties() {
    for (int i = 0; i < coverage_.lacking_count(); ++i) {
      coverage_.add_penalty(coverage_.lacking(i), 1);
    }
    for (Cap& cap : caps_) cap.penalty += kCapRise * (cap.excess > 0);
    outcome_.work += 16 * coverage_.lacking_count();
  }

  void decay_penalties() {
    for (int lag = 1; lag < size_; ++lag) {
      const int fall = (coverage_.penalty(lag) - kBasePenalty + kDecayShare - 1) / kDecayShare;
      if (fall) coverage_.add_penalty(lag, -fall);
    }
    for (Cap& cap : caps_) cap.penalty -= (cap.penalty - kBasePenalty) / kDecayShare;
  }

  // A number below `count`, by SplitMix64.
  int draw(int count) {
    std::uint64_t z = random_ += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return int((z >> 32) * count >> 32);
  }

  static constexpr int kBlock = 4;  // Candidates that share one pass over the lacking lags.
  static constexpr std::int64_t kTabu = 1 << 28, kAges = std::int64_t(1) << 32;

  const Task& task_;
  const Plan plan_;
  const int size_;
  const bool is_wired_ = !task_.room.empty();
  // For each pair that a change makes or breaks, fitted to the times of benchmarks/design.py.
  const int pair_work_ = is_wired_ ? 200 : !task_.groups.empty() ? 120 : Cover::kSums ? 40 : 20;
  Cover coverage_;
  std::vector<std::uint8_t> padded_;
  std::uint8_t* const open_;  // Allowed and empty. Padded like Coverage::held.
  std::vector<std::int64_t> changed_at_;
  std::vector<Cap> caps_;
  std::vector<int> candidates_;
  std::vector<std::int64_t> ranks_;
  int candidate_count_ = 0;
  int target_ = 0;  // The number of sensors at which the walk now looks for a valid array.
  std::uint64_t random_;
  Outcome outcome_;
};

}  // namespace rmra::placement
