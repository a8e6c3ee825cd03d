// The Python binding. rmra/_mimo_kernel.pyi describes the arguments.
#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "board.hpp"
#include "exhaust.hpp"
#include "walk.hpp"

namespace nb = nanobind;
using namespace nb::literals;
using namespace rmra::mimo;

namespace {

using Pair = std::array<int, 2>;
using Answer = std::pair<int, Layout>;

void require(bool condition, const char* complaint) {
  if (!condition) throw nb::value_error(complaint);
}

bool within(double value, double low, double high) { return low <= value && value <= high; }

void require_room(Pair counts, Pair spans, const Rules& rules) {
  require(within(rules.max_aperture, 2, kMaxAperture), "the aperture is out of range");
  for (int side : {0, 1}) {
    require(within(counts[side], 2, kMaxAntennas - 2), "a side's size is out of range");
    require(within(rules.gaps[side], 1, kMaxAperture), "a gap is out of range");
    require(within(spans[side], (counts[side] - 1) * rules.gaps[side], kMaxAperture),
            "a side does not fit its span");
  }
  require(counts[0] + counts[1] <= kMaxAntennas, "there are too many antennas");
  require(spans[0] + spans[1] <= rules.max_aperture, "the layout is too wide");
}

Answer bound_walk(const Layout& start, bool sum, Pair gaps, int max_aperture, int target,
                  int enough, bool first_only, double reach, double hot, double cold,
                  std::int64_t work, std::uint64_t seed, const Stop& stop) {
  const Rules rules{sum, gaps, max_aperture};
  for (int side : {0, 1}) {
    const Side& positions = start[side];
    require(!positions.empty() && positions[0] == 0, "a side must start at 0");
    for (std::size_t i = 1; i < positions.size(); ++i) {
      require(double(positions[i]) - positions[i - 1] >= gaps[side], "a gap is too short");
    }
  }
  require_room({int(start[0].size()), int(start[1].size())}, {start[0].back(), start[1].back()},
               rules);
  require(within(target, 0, kMaxAperture) && within(reach, 0, 4), "the target is out of range");
  require(within(hot, 0.01, 100) && within(cold, 0.01, 100), "a temperature is out of range");
  const Found found =
      walk(start, rules, {target, enough, first_only, reach, hot, cold, work, seed}, stop);
  return {found.score, found.layout};
}

Answer bound_exhaust(Pair counts, Pair spans, bool sum, Pair gaps, int target, const Stop& stop) {
  const Rules rules{sum, gaps, kMaxAperture};
  require_room(counts, spans, rules);
  require(target >= 0, "the target is out of range");
  const Found found = Exhaust(counts, spans, rules, target, stop).run();
  return {found.score, found.layout};
}

auto bound_place(const Board& board, const Sites& start, double hot, double cold, std::int64_t work,
                 std::uint64_t seed, const Stop& stop) {
  require(within(board.transmitters, 1, double(start.size()) - 1), "a side has no antenna");
  require(!board.sites[0].empty() && !board.sites[1].empty(), "a side has no site");
  for (const auto& failure : board.failures) {
    for (int antenna : failure) require(within(antenna, 0, start.size() - 1), "no such antenna");
  }
  return BoardWalk(board, start).run(hot, cold, work, seed, stop);
}

}  // namespace

NB_MODULE(_mimo_kernel, module) {
  module.attr("MAX_ANTENNAS") = kMaxAntennas;
  module.attr("MAX_APERTURE") = kMaxAperture;
  nb::class_<Stop>(module, "Stop").def(nb::init<>()).def("request", [](Stop& stop) {
    stop.requested = true;
  });
  const nb::call_guard<nb::gil_scoped_release> others_may_run;
  module.def("walk", &bound_walk, "start"_a, "sum"_a, "gaps"_a, "max_aperture"_a, "target"_a,
             "enough"_a, "first_only"_a, "reach"_a, "hot"_a, "cold"_a, "work"_a, "seed"_a, "stop"_a,
             others_may_run);
  module.def("exhaust", &bound_exhaust, "counts"_a, "spans"_a, "sum"_a, "gaps"_a, "target"_a,
             "stop"_a, others_may_run);
  nb::class_<Board>(module, "Board")
      .def(nb::init<int, Site, std::array<Sites, 2>, Site, std::array<double, 3>,
                    decltype(Board::failures), decltype(Board::directions)>())
      .def("anneal", &bound_place, others_may_run);
}
