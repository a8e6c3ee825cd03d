// The heuristic's inner loop: annealing that lifts one antenna, prices every place for it at once,
// and draws one by its Boltzmann weight. The cost is the number of wanted values that a single
// failure can lose. The walk always wants one more than its best.
#pragma once

#include <cmath>
#include <random>

#include "layout.hpp"

namespace rmra::mimo {

struct Schedule {
  int target;         // Want at least this score from the start.
  int enough;         // End on reaching this score.
  bool first_only;    // Hold the second side still.
  double reach;       // A side may outgrow its tightest packing by this share of the target.
  double hot, cold;   // The first and last temperature.
  std::int64_t work;  // Roughly nanoseconds, but counted, so that a seed repeats a walk.
  std::uint64_t seed;
};

template <class Mask>
class Walk {
 public:
  // Both sides of `start` begin at 0, and each move brings its side back there.
  Walk(const Layout& start, const Rules& rules, const Schedule& schedule)
      : rules_(rules), schedule_(schedule), layout_(start), coarray_(rules.sum) {
    random_.seed(schedule.seed);
    record();
  }

  Found run(const Stop& stop) {
    const int movable = schedule_.first_only ? int(layout_[0].size()) : antennas();
    while (work_ < schedule_.work && best_.score < schedule_.enough && !stop.requested) {
      const double done = double(work_) / double(schedule_.work);
      move(random_() % movable, schedule_.hot + done * (schedule_.cold - schedule_.hot));
    }
    return best_;
  }

 private:
  using Table = Coarray<Mask>;
  static constexpr int kMostPlaces = 4096;   // Keeps one move of a large layout short.
  static constexpr double kNegligible = 10;  // In temperatures above the cheapest place.

  // A wanted value that is not guaranteed while the moving antenna is lifted.
  struct Open {
    int value;
    Mask needs;
  };

  int antennas() const { return int(layout_[0].size() + layout_[1].size()); }

  void move(int antenna, double temperature) {
    const int side = antenna >= int(layout_[0].size());
    int& position = layout_[side][antenna - side * layout_[0].size()];
    others_.clear();
    for (const int& other : layout_[side]) {
      if (&other != &position) others_.push_back(other);
    }
    const bool has_hole = rules_.sum ? open_elements(antenna) : open_lags(antenna);
    const auto [first, places] = range(side, position);
    list_offers(side, antenna, first, places);
    price(places);
    forbid_near_others(side, first, places);
    const int chosen = draw(temperature);
    position = first + chosen;
    const int shift = move_to_zero(layout_[side]);
    for (int& start : windows_) start = std::clamp(start - shift, 0, kMaxAperture);
    count_work(places);

    // The exact score is worth finding only when it may be a record.
    const auto is_mended = [&](const Open& open) {
      return (!rules_.sum && open.value > best_.score + 1) || !still_needs(open, chosen);
    };
    if (!has_hole && std::all_of(open_.begin(), open_.end(), is_mended)) record();
  }

  // Fitted to the time that the tables and the prices take.
  void count_work(int places) {
    const std::int64_t pairs = coarray_.terms(0).size() * coarray_.terms(1).size();
    const std::int64_t bytes = open_.size() * (places * sizeof(Mask) + 100);
    work_ += 300 + 3 * pairs + 2 * extent_ + 4 * places + bytes / 14;
  }

  void record() {
    if (const int score = coarray_.score(layout_); score > best_.score) best_ = {score, layout_};
    target_ = std::max(schedule_.target, best_.score + 1);
  }

  // A hole of the rest will depend on the moving antenna wherever that goes, so it is left out.
  // Returns whether such a hole rules out a record.
  bool open_lags(int antenna) {
    extent_ = target_ + 1;
    coarray_.fill(layout_, extent_, antenna);
    open_.clear();
    bool has_hole = false;
    for (int lag = 1; lag <= target_; ++lag) {
      const Mask needs = coarray_.needs(lag);
      if (needs & Table::bit(antenna)) {
        has_hole |= lag <= best_.score + 1;
      } else if (needs) {
        open_.push_back({lag, needs});
      }
    }
    return has_hole;
  }

  // Each failure may keep a different run of elements, so each antenna has a window of its own.
  bool open_elements(int antenna) {
    extent_ = std::max(span(layout_[0]) + span(layout_[1]) + 1, target_);
    coarray_.fill(layout_, extent_, antenna);
    const bool has_hole = slide_window(antenna) > 0;
    watchers_.assign(extent_ + 1, 0);
    for (int each = 0; each < antennas(); ++each) {
      const int start = std::min(windows_[each], extent_ - target_);
      watchers_[start] ^= Table::bit(each);
      watchers_[start + target_] ^= Table::bit(each);
    }
    open_.clear();
    Mask watching = 0;
    for (int value = 0; value < extent_; ++value) {
      watching ^= watchers_[value];
      const Mask needs = coarray_.needs(value) & watching;
      if (needs && !(needs & Table::bit(antenna))) open_.push_back({value, needs});
    }
    return has_hole;
  }

  // Move the lifted antenna's window to where the fewest holes are, and count them.
  int slide_window(int antenna) {
    int holes = 0, fewest = extent_ + 1, ties = 0;
    for (int end = 0; end < extent_; ++end) {
      const int start = end + 1 - target_;
      holes += coarray_.needs(end) == Table::kHole;
      if (start < 0) continue;
      if (holes < fewest) fewest = holes, ties = 0;
      if (holes == fewest && random_() % ++ties == 0) windows_[antenna] = start;
      holes -= coarray_.needs(start) == Table::kHole;
    }
    return fewest;
  }

  // The first place to try and their number. The present one is always among them.
  std::pair<int, int> range(int side, int position) {
    const auto [low, high] = std::minmax_element(others_.begin(), others_.end());
    const int packed = int(layout_[side].size()) * rules_.gaps[side];
    const int wanted = std::max(*high - *low, packed + int(schedule_.reach * target_));
    const int widest = std::min(wanted, rules_.max_aperture - span(layout_[!side]));
    const int first = std::min(position, *high - widest), last = std::max(position, *low + widest);
    if (last - first < kMostPlaces) return {first, last - first + 1};
    const int near = position - int(random_() % kMostPlaces);
    return {std::clamp(near, first, last - kMostPlaces + 1), kMostPlaces};
  }

  // What the moving antenna offers a value depends only on their sum or difference. So one table
  // serves every place, and is read in order, which lets the compiler use vectors.
  void list_offers(int side, int antenna, int first, int places) {
    const unsigned spare = places + 2 * extent_;
    offers_.assign(spare + 1, Table::kHole);
    const auto offer = [&, offers = offers_.data(), origin = first - extent_](int at, Mask needs) {
      offers[std::min(unsigned(at - origin), spare)] &= needs;
    };
    if (rules_.sum) {
      for (const auto term : coarray_.terms(!side)) offer(-term.value, term.antennas);
      return;
    }
    int partner = side * int(layout_[0].size());
    for (const int position : layout_[side]) {
      for (const auto term : coarray_.terms(!side)) {
        if (partner == antenna) break;
        offer(position + term.value, term.antennas | Table::bit(partner));
        offer(position - term.value, term.antennas | Table::bit(partner));
      }
      ++partner;
    }
  }

  Mask still_needs(const Open& open, int place) const {
    const Mask* const here = &offers_[extent_ + place];
    return open.needs & here[-open.value] & here[rules_.sum ? -open.value : open.value];
  }

  void price(int places) {
    costs_.assign(places, 0);
    Mask* const costs = costs_.data();
    for (const Open open : open_) {
      const Mask* const below = &offers_[extent_ - open.value];
      const Mask* const above = rules_.sum ? below : &offers_[extent_ + open.value];
      for (int place = 0; place < places; ++place) {
        costs[place] += Mask(open.needs & below[place] & above[place]) != 0;
      }
    }
  }

  void forbid_near_others(int side, int first, int places) {
    for (const int other : others_) {
      const int from = std::max(other - rules_.gaps[side] + 1 - first, 0);
      const int to = std::min(other + rules_.gaps[side] - first, places);
      for (int place = from; place < to; ++place) costs_[place] = Table::kHole;
    }
  }

  int draw(double temperature) {
    const Mask least = *std::min_element(costs_.begin(), costs_.end());
    const Mask most = Mask(least + kNegligible * temperature);
    double total = 0;
    int chosen = 0;
    for (int place = 0; place < int(costs_.size()); ++place) {
      if (costs_[place] > most) continue;
      const double weight = std::exp(-double(costs_[place] - least) / temperature);
      total += weight;
      if (double(random_() >> 11) * 0x1p-53 * total < weight) chosen = place;
      work_ += 15;
    }
    return chosen;
  }

  const Rules rules_;
  const Schedule schedule_;
  Layout layout_;
  Table coarray_;
  std::mt19937_64 random_;
  Found best_;
  int target_ = 0;
  int extent_ = 0;  // Every wanted value is below it.
  std::int64_t work_ = 0;
  std::array<int, kMaxAntennas> windows_{};
  Side others_;  // The rest of the moving antenna's side.
  std::vector<Open> open_;
  std::vector<Mask> watchers_, offers_, costs_;
};

// The narrowest mask puts the most places in a vector. A cost fits as well: 16 antennas make
// fewer than 2,000 lags.
inline Found walk(const Layout& start, const Rules& rules, const Schedule& schedule,
                  const Stop& stop) {
  const std::size_t antennas = start[0].size() + start[1].size();
  if (antennas <= 16) return Walk<std::uint16_t>(start, rules, schedule).run(stop);
  if (antennas <= 32) return Walk<std::uint32_t>(start, rules, schedule).run(stop);
  return Walk<std::uint64_t>(start, rules, schedule).run(stop);
}

}  // namespace rmra::mimo
